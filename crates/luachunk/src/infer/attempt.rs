//! One attempt at naming the numbers of some chunks, on the premise that one build wrote them all.

use alloc::vec::Vec;

use super::costs::{Costs, Walked};
use super::features::Viewpoints;
use super::proof::{self, Candidates};
use super::routine::Routine;
use super::rules::Reader;
use super::sample::Script;
use super::sites::Walk;
use super::statistics::Statistics;
use super::twins::{Twin, Votes};
use super::vocabulary::{Naming, Vocabulary};
use super::{order, search};

const MOST_ROUNDS: usize = 5;
/// Only little code leaves the costs in enough doubt to be worth many attempts.
const MOST_REPAIRS: usize = 12;
const LITTLE_WORDS: usize = 10_000;
/// The cost of a contradiction while junk may still pass for code, and afterwards.
const EARLY_FAULT: f32 = 4.0;
const FAULT: f32 = 20.0;
/// The words at the start of a function, which junk is least likely to be among.
const OPENING: u32 = 4;
/// The proof takes a function only while one of its numbers is in fewer functions than this.
const WITNESSES: u32 = 150;

/// A naming, and what the code is under it.
pub(super) struct Guess {
    pub(super) naming: Naming,
    /// For each function of each script in turn.
    pub(super) walks: Vec<Walk>,
}

impl Guess {
    fn faults(&self) -> u64 {
        self.walks.iter().map(|walk| u64::from(walk.faults)).sum()
    }

    /// Calling everything a return leaves no faults, and no code either.
    fn badness(&self) -> u64 {
        8 * self.faults() + self.walks.iter().map(|walk| u64::from(walk.skipped)).sum::<u64>()
    }
}

pub(super) struct Settled {
    pub(super) guess: Guess,
    pub(super) candidates: Candidates,
    /// How many the verifier has for each script.
    pub(super) findings: Vec<usize>,
}

pub(super) struct Attempt<'s> {
    scripts: &'s [&'s Script],
    vocabulary: &'s Vocabulary,
    statistics: &'s Statistics,
    viewpoints: Viewpoints,
    readers: Vec<Reader<'s>>,
    pub(super) votes: Votes,
}

impl<'s> Attempt<'s> {
    pub(super) fn new(
        vocabulary: &'s Vocabulary,
        statistics: &'s Statistics,
        scripts: &'s [&'s Script],
        twins: &[&Twin],
    ) -> Self {
        let chunks: Vec<&[Routine]> = scripts.iter().map(|script| &script.routines[..]).collect();
        Self {
            scripts,
            vocabulary,
            statistics,
            viewpoints: Viewpoints::new(vocabulary),
            readers: chunks
                .iter()
                .copied()
                .flatten()
                .map(|it| Reader::new(vocabulary, it))
                .collect(),
            votes: Votes::new(vocabulary, &chunks, twins),
        }
    }

    /// The likeliest naming.
    pub(super) fn guess(&self) -> Guess {
        let mut best = self.guess_from(u32::MAX, EARLY_FAULT, FAULT);
        // Dead code may have been written to mislead, and unusual code misleads the statistics.
        let retries = [(OPENING, EARLY_FAULT, FAULT), (u32::MAX, FAULT, 5.0 * FAULT)];
        for (words, early_fault, fault) in
            retries.into_iter().take(1 + usize::from(self.words() < LITTLE_WORDS))
        {
            if best.faults() > 0 {
                best = core::cmp::min_by_key(
                    best,
                    self.guess_from(words, early_fault, fault),
                    Guess::badness,
                );
            }
        }
        best
    }

    fn words(&self) -> usize {
        self.scripts.iter().map(|script| script.words).sum()
    }

    /// Names tell which words are instructions, and those tell the names.
    fn guess_from(&self, words: u32, early_fault: f32, fault: f32) -> Guess {
        let likely: Vec<_> = self.readers.iter().map(|reader| reader.likely_sites(words)).collect();
        let mut last = self.solve(&self.costs(&likely, early_fault));
        let mut best: Option<Guess> = None;
        for _ in 1..MOST_ROUNDS {
            let next = self.solve(&self.costs(&last.walks, fault));
            let is_stable = next.walks == last.walks;
            let earlier = core::mem::replace(&mut last, next);
            best = best.filter(|best| best.badness() < earlier.badness()).or(Some(earlier));
            if is_stable {
                break;
            }
        }
        best.filter(|best| best.badness() < last.badness()).unwrap_or(last)
    }

    fn costs(&self, walks: &[Walk], fault: f32) -> Costs {
        let code: Vec<_> = self.readers.iter().zip(walks).collect();
        let mut costs = Costs::new(&code, &self.viewpoints, self.statistics, fault);
        self.votes.favour(&mut costs);
        order::favour_stock(self.vocabulary, &mut costs);
        costs
    }

    fn solve(&self, costs: &Costs) -> Guess {
        let naming = search::best_naming(costs, self.statistics);
        Guess { naming, walks: self.readers.iter().map(|reader| reader.walk(&naming)).collect() }
    }

    /// Finds what each number can be, guesses again within that, and has the verifier check it.
    pub(super) fn settle(&self, mut guess: Guess) -> Settled {
        let (mut candidates, proven_on) = (self.prove(&guess), guess.walks.clone());
        let mut costs = self.costs(&guess.walks, FAULT);
        let mut must_change = order::favour_runs(self.vocabulary, &guess.naming, &mut costs);
        for (fitting, &number) in costs.fitting.iter_mut().zip(&costs.numbers) {
            must_change |= guess.naming[number].is_some_and(|op| !candidates[number].has(op));
            *fitting = *fitting & candidates[number];
        }
        if let Some(better) =
            must_change.then(|| self.solve(&costs)).filter(|it| it.badness() <= guess.badness())
        {
            guess = better;
        }

        // The verifier knows rules that the costs do not. The names that it blames get dearer.
        let mut findings = self.verify(&guess);
        let mut last = (guess.naming, findings.concat());
        for _ in 0..if self.words() < LITTLE_WORDS { MOST_REPAIRS } else { 1 } {
            for (own, &number) in costs.own.iter_mut().zip(&costs.numbers) {
                let blamed =
                    last.1.iter().flatten().filter(|&&it| usize::from(it) == number).count();
                last.0[number].into_iter().for_each(|op| own[op] += EARLY_FAULT * blamed as f32);
            }
            if last.1.is_empty() {
                break;
            }
            let other = self.solve(&costs);
            let others = self.verify(&other);
            last = (other.naming, others.concat());
            if last.1.len() < findings.iter().map(Vec::len).sum()
                && other.badness() <= guess.badness()
            {
                (guess, findings) = (other, others);
            }
        }
        if guess.walks != proven_on {
            candidates = self.prove(&guess);
        }
        Settled { guess, candidates, findings: findings.iter().map(Vec::len).collect() }
    }

    fn verify(&self, guess: &Guess) -> Vec<Vec<[u8; 2]>> {
        let map = self.vocabulary.map(&guess.naming);
        self.scripts.iter().map(|script| script.findings(self.vocabulary, &map)).collect()
    }

    fn prove(&self, guess: &Guess) -> Candidates {
        let mut witnesses = [0; 256];
        let mut unnamed = [0; 256];
        let mut code: Vec<Walked<'_, '_>> = Vec::new();
        for (reader, walk) in self.readers.iter().zip(&guess.walks) {
            let mut has = [false; 256];
            walk.sites
                .iter()
                .filter(|it| it.is_live)
                .for_each(|it| has[reader.number(it.pc)] = true);
            let numbers = (0..256).filter(|&number| has[number]);
            numbers.clone().for_each(|it| unnamed[it] += u32::from(guess.naming[it].is_none()));
            if walk.faults == 0 && numbers.clone().any(|number| witnesses[number] < WITNESSES) {
                numbers.for_each(|number| witnesses[number] += 1);
                code.push((reader, walk));
            }
        }
        // A number that is in use and has no name left may be a second one for some opcode.
        let one_to_one = unnamed.iter().all(|&functions| functions < 2);
        proof::narrow(
            self.vocabulary,
            &code,
            &guess.naming,
            &self.votes.candidates(self.vocabulary),
            one_to_one,
        )
    }

    /// How many instructions have each number.
    pub(super) fn uses(&self, guess: &Guess) -> [usize; 256] {
        let mut uses = [0; 256];
        for (reader, walk) in self.readers.iter().zip(&guess.walks) {
            let sites = walk.sites.iter().map(|site| (site.is_live, reader.number(site.pc)));
            sites.filter(|it| it.0 || guess.naming[it.1].is_some()).for_each(|it| uses[it.1] += 1);
        }
        uses
    }
}
