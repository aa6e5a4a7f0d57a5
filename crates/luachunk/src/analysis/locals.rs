//! Which local variable lives in which register.

use alloc::vec::Vec;

use super::Closure;
use crate::{Function, Local, Pc, Register};

impl<'a> Function<'_, 'a> {
    /// Works out the register of each local variable, for access by register and pc. It allocates.
    pub fn local_table(self) -> LocalTable<'a> {
        let locals: Vec<_> = self.locals().collect();
        let registers = registers(&locals);
        let stays = stays(&locals, &registers);
        LocalTable { locals, registers, stays }
    }
}

/// The local variables of one function, by register and pc. That of a stripped function is empty.
#[derive(Clone, Debug, Default)]
pub struct LocalTable<'a> {
    locals: Vec<Local<'a>>,
    registers: Vec<Option<Register>>,
    /// By register and then start. Each lasts until the next.
    stays: Vec<Stay>,
}

/// From `start` on, `register` holds `local`.
#[derive(Clone, Copy, Debug)]
struct Stay {
    register: Register,
    start: Pc,
    local: Option<u32>,
}

impl<'a> LocalTable<'a> {
    /// The variable that is live in `register` when the instruction at `pc` starts.
    ///
    /// A variable is live only after the instructions that give it its first value. Where Luau's
    /// inlining puts two in one register, this is the inner one.
    pub fn get(&self, register: Register, pc: Pc) -> Option<Local<'a>> {
        let after =
            self.stays.partition_point(|stay| (stay.register, stay.start) <= (register, pc));
        let stay = self.stays[..after].last().filter(|stay| stay.register == register)?;
        Some(self.locals[stay.local? as usize])
    }

    /// The register of each of [`Function::locals`], in the same order.
    ///
    /// Luau stores it. Elsewhere it follows from the order in which variables are live, and so is
    /// `None` for one that is live at no pc.
    pub fn registers(&self) -> &[Option<Register>] {
        &self.registers
    }

    /// The variable in `register` that `closure` captures.
    pub(crate) fn captured(&self, register: Register, closure: &Closure) -> Option<Local<'a>> {
        let live = self.get(register, closure.pc());
        if live.is_some() || register != closure.register() {
            return live;
        }
        // `local function f` captures itself before it is live, and may be the end of its block.
        self.get(register, closure.end()).or_else(|| {
            let first = self.locals.partition_point(|local| local.start() < closure.end());
            let fits =
                |local: &Local| local.start() == closure.end() && local.stored_register().is_none();
            self.locals.get(first).copied().filter(fits)
        })
    }
}

/// Variables form a stack: each takes the register above those that are still live at its start.
fn registers(locals: &[Local<'_>]) -> Vec<Option<Register>> {
    let mut live_until: Vec<Pc> = Vec::new();
    let infer = |local: &Local<'_>| {
        if local.stored_register().is_some() || local.start() >= local.end() {
            return local.stored_register();
        }
        while live_until.pop_if(|end| *end <= local.start()).is_some() {}
        live_until.push(local.end());
        Some(Register::new(live_until.len() as u32 - 1))
    };
    locals.iter().map(infer).collect()
}

fn stays(locals: &[Local<'_>], registers: &[Option<Register>]) -> Vec<Stay> {
    let mut order: Vec<_> = (locals.iter().zip(registers).zip(0u32..))
        .filter(|((local, _), _)| local.start() < local.end())
        .filter_map(|((local, register), index)| {
            Some(((*register)?, local.start(), local.end(), index))
        })
        .collect();
    order.sort_unstable_by_key(|&(register, start, end, index)| {
        (register, start, core::cmp::Reverse((end, index)))
    });

    let mut stays = Vec::with_capacity(2 * order.len());
    let mut live: Vec<(Pc, u32)> = Vec::new();
    for (place, &(register, start, end, index)) in order.iter().enumerate() {
        stays.push(Stay { register, start, local: Some(index) });
        live.push((end, index));
        let next = order.get(place + 1).filter(|next| next.0 == register);
        let next_start = next.map_or(Pc::new(u32::MAX), |next| next.1);
        while let Some((end, _)) = live.pop_if(|(end, _)| *end <= next_start) {
            while live.pop_if(|(outer_end, _)| *outer_end <= end).is_some() {}
            stays.push(Stay { register, start: end, local: live.last().map(|outer| outer.1) });
        }
    }
    stays
}
