//! Looks for the cheapest naming, in which no two numbers share a name.

use alloc::vec;
use alloc::vec::Vec;

use super::costs::Costs;
use super::matching::cheapest;
use super::set::{Op, Ops};
use super::statistics::Statistics;
use super::vocabulary::Naming;
use crate::sort::sort_by;

const ROUNDS: usize = 8;
/// How many other names of each number are tried with everything else free to follow.
const KICKS: usize = 3;
/// A name that costs this much more on its own is not worth that.
const HOPELESS: f32 = 4.0;

/// A naming by row, with the price of each change to it.
#[derive(Clone)]
struct State<'s> {
    costs: &'s Costs,
    statistics: &'s Statistics,
    /// For each row, its ties.
    ties: &'s [Vec<usize>],
    names: Vec<Option<Op>>,
    /// How many rows have each name. It is above 1 only halfway through a swap.
    taken: [u8; Ops::CAPACITY],
    /// What each row would cost under each name that it fits, if the others stayed as they are.
    prices: Vec<Vec<f32>>,
    total: f32,
}

pub(super) fn best_naming(costs: &Costs, statistics: &Statistics) -> Naming {
    let rows = costs.numbers.len();
    let mut ties = vec![Vec::new(); rows];
    for (index, tie) in costs.ties.iter().enumerate() {
        ties[tie.from].push(index);
        if tie.to != tie.from {
            ties[tie.to].push(index);
        }
    }
    let mut state = State::unnamed(costs, statistics, &ties);
    let mut best = state.clone();
    // Each round answers the mean of the prices so far, which keeps pairs from chasing each other.
    let mut mean = hopeful_prices(costs);
    for round in 1..=ROUNDS {
        for (row, name) in assign(costs, &mean).into_iter().enumerate() {
            state.rename(row, name);
        }
        if round % 2 == 0 {
            let mut polished = state.clone();
            polished.polish(None);
            if polished.total < best.total {
                best = polished;
            }
        }
        for (mean, price) in mean.iter_mut().flatten().zip(state.prices.iter().flatten()) {
            *mean += (price - *mean) / (round + 1) as f32;
        }
    }
    best.kick();
    let mut naming = [None; 256];
    costs.numbers.iter().zip(best.names).for_each(|(&number, name)| naming[number] = name);
    naming
}

/// Takes every demand as met, if the partner fits a name that would meet it.
fn hopeful_prices(costs: &Costs) -> Vec<Vec<f32>> {
    let mut prices = costs.own.clone();
    for tie in &costs.ties {
        let partner = &costs.own[tie.to];
        let least = partner.iter().copied().fold(f32::INFINITY, f32::min);
        for &(op, wanted, price) in &tie.demands {
            prices[tie.from][op] += wanted.map(|op| partner[op] - least).fold(price, f32::min);
        }
    }
    prices
}

fn assign(costs: &Costs, prices: &[Vec<f32>]) -> Vec<Option<Op>> {
    let (rows, ops) = (prices.len(), prices.first().map_or(0, Vec::len));
    let fits = |row: usize, op| op < ops && costs.fitting[row].has(op);
    let price = |row: usize, op| if fits(row, op) { prices[row][op] } else { costs.unnamed[row] };
    let columns = cheapest(rows, ops.max(rows), &price);
    (0..rows).map(|row| Some(columns[row]).filter(|&op| fits(row, op))).collect()
}

impl<'s> State<'s> {
    fn unnamed(costs: &'s Costs, statistics: &'s Statistics, ties: &'s [Vec<usize>]) -> Self {
        let mut prices = costs.own.clone();
        for tie in &costs.ties {
            for op in costs.fitting[tie.from] {
                let partner = (tie.to == tie.from).then_some(op);
                prices[tie.from][op] += tie.cost(statistics, Some(op), partner);
            }
        }
        let (names, total) = (vec![None; ties.len()], costs.unnamed.iter().sum());
        Self { costs, statistics, ties, names, taken: [0; Ops::CAPACITY], prices, total }
    }

    fn price(&self, row: usize, name: Option<Op>) -> f32 {
        name.map_or(self.costs.unnamed[row], |op| self.prices[row][op])
    }

    fn rename(&mut self, row: usize, name: Option<Op>) {
        let old = self.names[row];
        if old == name {
            return;
        }
        self.total += self.price(row, name) - self.price(row, old);
        self.names[row] = name;
        old.into_iter().for_each(|op| self.taken[op] -= 1);
        name.into_iter().for_each(|op| self.taken[op] += 1);
        for tie in self.ties[row].iter().map(|&tie| &self.costs.ties[tie]) {
            let cost = |from, to| tie.cost(self.statistics, from, to);
            if tie.to != row {
                let base = cost(name, None) - cost(old, None);
                for op in self.costs.fitting[tie.to] {
                    self.prices[tie.to][op] += cost(name, Some(op)) - cost(old, Some(op)) - base;
                }
            } else if tie.from != row {
                for op in self.costs.fitting[tie.from] {
                    self.prices[tie.from][op] += cost(Some(op), name) - cost(Some(op), old);
                }
            }
        }
    }

    /// The change in cost if two rows were renamed at once.
    fn change(
        &self,
        [(first, first_name), (second, second_name)]: [(usize, Option<Op>); 2],
    ) -> f32 {
        let (first_old, second_old) = (self.names[first], self.names[second]);
        let mut change = self.price(first, first_name) - self.price(first, first_old)
            + self.price(second, second_name)
            - self.price(second, second_old);
        for (from, to, [new, old], [to_new, to_old]) in [
            (first, second, [first_name, first_old], [second_name, second_old]),
            (second, first, [second_name, second_old], [first_name, first_old]),
        ] {
            let ties = &self.costs.ties;
            if let Ok(tie) = ties.binary_search_by_key(&(from, to), |tie| (tie.from, tie.to)) {
                let cost = |from, to| ties[tie].cost(self.statistics, from, to);
                change +=
                    cost(new, to_new) - cost(new, to_old) - cost(old, to_new) + cost(old, to_old);
            }
        }
        change
    }

    fn holder(&self, op: Op) -> Option<usize> {
        self.names.iter().position(|&name| name == Some(op))
    }

    /// The cheapest name for `row` that is free once `leaver` has left its own.
    fn refuge(&self, row: usize, leaver: usize) -> Option<Op> {
        let is_free = |&op: &Op| self.taken[op] == 0 || self.names[leaver] == Some(op);
        let free = self.costs.fitting[row].filter(is_free).map(Some).chain([None]);
        free.min_by(|&a, &b| self.price(row, a).total_cmp(&self.price(row, b))).flatten()
    }

    /// Gives `row` the name `op`, and its holder another, if that costs less than `limit`.
    fn try_name(&mut self, row: usize, op: Op, fixed: Option<usize>, limit: f32) -> bool {
        let pays = match self.holder(op) {
            Some(holder) if holder == row || Some(holder) == fixed => false,
            Some(holder) => {
                let refuge = self.refuge(holder, row);
                let pays = self.change([(row, Some(op)), (holder, refuge)]) < limit;
                if pays {
                    self.rename(holder, refuge);
                }
                pays
            }
            None => self.price(row, Some(op)) - self.price(row, self.names[row]) < limit,
        };
        if pays {
            self.rename(row, Some(op));
        }
        pays
    }

    /// Moves and swaps names for as long as that pays.
    fn polish(&mut self, fixed: Option<usize>) {
        for _ in 0..ROUNDS {
            let mut changed = false;
            for row in (0..self.names.len()).filter(|&row| Some(row) != fixed) {
                for op in self.costs.fitting[row] {
                    // In a swap that pays, one of the two gains.
                    if self.prices[row][op] < self.price(row, self.names[row]) {
                        changed |= self.try_name(row, op, fixed, -0.01);
                    }
                }
            }
            if !changed {
                break;
            }
        }
    }

    /// Names that only pay together, such as the two ends of a loop, are found by forcing one.
    fn kick(&mut self) {
        for row in 0..self.names.len() {
            let own = &self.costs.own[row];
            let mut others: Vec<_> = self.costs.fitting[row].collect();
            sort_by(&mut others, |&a, &b| own[a].total_cmp(&own[b]));
            for op in others.into_iter().take(KICKS) {
                let now = self.names[row].map_or(f32::INFINITY, |name| own[name]);
                if self.names[row] == Some(op) || own[op] > now + HOPELESS {
                    continue;
                }
                let mut trial = self.clone();
                trial.try_name(row, op, None, f32::INFINITY);
                trial.polish(Some(row));
                trial.polish(None);
                if trial.total < self.total - 0.01 {
                    *self = trial;
                }
            }
        }
    }
}
