//! What a function's operands can name: its registers, upvalues and constants, in one table.

use alloc::vec::Vec;

use format_core::opcode::{Domain, Entry, Wants};

use super::verifier::Verifier;
use crate::Function;
use crate::analysis::reused::buffers;

/// The entries of the registers, in a function without upvalues or children.
static REGISTERS: [u32; Entry::FIRST_CONSTANT] = {
    let (mut entries, mut value) = ([0; Entry::FIRST_CONSTANT], 0);
    while value < entries.len() as u32 {
        entries[value as usize] = (value + 1)
            | Entry::NO_UPVALUE
            | Entry::NO_CHILD
            | outside(Domain::Flag, value)
            | outside(Domain::Primitive, value)
            | outside(Domain::Event, value);
        value += 1;
    }
    entries
};

const fn outside(domain: Domain, value: u32) -> u32 {
    if domain.has(value) { 0 } else { Entry::outside(domain) }
}

/// The entry of a constant of this kind.
const fn only(wants: Wants) -> u32 {
    !(Entry::HEIGHT | Entry::FAR | Entry::not(Wants::Any) | Entry::not(wants))
}

#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    /// As [`Entry`] lays them out. LuaJIT's object and number of one operand share an entry.
    pub(super) entries: Vec<u32>,
    pub(super) upvalues: u32,
    children: u32,
    pub(super) constants: u32,
    /// For each constant of Luau, the number of a string, the path of an import or the upvalue count
    /// of a function. The rest is stale.
    pub(super) extras: Vec<u32>,
    /// The upvalue count of each child, where captures follow the closure instruction.
    pub(super) child_upvalues: Vec<u32>,
    #[cfg(feature = "luau")]
    pub(super) slots: Vec<format_luau::FeedbackSlot>,
}

buffers!(Names);

impl Names {
    /// Whether an operand with this value names a constant of the kind.
    pub(super) fn is(&self, value: u32, wants: Wants) -> bool {
        let entry = self.entries[Entry::FIRST_CONSTANT..].get(value as usize);
        entry.is_some_and(|entry| entry & Entry::not(wants) == 0)
    }

    fn set_children(&mut self, count: usize) {
        self.clear_flag(Entry::NO_CHILD, self.children, count as u32);
        self.children = count as u32;
        self.child_upvalues.clear();
    }

    /// Makes the first `now` entries lack `flag`, where the first `before` did.
    fn clear_flag(&mut self, flag: u32, before: u32, now: u32) {
        let [start, end] =
            [before.min(now), before.max(now)].map(|it| REGISTERS.len().min(it as usize));
        self.entries[start..end].iter_mut().for_each(|entry| *entry ^= flag);
    }
}

impl<'c, 'a> Verifier<'c, 'a> {
    pub(super) fn load_names(&mut self) {
        let names = &mut *self.names;
        if names.entries.is_empty() {
            names.entries.reserve(2 * REGISTERS.len());
            names.entries.extend_from_slice(&REGISTERS);
        }
        names.entries.truncate(Entry::FIRST_CONSTANT);
        names.clear_flag(Entry::NO_UPVALUE, names.upvalues, self.upvalues);
        names.upvalues = self.upvalues;
        match self.function {
            #[cfg(feature = "lua5x")]
            Function::Lua(function) => self.load_lua(function),
            #[cfg(feature = "luajit")]
            Function::LuaJit(function) => self.load_luajit(function),
            #[cfg(feature = "luau")]
            Function::Luau(function) => self.load_luau(function),
            #[allow(unreachable_patterns)]
            _ => {}
        }
        let names = &mut *self.names;
        let constants = &mut names.entries[Entry::FIRST_CONSTANT..];
        names.constants = constants.len() as u32;
        constants.iter_mut().skip(1 << 15).for_each(|entry| *entry |= Entry::FAR);
    }

    #[cfg(feature = "lua5x")]
    #[inline(never)]
    fn load_lua(&mut self, function: format_lua5x::Function<'c, 'a>) {
        use format_lua5x::Constant;

        self.names.set_children(function.children().len());
        if !self.dialect.has_env() {
            self.names.child_upvalues.extend(function.children().map(|it| it.upvalue_count()));
        }
        let (constants, entries) = (function.constants(), &mut self.names.entries);
        entries.resize(Entry::FIRST_CONSTANT + constants.len(), only(Wants::String));
        for (entry, constant) in entries[Entry::FIRST_CONSTANT..].iter_mut().zip(constants) {
            *entry = match constant {
                Constant::String(_) => continue,
                Constant::Float(_) | Constant::LongDouble(_) => only(Wants::Number),
                Constant::Integer(_) => only(Wants::Number) & only(Wants::Integer),
                _ => only(Wants::Any),
            };
        }
    }

    /// Operands count the objects from the last, and the numbers from the first.
    #[cfg(feature = "luajit")]
    #[inline(never)]
    fn load_luajit(&mut self, function: format_luajit::Function<'c, 'a>) {
        use format_luajit::Constant;

        self.names.set_children(0);
        let (constants, entries) = (function.constants(), &mut self.names.entries);
        let (count, objects) = (constants.len(), function.object_constant_count() as usize);
        entries.resize(Entry::FIRST_CONSTANT + count, only(Wants::String));
        let entries = &mut entries[Entry::FIRST_CONSTANT..];
        entries[objects..].fill(only(Wants::Any));
        for (entry, constant) in entries[..objects].iter_mut().zip(constants) {
            // Most are strings, and a test predicts better than a jump through a table.
            if !matches!(constant, Constant::String(_)) {
                *entry = only(match constant {
                    Constant::Function(_) => Wants::Function,
                    Constant::Table(_) => Wants::Table,
                    _ => Wants::CData,
                });
            }
        }
        entries[..objects].reverse();
        entries[..count - objects].iter_mut().for_each(|entry| *entry &= only(Wants::Number));
    }

    /// The loader builds each constant from those that it has read so far. A bad table or import
    /// harms only its user: compilers up to version 5 leave unused tables with keys cut to 16 bits.
    #[cfg(feature = "luau")]
    #[inline(never)]
    fn load_luau(&mut self, function: format_luau::Function<'c, 'a>) {
        use format_luau::{Constant, TableEntry};

        use super::finding::Fault;
        use crate::ConstantIndex;

        let (names, children, mut constants) =
            (&mut *self.names, function.children(), function.constants());
        names.set_children(children.len());
        names.child_upvalues.extend(children.map(|it| it.upvalue_count()));
        names.slots.clear();
        names.slots.extend(function.feedback_slots());

        let count = constants.len();
        names.entries.resize(Entry::FIRST_CONSTANT + count, only(Wants::Any));
        if names.extras.len() < count {
            names.extras.resize(count.next_power_of_two().max(64), 0);
        }
        let entries = &mut names.entries[Entry::FIRST_CONSTANT..][..count];
        let extras = &mut names.extras[..count];
        let mut bad_members = Vec::new();
        for index in 0..count {
            if let Some(number) = constants.next_string_number() {
                let kind = if number == 0 { Wants::Any } else { Wants::String };
                (entries[index], extras[index]) = (only(kind), number);
                continue;
            }
            let Some(constant) = constants.next() else { break };
            let is_name =
                |name: ConstantIndex| entries.get(name.index()) == Some(&only(Wants::String));
            let is_entry = |entry: TableEntry| {
                is_name(entry.key()) && entry.value().is_none_or(|value| value.index() < index)
            };
            entries[index] = match constant {
                Constant::Float(_) => only(Wants::Number),
                Constant::Import(import) if import.names().all(is_name) => {
                    extras[index] = import.packed();
                    only(Wants::Import)
                }
                Constant::Table(shape) if shape.entries().all(is_entry) => only(Wants::Table),
                Constant::Function(id) => {
                    extras[index] = function.sibling(id).map_or(0, |it| it.upvalue_count());
                    only(Wants::Function)
                }
                // The loader itself takes the names of a class on trust.
                Constant::Class(shape) => {
                    let names = [shape.name()].into_iter().chain(shape.fields());
                    let member = names.chain(shape.methods()).find(|&it| !is_name(it));
                    bad_members.extend(member.map(|member| (index as u32, member.get())));
                    only(Wants::Class)
                }
                _ => continue,
            };
        }
        for (constant, member) in bad_members {
            self.report(None, Fault::Member { constant, member });
        }
    }
}
