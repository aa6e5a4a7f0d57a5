//! One random renumbering, solved and marked.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use luachunk::infer::Solver;
use luachunk::{ByteOrder, Opcode, parse};

/// Stock chunks, and the same under other numbers.
pub(super) struct Trial<'t> {
    stock: &'t [&'t [u8]],
    renumbered: Vec<Vec<u8>>,
    /// For each new number, its opcode and how many instructions have it.
    truth: Vec<Option<(Opcode, usize)>>,
}

#[derive(Debug, Default)]
pub(super) struct Score {
    pub(super) instructions: usize,
    /// The instructions that get their name, and those that get it from an unmarked line.
    pub(super) right: usize,
    pub(super) sure: usize,
    pub(super) lines: usize,
    pub(super) sure_lines: usize,
    /// The lines whose true name was ruled out, which includes any wrong one without a mark.
    pub(super) ruled_out: usize,
    pub(super) is_refused: bool,
    pub(super) time: Duration,
    /// Each line that is a guess or wrong.
    pub(super) notes: Vec<String>,
}

impl<'t> Trial<'t> {
    /// An even seed shuffles the dialect's own numbers, and an odd one all that its field holds.
    /// With names to `swap`, only each pair of those trades places.
    pub(super) fn new(stock: &'t [&'t [u8]], seed: u64, swap: &[String]) -> Result<Self> {
        let table = parse(stock[0])?.opcodes().clone();
        let last = table.opcodes().map(Opcode::number).max().filter(|_| seed.is_multiple_of(2));
        let mut order: Vec<u8> = (0..=last.unwrap_or(table.opcode_mask())).collect();
        if swap.is_empty() {
            fastrand::Rng::with_seed(seed).shuffle(&mut order);
        }
        for pair in swap.as_chunks::<2>().0 {
            let number =
                |name| table.number_of(name).with_context(|| format!("{name} is no opcode"));
            order.swap(number(&pair[0])?.into(), number(&pair[1])?.into());
        }
        let (mut renumbered, mut truth) = (Vec::new(), vec![None; 256]);
        for bytes in stock {
            let (chunk, mut changed) = (parse(bytes)?, bytes.to_vec());
            let width = usize::from(chunk.layout().instruction_size());
            let low = if chunk.layout().byte_order() == ByteOrder::Big { width - 1 } else { 0 };
            for function in chunk.functions() {
                for instruction in function.instructions() {
                    let opcode = instruction.opcode();
                    let number = order[usize::from(opcode.number())];
                    let at = function.code_offset() + instruction.pc().index() * width + low;
                    changed[at] ^= opcode.stored_number() ^ number;
                    truth[usize::from(number)].get_or_insert((opcode, 0)).1 += 1;
                }
            }
            renumbered.push(changed);
        }
        Ok(Self { stock, renumbered, truth })
    }

    /// Overwrites the code that never runs with random bytes.
    pub(super) fn scramble_dead_code(&mut self, seed: u64) -> Result<()> {
        let mut random = fastrand::Rng::with_seed(seed);
        for (bytes, changed) in self.stock.iter().zip(&mut self.renumbered) {
            let chunk = parse(bytes)?;
            let width = usize::from(chunk.layout().instruction_size());
            for function in chunk.functions() {
                let (program, code) = (function.program(), &mut changed[function.code_offset()..]);
                for step in program.steps().iter().filter(|step| !step.is_live) {
                    random.fill(&mut code[step.pc as usize * width..step.end as usize * width]);
                }
            }
        }
        Ok(())
    }

    /// Solves it, with the stock chunks of the first `twins` files.
    pub(super) fn run(&self, twins: usize) -> Result<Score> {
        let (start, mut solver) = (Instant::now(), Solver::new());
        // As a user would, with no word on what the files are.
        for chunk in self.renumbered.iter().filter_map(|bytes| parse(bytes).ok()) {
            solver.add(&chunk);
        }
        for bytes in &self.stock[..twins] {
            solver.add_twin(&parse(bytes)?);
        }
        let solution = solver.solve();
        let mut score = Score {
            instructions: self.truth.iter().flatten().map(|it| it.1).sum(),
            is_refused: solution.is_err(),
            time: start.elapsed(),
            ..Score::default()
        };
        for line in solution.iter().flat_map(|solution| solution.lines()) {
            let truth = self.truth[usize::from(line.number())];
            let (name, uses) = truth.map_or(("nothing", 0), |it| (it.0.name().unwrap_or(""), it.1));
            let (is_right, is_sure) = (name == line.name(), line.is_sure());
            score.right += if is_right { uses } else { 0 };
            score.sure += if is_right && is_sure { uses } else { 0 };
            score.lines += 1;
            score.sure_lines += usize::from(is_sure);
            let is_ruled_out = !is_right && !line.alternatives().contains(&name);
            score.ruled_out += usize::from(is_ruled_out && (is_sure || truth.is_some()));
            if !is_right {
                score.notes.push(format!(
                    "WRONG {line}: is {name}, {uses} times; ruled out: {is_ruled_out}"
                ));
            } else if !is_sure {
                score
                    .notes
                    .push(format!("{line}: {uses} times, or {}", line.alternatives().join(" ")));
            }
        }
        Ok(score)
    }
}
