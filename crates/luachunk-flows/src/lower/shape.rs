//! The live blocks of a function in an order to visit them in, with their dominators and loops.

use std::ops::Range;

use format_core::semantics::Operation;
use luachunk::Program;

use crate::budget::Allowance;

/// Blocks are named by their rank: their place in reverse postorder.
pub(super) struct Shape {
    pub(super) blocks: Vec<Block>,
    /// Whether every loop has one way in. Only `goto` and crafted code make others.
    pub(super) is_reducible: bool,
}

#[derive(Clone, Default)]
pub(super) struct Block {
    pub(super) steps: Range<usize>,
    pub(super) next: Option<usize>,
    pub(super) target: Option<usize>,
    /// The head of the outermost loop around it.
    pub(super) outermost_loop: Option<usize>,
    /// The blocks of the loop that it heads, if it heads one.
    pub(super) members: Vec<usize>,
    /// See `Place::dominance`. The last entry is for the function's exit.
    pub(super) dominance: (u32, u32),
    predecessors: Vec<usize>,
}

impl Block {
    fn successors(&self) -> impl Iterator<Item = usize> + use<> {
        [self.next, self.target].into_iter().flatten()
    }
}

impl Shape {
    /// The last block is empty, and follows all that leave the function.
    pub(super) fn new(program: &Program<'_>, allowance: &mut Allowance) -> Option<Self> {
        let mut blocks = in_reverse_postorder(blocks_of(program));
        let exit = blocks.len();
        blocks.push(Block::default());
        for rank in 0..exit {
            let mut successors = blocks[rank].successors().peekable();
            let leaves = successors.peek().is_none().then_some(exit);
            successors.chain(leaves).for_each(|to| blocks[to].predecessors.push(rank));
        }
        let mut shape = Self { blocks, is_reducible: true };
        shape.number_dominators(allowance)?;
        shape.find_loops(allowance)?;
        Some(shape)
    }

    /// One pass over the forward edges is exact where loops have one way in.
    fn number_dominators(&mut self, allowance: &mut Allowance) -> Option<()> {
        let count = self.blocks.len();
        let mut parents = vec![0; count];
        // What was passed on the way to a common dominator lies below it, so a long `elseif` is linear.
        let mut passed_for = vec![0; count];
        for rank in 1..count {
            let mut forward = self.blocks[rank].predecessors.iter().rev().filter(|&&it| it < rank);
            let mut common = forward.next().copied().unwrap_or(0);
            for &(mut other) in forward {
                while common != other && passed_for[other] != rank {
                    let later = if common > other { &mut common } else { &mut other };
                    passed_for[*later] = rank;
                    *later = parents[*later];
                    allowance.spend(1).then_some(())?;
                }
            }
            parents[rank] = common;
        }
        let mut sizes = vec![1; count];
        (1..count).rev().for_each(|rank| sizes[parents[rank]] += sizes[rank]);
        let mut free = vec![0; count];
        for rank in 0..count {
            let first = free[parents[rank]];
            free[parents[rank]] += sizes[rank];
            free[rank] = first + 1;
            self.blocks[rank].dominance = (first, first + sizes[rank]);
        }
        Some(())
    }

    fn find_loops(&mut self, allowance: &mut Allowance) -> Option<()> {
        let mut seen_for = vec![usize::MAX; self.blocks.len()];
        for head in 0..self.blocks.len() {
            let predecessors = self.blocks[head].predecessors.iter();
            let mut unvisited: Vec<_> = predecessors.copied().filter(|&it| it >= head).collect();
            let mut members = Vec::from_iter((!unvisited.is_empty()).then_some(head));
            seen_for[head] = head;
            while let Some(rank) = unvisited.pop() {
                if std::mem::replace(&mut seen_for[rank], head) != head {
                    self.is_reducible &= rank > head;
                    members.push(rank);
                    unvisited.extend(&self.blocks[rank].predecessors);
                    allowance.spend(1 + self.blocks[rank].steps.len() / 4).then_some(())?;
                }
            }
            for &rank in &members {
                self.blocks[rank].outermost_loop.get_or_insert(head);
            }
            self.blocks[head].members = members;
        }
        if !self.is_reducible {
            // Claim no order, and no dominators.
            for block in &mut self.blocks {
                (block.outermost_loop, block.dominance) = (Some(0), (0, 0));
            }
        }
        Some(())
    }
}

fn blocks_of(program: &Program<'_>) -> Vec<Block> {
    let (flow, steps) = (program.control_flow(), program.steps());
    let mut block_of = vec![0; steps.len()];
    for block in flow.blocks() {
        block_of[block.steps()].fill(block.index().index());
    }
    let block = |block: &luachunk::Block| {
        let last = &steps[block.steps().end - 1];
        // The call that a fast call passes over does the same work, and says more.
        let is_fast_call = matches!(program.operation(last), Operation::FastCall { .. });
        let [next, target] = [last.next, last.target.filter(|_| !is_fast_call)]
            .map(|step| step.map(|step| block_of[step as usize]));
        Block { steps: block.steps(), next, target, ..Block::default() }
    };
    flow.blocks().iter().map(block).collect()
}

/// Leaves out the blocks that nothing reaches.
fn in_reverse_postorder(blocks: Vec<Block>) -> Vec<Block> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; blocks.len()]);
    let mut stack = Vec::from_iter((!blocks.is_empty()).then_some(0));
    while let Some(&index) = stack.last() {
        is_seen[index] = true;
        // Taking the later block first keeps the result close to the order of the source.
        match blocks[index].successors().filter(|&it| !is_seen[it]).max() {
            Some(successor) => stack.push(successor),
            None => order.extend(stack.pop()),
        }
    }
    order.reverse();
    let mut ranks = vec![0; blocks.len()];
    order.iter().enumerate().for_each(|(rank, &index)| ranks[index] = rank);
    let ranked = |&index: &usize| {
        let Block { steps, next, target, .. } = blocks[index].clone();
        let [next, target] = [next, target].map(|it| it.map(|index| ranks[index]));
        Block { steps, next, target, ..Block::default() }
    };
    order.iter().map(ranked).collect()
}
