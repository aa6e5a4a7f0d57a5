//! What is usual in real code. It orders the guesses, and never makes a line sure.
//!
//! `just opcodes statistics` writes the files. One holds the number of opcodes and their names,
//! each after its length, and then for each opcode its cells that are not zero: the gap from the
//! last as bytes to add up, where 255 goes on and 0 ends the list, and the count as a small float.

pub(super) mod training;

use alloc::vec;
use alloc::vec::Vec;
use core::mem::discriminant;

use super::features::{FEATURES, LINKS, VALUES};
use super::set::Op;
use super::vocabulary::Vocabulary;
use crate::Format;

const CELLS: usize = FEATURES * VALUES;

/// Versions that are much alike share a file.
fn stored(vocabulary: &Vocabulary) -> &'static [u8] {
    match (vocabulary.format(), vocabulary.lua) {
        #[cfg(feature = "lua5x")]
        (Format::Lua, ..=0x51) => include_bytes!("lua51.bin"),
        #[cfg(feature = "lua5x")]
        (Format::Lua, ..=0x53) => include_bytes!("lua53.bin"),
        #[cfg(feature = "lua5x")]
        (Format::Lua, _) => include_bytes!("lua54.bin"),
        #[cfg(feature = "luajit")]
        (Format::LuaJit, _) => include_bytes!("luajit.bin"),
        #[cfg(feature = "luau")]
        (Format::Luau, _) => include_bytes!("luau.bin"),
        #[allow(unreachable_patterns)]
        _ => &[],
    }
}

/// Costs are negative natural logarithms of probabilities.
#[derive(Clone, Debug)]
pub(super) struct Statistics {
    /// For each cell, its cost under each opcode; empty if no opcode has it.
    cells: Vec<Vec<f32>>,
    /// For each link, by first and then second opcode: how much rarer the pair is than by chance.
    links: [Vec<f32>; LINKS],
    /// Each opcode's share of all instructions.
    pub(super) shares: Vec<f32>,
}

impl Statistics {
    pub(super) fn of(vocabulary: &Vocabulary) -> Self {
        let ops = vocabulary.rows.len();
        let counts =
            decode(stored(vocabulary), vocabulary).unwrap_or_else(|| vec![0.0; CELLS * ops]);
        let families = families(vocabulary);
        let mut cells = vec![Vec::new(); CELLS];
        let mut links = [const { Vec::new() }; LINKS];
        let mut shares = Vec::new();
        for (feature, counts) in counts.chunks(VALUES * ops).enumerate() {
            let seen =
                |(_, cell): &(usize, &[f32])| feature < LINKS || cell.iter().any(|&n| n > 0.0);
            let values: Vec<_> = counts.chunks(ops).enumerate().filter(seen).collect();
            let totals: Vec<f32> =
                (0..ops).map(|op| values.iter().map(|it| it.1[op]).sum()).collect();
            let (all, family_totals) = (totals.iter().sum::<f32>(), by_family(&totals, &families));
            if feature == LINKS {
                shares = totals.iter().map(|total| (total + 1.0) / (all + ops as f32)).collect();
            }
            for (value, cell) in values {
                // A rare opcode leans on its family, and a rare family on all code.
                let overall = (cell.iter().sum::<f32>() + 0.5) / (all + 32.0);
                let in_family = by_family(cell, &families);
                let chance = |op: Op| {
                    let family = families[op];
                    let usual = (in_family[family] + 8.0 * overall) / (family_totals[family] + 8.0);
                    let own = (cell[op] + 16.0 * usual) / (totals[op] + 16.0);
                    // Any program may do the unusual.
                    0.97 * own + 0.03 * overall
                };
                match links.get_mut(feature) {
                    Some(link) if value < ops => {
                        link.extend((0..ops).map(|op| ln(overall / chance(op))))
                    }
                    Some(_) => {}
                    None => {
                        cells[feature * VALUES + value].extend((0..ops).map(|op| -ln(chance(op))))
                    }
                }
            }
        }
        Self { cells, links, shares }
    }

    pub(super) fn cell(&self, cell: usize) -> &[f32] {
        &self.cells[cell]
    }

    pub(super) fn link(&self, link: usize, from: Op, to: Op) -> f32 {
        self.links[link][to * self.shares.len() + from]
    }
}

/// For each opcode, the first that does the same kind of thing with the same kinds of operands.
fn families(vocabulary: &Vocabulary) -> Vec<Op> {
    let roles = |op: Op| vocabulary.rows[op].operands().iter().map(|spec| spec.role);
    let kind = |op: Op| discriminant(&vocabulary.kinds[op]);
    let first =
        |op| (0..op).find(|&it| kind(it) == kind(op) && roles(it).eq(roles(op))).unwrap_or(op);
    vocabulary.all.map(first).collect()
}

fn by_family(counts: &[f32], families: &[Op]) -> Vec<f32> {
    let mut sums = vec![0.0; counts.len()];
    counts.iter().zip(families).for_each(|(count, &family)| sums[family] += count);
    sums
}

/// The counts by cell and then opcode.
fn decode(mut file: &[u8], vocabulary: &Vocabulary) -> Option<Vec<f32>> {
    let ops = vocabulary.rows.len();
    let mut names = Vec::new();
    for _ in 0..*file.split_off_first()? {
        let length = usize::from(*file.split_off_first()?);
        names.push(vocabulary.find(str::from_utf8(file.split_off(..length)?).ok()?));
    }
    let mut counts = vec![0.0; CELLS * ops];
    for op in &names {
        let mut end = 0;
        while let gap @ 1.. = *file.split_off_first()? {
            end += usize::from(gap);
            if gap == u8::MAX {
                end -= 1;
                continue;
            }
            let (count, mut cell) = (*file.split_off_first()?, Some(end - 1));
            if end <= LINKS * VALUES {
                let (link, partner) = ((end - 1) / VALUES, (end - 1) % VALUES);
                cell = names.get(partner)?.map(|partner| link * VALUES + partner);
            }
            if let Some((cell, op)) = cell.zip(*op) {
                *counts.get_mut(cell * ops + op)? = expand(count);
            }
        }
    }
    Some(counts)
}

/// A count from 1 up, as the exponent and the first three bits of its float.
fn shrink(count: u32) -> u8 {
    (((count as f32).to_bits() - 1_f32.to_bits()) >> 20) as u8
}

fn expand(small: u8) -> f32 {
    f32::from_bits((u32::from(small) << 20) + 1_f32.to_bits())
}

/// The natural logarithm to four places, which `core` lacks.
pub(super) fn ln(value: f32) -> f32 {
    let exponent = (value.to_bits() >> 23) as f32 - 127.0;
    let mantissa = f32::from_bits(value.to_bits() & 0x7F_FFFF | 1_f32.to_bits());
    let t = (mantissa - 1.0) / (mantissa + 1.0);
    exponent * core::f32::consts::LN_2 + 2.0 * t * (1.0 + t * t * (1.0 / 3.0 + t * t / 5.0))
}
