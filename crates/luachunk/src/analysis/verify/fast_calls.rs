//! The checks of Luau's fast calls and feedback slots.

use format_core::opcode::{Follower, Wants};
use format_core::semantics::{Builtin, Count, Operation, Source};

use super::Rule;
use super::finding::Fault;
use super::verifier::Verifier;
use crate::{Function, Instruction};

/// What the code after a fast call has loaded, as far as that code alone tells.
#[derive(Clone, Copy)]
enum Loaded<'a> {
    /// A local or an upvalue, which may be another name for anything.
    Variable,
    /// A field of such a variable.
    Member(&'a [u8]),
    Global(&'a [u8]),
    Field(&'a [u8], &'a [u8]),
    /// Nothing that a compiler would take for a builtin.
    Other,
}

impl<'a> Loaded<'a> {
    fn index(self, key: &'a [u8]) -> Self {
        match self {
            Self::Variable => Self::Member(key),
            Self::Global(library) => Self::Field(library, key),
            _ => Self::Other,
        }
    }

    fn can_be(self, name: &str) -> bool {
        let name = name.as_bytes();
        let library = |member: &[u8]| name.strip_suffix(member)?.strip_suffix(b".");
        match self {
            Self::Variable => true,
            Self::Member(key) => library(key).is_some(),
            Self::Global(key) => key == name && !key.contains(&b'.'),
            Self::Field(table, key) => library(key) == Some(table),
            Self::Other => false,
        }
    }
}

impl<'a> Verifier<'_, 'a> {
    /// The builtin runs in place of the code up to the call, so the two must say the same.
    pub(super) fn fast_call(
        &mut self,
        fast: Instruction,
        call: i32,
        given: [Source; 3],
        builtin: Builtin,
    ) {
        let pc = fast.pc();
        let is_call = |it: &Instruction| it.info().serves == Follower::Call && it.aux().is_none();
        let operation = self.at(call as u32).filter(is_call).map(|it| it.operation());
        let Some(Operation::Call { function, arguments, .. }) = operation else {
            return self.require(false, pc, Rule::FastCall, "does not point to a call");
        };
        self.jump(pc, call, self.frame);
        self.require(!builtin.is_impossible(), pc, Rule::FastCall, "names no builtin");
        if builtin == Builtin::Construct {
            return;
        }
        let Some((callee, passed)) = self.fallback(fast.end()..call as u32, function, arguments)
        else {
            let text = "passes over code that does more than set up its call";
            return self.require(false, pc, Rule::FastCall, text);
        };
        if builtin.names().is_some_and(|names| !names.iter().any(|name| callee.can_be(name))) {
            self.report(Some(pc), Fault::OtherBuiltin(builtin));
        }

        let in_place = [1, 2, 3].map(|place| Source::Register(function + place));
        let holds = match given.iter().take_while(|&&it| it != Source::Nil).count() {
            0 => arguments == Count::Open || passed == in_place,
            _ if builtin == Builtin::SELECT || builtin == Builtin::PACKED_EXTRACT => {
                passed[0] == given[0]
            }
            count => arguments == Count::Fixed(count as u32) && passed[..count] == given[..count],
        };
        self.require(holds, pc, Rule::FastCall, "has other arguments than its call");
    }

    /// A string constant.
    fn text(&self, index: u32) -> Option<&'a [u8]> {
        #[allow(irrefutable_let_patterns)]
        let Function::Luau(function) = self.function else { return None };
        self.names.is(index, Wants::String).then_some(())?;
        Some(function.string(self.names.extras[index as usize])?.as_bytes())
    }

    /// What the code loads for a call at `function`: the callee, and the first three arguments.
    fn fallback(
        &self,
        code: core::ops::Range<u32>,
        function: u32,
        arguments: Count,
    ) -> Option<(Loaded<'a>, [Source; 3])> {
        let text = |index: u32| self.text(index).unwrap_or_default();
        let mut passed = [1, 2, 3].map(|place| Source::Register(function + place));
        let (mut pc, mut callee, mut last) = (code.start, Loaded::Other, None);
        while pc < code.end {
            let instruction = self.at(pc)?;
            pc = instruction.end();
            let (to, value, loaded) = match instruction.operation() {
                Operation::Nothing | Operation::Varargs { count: Count::Open, .. } => continue,
                Operation::Move { to, from: from @ (Source::Register(_) | Source::Upvalue(_)) } => {
                    (to, from, Loaded::Variable)
                }
                Operation::Move { to, from } => (to, from, Loaded::Other),
                Operation::Import { to, path, .. } => {
                    let name = |place: u32| text(path >> (20 - 10 * place) & 0x3FF);
                    let fields = (1..path >> 30).map(name);
                    (to, Source::Forged, fields.fold(Loaded::Global(name(0)), Loaded::index))
                }
                Operation::Get { to, table, key: Source::Constant(key) } => {
                    let loaded = match (table, last) {
                        (Source::Globals, _) => Loaded::Global(text(key)),
                        (Source::Register(table), Some((set, loaded))) if table == set => {
                            Loaded::index(loaded, text(key))
                        }
                        _ => Loaded::Member(text(key)),
                    };
                    (to, Source::Forged, loaded)
                }
                _ => return None,
            };
            last = Some((to, loaded));
            match (to.checked_sub(function)?, arguments) {
                (0, _) => callee = loaded,
                // Older compilers put a library in a register above the arguments.
                (place, Count::Fixed(count)) if place > count => {}
                (place @ 1..=3, _) => passed[place as usize - 1] = value,
                (_, Count::Fixed(_)) => return None,
                (_, Count::Open) => {}
            }
        }
        (pc == code.end).then_some((callee, passed))
    }

    /// Checks the slot of a `CALLFB` or `CONSTRUCT`.
    pub(super) fn feedback(&mut self, instruction: Instruction, operation: &Operation) {
        use format_luau::FeedbackSlot::{Call, Construct};
        /// `LUAU_INSN_FBSLOT_SEALED`: the call gathers nothing.
        const SEALED: u32 = u32::MAX;

        let Some(slot) = instruction.aux() else { return };
        let holds = match (operation, self.names.slots.get(slot as usize)) {
            (Operation::Call { .. }, Some(Call(_))) => true,
            (Operation::Call { .. }, _) => slot == SEALED,
            (_, Some(Construct(shape))) => self.names.is(shape.get(), Wants::Table),
            _ => false,
        };
        self.require(holds, instruction.pc(), Rule::Feedback, "has no feedback slot of its kind");
    }
}
