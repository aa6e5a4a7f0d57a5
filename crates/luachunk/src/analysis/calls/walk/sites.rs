//! Calls, and Luau's two ways of looking a function up in advance.

use core::cell::Cell;
use core::hint::select_unpredictable;

use format_core::semantics::{Count, Operation, Source, Span};

use super::frame::{BLOCK, SLOTS};
use super::state::{At, FastCall, Walk};
use crate::analysis::calls::facts::{Facts, Join, Kind, NO_METHOD, Node, Site, Value};

impl Walk<'_, '_> {
    /// Records a call site and stores its results. A tail call has no `results`.
    pub(super) fn call(&mut self, at: At, function: u32, arguments: Span, results: Option<Count>) {
        let (frame, first) = (&self.frame, arguments.first);
        let is_open = arguments.count == Count::Open;
        let count = match arguments.count {
            Count::Fixed(count) => count.min(SLOTS as u32),
            Count::Open => {
                (first..frame.registers()).position(|it| frame.get(it).is_run()).unwrap_or(0) as u32
                    + 1
            }
        };
        let callee = frame.get(function);
        let is_method = matches!(self.facts.node(callee), Some(Node::Field { table, method, .. })
            if u32::from(method) == function && count > u32::from(is_open) && frame.get(first) == table);
        let (first, count) = (first + u32::from(is_method), count - u32::from(is_method));

        let (all, site) = (&mut self.facts.arguments, self.facts.sites.len());
        let first_argument = all.len();
        let stored =
            (count as usize).min(self.most_arguments.saturating_sub(first_argument)) as u32;
        all.extend((first..first + stored).map(|it| frame.get(it)));
        self.facts.sites.push(Site {
            callee,
            first_argument: first_argument as u32,
            stored: stored as u16,
            count: count as u16,
            is_method,
            is_tail: results.is_none(),
            is_open,
            ..Site::new(self.id, at.pc, self.is_dead)
        });
        if !self.lists.fast_calls.is_empty() {
            self.check_fast_calls(at);
        }
        if self.facts.is_detailed {
            self.hand_over_arguments(at, first - u32::from(is_method)..first + count);
        }

        self.frame.clobber(function);
        match results {
            Some(Count::Fixed(0)) => {}
            Some(Count::Fixed(count)) => {
                let result = self.facts.push(Node::Call(site as u32));
                self.set(function, result, at.place);
                if count > 1 && self.facts.is_detailed {
                    self.set_later(function, count, result, at.place);
                }
            }
            _ if self.facts.is_detailed => {
                let result = self.facts.push(Node::Call(site as u32));
                self.set(function, result.run(), at.place);
            }
            _ => self.set(function, Value::RUN, at.place),
        }
    }

    /// Notes a fast call, for when its call comes.
    pub(super) fn fast_call(&mut self, operation: &Operation, place: u32) {
        let Operation::FastCall { call, arguments, builtin } = *operation else { return };
        let arguments = arguments.map(|it| (it != Source::Nil).then(|| self.value(it)));
        for argument in arguments.into_iter().flatten().filter(|_| builtin.names().is_none()) {
            self.facts.escape(argument, place);
        }
        if builtin.names().is_some() {
            self.lists.fast_calls.push(FastCall { call: call as u32, builtin, arguments });
        }
    }

    /// A fast call that succeeds runs its own builtin on its own arguments, whatever the call says.
    fn check_fast_calls(&mut self, at: At) {
        // A fast call reaches no further than this.
        let mut rank = self.lists.fast_calls.len().saturating_sub(SLOTS);
        while let Some(fast) = self.lists.fast_calls.get(rank) {
            rank += 1;
            if fast.call != at.pc {
                continue;
            }
            rank -= 1;
            let FastCall { builtin, arguments, .. } = self.lists.fast_calls.swap_remove(rank);
            let facts = &mut self.facts;
            let site = facts.sites.len() - 1;
            let Site { callee, first_argument, stored, is_method, .. } = facts.sites[site];
            let mut names = builtin.names().unwrap_or_default().iter();
            if facts.plain(callee) != Value::UNKNOWN
                && !names.any(|name| facts.is_named(callee, name, Facts::plain))
            {
                let builtin = facts.push(Node::Builtin(builtin));
                facts.sites[site].callee = rival(facts, builtin, callee);
            }
            let is_packed = builtin == format_core::semantics::Builtin::PACKED_EXTRACT;
            let own = arguments.into_iter().take(if is_packed { 1 } else { 3 });
            let places = first_argument as usize..first_argument as usize + usize::from(stored);
            for (own, place) in own.skip(is_method.into()).zip(places) {
                if let Some(own) = own.filter(|&own| own != facts.arguments[place]) {
                    facts.arguments[place] =
                        facts.join(Join::Either, own, facts.arguments[place], at.place);
                }
            }
        }
    }

    /// The global or field of one that a packed path names. It is unknown if a name is no string.
    pub(super) fn import_path(&mut self, path: u32) -> Value {
        let mut value = Value::ENVIRONMENT;
        for index in 0..path >> 30 {
            let key = self.frame.constant(path >> (20 - 10 * index) & 0x3FF);
            if self.facts.string(key).is_none() {
                return Value::UNKNOWN;
            }
            value = self.get(value, key, 0, NO_METHOD);
        }
        value
    }

    /// Luau takes the constant if the environment is safe and that is not nil, and else the path.
    pub(super) fn import(&mut self, constant: u32, path: u32) -> Value {
        let cached = self.frame.constant(constant);
        if (constant as usize) < self.constants.len()
            && self.facts.is_import(self.constants.start + constant as usize, path)
        {
            return cached;
        }
        match (self.facts.constant(cached), self.import_path(path)) {
            (Some(crate::Constant::Nil), looked_up) => looked_up,
            // An import with a bad name is nil too.
            (_, looked_up) if cached == Value::UNKNOWN => looked_up,
            (_, Value::UNKNOWN) => cached,
            (_, looked_up) => match self.facts.join(Join::Either, cached, looked_up, 0) {
                same if same == cached => cached,
                _ => rival(&mut self.facts, cached, looked_up),
            },
        }
    }
}

/// Does what [`Walk::call`] does to the block of registers from the callee's on, if the call has a few
/// arguments that are no tables. Most do. `results` is one too many, or 0 for all.
#[inline]
pub(super) fn call_simply(
    facts: &mut Facts<'_>,
    site: Site,
    top: &[Cell<u32>; BLOCK],
    [function, gap, count, results]: [u32; 4],
) -> Option<()> {
    const MOST: usize = 5;
    let (callee, gap) = (Value(top[0].get()), 1 + usize::from(gap > 1));
    let is_table = |it: &Cell<u32>| matches!(Value(it.get()).kind(), Kind::Table(_));
    if count as usize > MOST
        || facts.is_detailed && (results > 2 || top[..gap + count as usize].iter().any(is_table))
    {
        return None;
    }
    // Methods and other calls alternate at random, so only what is nearly always true is a branch.
    let is_method = match facts.node(callee) {
        Some(Node::Field { table, method, .. }) => {
            (u32::from(method) == function) & (count > 0) & (top[gap].get() == table.0)
        }
        _ => false,
    };
    let (count, first) = (count as u16 - u16::from(is_method), facts.arguments.len());
    let arguments = top[gap + usize::from(is_method)..].first_chunk::<MOST>()?;
    facts.arguments.extend_from_slice(&arguments.each_ref().map(|it| Value(it.get())));
    facts.arguments.truncate(first + usize::from(count));
    top.iter().for_each(|register| register.set(0));
    let (kept, result) = (facts.nodes.len(), facts.push(Node::Call(facts.sites.len() as u32)));
    facts.nodes.truncate(kept + usize::from(results != 1));
    let run = if facts.is_detailed { result.run() } else { Value::RUN };
    let first_result = select_unpredictable(results == 0, run, result);
    top[0].set(select_unpredictable(results == 1, Value::UNKNOWN, first_result).0);
    facts.sites.push(Site {
        callee,
        first_argument: first as u32,
        stored: count,
        count,
        is_method,
        ..site
    });
    Some(())
}

fn rival(facts: &mut Facts<'_>, left: Value, right: Value) -> Value {
    facts.push(Node::Join { how: Join::Rival, left, right, name: Value::UNKNOWN })
}

/// Whether the code that a fast call passes over only sets up its call, as in all that compilers
/// write. The walk then need not follow both ways. It comes as each operation with its pc.
pub(super) fn only_sets_up(call: u32, code: impl Iterator<Item = (u32, Operation)>) -> bool {
    const LONGEST_SETUP: usize = 8;
    let mut lowest = u32::MAX;
    for (pc, operation) in code.take(LONGEST_SETUP) {
        match operation {
            Operation::Call { function, .. } => return pc == call && lowest >= function,
            Operation::Move { to, .. }
            | Operation::Get { to, .. }
            | Operation::Import { to, .. }
            | Operation::Varargs { first: to, .. } => lowest = lowest.min(to),
            Operation::Nothing => {}
            _ => break,
        }
    }
    false
}
