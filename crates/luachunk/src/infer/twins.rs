//! Names read off stock chunks of the same sources.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;

use format_core::opcode::OpInfo;

use super::align;
use super::costs::Costs;
use super::proof::Candidates;
use super::routine::{Routine, hash, mix};
use super::set::Ops;
use super::statistics::ln;
use super::vocabulary::Vocabulary;
use crate::sort::sort_by;
use crate::{Chunk, Format, Version};

/// A string that more twins than this have says nothing about which one a chunk is.
const COMMON: usize = 24;
/// What settles a name: words in two functions, or three in one. A single operator may have
/// been changed between two releases of a library.
const SETTLED: u32 = 4;

/// A stock chunk.
#[derive(Clone, Debug)]
pub(super) struct Twin {
    version: Version,
    routines: Vec<Routine>,
    /// By function and pc. An AUX word has none.
    rows: Vec<Vec<Option<&'static OpInfo>>>,
    strings: Vec<u64>,
}

impl Twin {
    pub(super) fn new(chunk: &Chunk<'_>) -> Self {
        let rows = chunk.functions().map(|function| {
            let mut rows = vec![None; function.word_count() as usize];
            function.instructions().for_each(|it| rows[it.pc().index()] = Some(it.info()));
            rows
        });
        let routines = Routine::all_of(chunk);
        Self {
            version: chunk.version(),
            rows: rows.collect(),
            strings: strings(&routines),
            routines,
        }
    }

    /// LuaJIT and Luau keep the layout of a word from one version to the next.
    pub(super) fn suits(&self, version: Version) -> bool {
        self.version == version
            || self.version.format() == version.format() && version.format() != Format::Lua
    }
}

/// Sorted, and each once.
fn strings(routines: &[Routine]) -> Vec<u64> {
    let mut strings = Vec::new();
    routines.iter().for_each(|routine| strings.extend_from_slice(&routine.strings));
    strings.sort_unstable();
    strings.dedup();
    strings
}

/// Stands in for the strings of a chunk that has only common ones, or none.
fn shape(routines: &[Routine]) -> u64 {
    routines.iter().fold(0, |hash, it| mix(mix(hash, it.len().into()), it.frame.into()))
}

/// What the twins say, by number and opcode.
#[derive(Clone, Debug)]
pub(super) struct Votes {
    /// From any words that line up.
    loose: Vec<[u32; Ops::CAPACITY]>,
    /// From code that is the same but for its opcodes, and could be taken for no other.
    firm: Vec<[u32; Ops::CAPACITY]>,
    pub(super) paired_functions: usize,
}

impl Votes {
    pub(super) fn new(vocabulary: &Vocabulary, chunks: &[&[Routine]], twins: &[&Twin]) -> Self {
        let none = vec![[0; Ops::CAPACITY]; 256];
        let mut votes = Self { loose: none.clone(), firm: none, paired_functions: 0 };
        let mut owners = BTreeMap::<u64, Vec<usize>>::new();
        for (index, twin) in twins.iter().enumerate() {
            (twin.strings.iter().copied())
                .chain([shape(&twin.routines)])
                .for_each(|it| owners.entry(it).or_default().push(index));
        }
        owners.retain(|_, owners| owners.len() <= COMMON);
        let mut counted = BTreeSet::new();
        for routines in chunks {
            let mut is_paired = vec![false; routines.len()];
            for (index, is_only) in likely_twins(routines, twins, &owners) {
                let twin = twins[index];
                for (own, other, is_clear) in pair(routines, &twin.routines, vocabulary) {
                    if !core::mem::replace(&mut is_paired[own], true) {
                        // Copies of one function are one witness.
                        let is_new =
                            counted.insert((hash(&routines[own].code), &routines[own].strings));
                        let trust = Trust {
                            is_firm: is_only && is_clear && is_new,
                            allows_gaps: twin.version == vocabulary.version,
                        };
                        votes.count(
                            vocabulary,
                            &routines[own],
                            (&twin.routines[other], &twin.rows[other]),
                            trust,
                        );
                    }
                }
            }
        }
        votes
    }

    fn count(
        &mut self,
        vocabulary: &Vocabulary,
        own: &Routine,
        twin: (&Routine, &[Option<&OpInfo>]),
        trust: Trust,
    ) {
        let format = vocabulary.word_format();
        let mut seen = BTreeMap::<_, (u32, u32)>::new();
        for pair in align::words(own, twin.0, format) {
            let row = twin.1[pair.twin as usize];
            let Some(op) = row.and_then(|row| vocabulary.find(row.name)) else { continue };
            let number = usize::from(own.word(pair.own) as u8 & format.opcode_mask);
            let is_firm = match pair.fit {
                align::Fit::Whole => trust.is_firm,
                align::Fit::Run => trust.is_firm && trust.allows_gaps,
                align::Fit::Loose => false,
            };
            let counts = seen.entry((number, op)).or_default();
            *counts = (counts.0 + 1, counts.1 + u32::from(is_firm));
        }
        self.paired_functions += usize::from(!seen.is_empty());
        for ((number, op), (loose, firm)) in seen {
            self.loose[number][op] += loose;
            self.firm[number][op] += if firm == 0 { 0 } else { (firm + 1).min(SETTLED) };
        }
    }

    pub(super) fn favour(&self, costs: &mut Costs) {
        for (own, &number) in costs.own.iter_mut().zip(&costs.numbers) {
            let all: u32 = self.loose[number].iter().sum();
            for (op, cost) in own.iter_mut().enumerate().filter(|it| self.loose[number][it.0] > 0) {
                let (loose, firm) = (self.loose[number][op] as f32, self.firm[number][op] as f32);
                *cost -= loose / all as f32 * (12.0 * ln(1.0 + loose) + 30.0 * ln(1.0 + firm));
            }
        }
    }

    /// One name for each number on which the twins agree, and any name for the others.
    pub(super) fn candidates(&self, vocabulary: &Vocabulary) -> Candidates {
        core::array::from_fn(|number| {
            let all: u32 = self.firm[number].iter().sum();
            let is_settled = |&op: &usize| {
                let votes = self.firm[number][op];
                let rivals = all + self.firm.iter().map(|row| row[op]).sum::<u32>() - 2 * votes;
                votes >= SETTLED + 8 * rivals
            };
            { vocabulary.all }
                .find(|op| all > 0 && is_settled(op))
                .map_or(vocabulary.all, Ops::only)
        })
    }
}

#[derive(Clone, Copy)]
struct Trust {
    is_firm: bool,
    /// Another version may use another opcode with the same operands, in code that differs.
    allows_gaps: bool,
}

/// The twins that share most of a chunk's strings, or most of whose strings it has, as a bundle
/// does. The best come first, each with whether it is clearly that source and has no equal.
fn likely_twins(
    routines: &[Routine],
    twins: &[&Twin],
    owners: &BTreeMap<u64, Vec<usize>>,
) -> Vec<(usize, bool)> {
    let (own, own_shape) = (strings(routines), shape(routines));
    let mut candidates = Vec::new();
    for owners in own.iter().chain([&own_shape]).filter_map(|it| owners.get(it)) {
        candidates.extend_from_slice(owners);
    }
    sort_by(&mut candidates, Ord::cmp);
    candidates.dedup();
    let mut likely = Vec::new();
    for index in candidates {
        let theirs = &twins[index].strings;
        let shared = theirs.iter().filter(|it| own.binary_search(it).is_ok()).count();
        let (fewer, more) = (own.len().min(theirs.len()), own.len().max(theirs.len()));
        if shared * 3 >= more * 2 || shared >= 8 && shared * 4 >= fewer * 3 {
            likely.push(((shared + 1) * 1000 / (more + 1), shared, index));
        }
    }
    sort_by(&mut likely, |a, b| b.0.cmp(&a.0));
    let has_equal = |score, index: usize| {
        let differs = |other: usize| {
            !twins[other]
                .routines
                .iter()
                .map(|it| &it.code)
                .eq(twins[index].routines.iter().map(|it| &it.code))
        };
        likely.iter().any(|other| other.0 == score && differs(other.2))
    };
    likely
        .iter()
        .take(COMMON)
        .map(|&(score, shared, index)| (index, shared >= 3 && !has_equal(score, index)))
        .collect()
}

type Keys<'k> = &'k dyn Fn(&Routine) -> Vec<u64>;

/// Pairs the functions of two chunks, by all their content and then by less and less of it. Each
/// pair says whether no other function could have taken its place.
fn pair(own: &[Routine], twin: &[Routine], vocabulary: &Vocabulary) -> Vec<(usize, usize, bool)> {
    let operands = !u32::from(vocabulary.word_format().opcode_mask);
    let by_strings =
        |it: &Routine| it.strings.iter().fold(it.parameters.into(), |hash, &it| mix(hash, it));
    let by_code = |it: &Routine| {
        (0..it.len()).fold(by_strings(it), |hash, pc| mix(hash, (it.word(pc) & operands).into()))
    };
    let keys: [Keys<'_>; 3] = [
        &|it| vec![by_code(it)],
        &|it| if it.strings.is_empty() { Vec::new() } else { vec![by_strings(it)] },
        &|it| it.strings.clone(),
    ];
    let is_same_chunk = own.iter().map(by_code).eq(twin.iter().map(by_code));
    let (mut pairs, mut taken) = (Vec::new(), [vec![false; own.len()], vec![false; twin.len()]]);
    for (pass, keys) in keys.into_iter().enumerate() {
        let mut groups = BTreeMap::<u64, [Vec<usize>; 2]>::new();
        for (side, routines) in [own, twin].into_iter().enumerate() {
            for (index, routine) in routines.iter().enumerate().filter(|it| !taken[side][it.0]) {
                keys(routine)
                    .into_iter()
                    .for_each(|key| groups.entry(key).or_default()[side].push(index));
            }
        }
        // Functions that differ only in their operators, such as `add` and `sub`, keep their order.
        for [left, right] in groups.values().filter(|[left, right]| left.len() == right.len()) {
            let is_clear = is_same_chunk || left.len() == 1 && !own[left[0]].strings.is_empty();
            for (&left, &right) in left.iter().zip(right).filter(|_| is_clear || pass < 2) {
                if !taken[0][left] && !taken[1][right] {
                    (taken[0][left], taken[1][right]) = (true, true);
                    pairs.push((left, right, is_clear));
                }
            }
        }
    }
    pairs
}
