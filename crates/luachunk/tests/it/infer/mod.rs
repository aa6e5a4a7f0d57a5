//! Working out opcode numbers. The statistics are not made from `corpora/`, whose programs use
//! every opcode about as often as any other, and so mislead them as far as honest code can.

mod alone;
mod hostile;
mod twins;

use luachunk::infer::{Refusal, Solution, Solver};
use luachunk::parse;

use crate::support::sample;

/// Chunks under other numbers, and the name of each of those.
struct Build {
    chunks: Vec<Vec<u8>>,
    names: [Option<&'static str>; 256],
}

impl Build {
    /// `number` gives each stock opcode's new number. The chunks are little-endian.
    fn new(stock: &[Vec<u8>], number: impl Fn(luachunk::Opcode) -> u8) -> Self {
        let mut build = Self { chunks: stock.to_vec(), names: [None; 256] };
        for (bytes, changed) in stock.iter().zip(&mut build.chunks) {
            let chunk = parse(bytes).unwrap();
            let width = usize::from(chunk.layout().instruction_size());
            for function in chunk.functions() {
                for instruction in function.instructions() {
                    let (opcode, pc) = (instruction.opcode(), instruction.pc().index());
                    changed[function.code_offset() + pc * width] ^=
                        opcode.stored_number() ^ number(opcode);
                    build.names[usize::from(number(opcode))] = opcode.name();
                }
            }
        }
        build
    }

    fn shuffled(stock: &[Vec<u8>], seed: u64) -> Self {
        let mut order: Vec<_> = (0..=parse(&stock[0]).unwrap().opcodes().opcode_mask()).collect();
        fastrand::Rng::with_seed(seed).shuffle(&mut order);
        Self::new(stock, |opcode| order[usize::from(opcode.number())])
    }

    /// Solves it, and checks what must always hold: no true name is ruled out.
    fn solve(&self, twins: &[Vec<u8>]) -> Result<Solution, Refusal> {
        let mut solver = Solver::new();
        self.chunks.iter().for_each(|bytes| solver.add(&parse(bytes).unwrap()));
        twins.iter().for_each(|bytes| assert!(solver.add_twin(&parse(bytes).unwrap())));
        let solution = solver.solve()?;
        for line in solution.lines() {
            let is_possible = |name| name == line.name() || line.alternatives().contains(&name);
            let truth = self.names[usize::from(line.number())];
            assert!(truth.map_or(!line.is_sure(), is_possible), "{line} is {truth:?}");
        }
        Ok(solution)
    }

    /// The percentage of instructions that get their name, and that are sure of it.
    fn score(&self, solution: &Solution) -> (usize, usize) {
        let lines = solution.lines().iter();
        let right =
            lines.clone().filter(|it| self.names[usize::from(it.number())] == Some(it.name()));
        let all: usize = lines.map(|it| it.instruction_count()).sum();
        let sure = right.clone().filter(|it| it.is_sure()).map(|it| it.instruction_count());
        (
            right.map(|it| it.instruction_count()).sum::<usize>() * 100 / all,
            sure.sum::<usize>() * 100 / all,
        )
    }
}

fn programs(dialect: &str, names: &[&str]) -> Vec<Vec<u8>> {
    names.iter().map(|name| sample(&format!("{dialect}/{name}.luac"))).collect()
}
