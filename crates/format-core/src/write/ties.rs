//! Which instructions work only together, so that an edit must not come between them.

use alloc::vec;
use alloc::vec::Vec;

use super::assembler::jump_operand;
use super::output::length;
use crate::opcode::{Follower, Role};
use crate::semantics::{Count, Flow, Operation, Source};
use crate::{Instruction, Instructions};

/// How a word depends on those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tie {
    Free,
    /// An AUX or data word.
    Data,
    /// It must directly follow the instruction before it, or be the first.
    Follows,
    /// A fast call passes over it, and would over code inserted before it.
    Skipped,
    /// It says what a closure captures.
    Capture,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub(super) tie: Tie,
    /// What the instruction lacks in order to work, as the end of a sentence that names it.
    pub(super) fault: Option<&'static str>,
}

/// `captures` gives the number of instructions that follow one that makes a closure.
#[inline]
pub(super) fn scan(
    code: &Instructions<'_>,
    words: usize,
    captures: &dyn Fn(Instruction) -> u32,
) -> Vec<Word> {
    let mut found = vec![Word { tie: Tie::Data, fault: None }; words];
    let (mut previous, mut captures_left, mut open) = (None, 0, false);
    // Up to here runs the code that a fast call skips, and its `CALL`.
    let mut fast_call_end = -1;
    for instruction in code.clone() {
        let (operation, pc) = (instruction.operation(), instruction.pc().index());
        let follows = open
            || takes_open_values(operation)
            || previous.is_some_and(|previous| wants_follower(previous) || skips(previous))
            || matches!(operation, Operation::PrepareVarargs { .. });
        found[pc] = if captures_left > 0 {
            captures_left -= 1;
            let fault = (!can_capture(operation)).then_some("would be taken for a capture");
            Word { tie: Tie::Capture, fault }
        } else {
            if let Operation::Closure { .. } = operation {
                captures_left = captures(instruction);
            }
            let next = pc + length(instruction) as usize;
            let fault = missing_leader(instruction, previous, open)
                .or_else(|| missing_follower(instruction, code.at(next as u32)))
                .or((captures_left as usize > words - next).then_some("would lack its captures"));
            let loose = if pc as i32 <= fast_call_end { Tie::Skipped } else { Tie::Free };
            Word { tie: if follows { Tie::Follows } else { loose }, fault }
        };
        open = leaves_open_values(operation)
            || open && !takes_open_values(operation) && falls_through(operation);
        if let Operation::FastCall { call, .. } = operation {
            fast_call_end = fast_call_end.max(call);
        }
        previous = Some(instruction);
    }
    for instruction in code.clone() {
        let fault = missing_target(instruction, code, &found);
        let word = &mut found[instruction.pc().index()];
        word.fault = word.fault.or(fault);
    }
    found
}

/// The pc that the instruction's jump operand names.
pub(super) fn target(instruction: Instruction) -> Option<i64> {
    let spec = jump_operand(instruction.info())?;
    let (next, value) =
        (i64::from(instruction.pc().get()) + 1, spec.bits.value(instruction.bits()));
    Some(match spec.role {
        Role::JumpBack => next - value,
        Role::JumpPast => next + value + 1,
        _ => next + value,
    })
}

/// The value that a jump operand with this role needs in order to go from `pc` to `target`.
pub(super) fn distance(role: Role, pc: u32, target: u32) -> i64 {
    let forward = i64::from(target) - i64::from(pc) - 1;
    match role {
        Role::JumpBack => -forward,
        Role::JumpPast => forward - 1,
        _ => forward,
    }
}

/// Whether it can pass over the next word, with no operand that says so.
pub(super) fn skips(instruction: Instruction) -> bool {
    use Operation::{Branch, Iterate, MoveAndJump};
    matches!(instruction.operation(), Branch { .. } | Iterate { .. } | MoveAndJump { .. })
        && jump_operand(instruction.info()).is_none()
}

/// Whether it jumps to the other half of itself, and not just to a place in the code.
pub(super) fn jumps_to_partner(instruction: Instruction) -> bool {
    use Operation::{FastCall, ForEnter, IterateEnter};
    matches!(instruction.operation(), FastCall { .. } | ForEnter { .. } | IterateEnter { .. })
}

fn wants_follower(instruction: Instruction) -> bool {
    match instruction.info().follower {
        Follower::Any => false,
        Follower::ExtraArg => instruction.info().reads_next_word(instruction.word()),
        _ => true,
    }
}

fn falls_through(operation: Operation) -> bool {
    matches!(operation.flow(), Flow::Next | Flow::Branch(_))
}

fn can_capture(operation: Operation) -> bool {
    matches!(
        operation,
        Operation::Capture(_)
            | Operation::Move { from: Source::Register(_) | Source::Upvalue(_), .. }
    )
}

fn leaves_open_values(operation: Operation) -> bool {
    matches!(
        operation,
        Operation::Call { results: Count::Open, .. }
            | Operation::Varargs { count: Count::Open, .. }
            | Operation::TailCall { continues: true, .. }
    )
}

fn takes_open_values(operation: Operation) -> bool {
    matches!(
        operation,
        Operation::Call { arguments: Count::Open, .. }
            | Operation::TailCall { arguments: Count::Open, .. }
            | Operation::Return { count: Count::Open, .. }
            | Operation::SetList { count: Count::Open, .. }
    )
}

fn missing_leader(
    instruction: Instruction,
    previous: Option<Instruction>,
    open: bool,
) -> Option<&'static str> {
    let wanted = previous.filter(|&previous| wants_follower(previous)).map(|i| i.info().follower);
    let has_leader = match instruction.operation() {
        Operation::ExtraArg => {
            matches!(wanted, Some(Follower::ExtraArg))
        }
        Operation::Metamethod { .. } => wanted == Some(Follower::Metamethod),
        Operation::Capture(_) => false,
        Operation::PrepareVarargs { .. } if previous.is_some() => {
            return Some("would not be first");
        }
        // LuaJIT can jump from the call to a return at the end of the function.
        operation if takes_open_values(operation) => {
            open || previous.is_some_and(|previous| !falls_through(previous.operation()))
        }
        Operation::Call { .. } | Operation::TailCall { .. } | Operation::Return { .. } if open => {
            return Some("would not take the values that are left for it");
        }
        _ => true,
    };
    (!has_leader).then_some("would not follow the instruction that it completes")
}

fn missing_follower(instruction: Instruction, next: Option<Instruction>) -> Option<&'static str> {
    if !wants_follower(instruction) {
        return None;
    }
    let next = next.map_or(Operation::Unknown, |it| it.operation());
    match (instruction.info().follower, next) {
        (Follower::Any, _)
        | (Follower::Jump, Operation::Jump { .. })
        | (Follower::ExtraArg, Operation::ExtraArg)
        | (Follower::Metamethod, Operation::Metamethod { .. })
        | (Follower::Call, Operation::Call { .. })
        | (Follower::IterateLoop, Operation::IterateLoop { .. }) => None,
        (Follower::Jump, _) => Some("would not be followed by a jump"),
        (Follower::ExtraArg, _) => Some("would lack its EXTRAARG"),
        (Follower::Metamethod, _) => Some("would lack its MMBIN"),
        (Follower::Call, _) => Some("would not be followed by a call"),
        (Follower::IterateLoop, _) => Some("would not be followed by its loop instruction"),
    }
}

#[inline]
fn missing_target(
    instruction: Instruction,
    code: &Instructions<'_>,
    words: &[Word],
) -> Option<&'static str> {
    let skip = skips(instruction).then(|| i64::from(instruction.pc().get()) + 2);
    let is_start = |&pc: &u32| {
        words.get(pc as usize).is_some_and(|word| !matches!(word.tie, Tie::Data | Tie::Capture))
    };
    let target = u32::try_from(target(instruction).or(skip)?).ok().filter(is_start);
    let Some(target) = target.and_then(|pc| code.at(pc)) else {
        return Some("would not jump to an instruction");
    };
    let is_partner = match (instruction.operation(), target.operation()) {
        (Operation::FastCall { .. }, Operation::Call { .. })
        | (Operation::ForEnter { .. }, Operation::ForLoop { .. })
        | (Operation::IterateEnter { .. }, Operation::IterateCall(_) | Operation::Iterate { .. }) => {
            true
        }
        // A long loop in Luau is entered through a JUMPX.
        (Operation::IterateEnter { .. }, _) => target.opcode().name() == Some("JUMPX"),
        _ => !jumps_to_partner(instruction),
    };
    (!is_partner).then_some("would not lead to the instruction that completes it")
}
