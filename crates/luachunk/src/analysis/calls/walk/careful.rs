//! The walk through any code, as the machine reads it.
//!
//! It goes through the steps that can run, each after those that lead to it. Dead code gets a walk
//! of its own afterwards, so it tells nothing about the rest; and junk gets none.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use format_core::semantics::{Count, Operation, Span};

use super::frame::SLOTS;
use super::loops::{Loop, Verdict};
use super::paths::Test;
use super::sites::only_sets_up;
use super::state::{At, Walk};
use crate::analysis::calls::facts::{NONE, Node};
use crate::analysis::flow::{Program, Step};
use crate::sort::sort_by;
use crate::{Function, Instruction, Meaning};

/// Some of a program's steps, in the order of the walk.
struct Route<'p, 'c> {
    program: &'p Program<'c>,
    steps: Vec<&'p Step>,
    /// For each of the program's steps, its place in `steps` or [`NONE`].
    places: Vec<u32>,
}

impl<'p, 'c> Route<'p, 'c> {
    /// Only jumps that close a circle go back. Where that leaves a choice, the lowest pc is next.
    fn new(program: &'p Program<'c>, is_chosen: &[bool]) -> Self {
        let all = program.steps();
        let ways = |index: usize| {
            [all[index].next, all[index].target].map(|to| to.filter(|&to| is_chosen[to as usize]))
        };
        // A search in depth numbers the steps as it leaves them, and circles close on higher ones.
        let (mut left_at, mut is_seen) = (vec![NONE; all.len()], vec![false; all.len()]);
        let (mut stack, mut clock) = (Vec::new(), 0);
        for root in (0..all.len()).filter(|&index| is_chosen[index]) {
            stack.push((root, false));
            while let Some((index, is_leaving)) = stack.pop() {
                if is_leaving {
                    (left_at[index], clock) = (clock, clock + 1);
                } else if !core::mem::replace(&mut is_seen[index], true) {
                    stack.push((index, true));
                    stack.extend(ways(index).into_iter().flatten().map(|to| (to as usize, false)));
                }
            }
        }
        let forward = |index: usize| {
            let (ways, left_at) = (ways(index).into_iter().flatten(), &left_at);
            ways.map(|to| to as usize).filter(move |&to| left_at[to] < left_at[index])
        };
        let chosen = || (0..all.len()).filter(|&index| is_chosen[index]);
        let mut awaited = vec![0u32; all.len()];
        chosen().flat_map(forward).for_each(|to| awaited[to] += 1);
        let mut ready = BinaryHeap::new();
        chosen().filter(|&index| awaited[index] == 0).for_each(|index| ready.push(Reverse(index)));
        let (mut steps, mut places) = (Vec::new(), vec![NONE; all.len()]);
        while let Some(Reverse(index)) = ready.pop() {
            places[index] = steps.len() as u32;
            steps.push(&all[index]);
            for to in forward(index) {
                awaited[to] -= 1;
                if awaited[to] == 0 {
                    ready.push(Reverse(to));
                }
            }
        }
        Self { program, steps, places }
    }

    fn place(&self, step: Option<u32>) -> Option<u32> {
        Some(self.places[step? as usize]).filter(|&place| place != NONE)
    }

    /// Each way that is not simply on to the next place, as its end and its start.
    fn jumps(&self) -> impl Iterator<Item = [u32; 2]> {
        (0..).zip(&self.steps).flat_map(|(place, step)| {
            let ways =
                [self.place(step.next).filter(|&to| to != place + 1), self.place(step.target)];
            ways.into_iter().flatten().map(move |to| [to, place])
        })
    }
}

impl<'c> Walk<'c, '_> {
    pub(super) fn walk_carefully(&mut self, program: &Program<'c>) {
        let (steps, mark) = (program.steps(), self.facts.mark());
        let mut is_chosen: Vec<_> = steps.iter().map(|step| step.is_live).collect();
        self.follow(&Route::new(program, &is_chosen));

        is_chosen.clear();
        for run in steps.chunk_by(|a, b| a.is_live == b.is_live) {
            let is_plausible = |step| is_plausible(program.instruction(step), self.function);
            let is_compiled = !run[0].is_live && run.iter().all(is_plausible);
            is_chosen.resize(is_chosen.len() + run.len(), is_compiled);
        }
        if is_chosen.contains(&true) {
            self.is_dead = true;
            self.follow(&Route::new(program, &is_chosen));
        }

        // Sites go by pc, and only these nodes refer to them.
        let sites = &mut self.facts.sites[mark.sites..];
        let mut order: Vec<_> = (0..).zip(&*sites).map(|(rank, it)| [it.pc.get(), rank]).collect();
        sort_by(&mut order, Ord::cmp);
        let (walked, mut ranks) = (sites.to_vec(), vec![0; sites.len()]);
        for (sorted, [_, rank]) in order.into_iter().enumerate() {
            (sites[sorted], ranks[rank as usize]) = (walked[rank as usize].clone(), sorted);
        }
        for node in &mut self.facts.nodes[mark.nodes..] {
            if let Node::Call(site) = node {
                *site = (mark.sites + ranks[*site as usize - mark.sites]) as u32;
            }
        }
    }

    fn follow(&mut self, route: &Route<'_, 'c>) {
        let operations: Vec<_> = route.steps.iter().map(|it| route.program.operation(it)).collect();
        // Machines do not check the frame's size, and their stacks have room to spare.
        let end = |span: Span| span.end() + u64::from(span.count == Count::Open);
        let highest = operations.iter().map(|it| end(it.writes()).min(SLOTS as u64) as u32).max();
        let registers = self.function.frame_size().max(highest.unwrap_or(0));

        let jumps_back: Vec<_> = route.jumps().filter(|[to, from]| to <= from).collect();
        self.paths.loops.start_function(&jumps_back);
        let mut fuel = 8 * operations.len();
        for body in &mut self.paths.loops.all {
            let operations = &operations[body.head as usize..=body.last as usize];
            let Some(left) = fuel.checked_sub(operations.len()) else { continue };
            fuel = left;
            operations.iter().for_each(|operation| body.add(operation));
        }

        let mark = self.facts.mark();
        loop {
            self.start_pass(registers);
            let mut place = 0;
            while (place as usize) < operations.len() {
                place = self.step(route, &operations, place);
            }
            match self.paths.loops.settle() {
                Verdict::Holds => break,
                Verdict::TryAgain => {}
                Verdict::TooTangled => {
                    let mut targets: Vec<_> = route.jumps().map(|[to, _]| to).collect();
                    sort_by(&mut targets, Ord::cmp);
                    targets.dedup();
                    let (loops, shared) = (&mut self.paths.loops, self.frame.ever_shared());
                    loops.all = targets.iter().map(|&to| Loop::barrier(to, shared)).collect();
                    loops.assumes_nothing = true;
                }
            }
            self.facts.rewind(&mark);
        }
        self.finish_walk(&mark, &|place| route.steps.get(place as usize).map_or(NONE, |it| it.pc));
    }

    /// Gives the place to go on at.
    fn step(&mut self, route: &Route<'_, 'c>, operations: &[Operation], place: u32) -> u32 {
        if place >= self.paths.next_stop {
            self.paths.arrive(place, self.frame, &mut self.facts);
        }
        let (step, operation) = (route.steps[place as usize], &operations[place as usize]);
        let (at, mut last) = (At { pc: step.pc, place }, place);
        let (mut next, mut target) = (route.place(step.next), route.place(step.target));
        self.apply(operation, at);
        match *operation {
            Operation::Closure { to, prototype } => {
                if let Some(child) = self.prototype(prototype) {
                    self.closure(route.program.instruction(step), to, child, at);
                }
            }
            Operation::FastCall { call, .. } => {
                self.fast_call(operation, place);
                let onward = |&place: &u32| route.place(route.steps[place as usize].next);
                let setup = core::iter::successors(next, onward).map(|it| it as usize);
                let is_past = |to: u32| route.steps[to as usize].pc == call as u32 + 1;
                if target.is_some_and(is_past)
                    && only_sets_up(
                        call as u32,
                        setup.map(|it| (route.steps[it].pc, operations[it])),
                    )
                {
                    target = None;
                } else {
                    self.lose_results(call as u32, place);
                }
            }
            Operation::Branch { .. } => {
                let is_alone = next == Some(place + 1) && self.paths.next_stop > place + 1;
                match operations.get(place as usize + 1) {
                    Some(Operation::Jump { close: None, .. })
                        if is_alone && step.target == step.next.map(|it| it + 1) =>
                    {
                        last += 1;
                        if let Some(to) = route.place(route.steps[last as usize].target) {
                            self.test_and_jump(operation, last, to);
                        }
                        next = target;
                    }
                    _ => self.branch(operation, place, target),
                }
                target = None;
            }
            _ => {}
        }
        if let Some(target) = target {
            self.jump(last, target, Test::NONE);
        }
        if next != Some(last + 1) {
            next.into_iter().for_each(|next| self.jump(last, next, Test::NONE));
            self.paths.stop();
        }
        last + 1
    }

    /// A fast call that succeeds stores its results as the call at `pc` would.
    fn lose_results(&mut self, pc: u32, place: u32) {
        let first = self.code.at(pc).map_or(0, |call| call.a());
        for register in 0..self.frame.registers() {
            self.facts.escape(self.frame.get(register), place);
        }
        self.frame.clobber(first);
    }
}

/// Whether a compiler could have written a dead instruction. Next to no random word passes.
fn is_plausible(instruction: Instruction, function: Function<'_, '_>) -> bool {
    let row = instruction.info();
    let fits = |operand: crate::Operand| match operand.meaning() {
        Meaning::Register(register) => register.get() <= function.frame_size(),
        Meaning::Constant(index) => index.index() < function.constants().len(),
        Meaning::Upvalue(index) => index.get() < function.upvalue_count(),
        Meaning::Child(index) => index.index() < function.children().len(),
        Meaning::Target(target) => target.is_some_and(|pc| pc.get() <= function.word_count()),
        _ => true,
    };
    row.is_known()
        && !row.runtime_only
        && instruction.word() & row.unused_bits == 0
        && instruction.operands().all(fits)
}
