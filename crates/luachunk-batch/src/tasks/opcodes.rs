//! The opcode map of a private build, from all the chunks of a batch.

use std::io;

use luachunk::infer::{Line, Solution, Solver};

use crate::batch::{Batch, Show, Task};
use crate::json::{Done, Emit, Json, array, object, serializable};
use crate::refusal::Outcome;
use crate::run::{Output, Pool};

/// The chunks that are named one by one when they are set aside.
const MOST_NAMED: usize = 10;

/// A row for each opcode number that the chunks use, in rising order.
///
/// Chunks that are no renumbering of anything give no row, a warning and [`Outcome::BadChunk`].
#[derive(Clone, Debug, Default)]
pub struct Opcodes {
    twins: Option<Batch>,
    advice: bool,
}

impl Opcodes {
    /// The task, from the files alone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Also compares with these stock chunks, some of which may be of the same sources.
    #[must_use]
    pub fn with_twins(self, twins: Batch) -> Self {
        Self { twins: Some(twins), ..self }
    }

    /// Ends with warnings that say how much is sure, and what would settle the rest.
    #[must_use]
    pub fn with_advice(self, advice: bool) -> Self {
        Self { advice, ..self }
    }

    fn add_twins(&self, solver: &mut Solver, out: &mut Output) -> io::Result<()> {
        let Some(twins) = &self.twins else { return Ok(()) };
        let loaded = twins.load_all(out)?;
        if loaded.is_empty() {
            out.note(
                "there is no chunk among the twins; compile their sources with a stock compiler",
            )?;
        }
        let mut refused = loaded
            .iter()
            .filter(|twin| !twin.parse(twins.reading()).is_ok_and(|chunk| solver.add_twin(&chunk)));
        for twin in refused.by_ref().take(MOST_NAMED) {
            out.warn(
                twin.origin(),
                "left out as a twin: it is no sound stock code, or there are enough",
            )?;
        }
        refused.for_each(drop);
        Ok(())
    }
}

impl Task for Opcodes {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        batch.all_chunks(move |loaded, batch, out| {
            let (mut solver, mut origins) = (Solver::new(), Vec::new());
            for file in loaded {
                out.check_wanted()?;
                if let Ok(chunk) = file.parse(batch.reading()) {
                    solver.add(&chunk);
                    origins.push(file.origin());
                }
            }
            self.add_twins(&mut solver, out)?;
            let solution = &match solver.solve() {
                Ok(solution) => solution,
                Err(refusal) => {
                    out.fail(Outcome::BadChunk);
                    return out.note(refusal);
                }
            };
            solution.lines().iter().try_for_each(|line| show(&Row { line, solution }, out))?;
            for &index in solution.misfits().iter().take(MOST_NAMED) {
                out.warn(
                    origins[index],
                    "set aside: it is damaged, or of another build than the rest",
                )?;
            }
            out.count("set aside", solution.misfits().len() as u64);
            let advice =
                if self.advice { advice(solution, self.twins.is_some()) } else { Vec::new() };
            cautions(solution).into_iter().chain(advice).try_for_each(|note| out.note(note))
        })
    }
}

/// What the map does not explain.
fn cautions(solution: &Solution) -> Vec<String> {
    let mut notes = Vec::new();
    if let others @ 1.. = solution.other_dialect_count() {
        notes.push(format!(
            "the map is for {}, and leaves out {} of another dialect",
            solution.version(),
            counted(others, "chunk")
        ));
    }
    if let numbers @ [_, ..] = solution.unnamed() {
        let numbers: Vec<_> = numbers.iter().map(u8::to_string).collect();
        notes.push(format!(
            "no name is left for {}: the code is damaged there, or the build adds opcodes or has two numbers for one",
            numbers.join(", ")
        ));
    }
    if let unsound @ 1.. = solution.unsound_count() {
        notes.push(format!(
            "`luachunk verify` still finds fault with {} under this map",
            counted(unsound, "chunk")
        ));
    }
    notes
}

/// How much is sure, and what would settle the rest.
fn advice(solution: &Solution, has_twins: bool) -> Vec<String> {
    let (lines, version) = (solution.lines(), solution.version());
    let sure = lines.iter().filter(|line| line.is_sure());
    let all_uses: usize = lines.iter().map(Line::instruction_count).sum();
    // Rounded down, so that 100% means all.
    let share = sure.clone().map(Line::instruction_count).sum::<usize>() * 1000 / all_uses.max(1);
    let mut notes = vec![format!(
        "{version}: {} of {} are sure, which name {}.{}% of the instructions in {}",
        sure.clone().count(),
        counted(lines.len(), "line"),
        share / 10,
        share % 10,
        counted(solution.chunk_count(), "chunk"),
    )];
    let moved: Vec<_> =
        lines.iter().filter(|it| it.number() != it.stock_number()).map(Line::name).collect();
    match moved.len() {
        0 => notes.push("every number is the stock one".into()),
        count if count * 3 <= lines.len() => {
            notes.push(format!("only {} differ from stock", moved.join(", ")))
        }
        _ => {}
    }
    match solution.paired_function_count() {
        0 if has_twins => notes.push(
            "no function is like one of the twins; they must be of the same sources and version"
                .into(),
        ),
        0 => {}
        paired => notes.push(format!("{} paired with stock twins", counted(paired, "function"))),
    }
    if sure.count() < lines.len() {
        notes.push(format!(
            "to settle the guesses, give more files, or --like with stock chunks of some of the same sources, or compile what `luachunk opcodes --probe {}{}` prints with the private compiler",
            version.format(),
            version.name()
        ));
    }
    notes
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// One number and its name.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    line: &'r Line,
    solution: &'r Solution,
}

impl<'r> Row<'r> {
    /// The number and its name. It prints as a line of an opcode map.
    pub fn line(&self) -> &'r Line {
        self.line
    }

    /// The whole answer, which is the same in every row.
    pub fn solution(&self) -> &'r Solution {
        self.solution
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        let line = self.line;
        emit(object! {
            "number": line.number(),
            "name": line.name(),
            "sure": line.is_sure(),
            "instructions": line.instruction_count(),
            "alternatives": array![name; for &name in line.alternatives()],
        })
    }
}

serializable!(Row<'_>);
