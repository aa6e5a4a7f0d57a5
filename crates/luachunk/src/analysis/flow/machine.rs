//! Where the interpreters go from one word, whether or not a compiler wrote it.

use format_core::opcode::{Action, Follower, OpInfo};
use format_core::semantics::{Flow, Operation};

use super::EdgeKind;
use super::prototypes::Prototypes;
use crate::{Function, Instruction, Instructions};

/// How a word is run. Interpreters take some words for an opcode without looking at theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reading {
    Own,
    /// Arithmetic without its `MMBIN` or a fast call without its call, once it has succeeded.
    Succeeded,
    Jump,
    IterateCall,
    IterateLoop,
    Call,
}

impl Reading {
    pub(super) const ALL: [Self; 6] =
        [Self::Own, Self::Succeeded, Self::Jump, Self::IterateCall, Self::IterateLoop, Self::Call];

    /// The opcode that the word is taken for, in whichever dialect has it.
    fn names(self) -> &'static [&'static str] {
        match self {
            Self::Own | Self::Succeeded => &[],
            Self::Jump => &["JMP"],
            Self::IterateCall => &["TFORCALL", "ITERC"],
            Self::IterateLoop => &["TFORLOOP", "ITERL"],
            Self::Call => &["CALL"],
        }
    }
}

/// A word, and how it is run. The pc may be wild.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) pc: u32,
    pub(super) reading: Reading,
}

impl Node {
    pub(super) fn own(pc: u32) -> Self {
        Self { pc, reading: Reading::Own }
    }
}

/// What comes of running a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Ways {
    /// The pc after the words that it takes for itself.
    pub(super) end: u32,
    pub(super) next: Option<Node>,
    pub(super) target: Option<(Node, EdgeKind)>,
}

/// One function's code, and the rows that its words are taken for, once they have been needed.
#[derive(Clone, Debug)]
pub(super) struct Machine<'c> {
    pub(super) code: Instructions<'c>,
    rows: [Option<Option<&'static OpInfo>>; Reading::ALL.len()],
}

impl<'c> Machine<'c> {
    pub(super) fn new(code: Instructions<'c>) -> Self {
        Self { code, rows: [None; Reading::ALL.len()] }
    }

    /// An opcode map may lack the row, and then the word keeps its own.
    pub(super) fn instruction(&self, node: Node) -> Option<Instruction> {
        match self.rows[node.reading as usize].flatten() {
            Some(row) => self.code.at_as(node.pc, row),
            None => self.code.at(node.pc),
        }
    }

    fn taken_for(&mut self, reading: Reading, pc: u32) -> Node {
        let table = self.code.table();
        let row = |name: &&str| table.opcode(name).map(|opcode| opcode.info());
        self.rows[reading as usize].get_or_insert_with(|| reading.names().iter().find_map(row));
        Node { pc, reading }
    }

    fn row(&self, pc: u32) -> Option<&'static OpInfo> {
        self.code.word_at(pc).map(|word| self.code.table().get(word as u8))
    }

    #[inline]
    pub(super) fn run<'a>(
        &mut self,
        node: Node,
        function: Function<'c, 'a>,
        prototypes: &mut Prototypes,
    ) -> Option<Ways> {
        let Some(end) = self.plain_end(node) else {
            return self.decode(node, function, prototypes);
        };
        let ways = Some(Ways { end, next: Some(Node::own(end)), target: None });
        debug_assert_eq!(ways, self.decode(node, function, prototypes));
        ways
    }

    /// The pc after a node, if its row alone says that control runs on there. Most rows do.
    #[inline]
    fn plain_end(&self, Node { pc, reading }: Node) -> Option<u32> {
        use Action::*;
        const PLAIN: u32 = Action::set(&[
            Load, Integer, Get, Item, Import, Set, SetGlobal, SetUpvalue, Compute, Call, Concat,
        ]);
        let word = self.code.word_at(pc).filter(|_| reading == Reading::Own)?;
        let row = self.code.table().get(word as u8);
        let end = pc + 1 + u32::from(row.owns_next_word && row.reads_next_word(word));
        let is_plain = row.effect.action_for(word).is_among(PLAIN) && row.follower == Follower::Any;
        self.code.word_at(end - 1).filter(|_| is_plain).map(|_| end)
    }

    #[inline(never)]
    fn decode<'a>(
        &mut self,
        node: Node,
        function: Function<'c, 'a>,
        prototypes: &mut Prototypes,
    ) -> Option<Ways> {
        let instruction = self.instruction(node)?;
        let (operation, end) = (instruction.operation(), instruction.end());
        let on_at = |end| Ways { end, next: Some(Node::own(end)), target: None };
        let to = |target: i32| Some((Node::own(target as u32), edge_kind(instruction, &operation)));
        let mut ways = match operation.flow() {
            Flow::Next => on_at(end),
            Flow::Jump(target) => Ways { end, next: None, target: to(target) },
            Flow::Branch(target) => Ways { target: to(target), ..on_at(end) },
            Flow::Exit => Ways { end, next: None, target: None },
        };
        let (info, succeeded) = (instruction.info(), Node { reading: Reading::Succeeded, ..node });
        if node.reading == Reading::Succeeded {
            let next = ways.target.map_or(Node::own(end + 1), |target| target.0);
            return Some(Ways { end, next: Some(next), target: None });
        }

        match operation {
            Operation::Closure { prototype, .. } if info.captures_follow => {
                return Some(on_at(end + prototypes.captures(function, prototype).unwrap_or(0)));
            }
            // Its results go wherever that word's A says, and it skips one word only.
            Operation::FastCall { call, .. }
                if !self.row(call as u32).is_some_and(is_plain_call) =>
            {
                ways.target = Some((succeeded, EdgeKind::FastCall));
            }
            Operation::IterateEnter { count, target, .. }
                if self
                    .row(target as u32)
                    .is_some_and(|it| it.follower != Follower::IterateLoop) =>
            {
                let call = self.taken_for(Reading::IterateCall, target as u32);
                match info.name {
                    // When it fails, it rewrites the opcode there.
                    "ISNEXT" => ways.next = Some(call),
                    "TFORPREP" if count == 4 => ways.target = Some((call, EdgeKind::Jump)),
                    _ => {}
                }
            }
            _ => {}
        }

        let is_regular = || self.row(end).is_none_or(|next| next.serves == info.follower);
        match info.follower {
            Follower::Any => {}
            Follower::ExtraArg if info.reads_next_word(instruction.word()) => ways = on_at(end + 1),
            Follower::ExtraArg => {}
            Follower::Metamethod if is_regular() => ways = on_at(end + 1),
            // On failure it sets nothing, and the next word runs.
            Follower::Metamethod => ways.target = Some((succeeded, EdgeKind::Skip)),
            _ if is_regular() => {}
            Follower::Jump => ways.next = ways.next.map(|_| self.taken_for(Reading::Jump, end)),
            Follower::IterateLoop => {
                let test = self.taken_for(Reading::IterateLoop, end);
                match info.name {
                    "ITERC" => {}
                    // It jumps by that word's operand, until LuaJIT turns it into `ITERC`.
                    "ITERN" => ways.target = Some((test, EdgeKind::Branch)),
                    _ => ways.next = Some(test),
                }
            }
            // Older releases of Luau fall from `NAMECALL` into the code of `CALL`.
            Follower::Call => {
                ways.target = Some((self.taken_for(Reading::Call, end), EdgeKind::Branch));
            }
        }
        Some(ways)
    }
}

fn is_plain_call(row: &OpInfo) -> bool {
    row.serves == Follower::Call && !row.owns_next_word
}

fn edge_kind(instruction: Instruction, operation: &Operation) -> EdgeKind {
    match operation {
        _ if instruction.info().follower == Follower::Jump => EdgeKind::Skip,
        Operation::MoveAndJump { .. } => EdgeKind::Skip,
        Operation::FastCall { .. } => EdgeKind::FastCall,
        Operation::Branch { .. } | Operation::ForCheck { .. } => EdgeKind::Branch,
        Operation::ForLoop { .. } | Operation::IterateLoop { .. } | Operation::Iterate { .. } => {
            EdgeKind::Loop
        }
        _ => EdgeKind::Jump,
    }
}
