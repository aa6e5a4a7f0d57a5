//! The solver's answer.

use alloc::vec::Vec;
use core::fmt;

use super::set::{Op, Ops};
use super::vocabulary::Vocabulary;
use crate::{OpcodeMap, Version};

/// The opcode numbers of a private build. It prints as the text of an opcode map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub(super) version: Version,
    pub(super) lines: Vec<Line>,
    pub(super) unnamed: Vec<u8>,
    pub(super) chunks: usize,
    pub(super) misfits: Vec<usize>,
    pub(super) other_dialects: usize,
    pub(super) unsound: usize,
    pub(super) paired_functions: usize,
}

impl Solution {
    /// The dialect whose opcodes these are.
    pub fn version(&self) -> Version {
        self.version
    }

    /// A line for each number that the chunks use, in rising order.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// All lines, guesses included, ready for [`Options::with_opcode_map`](crate::Options::with_opcode_map).
    pub fn map(&self) -> OpcodeMap {
        self.lines.iter().fold(OpcodeMap::new(), |map, line| map.with(line.number, line.name))
    }

    /// The numbers in code that can run for which no name was left: damage, an opcode that the
    /// build added, or a second number for one.
    pub fn unnamed(&self) -> &[u8] {
        &self.unnamed
    }

    /// How many chunks it rests on. Copies and chunks that had nothing new do not count.
    pub fn chunk_count(&self) -> usize {
        self.chunks
    }

    /// The chunks that were set aside because they contradict the others, by the order of adding.
    pub fn misfits(&self) -> &[usize] {
        &self.misfits
    }

    /// How many chunks were left out for being of another dialect.
    pub fn other_dialect_count(&self) -> usize {
        self.other_dialects
    }

    /// In how many of its chunks the verifier still finds fault with code that can run.
    pub fn unsound_count(&self) -> usize {
        self.unsound
    }

    /// How many functions were paired with one of a twin, or of the [`probe`](super::probe()).
    pub fn paired_function_count(&self) -> usize {
        self.paired_functions
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// One number and its name. It prints as `12 = ADD`, with `# guess` unless it is sure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    number: u8,
    stock_number: u8,
    name: &'static str,
    alternatives: Vec<&'static str>,
    uses: usize,
}

impl Line {
    pub(super) fn new(
        vocabulary: &Vocabulary,
        number: u8,
        op: Op,
        candidates: Ops,
        uses: usize,
    ) -> Self {
        let (row, others) = (vocabulary.rows[op], candidates - Ops::only(op));
        let alternatives = others.map(|other| vocabulary.rows[other].name).collect();
        Self { number, stock_number: row.number, name: row.name, alternatives, uses }
    }

    /// The number that the build stores.
    pub fn number(&self) -> u8 {
        self.number
    }

    /// The number that a stock build stores.
    pub fn stock_number(&self) -> u8 {
        self.stock_number
    }

    /// The stock name, or the likeliest.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether the evidence rules out every other name.
    pub fn is_sure(&self) -> bool {
        self.alternatives.is_empty()
    }

    /// The other names that the evidence does not rule out, however unlikely.
    pub fn alternatives(&self) -> &[&'static str] {
        &self.alternatives
    }

    /// How many instructions have the number, in the chunks that the solution rests on.
    pub fn instruction_count(&self) -> usize {
        self.uses
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} = {}{}",
            self.number,
            self.name,
            if self.is_sure() { "" } else { "  # guess" }
        )
    }
}

/// Why there is no map. It prints as one sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(Option<Version>);

impl Refusal {
    pub(super) fn no_chunks() -> Self {
        Self(None)
    }

    pub(super) fn no_renumbering(version: Version) -> Self {
        Self(Some(version))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => f.write_str("there is no readable chunk to work out opcodes from"),
            Some(version) => write!(
                f,
                "no one numbering of the opcodes of {version} explains this code; it is likely encrypted, or has other operand fields or added opcodes, or comes from several builds"
            ),
        }
    }
}

impl core::error::Error for Refusal {}
