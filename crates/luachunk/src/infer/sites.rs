//! Which words of a function are instructions, as opposed to AUX words and junk.

use alloc::vec;
use alloc::vec::Vec;

use super::rules::{Reader, Reading};
use super::vocabulary::Naming;

/// A word that is taken for an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Site {
    pub(super) pc: u32,
    /// Control reaches it. Compilers leave some dead code too.
    pub(super) is_live: bool,
    /// Whether something jumps to it, once that is known.
    pub(super) is_target: Option<bool>,
}

/// A function's instructions under some naming.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Walk {
    /// By rising pc.
    pub(super) sites: Vec<Site>,
    /// The live instructions that contradict their names, and the children that nothing makes.
    pub(super) faults: u32,
    /// The words that are part of no instruction.
    pub(super) skipped: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Unseen,
    Inner,
    Dead,
    Live,
}

/// The most words that a compiler leaves unreachable at a time, unless the source has dead code.
const DEAD_TAIL: usize = 3;

impl Reader<'_> {
    /// Before any number has a name: among the first `words`, those that look like instructions,
    /// stand among such, and cannot be an AUX word.
    pub(super) fn likely_sites(&self, words: u32) -> Walk {
        let mut sites = Vec::new();
        let has_aux = !self.vocabulary.two_words.is_empty();
        for pc in (0..self.routine.len().min(words)).filter(|&pc| self.is_plausible(pc)) {
            let follows_code = pc == 0 || self.is_plausible(pc - 1);
            let follows_aux = has_aux && pc >= 2 && self.may_be_aux(pc - 1);
            if (follows_code || follows_aux) && !self.may_be_aux(pc) {
                sites.push(Site { pc, is_live: true, is_target: None });
            }
        }
        Walk { sites, ..Walk::default() }
    }

    fn may_be_aux(&self, pc: u32) -> bool {
        let owns = |op| self.read(pc - 1, op).is_some_and(|it| it.instruction.end() > pc);
        pc > 0 && { self.vocabulary.two_words }.any(owns)
    }

    /// Follows control from the entry, and then takes the dead code that fits the naming too.
    pub(super) fn walk(&self, naming: &Naming) -> Walk {
        let length = self.routine.len();
        let (mut marks, mut targets) =
            (vec![Mark::Unseen; length as usize], vec![false; length as usize]);
        let (mut pending, mut faults) = (vec![0], u32::from(length == 0));
        while let Some(pc) = pending.pop() {
            match marks.get(pc as usize) {
                Some(Mark::Unseen) => marks[pc as usize] = Mark::Live,
                Some(Mark::Inner) => {
                    faults += 1;
                    continue;
                }
                _ => continue,
            }
            let Some(reading) = self.named(pc, naming) else {
                faults += 1;
                // The name is wrong or the word damaged. What follows may tell which.
                let step = if self.may_be_aux(pc + 1) { 2 } else { 1 };
                pending.extend(Some(pc + step).filter(|&next| self.is_plausible(next)));
                continue;
            };
            faults += u32::from(!self.is_served(&reading, naming));
            if reading.instruction.end() > pc + 1 {
                faults += u32::from(marks[pc as usize + 1] == Mark::Live);
                marks[pc as usize + 1] = Mark::Inner;
            }
            let [next, target] = reading.successors();
            target.into_iter().for_each(|target| targets[target as usize] = true);
            pending.extend(target.into_iter().chain(next));
        }
        self.mark_dead_code(&mut marks, naming);

        let site = |(pc, &mark): (u32, &Mark)| {
            let is_target = Some(targets[pc as usize]);
            matches!(mark, Mark::Live | Mark::Dead).then_some(Site {
                pc,
                is_live: mark == Mark::Live,
                is_target,
            })
        };
        let sites: Vec<_> = (0..).zip(&marks).filter_map(site).collect();
        let makes_closure = |site: &Site| {
            naming[self.number(site.pc)].is_some_and(|op| self.vocabulary.closures.has(op))
        };
        let lacks_closure = !self.routine.children.is_empty() && !sites.iter().any(makes_closure);
        let skipped = marks.iter().filter(|&&mark| mark == Mark::Unseen).count() as u32;
        Walk { sites, faults: faults + u32::from(lacks_closure), skipped }
    }

    fn named(&self, pc: u32, naming: &Naming) -> Option<Reading> {
        self.read(pc, naming[self.number(pc)]?)
    }

    fn is_served(&self, reading: &Reading, naming: &Naming) -> bool {
        (reading.demands.as_slice().iter())
            .all(|&(pc, ops)| naming[self.number(pc)].is_some_and(|op| ops.has(op)))
    }

    /// Takes each unreached run that reads as code from end to end. A short one need only be
    /// plausible: it may hold a number that live code lacks, such as that of a last return.
    fn mark_dead_code(&self, marks: &mut [Mark], naming: &Naming) {
        let mut start = 0;
        for run in marks.chunk_by_mut(|a, b| (*a == Mark::Unseen) == (*b == Mark::Unseen)) {
            let mut at = 0;
            while run.get(at) == Some(&Mark::Unseen) {
                let pc = start + at as u32;
                let end = match self.named(pc, naming) {
                    Some(reading) => reading.instruction.end(),
                    None if run.len() <= DEAD_TAIL && self.is_plausible(pc) => pc + 1,
                    None => {
                        run.fill(Mark::Unseen);
                        break;
                    }
                };
                run[at] = Mark::Dead;
                run.iter_mut()
                    .take((end - start) as usize)
                    .skip(at + 1)
                    .for_each(|it| *it = Mark::Inner);
                at = (end - start) as usize;
            }
            start += run.len() as u32;
        }
    }
}
