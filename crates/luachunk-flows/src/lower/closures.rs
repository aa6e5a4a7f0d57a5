//! Closures and upvalues. A closure is an object that holds a cell for each upvalue.

use format_core::semantics::Operation;
use luachunk::{Capture, Chunk, Closure, Format, FunctionId, UpvalueIndex};

use super::Lowering;
use super::frame::REGISTERS;
use crate::budget::Allowance;
use crate::code::{Action, Key, Origin, Var};

/// A set of registers, or of upvalues.
#[derive(Clone, Copy, Default)]
pub(super) struct Registers([u64; 4]);

impl Registers {
    pub(super) fn insert(&mut self, register: u32) {
        if let Some(word) = self.0.get_mut(register as usize / 64) {
            *word |= 1 << (register % 64);
        }
    }

    pub(super) fn insert_all(&mut self, first: u32, end: u64) {
        (first..end.min(REGISTERS.into()) as u32).for_each(|register| self.insert(register));
    }

    pub(super) fn contains(self, register: u32) -> bool {
        self.0.get(register as usize / 64).is_some_and(|word| word >> (register % 64) & 1 != 0)
    }

    /// The register after the last.
    pub(super) fn end(self) -> u32 {
        let last = self.0.iter().rposition(|&word| word != 0);
        last.map_or(0, |index| 64 * (index as u32 + 1) - self.0[index].leading_zeros())
    }
}

/// For each function, the registers that the functions inside it assign to.
pub(super) struct Nesting(Vec<Registers>);

impl Nesting {
    pub(super) fn new(chunk: &Chunk<'_>, allowance: &mut Allowance) -> Self {
        let count = chunk.functions().len();
        let mut volatile = vec![Registers::default(); count];
        let mut assigned_upvalues = volatile.clone();
        for n in 0..count {
            // Inner functions first.
            let index = if chunk.format() == Format::Lua { count - 1 - n } else { n };
            let Some(function) = chunk.function(FunctionId::new(index as u32)) else { continue };
            let program = function.program();
            for step in program.steps().iter().filter(|step| step.is_live) {
                if let Operation::SetUpvalue { upvalue, .. } = program.operation(step) {
                    assigned_upvalues[index].insert(upvalue);
                }
            }
            for closure in chunk.closures(function) {
                let assigned = assigned_upvalues[closure.function().id().index()];
                if !allowance.spend(assigned.end() as usize / 4) {
                    break;
                }
                let captures = (0..assigned.end()).zip(closure.captures());
                for (_, capture) in captures.filter(|it| assigned.contains(it.0)) {
                    match capture {
                        Capture::Register(register) => volatile[index].insert(register.get()),
                        Capture::Upvalue(outer) => assigned_upvalues[index].insert(outer.get()),
                        _ => {}
                    }
                }
            }
        }
        Self(volatile)
    }

    pub(super) fn volatile(&self, function: FunctionId) -> Registers {
        self.0[function.index()]
    }
}

/// The register that a closure shares with its maker from then on.
pub(super) fn captured_register(capture: Capture) -> Option<u32> {
    if let Capture::Register(register) = capture { Some(register.get()) } else { None }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn closure(&mut self, to: u32, closure: &Closure<'_, '_>) {
        let body = self.shared.body_for(closure.function().id());
        let object = self.variable(Origin::Closure(body));
        // A local function captures its own register.
        self.write(to, object);
        for (index, capture) in (0..=u8::MAX).zip(closure.captures()) {
            let cell = match capture {
                Capture::Register(register) => self.open_cell(register.get()),
                Capture::Value(register) => {
                    let (value, cell) = (self.read(register.get()), self.variable(Origin::Cell));
                    self.store(cell, Key::Content, value);
                    cell
                }
                Capture::Upvalue(upvalue) => self.upvalue_cell(upvalue.get()),
                _ => continue,
            };
            if cell != Var::NIL {
                self.store(object, Key::Upvalue(body, index), cell);
            }
        }
    }

    fn open_cell(&mut self, register: u32) -> Var {
        let (value, mut cell) = (self.read(register), self.frame.cells.get(register));
        if self.shared.code.origin(cell) != Origin::Cell {
            let new = self.variable(Origin::Cell);
            cell = self.merge(cell, new);
            self.frame.cells.set(register, cell);
        }
        // Even a cell that is there may have been made on another path only.
        self.store(cell, Key::Content, value);
        cell
    }

    fn is_environment(&self, upvalue: u32) -> bool {
        self.shared.upvalues.is_environment(self.function.id(), UpvalueIndex::new(upvalue))
    }

    /// `_ENV` has no cell, since instructions on it are taken for those on globals.
    fn upvalue_cell(&mut self, upvalue: u32) -> Var {
        let Some(index) = u8::try_from(upvalue).ok().filter(|_| !self.is_environment(upvalue))
        else {
            return Var::NIL;
        };
        if let Some(&cell) = self.upvalues.get(&upvalue) {
            return cell;
        }
        let (table, key) =
            (self.shared.code.body(self.body).running, Key::Upvalue(self.body, index));
        let to = self.variable(Origin::Loaded { table, key });
        self.emit_at(self.entry, Action::Load { to, table, key });
        self.upvalues.insert(upvalue, to);
        to
    }

    pub(super) fn read_upvalue(&mut self, upvalue: u32) -> Var {
        if self.is_environment(upvalue) {
            return self.environment;
        }
        let cell = self.upvalue_cell(upvalue);
        self.load(cell, Key::Content)
    }

    pub(super) fn write_upvalue(&mut self, upvalue: u32, value: Var) {
        if self.is_environment(upvalue) {
            return self.emit(Action::Adopt { table: value });
        }
        let cell = self.upvalue_cell(upvalue);
        self.store(cell, Key::Content, value);
    }
}
