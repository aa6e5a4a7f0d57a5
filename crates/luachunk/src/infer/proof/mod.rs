//! Narrows down the names that each number can have, by the rules alone.
//!
//! A name is dropped only for what holds whichever of their remaining names the other numbers
//! have. So the true name stays, and a number with one name left is settled.

mod registers;

use alloc::vec;
use alloc::vec::Vec;

use format_core::semantics::Operation;

use super::costs::Walked;
use super::matching::cheapest;
use super::rules::{Reader, Reading};
use super::set::{Op, Ops};
use super::sites::Walk;
use super::vocabulary::{Naming, Vocabulary};
use registers::Registers;

/// The names that each stored number can still have.
pub(super) type Candidates = [Ops; 256];

/// The weight of a contradiction, of code that must fail when it runs, and of code that only an
/// odd metamethod could save.
const CONTRADICTION: u8 = 6;
const FAILURE: u8 = 3;
const ODDITY: u8 = 2;
/// What drops a name. One word may be damaged, so it takes two.
const DECISIVE: u8 = 2 * CONTRADICTION;
const MOST_PASSES: usize = 16;
/// Working programs have less than one instruction in this many that must fail.
const RAREST_FAILURE: usize = 5000;

struct Proof {
    candidates: Candidates,
    /// By number and opcode, in this pass.
    blame: Vec<[u8; Ops::CAPACITY]>,
    /// The numbers that are known to start an instruction.
    occurs: [bool; 256],
    /// Numbers that were left without a name, of which nothing can be assumed.
    strange: [bool; 256],
    /// Whether the code is taken to work, so that a name under which it would fail is wrong.
    works: bool,
}

/// Narrows `start` by code that has no fault under the `likeliest` naming. With `one_to_one`, a
/// name that one number needs is denied to the others.
pub(super) fn narrow(
    vocabulary: &Vocabulary,
    code: &[Walked<'_, '_>],
    likeliest: &Naming,
    start: &Candidates,
    mut one_to_one: bool,
) -> Candidates {
    let mut proof = Proof {
        candidates: *start,
        blame: vec![[0; Ops::CAPACITY]; 256],
        occurs: [false; 256],
        strange: [false; 256],
        works: seems_to_work(code, likeliest),
    };
    // What was concluded before a dead end may rest on the false premise, so it is thrown away.
    for _ in 0..4 {
        proof.candidates = core::array::from_fn(|number| match proof.strange[number] {
            true => vocabulary.all,
            false => start[number],
        });
        if proof.run(code, one_to_one) {
            return proof.candidates;
        }
        (one_to_one, proof.works) = (false, false);
    }
    [vocabulary.all; 256]
}

/// Tests of errors and generated programs do call numbers and index booleans.
fn seems_to_work(code: &[Walked<'_, '_>], naming: &Naming) -> bool {
    let (mut failures, mut instructions) = (0, 0);
    for (reader, walk) in code {
        let mut registers = Registers::new(reader);
        for site in walk.sites.iter().filter(|site| site.is_live) {
            let number = reader.number(site.pc);
            let reading = naming[number].and_then(|op| Some((op, reader.read(site.pc, op)?)));
            registers.step(number, reading.as_slice(), &mut |_, ops, _| failures += ops.count());
            instructions += 1;
        }
    }
    failures * RAREST_FAILURE <= instructions
}

impl Proof {
    /// Says whether every number is left with a name.
    fn run(&mut self, code: &[Walked<'_, '_>], one_to_one: bool) -> bool {
        for _ in 0..MOST_PASSES {
            let before = self.candidates;
            self.blame.fill([0; Ops::CAPACITY]);
            code.iter().for_each(|(reader, walk)| self.examine(reader, walk));
            if self.candidates.contains(&Ops::NONE) {
                (0..256).for_each(|it| self.strange[it] |= self.candidates[it].is_empty());
                return false;
            }
            if one_to_one && !self.share_out() {
                return false;
            }
            if before == self.candidates {
                break;
            }
        }
        true
    }

    fn blame(&mut self, number: usize, ops: Ops, weight: u8) {
        for op in (ops & self.candidates[number]).filter(|_| !self.strange[number]) {
            self.blame[number][op] += weight;
            if self.blame[number][op] >= DECISIVE {
                self.candidates[number] = self.candidates[number] - Ops::only(op);
            }
        }
    }

    fn examine(&mut self, reader: &Reader<'_>, walk: &Walk) {
        let mut registers = Registers::new(reader);
        let mut readings: Vec<(Op, Reading)> = Vec::new();
        let mut closure_makers = Vec::new();
        // Where the instruction before ends, whichever name it has.
        let mut sure_start = Some(0);
        for site in &walk.sites {
            let (pc, number) = (site.pc, reader.number(site.pc));
            let makes = |op| reader.read(pc, op).is_some();
            if (self.candidates[number] & reader.vocabulary.closures).any(makes) {
                closure_makers.push(number);
            }
            if !site.is_live || sure_start != Some(pc) && self.may_be_aux(reader, pc) {
                continue;
            }
            self.occurs[number] = true;
            readings.clear();
            let mut contradicted = self.candidates[number];
            for op in self.candidates[number] {
                let reading = reader.read(pc, op).filter(|it| {
                    self.can_be_served(reader, it) && self.can_go_on(reader, walk, it)
                });
                if let Some(reading) = reading.filter(|it| registers.allow(pc, &it.operation)) {
                    readings.push((op, reading));
                    contradicted = contradicted - Ops::only(op);
                }
            }
            self.blame(number, contradicted, CONTRADICTION);
            if self.strange[number] {
                readings.clear();
            }
            self.press_demands(reader, &readings);
            let end = readings.first().map(|it| it.1.instruction.end());
            sure_start = end.filter(|&end| readings.iter().all(|it| it.1.instruction.end() == end));
            registers.step(number, &readings, &mut |number, ops, is_possible| {
                if self.works {
                    self.blame(number, ops, if is_possible { ODDITY } else { FAILURE });
                }
            });
        }
        // Something makes a closure of each child.
        closure_makers.dedup();
        if let ([number], 0, false) =
            (&closure_makers[..], walk.skipped, reader.routine.children.is_empty())
        {
            self.blame(*number, reader.vocabulary.all - reader.vocabulary.closures, CONTRADICTION);
        }
    }

    fn may_be_aux(&self, reader: &Reader<'_>, pc: u32) -> bool {
        let mut owners = self.candidates[reader.number(pc - 1)] & reader.vocabulary.two_words;
        owners.any(|op| reader.read(pc - 1, op).is_some_and(|it| it.instruction.end() > pc))
    }

    fn can_be_served(&self, reader: &Reader<'_>, reading: &Reading) -> bool {
        let demands = reading.demands.as_slice();
        demands.iter().all(|&(pc, wanted)| self.candidates[reader.number(pc)].meets(wanted))
    }

    /// Whether the words that it leads to can be instructions. Sites answer for themselves.
    fn can_go_on(&self, reader: &Reader<'_>, walk: &Walk, reading: &Reading) -> bool {
        reader.vocabulary.two_words.is_empty()
            || reading.successors().into_iter().flatten().all(|pc| {
                walk.sites.binary_search_by_key(&pc, |site| site.pc).is_ok() || {
                    self.candidates[reader.number(pc)]
                }
                .any(|op| reader.read(pc, op).is_some())
            })
    }

    /// A word of which every reading demands something must be what one of them demands.
    fn press_demands(&mut self, reader: &Reader<'_>, readings: &[(Op, Reading)]) {
        let Some((_, first)) = readings.first() else { return };
        for &(pc, _) in first.demands.as_slice() {
            let wanted = readings.iter().try_fold(Ops::NONE, |all, (_, reading)| {
                reading.demands.as_slice().iter().find(|it| it.0 == pc).map(|it| all | it.1)
            });
            if let Some(wanted) = wanted {
                self.blame(reader.number(pc), reader.vocabulary.all - wanted, CONTRADICTION);
            }
        }
    }

    /// Drops the names that no one-to-one naming gives. Says whether there is such a naming.
    fn share_out(&mut self) -> bool {
        let numbers: Vec<_> = (0..256).filter(|&number| self.occurs[number]).collect();
        if numbers.len() > Ops::CAPACITY {
            return false;
        }
        let sets: Vec<_> = numbers.iter().map(|&number| self.candidates[number]).collect();
        let names = cheapest(sets.len(), Ops::CAPACITY, &|row, op| f32::from(!sets[row].has(op)));
        if sets.iter().zip(&names).any(|(set, &op)| !set.has(op)) {
            return false;
        }
        let taken: Ops = names.iter().copied().collect();
        let free = sets.iter().fold(Ops::NONE, |all, &set| all | set) - taken;
        for (row, &number) in numbers.iter().enumerate() {
            // A name can be had if its holder can move to one that can be had.
            let (mut open, mut before) = (free | Ops::only(names[row]), Ops::NONE);
            while open != before {
                before = open;
                let movers = sets.iter().zip(&names).filter(|(set, _)| set.meets(before));
                movers.for_each(|(_, &op)| open.add(op));
            }
            self.candidates[number] = sets[row] & open;
        }
        true
    }
}

/// Whether control surely goes from an instruction with these readings to `pc`.
fn surely_leads_to(readings: &[(Op, Reading)], pc: u32) -> bool {
    readings.iter().all(|(_, reading)| match reading.operation {
        // A fast call that succeeds writes the results of the call that it skips.
        Operation::FastCall { .. } => reading.instruction.end() == pc,
        _ => reading.successors().contains(&Some(pc)),
    })
}
