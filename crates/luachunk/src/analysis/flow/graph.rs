//! Basic blocks, and the edges between them.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::{EdgeKind, Program};
use crate::sort::sort_by;
use crate::{Function, Pc};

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
    steps: [u32; 2],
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

    /// Its part of [`Program::steps`].
    #[doc(hidden)]
    pub fn steps(&self) -> Range<usize> {
        self.steps[0] as usize..self.steps[1] as usize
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
/// It follows unsound code as the machine does. A word that runs in two ways, such as an AUX word
/// that is jumped to, is in two blocks, which overlap. A jump out of the function has no edge.
/// Control runs on through an unknown opcode.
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

    /// The block that holds the word at `pc`; the last, if several do.
    pub fn block_at(&self, pc: Pc) -> Option<&Block> {
        // Only a closure's captures can hold whole blocks, and it has at most 255.
        let before = &self.blocks[..self.blocks.partition_point(|block| block.start <= pc)];
        let mut near = before.iter().rev().take_while(|it| pc.get() < it.end.get() + 256);
        near.find(|block| pc < block.end)
    }

    /// Where the instruction at `pc` can go, other than on to the next.
    pub fn target(&self, pc: Pc) -> Option<Pc> {
        let block = self.block_at(pc).filter(|block| block.last == pc)?;
        let edge = self.successors(block.index).iter().find(|edge| edge.kind != EdgeKind::Next)?;
        Some(self.blocks[edge.to.index()].start)
    }
}

fn run(edges: &[Edge], block: BlockIndex, key: fn(&Edge) -> BlockIndex) -> Range<usize> {
    edges.partition_point(|edge| key(edge) < block)..edges.partition_point(|e| key(e) <= block)
}

impl Function<'_, '_> {
    /// Splits the code into basic blocks. It allocates.
    pub fn control_flow(self) -> ControlFlow {
        self.program().control_flow()
    }
}

impl Program<'_> {
    /// Its steps, in basic blocks.
    pub fn control_flow(&self) -> ControlFlow {
        let steps = self.steps();
        let (mut is_target, mut starts_block) =
            (vec![false; steps.len()], vec![false; steps.len()]);
        for (after, step) in (1..).zip(steps) {
            if let Some(target) = step.target {
                is_target[target as usize] = true;
            }
            if let Some(next) = step.next.filter(|&next| next != after) {
                starts_block[next as usize] = true;
            }
        }

        let (mut blocks, mut block_of) = (Vec::new(), Vec::with_capacity(steps.len()));
        let mut first = 0;
        for (after, step) in (1..).zip(steps) {
            let index = BlockIndex(blocks.len() as u32);
            block_of.push(index);
            let runs_on = step.exit.is_none()
                && step.next == Some(after as u32)
                && !(is_target[after] || starts_block[after])
                && steps[after].is_live == step.is_live;
            if !runs_on {
                // Captures, `EXTRAARG` and `MMBIN` are instructions to a user, and AUX words are not.
                let is_alone = self.instruction(step).end() >= step.end;
                blocks.push(Block {
                    index,
                    start: Pc::new(steps[first].pc),
                    last: Pc::new(if is_alone { step.pc } else { step.end - 1 }),
                    end: Pc::new(step.end),
                    steps: [first as u32, after as u32],
                    is_target: is_target[first],
                    is_reachable: step.is_live,
                });
                first = after;
            }
        }

        let mut edges = Vec::new();
        for block in &blocks {
            let last = &steps[block.steps().end - 1];
            let ways = [last.next.zip(Some(EdgeKind::Next)), last.target.zip(last.exit)];
            for (to, kind) in ways.into_iter().flatten() {
                edges.push(Edge { from: block.index, to: block_of[to as usize], kind });
            }
        }
        let mut incoming = edges.clone();
        // Stable, so the edges into a block stay in the order of where they come from.
        sort_by(&mut incoming, |a, b| a.to.cmp(&b.to));
        ControlFlow { blocks, edges, incoming }
    }
}
