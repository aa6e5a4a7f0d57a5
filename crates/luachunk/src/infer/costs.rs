//! The price of every name for every number, alone and beside the names of other numbers.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;

use format_core::semantics::{Operation, Prototype};

use super::features::{FEATURES, LINKS, VALUES, Viewpoints};
use super::rules::Reader;
use super::set::{Op, Ops};
use super::sites::Walk;
use super::statistics::{Statistics, ln};

/// The rules are tried on at most this many words of each number.
const TRIED: usize = 160;
/// After this many contradictions, the other words are taken to go the same way.
const ENOUGH: usize = 12;
/// Features say much the same as each other, so each counts for less than one.
const TEMPER: f32 = 0.35;
/// However often one batch uses a number, that is worth about this many independent words.
const INDEPENDENT: f32 = 30.0;
/// Past this cost, using a rare opcode once more is less and less of a surprise.
const BURST: f32 = 6.0;

/// How two numbers bear on each other's names.
#[derive(Clone, Debug, Default)]
pub(super) struct Tie {
    pub(super) from: usize,
    pub(super) to: usize,
    links: [f32; LINKS],
    /// If `from` is this opcode, it costs so much unless `to` is one of these.
    pub(super) demands: Vec<(Op, Ops, f32)>,
}

impl Tie {
    pub(super) fn cost(&self, statistics: &Statistics, from: Option<Op>, to: Option<Op>) -> f32 {
        let Some(from) = from else { return 0.0 };
        let mut cost = 0.0;
        for &(op, wanted, price) in &self.demands {
            if op == from && !to.is_some_and(|to| wanted.has(to)) {
                cost += price;
            }
        }
        let Some(to) = to else { return cost };
        for (link, weight) in self.links.iter().enumerate() {
            cost += weight * statistics.link(link, from, to);
        }
        cost
    }
}

/// A row stands for one of the numbers that occur.
#[derive(Clone, Debug)]
pub(super) struct Costs {
    pub(super) numbers: Vec<usize>,
    pub(super) instructions: usize,
    /// By row and opcode.
    pub(super) own: Vec<Vec<f32>>,
    /// Of leaving the row without a name.
    pub(super) unnamed: Vec<f32>,
    /// The opcodes that most of the row's words fit.
    pub(super) fitting: Vec<Ops>,
    pub(super) ties: Vec<Tie>,
}

/// Code, with the words that are taken for its instructions.
pub(super) type Walked<'w, 'r> = (&'w Reader<'r>, &'w Walk);

/// The weight of each of `count` words of one number.
fn weight(count: f32) -> f32 {
    TEMPER / (1.0 + count / INDEPENDENT)
}

impl Costs {
    /// A live word that contradicts its name costs `fault`.
    pub(super) fn new(
        code: &[Walked<'_, '_>],
        viewpoints: &Viewpoints,
        statistics: &Statistics,
        fault: f32,
    ) -> Self {
        let mut words = vec![Vec::new(); 256];
        for (reader, walk) in code {
            for site in &walk.sites {
                words[reader.number(site.pc)].push((*reader, site.pc, site.is_live));
            }
        }
        // Dead words speak only for a number that no live word has.
        for words in words.iter_mut().filter(|words| words.iter().any(|word| word.2)) {
            words.retain(|word| word.2);
        }
        let numbers: Vec<_> = (0..256).filter(|&number| !words[number].is_empty()).collect();
        let mut rows = [None; 256];
        numbers.iter().enumerate().for_each(|(row, &number)| rows[number] = Some(row));
        let ops = statistics.shares.len();
        let mut costs = Self {
            own: vec![vec![0.0; ops]; numbers.len()],
            unnamed: Vec::new(),
            fitting: Vec::new(),
            ties: Vec::new(),
            instructions: words.iter().map(Vec::len).sum(),
            numbers,
        };
        let mut ties = BTreeMap::new();
        costs.add_habits(code, viewpoints, statistics, &rows, &mut ties);
        for row in 0..costs.numbers.len() {
            let words = &words[costs.numbers[row]];
            let fault = if words[0].2 { fault } else { fault / 16.0 };
            costs.add_rules(row, words, fault, &rows, &mut ties);
        }
        costs.add_closures(code, fault, &rows);
        costs.ties = ties.into_iter().map(|((from, to), tie)| Tie { from, to, ..tie }).collect();
        costs
    }

    fn add_habits(
        &mut self,
        code: &[Walked<'_, '_>],
        viewpoints: &Viewpoints,
        statistics: &Statistics,
        rows: &[Option<usize>; 256],
        ties: &mut BTreeMap<(usize, usize), Tie>,
    ) {
        let count = self.numbers.len();
        let mut cells = vec![vec![0_u32; FEATURES * VALUES]; count];
        let mut links = vec![[0_u32; LINKS]; count * count];
        let row = |number: usize| rows[number].unwrap_or(0);
        for (reader, walk) in code {
            viewpoints
                .cells(reader, &walk.sites, &mut |number, cell| cells[row(number)][cell] += 1);
            viewpoints.links(reader, &walk.sites, &mut |link, from, to| {
                links[row(from) * count + row(to)][link] += 1;
            });
        }
        let uses: Vec<f32> = (cells.iter())
            .map(|cells| cells[LINKS * VALUES..][..VALUES].iter().sum::<u32>() as f32)
            .collect();
        let total: f32 = uses.iter().sum();
        for (row, own) in self.own.iter_mut().enumerate() {
            let weight = weight(uses[row]);
            for (cell, &seen) in cells[row].iter().enumerate().filter(|it| *it.1 > 0) {
                let weight = weight * seen as f32;
                own.iter_mut()
                    .zip(statistics.cell(cell))
                    .for_each(|(sum, cost)| *sum += weight * cost);
            }
            let least = own.iter().copied().fold(f32::INFINITY, f32::min);
            // The count itself, as geometric: programs differ much in what they use.
            for (sum, share) in own.iter_mut().zip(&statistics.shares) {
                let surprise = ln(1.0 + 1.0 / (share * total));
                *sum += surprise + BURST * ln(1.0 + (uses[row] - 1.0) * surprise / BURST) - least;
            }
        }
        for (pair, seen) in links.iter().enumerate().filter(|it| *it.1 != [0; LINKS]) {
            let (from, to) = (pair / count, pair % count);
            let weight = weight(uses[from].min(uses[to]));
            ties.entry((from, to)).or_default().links = seen.map(|seen| weight * seen as f32);
        }
    }

    /// Something makes a closure of each child, so it pays to be an opcode that does.
    fn add_closures(&mut self, code: &[Walked<'_, '_>], fault: f32, rows: &[Option<usize>; 256]) {
        for (reader, walk) in
            code.iter().filter(|it| !it.0.routine.children.is_empty()).take(ENOUGH)
        {
            let (children, closures) = (&reader.routine.children, reader.vocabulary.closures);
            let mut made = BTreeSet::new();
            for (site, op) in walk.sites.iter().flat_map(|site| closures.map(move |op| (site, op)))
            {
                let Some(Operation::Closure { prototype, .. }) =
                    reader.read(site.pc, op).map(|it| it.operation)
                else {
                    continue;
                };
                let index = match prototype {
                    // Luau has another opcode for a function that captures nothing.
                    Prototype::Child(index)
                        if closures.count() > 1 && children[index as usize] == 0 =>
                    {
                        continue;
                    }
                    Prototype::Child(index) | Prototype::Constant(index) => index,
                };
                made.extend(rows[reader.number(site.pc)].map(|row| (row, op, index)));
            }
            made.into_iter()
                .for_each(|(row, op, _)| self.own[row][op] -= fault / children.len() as f32);
        }
    }

    fn add_rules(
        &mut self,
        row: usize,
        words: &[(&Reader<'_>, u32, bool)],
        fault: f32,
        rows: &[Option<usize>; 256],
        ties: &mut BTreeMap<(usize, usize), Tie>,
    ) {
        let tried = words.len().min(TRIED);
        let mut fitting = Ops::NONE;
        let mut demands: Vec<(usize, Ops, f32)> = Vec::new();
        for (op, own) in self.own[row].iter_mut().enumerate() {
            let (mut seen, mut faults) = (0, 0);
            demands.clear();
            while seen < tried && (faults < ENOUGH || faults * 4 < seen * 3) {
                // A prime stride spreads even the first few over the whole batch.
                let (reader, pc, _) = words[(seen * 163 % tried) * words.len() / tried];
                seen += 1;
                let Some(reading) = reader.read(pc, op) else {
                    faults += 1;
                    continue;
                };
                for &(partner, wanted) in reading.demands.as_slice() {
                    let Some(to) = rows[reader.number(partner)] else { continue };
                    match demands.iter_mut().find(|it| (it.0, it.1) == (to, wanted)) {
                        Some(known) => known.2 += fault,
                        None => demands.push((to, wanted, fault)),
                    }
                }
            }
            *own += fault * (faults * tried) as f32 / seen as f32;
            if faults * 2 <= seen {
                fitting.add(op);
            }
            for &(to, wanted, price) in demands.iter().filter(|_| seen == tried) {
                ties.entry((row, to)).or_default().demands.push((op, wanted, price));
            }
        }
        self.fitting.push(fitting);
        self.unnamed.push(fault * (tried as f32 * 0.75 + 1.0));
    }
}
