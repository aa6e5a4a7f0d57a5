//! The walk through a chunk, outermost function first, with the expression that each register holds.
//!
//! `quick` and `careful` are the two ways through a function. Both leave it to `effects` what an
//! operation does, and to `paths` what happens where paths meet.

mod bodies;
mod capture;
mod careful;
mod detail;
mod effects;
mod frame;
mod loops;
mod paths;
mod quick;
mod sites;
mod state;
mod straight;
mod survey;
mod tables;
pub(super) mod words;

use alloc::vec;
use alloc::vec::Vec;

use super::facts::{Facts, Mark, NONE, Value};
use crate::analysis::dialect::outermost_first;
use crate::analysis::reused::Reused;
use crate::analysis::upvalues::environment;
use crate::{Chunk, Constant, Format, Function};
use frame::SLOTS;
use state::{Manner, Walk};
use words::Words;

/// Gives the facts, and whether the global `_G` is the table of globals in them.
pub(super) fn walk<'a>(chunk: &Chunk<'a>, is_detailed: bool, exact: bool) -> (Facts<'a>, bool) {
    let mut memory = Reused::new(chunk);
    let mut manner = Manner { is_detailed, exact, trusts_g: true };
    loop {
        let mut words = Words::new(chunk);
        let mut walk = Walk::new(chunk, &mut memory, &mut words, manner);
        if walk.functions(manner.exact, &mut words).is_none() {
            manner.exact = true;
        } else if walk.assigns_g && manner.trusts_g {
            manner.trusts_g = false;
        } else {
            return (walk.facts, manner.trusts_g);
        }
    }
}

impl<'c, 'a> Walk<'c, 'a> {
    /// Fails if a survey that is not `exact` turns out wrong.
    fn functions(&mut self, exact: bool, words: &mut Words<'c, 'a>) -> Option<()> {
        let main = self.chunk.main().id();
        if self.facts.is_detailed {
            let (details, words) = (&mut self.facts.details, self.chunk.word_count());
            details.function_names = vec![NONE; self.lists.bindings.len()];
            details.stores.reserve(words / 8);
            details.parts.reserve(words / 8);
        }
        let mut tracked = NONE;
        // If only the main function assigns `_ENV`, it is still good there until that happens.
        match environment(self.chunk) {
            Some(index) if !self.survey.assigned(main).contains(index) => {
                self.lists.upvalues.push(Value::ENVIRONMENT);
            }
            Some(index) if !self.survey.assigned_below(main).contains(index) => tracked = index,
            _ => {}
        }
        self.lists.bindings[main.index()].upvalues = Some(0..self.lists.upvalues.len() as u32);
        self.lists.bindings[main.index()].is_live = true;
        for function in outermost_first(self.chunk) {
            self.tracked_upvalue = if function.id() == main { tracked } else { NONE };
            (self.function, self.code) = (function, words.layout.instructions(function));
            self.enter(function);
            let mark = self.facts.mark();

            let assigns_g = self.assigns_g;
            if !exact && self.walk_quickly(words.of(function), &mark).is_some() {
                self.finish_walk(&mark, &|pc| pc);
            } else {
                let program = function.program();
                (exact || self.survey.confirms(function, &program)).then_some(())?;
                self.facts.rewind(&mark);
                self.assigns_g = assigns_g;
                self.walk_carefully(&program);
            }
            let sites = mark.sites as u32..self.facts.sites.len() as u32;
            if !sites.is_empty() {
                self.add_lines(mark.sites);
            }
            self.facts.functions[function.id().index()] = sites;
        }
        Some(())
    }

    fn enter(&mut self, function: Function<'c, 'a>) {
        self.id = function.id();
        self.lists.prototypes.clear();
        self.lists.made.clear();
        let first = self.facts.constants.len();
        add_constants(function, &mut self.facts.constants, &mut self.lists.loaded);
        self.constants = first..self.facts.constants.len();

        let binding = &self.lists.bindings[function.id().index()];
        let own = binding.upvalues.clone().unwrap_or_default();
        let upvalues = &self.lists.upvalues[own.start as usize..own.end as usize];
        self.is_dead = !binding.is_live;
        if self.dialect.format == Format::LuaJit {
            let objects = self.code.object_constants() as usize;
            let objects = first..self.constants.end.min(first + objects);
            self.frame.enter(upvalues, objects, true);
        } else {
            self.frame.enter(upvalues, self.constants.clone(), false);
        }
        #[cfg(feature = "luau")]
        if self.dialect.format == Format::Luau {
            self.load_constants();
        }
        if self.facts.is_detailed {
            self.add_parameters();
        }
        let room = (function.word_count() as usize).saturating_mul(4).saturating_add(SLOTS);
        self.most_arguments =
            self.facts.arguments.len().saturating_add(room).min(i32::MAX as usize);
    }

    /// Luau's loader looks up the imports and makes the closures, and any instruction can load one.
    #[cfg(feature = "luau")]
    fn load_constants(&mut self) {
        for rank in 0..self.lists.loaded.len() {
            let index = self.lists.loaded[rank] as usize - self.constants.start;
            match self.facts.constants[self.constants.start + index] {
                Constant::Import(import) => {
                    let value = self.import_path(import.packed());
                    self.frame.set_constant(index, value);
                }
                Constant::Function(id) if !self.is_dead => {
                    if let Some(binding) = self.lists.bindings.get_mut(id.index()) {
                        binding.is_live = true;
                    }
                }
                _ => {}
            }
        }
    }

    /// Draws the conclusions from a pass that holds.
    fn finish_walk(&mut self, mark: &Mark, pc_of: &dyn Fn(u32) -> u32) {
        if self.facts.is_detailed {
            self.finish_tables(mark);
            self.name_locals(mark, pc_of);
        }
        if !self.lists.made.is_empty() {
            self.bind_closures();
        }
    }

    #[inline(never)]
    fn add_lines(&mut self, first_site: usize) {
        let sites = &mut self.facts.sites[first_site..];
        #[cfg(feature = "luajit")]
        #[allow(irrefutable_let_patterns)]
        if let Function::LuaJit(function) = self.function {
            let lines = function.lines();
            return sites
                .iter_mut()
                .for_each(|site| site.line = lines.clone().nth(site.pc.index()));
        }
        // Most formats store a line as a step from the one before, so all are decoded in one loop.
        let lines = self.function.lines();
        let count = lines.len();
        if count == 0 {
            return;
        }
        if self.lists.lines.len() < count {
            self.lists.lines.resize(count.next_power_of_two().max(256), 0);
        }
        // A mask costs less than a check of the index.
        let mask = self.lists.lines.len() - 1;
        let decoded = &mut self.lists.lines[..=mask];
        lines.fold(0, |pc, line| {
            decoded[pc & mask] = line;
            pc + 1
        });
        for site in sites {
            site.line = decoded[..count].get(site.pc.index()).copied();
        }
    }
}

/// Each format gets a loop of its own.
#[inline(never)]
#[allow(clippy::ptr_arg)] // In a build with no format, nothing is pushed.
fn add_constants<'a>(
    function: Function<'_, 'a>,
    all: &mut Vec<Constant<'a>>,
    loaded: &mut Vec<u32>,
) {
    loaded.clear();
    each_format!(function, Function, |own| {
        for constant in own.constants() {
            match constant.into() {
                // Most are strings, which take half the room.
                Constant::String(text) => all.push(Constant::String(text)),
                #[cfg(feature = "luau")]
                other @ (Constant::Import(_) | Constant::Function(_))
                    if matches!(function, Function::Luau(_)) =>
                {
                    loaded.push(all.len() as u32);
                    all.push(other);
                }
                other => all.push(other),
            }
        }
    });
}
