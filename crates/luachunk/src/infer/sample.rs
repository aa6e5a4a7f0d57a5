//! The chunks of one dialect that the solver keeps.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::routine::{Routine, hash};
use super::vocabulary::Vocabulary;
use crate::{Chunk, Finding, OpcodeMap, Options, Variant};

/// Past this many words, a chunk is kept only for a number that few have.
const AMPLE_WORDS: usize = 300_000;
const FEW_CHUNKS: u32 = 12;
pub(super) const MOST_WORDS: usize = 2_000_000;

#[derive(Clone, Debug)]
pub(super) struct Script {
    /// Its place among all the chunks that were added.
    pub(super) index: usize,
    bytes: Vec<u8>,
    pub(super) routines: Vec<Routine>,
    pub(super) words: usize,
    /// It is unsound under every numbering that is built in.
    pub(super) is_suspect: bool,
}

impl Script {
    /// For each of the verifier's findings under `map`, the numbers of its instruction and of the
    /// word before, which may be what failed to write a register.
    pub(super) fn findings(&self, vocabulary: &Vocabulary, map: &OpcodeMap) -> Vec<[u8; 2]> {
        let options = Options::new().with_version(vocabulary.version).with_opcode_map(map);
        let Ok(chunk) = options.parse(&self.bytes) else { return alloc::vec![[0; 2]; self.words] };
        let number = |finding: Finding| {
            let (code, pc) =
                (chunk.function(finding.function())?.instructions(), finding.pc()?.get());
            let words = [code.word_at(pc)?, code.word_at(pc.saturating_sub(1))?];
            Some(words.map(|word| word as u8 & vocabulary.word_format().opcode_mask))
        };
        live_findings(&chunk).filter_map(number).collect()
    }
}

/// The findings about instructions that can run.
pub(super) fn live_findings(chunk: &Chunk<'_>) -> impl Iterator<Item = Finding> {
    chunk.findings().filter(|finding| finding.is_reachable() == Some(true))
}

#[derive(Clone, Debug)]
struct Tally {
    words: usize,
    /// For each number, the chunks that have it.
    chunks: [u32; 256],
}

#[derive(Clone, Debug)]
pub(super) struct Sample {
    pub(super) vocabulary: Vocabulary,
    frame_slots: Option<u8>,
    pub(super) scripts: Vec<Script>,
    /// How many chunks were offered, kept or not.
    pub(super) offered: usize,
    seen: BTreeSet<u64>,
    /// Of sound chunks and of suspects, so that the first cannot crowd out the second.
    tallies: [Tally; 2],
}

impl Sample {
    pub(super) fn new(chunk: &Chunk<'_>) -> Option<Self> {
        Some(Self {
            vocabulary: Vocabulary::of(chunk)?,
            frame_slots: chunk.layout().frame_slots(),
            scripts: Vec::new(),
            offered: 0,
            seen: BTreeSet::new(),
            tallies: [const { Tally { words: 0, chunks: [0; 256] } }; 2],
        })
    }

    pub(super) fn takes(&self, chunk: &Chunk<'_>) -> bool {
        (self.vocabulary.version, self.frame_slots)
            == (chunk.version(), chunk.layout().frame_slots())
    }

    pub(super) fn add(&mut self, chunk: &Chunk<'_>, index: usize) {
        self.offered += 1;
        let is_suspect =
            chunk.variant() == Variant::UnknownOpcodes || live_findings(chunk).next().is_some();
        let (tally, mask) =
            (&mut self.tallies[usize::from(is_suspect)], self.vocabulary.word_format().opcode_mask);
        let mut has = [false; 256];
        for function in chunk.functions() {
            let code = function.instructions();
            let words = (0..function.word_count()).filter_map(|pc| code.word_at(pc));
            // Most AUX words are small, and would pass for every number.
            words
                .filter(|word| word >> 16 != 0)
                .for_each(|word| has[usize::from(word as u8 & mask)] = true);
        }
        let is_new =
            has.iter().zip(&tally.chunks).any(|(&has, &chunks)| has && chunks < FEW_CHUNKS);
        let is_wanted = tally.words < AMPLE_WORDS || is_new && tally.words < MOST_WORDS;
        if is_wanted && self.seen.insert(hash(chunk.bytes())) {
            let words = chunk.word_count();
            tally.words += words;
            tally.chunks.iter_mut().zip(has).for_each(|(chunks, has)| *chunks += u32::from(has));
            let (bytes, routines) = (chunk.bytes().to_vec(), Routine::all_of(chunk));
            self.scripts.push(Script { index, bytes, routines, words, is_suspect });
        }
    }

    /// What makes one sample likelier than another to be the build that is asked about.
    pub(super) fn weight(&self) -> (usize, usize) {
        (self.tallies[1].words, self.tallies[0].words)
    }
}
