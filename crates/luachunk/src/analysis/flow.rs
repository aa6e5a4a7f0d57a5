//! Basic blocks, and the edges between them.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use format_core::opcode::Follower;
use format_core::semantics::{Flow, Operation};

use crate::{Function, Instruction, Pc};

/// A block's place in [`ControlFlow::blocks`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockIndex(u32);

impl BlockIndex {
    /// The number, counted from 0.
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The number, for indexing a slice.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for BlockIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A run of instructions that control enters only at the first and leaves only after the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    index: BlockIndex,
    start: Pc,
    last: Pc,
    end: Pc,
    is_target: bool,
    is_reachable: bool,
}

impl Block {
    /// Its place among the blocks.
    pub fn index(&self) -> BlockIndex {
        self.index
    }

    /// The pc of its first instruction.
    pub fn start(&self) -> Pc {
        self.start
    }

    /// The pc of its last instruction.
    pub fn last(&self) -> Pc {
        self.last
    }

    /// The pc after its last word.
    pub fn end(&self) -> Pc {
        self.end
    }

    /// Whether some instruction jumps or skips to it.
    pub fn is_target(&self) -> bool {
        self.is_target
    }

    /// Whether a path leads to it from the function's start. Compilers leave some dead code.
    pub fn is_reachable(&self) -> bool {
        self.is_reachable
    }
}

/// Why control passes from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// It runs on into the next instruction.
    Next,
    /// A jump that is always taken.
    Jump,
    /// A conditional jump is taken, or a numeric `for` does not run at all.
    Branch,
    /// A test skips the jump after it, or a boolean load the instruction after it.
    Skip,
    /// A `for` instruction goes round again.
    Loop,
    /// Luau's fast call succeeds, and passes over the call that it stands in for.
    FastCall,
}

impl EdgeKind {
    /// The stable name: `next`, `jump`, `branch`, `skip`, `loop` or `fast-call`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Next => "next",
            Self::Jump => "jump",
            Self::Branch => "branch",
            Self::Skip => "skip",
            Self::Loop => "loop",
            Self::FastCall => "fast-call",
        }
    }

    fn of(instruction: Instruction, operation: &Operation) -> Self {
        match operation {
            _ if instruction.info().follower == Follower::Jump => Self::Skip,
            Operation::MoveAndJump { .. } => Self::Skip,
            Operation::FastCall { .. } => Self::FastCall,
            Operation::Branch { .. } | Operation::ForCheck { .. } => Self::Branch,
            Operation::ForLoop { .. }
            | Operation::IterateLoop { .. }
            | Operation::Iterate { .. } => Self::Loop,
            _ => Self::Jump,
        }
    }
}

impl fmt::Display for EdgeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A way from the end of one block to the start of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Edge {
    from: BlockIndex,
    to: BlockIndex,
    kind: EdgeKind,
}

impl Edge {
    /// The block that control leaves.
    pub fn from(&self) -> BlockIndex {
        self.from
    }

    /// The block that control enters.
    pub fn to(&self) -> BlockIndex {
        self.to
    }

    /// Why it does.
    pub fn kind(&self) -> EdgeKind {
        self.kind
    }
}

/// The control-flow graph of one function.
///
/// In unsound code, a jump that lands on no instruction has no edge. An unknown opcode ends its
/// block and has no edges, since it could go anywhere.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ControlFlow {
    blocks: Vec<Block>,
    /// Sorted by the block that they leave.
    edges: Vec<Edge>,
    /// The same, sorted by the block that they enter.
    incoming: Vec<Edge>,
}

impl ControlFlow {
    /// The blocks in the order of the code, which they cover. The function starts with the first.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Every edge, in the order of the blocks that they leave.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The edges that leave `block`: at most two, with [`EdgeKind::Next`] first.
    pub fn successors(&self, block: BlockIndex) -> &[Edge] {
        &self.edges[run(&self.edges, block, Edge::from)]
    }

    /// The edges that enter `block`.
    pub fn predecessors(&self, block: BlockIndex) -> &[Edge] {
        &self.incoming[run(&self.incoming, block, Edge::to)]
    }

    /// The block that holds the word at `pc`.
    pub fn block_at(&self, pc: Pc) -> Option<&Block> {
        self.blocks.get(self.blocks.partition_point(|block| block.end <= pc))
    }

    /// Where the instruction at `pc` can go, other than on to the next.
    pub fn target(&self, pc: Pc) -> Option<Pc> {
        let block = self.block_at(pc).filter(|block| block.last == pc)?;
        let edge = self.successors(block.index).iter().find(|edge| edge.kind != EdgeKind::Next)?;
        Some(self.blocks[edge.to.index()].start)
    }

    fn mark_reachable(&mut self) {
        let mut unvisited = Vec::from_iter(self.blocks.first().map(Block::index));
        while let Some(block) = unvisited.pop() {
            if !core::mem::replace(&mut self.blocks[block.index()].is_reachable, true) {
                unvisited.extend(self.successors(block).iter().map(Edge::to));
            }
        }
    }
}

fn run(edges: &[Edge], block: BlockIndex, key: fn(&Edge) -> BlockIndex) -> Range<usize> {
    edges.partition_point(|edge| key(edge) < block)..edges.partition_point(|e| key(e) <= block)
}

impl Function<'_, '_> {
    /// Splits the code into basic blocks. It allocates.
    pub fn control_flow(self) -> ControlFlow {
        let mut is_target = vec![false; self.word_count() as usize];
        for instruction in self.instructions() {
            if let Flow::Jump(target) | Flow::Branch(target) = instruction.operation().flow()
                && let Some(mark) = is_target.get_mut(target as usize)
            {
                *mark = true;
            }
        }

        let mut graph = ControlFlow::default();
        // Each edge with the pc that it goes to, until all blocks are known.
        let mut exits = Vec::new();
        let mut start = Pc::new(0);
        for instruction in self.instructions() {
            let (last, operation) = (instruction.pc(), instruction.operation());
            let end = Pc::new(last.get() + 1 + u32::from(instruction.aux().is_some()));
            let flow = if operation == Operation::Unknown { Flow::Exit } else { operation.flow() };
            if flow == Flow::Next && is_target.get(end.index()) == Some(&false) {
                continue;
            }
            let (index, is_target) =
                (BlockIndex(graph.blocks.len() as u32), is_target[start.index()]);
            graph.blocks.push(Block { index, start, last, end, is_target, is_reachable: false });
            start = end;
            if let Flow::Next | Flow::Branch(_) = flow {
                exits.push((index, end, EdgeKind::Next));
            }
            if let Flow::Jump(target) | Flow::Branch(target) = flow {
                exits.push((index, Pc::new(target as u32), EdgeKind::of(instruction, &operation)));
            }
        }

        let edge = |(from, pc, kind)| {
            let to = graph.block_at(pc).filter(|block| block.start == pc)?.index;
            Some(Edge { from, to, kind })
        };
        graph.edges = exits.into_iter().filter_map(edge).collect();
        graph.incoming = graph.edges.clone();
        graph.incoming.sort_by_key(Edge::to);
        graph.mark_reachable();
        graph
    }
}
