//! Gathers chunks, picks those of one build, and checks the answer.

use alloc::vec::Vec;

use super::attempt::{Attempt, Guess, Settled};
use super::probe;
use super::sample::{MOST_WORDS, Sample, Script, live_findings};
use super::solution::{Line, Refusal, Solution};
use super::statistics::Statistics;
use super::twins::Twin;
use crate::sort::sort_by;
use crate::{Chunk, Variant};

/// A chunk is of another build, or no renumbering, if it has more than one fault in this many
/// instructions.
const TOLERATED: usize = 50;
/// How often chunks are set aside and the rest tried again.
const RETRIES: usize = 2;

/// Works out the opcode numbers of the build that wrote some chunks.
///
/// It copies what it needs of each chunk, and only as many as can still teach it something.
#[derive(Clone, Debug, Default)]
pub struct Solver {
    samples: Vec<Sample>,
    added: usize,
    twins: Vec<Twin>,
    twin_words: usize,
}

impl Solver {
    /// A solver without chunks.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a chunk of the private build. The names that it was parsed with play no part.
    pub fn add(&mut self, chunk: &Chunk<'_>) {
        if !self.samples.iter().any(|sample| sample.takes(chunk)) {
            self.samples.extend(Sample::new(chunk));
        }
        if let Some(sample) = self.samples.iter_mut().find(|sample| sample.takes(chunk)) {
            sample.add(chunk, self.added);
        }
        self.added += 1;
    }

    /// Adds a chunk whose opcodes are known, and whose source the private build may have compiled
    /// too. Returns `false`, and leaves it out, if its code is not sound or there are twins enough.
    pub fn add_twin(&mut self, chunk: &Chunk<'_>) -> bool {
        let is_usable = self.twin_words < 2 * MOST_WORDS
            && chunk.variant() != Variant::UnknownOpcodes
            && live_findings(chunk).next().is_none();
        if is_usable {
            self.twin_words += chunk.word_count();
            self.twins.push(Twin::new(chunk));
        }
        is_usable
    }

    /// Names the numbers that the chunks use.
    ///
    /// Of several dialects it takes the one with most code that no built-in numbering explains.
    pub fn solve(&self) -> Result<Solution, Refusal> {
        let sample =
            self.samples.iter().max_by_key(|sample| sample.weight()).ok_or(Refusal::no_chunks())?;
        let (version, statistics) = (sample.vocabulary.version, Statistics::of(&sample.vocabulary));
        let probes = probe::twins(&sample.vocabulary, &sample.scripts);
        let twins: Vec<_> =
            self.twins.iter().chain(&probes).filter(|twin| twin.suits(version)).collect();
        let question = Question { sample, statistics: &statistics, twins: &twins };

        let all: Vec<_> = sample.scripts.iter().collect();
        let suspects: Vec<_> = sample.scripts.iter().filter(|it| it.is_suspect).collect();
        let mut answer = question.answer(all.clone());
        // A few private chunks among many stock ones are still the ones to explain.
        let explains_suspects = answer.as_ref().is_ok_and(|solution| {
            let left_out = suspects.iter().filter(|it| solution.misfits.contains(&it.index));
            left_out.count() * 2 <= suspects.len()
        });
        if !explains_suspects && !suspects.is_empty() && suspects.len() < all.len() {
            answer = question.answer(suspects).or(answer);
        }
        answer.map(|solution| Solution { other_dialects: self.added - sample.offered, ..solution })
    }
}

struct Question<'q> {
    sample: &'q Sample,
    statistics: &'q Statistics,
    twins: &'q [&'q Twin],
}

impl Question<'_> {
    fn answer(&self, mut scripts: Vec<&Script>) -> Result<Solution, Refusal> {
        let vocabulary = &self.sample.vocabulary;
        let words = |scripts: &[&Script]| scripts.iter().map(|it| it.words).sum::<usize>();
        let (all_words, mut misfits) = (words(&scripts), Vec::new());
        for _ in 0..=RETRIES {
            let attempt = Attempt::new(vocabulary, self.statistics, &scripts, self.twins);
            let guess = attempt.guess();
            let mut fits = fitting(&scripts, &guess, &|_| 0);
            if fits.iter().all(|&fits| fits) {
                let Settled { guess, candidates, findings } = attempt.settle(guess);
                // One small file may leave too many guesses to get them all past the verifier.
                let leniency = if scripts.len() == 1 { 5 } else { 1 };
                fits = fitting(&scripts, &guess, &|script| findings[script] / leniency);
                if fits.iter().all(|&fits| fits) {
                    let uses = attempt.uses(&guess);
                    let numbers = (0..256).filter(|&number| uses[number] > 0);
                    let line = |it: usize| {
                        Some(Line::new(
                            vocabulary,
                            it as u8,
                            guess.naming[it]?,
                            candidates[it],
                            uses[it],
                        ))
                    };
                    sort_by(&mut misfits, Ord::cmp);
                    return Ok(Solution {
                        version: vocabulary.version,
                        lines: numbers.clone().filter_map(line).collect(),
                        unnamed: numbers
                            .filter(|&it| guess.naming[it].is_none())
                            .map(|it| it as u8)
                            .collect(),
                        chunks: scripts.len(),
                        unsound: findings.iter().filter(|&&count| count > 0).count(),
                        paired_functions: attempt.votes.paired_functions,
                        other_dialects: 0,
                        misfits,
                    });
                }
            }
            let mut fits = fits.into_iter();
            misfits
                .extend(scripts.extract_if(.., |_| fits.next() == Some(false)).map(|it| it.index));
            if words(&scripts) * 2 <= all_words {
                break;
            }
        }
        Err(Refusal::no_renumbering(vocabulary.version))
    }
}

/// For each script, whether the guess explains it. `findings` gives the verifier's, by its place.
fn fitting(scripts: &[&Script], guess: &Guess, findings: &dyn Fn(usize) -> usize) -> Vec<bool> {
    let mut walks = guess.walks.iter();
    let fits = |(place, script): (usize, &&Script)| {
        let (mut live, mut faults) = (0, 0);
        for walk in walks.by_ref().take(script.routines.len()) {
            live += walk.sites.iter().filter(|site| site.is_live).count();
            faults += walk.faults as usize;
        }
        faults.max(findings(place)) * TOLERATED <= live
    };
    scripts.iter().enumerate().map(fits).collect()
}
