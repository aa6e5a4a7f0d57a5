//! Counts the features of stock code, for the recipe that writes the statistics.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::{CELLS, shrink};
use crate::Chunk;
use crate::infer::features::{LINKS, VALUES, Viewpoints};
use crate::infer::routine::Routine;
use crate::infer::rules::Reader;
use crate::infer::vocabulary::Vocabulary;

/// A cell is left out unless it has this share of its opcode's instructions.
const RAREST: u32 = 250;

/// The counts for one file of statistics.
#[derive(Clone, Debug, Default)]
pub struct Training {
    names: Vec<&'static str>,
    /// By place in `names`, and then cell.
    counts: Vec<Vec<u32>>,
}

impl Training {
    /// How often a stock chunk breaks the rules that every compiler should keep.
    pub fn broken_rules(chunk: &Chunk<'_>) -> Option<u32> {
        let vocabulary = Vocabulary::of(chunk)?;
        let stock = vocabulary.stock();
        let walk = |routine| Reader::new(&vocabulary, routine).walk(&stock);
        Some(Routine::all_of(chunk).iter().map(walk).map(|walk| walk.faults + walk.skipped).sum())
    }

    /// Counts a stock chunk.
    pub fn add(&mut self, chunk: &Chunk<'_>) -> Option<()> {
        let vocabulary = Vocabulary::of(chunk)?;
        let (viewpoints, stock) = (Viewpoints::new(&vocabulary), vocabulary.stock());
        let places = stock.map(|op| op.map(|op| self.place(vocabulary.rows[op].name)));
        let mut cells = BTreeMap::<_, u32>::new();
        for routine in Routine::all_of(chunk) {
            let reader = Reader::new(&vocabulary, &routine);
            let walk = reader.walk(&stock);

            let mut count = |number: usize, cell| *cells.entry((number, cell)).or_default() += 1;
            viewpoints.cells(&reader, &walk.sites, &mut count);
            viewpoints.links(&reader, &walk.sites, &mut |link, from, to| {
                places[to].into_iter().for_each(|to| count(from, link * VALUES + to));
            });
        }
        // One long table of data must not set the tone.
        let weight = (chunk.word_count() as u32).div_ceil(4000).max(1);
        for ((number, cell), count) in cells {
            self.counts[places[number]?][cell] += count.div_ceil(weight);
        }
        Some(())
    }

    fn place(&mut self, name: &'static str) -> usize {
        self.names.iter().position(|&known| known == name).unwrap_or_else(|| {
            self.names.push(name);
            self.counts.push(vec![0; CELLS]);
            self.names.len() - 1
        })
    }

    /// The file's content.
    pub fn encode(&self) -> Vec<u8> {
        let mut file = vec![self.names.len() as u8];
        for name in &self.names {
            file.push(name.len() as u8);
            file.extend(name.bytes());
        }
        for counts in &self.counts {
            let total: u32 = counts[LINKS * VALUES..][..VALUES].iter().sum();
            let mut end = 0;
            for (cell, &count) in counts.iter().enumerate().filter(|it| *it.1 > total / RAREST) {
                let mut gap = cell + 1 - end;
                while gap >= 255 {
                    file.push(u8::MAX);
                    gap -= 254;
                }
                file.extend([gap as u8, shrink(count)]);
                end = cell + 1;
            }
            file.push(0);
        }
        file
    }
}
