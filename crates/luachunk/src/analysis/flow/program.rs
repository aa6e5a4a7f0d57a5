//! A function's code as its machine runs it, with the words that never run in between.

use alloc::vec;
use alloc::vec::Vec;

use format_core::opcode::Follower;
use format_core::semantics::{Operation, Source};

use super::EdgeKind;
use super::machine::{Machine, Node, Reading, Ways};
use super::prototypes::Prototypes;
use crate::{Function, Instruction};

/// An instruction, with the AUX, `EXTRAARG`, `MMBIN` or capture words that it takes for itself.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// Its first word.
    pub pc: u32,
    /// The pc after its last word.
    pub end: u32,
    /// A path leads to it from the function's start.
    pub is_live: bool,
    /// The step that it runs on into. In a compiler's code, that is the one after it.
    pub next: Option<u32>,
    /// The step that it can jump to. There is none outside the function.
    pub target: Option<u32>,
    /// The kind of its jump, even if that leads nowhere.
    pub(super) exit: Option<EdgeKind>,
    reading: Reading,
}

impl Step {
    /// Whether it is its word's own instruction, and not another way in which that word runs.
    pub fn is_own(&self) -> bool {
        self.reading == Reading::Own
    }
}

/// The steps of one function. Live ones overlap wherever the code jumps into an instruction. Dead
/// ones fill the gaps, and never take a word that is live.
#[derive(Clone, Debug)]
pub struct Program<'c> {
    machine: Machine<'c>,
    steps: Vec<Step>,
}

impl<'c> Program<'c> {
    /// By rising pc. The function starts with the first.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The step's word, with the opcode that the machine takes it for.
    pub fn instruction(&self, step: &Step) -> Instruction {
        let node = Node { pc: step.pc, reading: step.reading };
        self.machine.instruction(node).expect("a step is inside its function")
    }

    /// What the step does to values. Only the step itself says where control goes.
    pub fn operation(&self, step: &Step) -> Operation {
        let instruction = self.instruction(step);
        match instruction.operation() {
            Operation::FastCall { .. } if !step.is_own() => Operation::Unknown,
            // The result is stored by the step at its target.
            _ if instruction.info().follower == Follower::Metamethod && step.exit.is_some() => {
                Operation::Nothing
            }
            // It stores its result in the A of the word before, whatever that is.
            Operation::Metamethod { .. } => match self.machine.code.at(step.pc.wrapping_sub(1)) {
                Some(before) => Operation::Move { to: before.a(), from: Source::Forged },
                None => Operation::Unknown,
            },
            // It moves the frame again.
            Operation::PrepareVarargs { .. } if step.pc != 0 => Operation::Unknown,
            operation => operation,
        }
    }

    pub(in crate::analysis) fn new<'a>(
        function: Function<'c, 'a>,
        prototypes: &mut Prototypes,
    ) -> Self {
        let (mut machine, words) = (Machine::new(function.instructions()), function.word_count());
        let mut run = |node| machine.run(node, function, prototypes);

        // For each word, a bit for each way in which it can run.
        let mut live = vec![0u8; words as usize];
        let mut unvisited = vec![Node::own(0)];
        while let Some(node) = unvisited.pop() {
            let bit = 1 << node.reading as u8;
            if let Some(readings) = live.get_mut(node.pc as usize).filter(|it| **it & bit == 0) {
                *readings |= bit;
                let Some(ways) = run(node) else { continue };
                unvisited.extend(ways.target.map(|target| target.0));
                unvisited.extend(ways.next);
            }
        }

        let mut steps = Vec::with_capacity(words as usize);
        let mut successors = Vec::with_capacity(words as usize);
        // The first step of each word, or that of the next word that has one.
        let (mut firsts, mut covered) = (Vec::with_capacity(words as usize), 0);
        for (pc, &readings) in (0..).zip(&live) {
            firsts.push(steps.len() as u32);
            let is_live = readings != 0;
            let mut readings = if is_live { readings } else { u8::from(pc >= covered) };
            while let Some(&reading) = Reading::ALL.get(readings.trailing_zeros() as usize) {
                readings &= readings - 1;
                let Some(Ways { end, next, target }) = run(Node { pc, reading }) else { continue };
                let is_taken = |word: &u32| !is_live && live[*word as usize] != 0;
                let end = (pc + 1..end.min(words)).find(is_taken).unwrap_or(end.min(words));
                covered = covered.max(end);
                let exit = target.map(|target| target.1);
                steps.push(Step { pc, end, is_live, next: None, target: None, exit, reading });
                successors.push([next, target.map(|target| target.0)]);
            }
        }

        for (index, nodes) in successors.into_iter().enumerate() {
            let find = |node: Node| {
                let first = *firsts.get(node.pc as usize)?;
                let mut same = steps[first as usize..].iter().take_while(|it| it.pc == node.pc);
                Some(first + same.position(|it| it.reading == node.reading)? as u32)
            };
            let [next, target] = nodes.map(|node| node.and_then(find));
            (steps[index].next, steps[index].target) = (next, target);
        }
        Self { machine, steps }
    }
}

impl<'c> Function<'c, '_> {
    /// Follows the code as the machine does. It allocates.
    #[doc(hidden)]
    pub fn program(self) -> Program<'c> {
        Program::new(self, &mut Prototypes::default())
    }
}
