//! Shows that every command's time and memory are linear, by running it at two sizes.

pub(crate) mod shapes;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::command::{self, Cost, Line};
use crate::table;
use conformance::form::Form;
use shapes::SHAPES;

const COMMANDS: [&str; 14] = [
    "scan",
    "verify",
    "strings",
    "imports",
    "calls",
    "carve",
    "carve --luau",
    "list",
    "list --full",
    "list --explain",
    "dump",
    "cfg",
    "strip -o -",
    "convert -o -",
];

const SCALE: usize = 10;
/// How far past linear a cost may grow, for caches and noise. Quadratic growth is 10 times past.
const SLACK: f64 = 2.5;
/// Shorter runs are mostly the noise of starting a process.
const NOTICEABLE_SECONDS: f64 = 0.03;

/// The options of `scaling`.
#[derive(Debug, clap::Args)]
#[group(id = "scaling")]
pub struct Options {
    /// Use only these forms.
    #[arg(value_name = "FORM")]
    forms: Vec<String>,
    /// Use only these shapes.
    #[arg(long, value_delimiter = ',', value_parser = SHAPES.map(|shape| shape.name))]
    shape: Vec<String>,
    /// Run only these commands, such as `list`.
    #[arg(long, value_delimiter = ',')]
    command: Vec<String>,
    /// Print every form, not only the one whose time grows most.
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    timing: command::Options,
}

/// One command on one shape, at the usual size and at ten times that.
struct Growth {
    form: String,
    costs: [Cost; 2],
    output_bytes: [u64; 2],
}

/// Prints the table, and fails if a command fails, passes a cap or grows too fast.
pub fn run(options: &Options) -> Result<()> {
    let wanted = |names: &[String], name: &str| names.is_empty() || names.iter().any(|n| n == name);
    let luachunk = options.timing.luachunk()?;
    let (mut rows, mut faults) = (Vec::new(), Vec::new());
    for shape in SHAPES.iter().filter(|shape| wanted(&options.shape, shape.name)) {
        eprintln!("{}", shape.name);
        let mut inputs = Vec::new();
        for name in shape.forms.iter().filter(|name| wanted(&options.forms, name)) {
            let form = Form::named(name)?;
            inputs.push((name, [shape.chunk(&form, 1)?, shape.chunk(&form, SCALE)?]));
        }
        for command in COMMANDS {
            if !wanted(&options.command, command.split(' ').next().unwrap_or(command)) {
                continue;
            }
            let (line, mut growths) = (luachunk.with(command.split(' ')), Vec::new());
            for (form, chunks) in &inputs {
                let growth = Growth::measure(form, &line, chunks, options.timing.runs);
                let verdict = growth.and_then(|growth| {
                    let verdict = growth.check();
                    growths.push(growth);
                    verdict
                });
                if let Err(fault) = verdict {
                    faults.push(format!("{command} {}: {fault:#}", chunks[1].display()));
                }
            }
            if !options.all {
                growths.sort_by(|left, right| right.time().total_cmp(&left.time()));
                growths.truncate(1);
            }
            rows.extend(growths.iter().map(|growth| growth.cells(shape.name, command)));
        }
    }
    ensure!(!rows.is_empty() || !faults.is_empty(), "nothing matches these forms and commands");
    let headings =
        ["Shape", "Command", "Form", "ms", "ms at 10×", "Time", "Output", "MiB", "MiB at 10×"];
    print!("{}", table::markdown(&headings, 3, &rows));
    ensure!(faults.is_empty(), "{} runs failed:\n{}", faults.len(), faults.join("\n"));
    Ok(())
}

impl Growth {
    fn measure(form: &str, line: &Line, chunks: &[PathBuf; 2], runs: u32) -> Result<Self> {
        let [usual, large] = chunks.each_ref().map(|chunk| line.with([chunk]).capped());
        let output_bytes = [usual.output_size()?, large.output_size()?];
        let costs = command::measure([&usual, &large], runs)?;
        let mut growth = Self { form: form.into(), costs, output_bytes };
        if growth.check().is_err() {
            // A busy machine can slow a few runs; a fault slows all of them.
            growth.costs = command::measure([&usual, &large], runs * 3 + 5)?;
        }
        Ok(growth)
    }

    fn time(&self) -> f64 {
        self.costs[1].seconds / self.costs[0].seconds
    }

    fn output(&self) -> f64 {
        self.output_bytes[1].max(1) as f64 / self.output_bytes[0].max(1) as f64
    }

    fn check(&self) -> Result<()> {
        let [usual, large] = self.costs;
        let time = if large.seconds < NOTICEABLE_SECONDS { 1.0 } else { self.time() };
        let memory = large.peak_mib / usual.peak_mib;
        for (name, growth) in [("time", time), ("memory", memory), ("output", self.output())] {
            ensure!(growth <= SLACK * SCALE as f64, "{name} grows {growth:.0} times");
        }
        Ok(())
    }

    fn cells(&self, shape: &str, command: &str) -> Vec<String> {
        let mut cells = vec![shape.into(), format!("`{command}`"), self.form.clone()];
        cells.extend(self.costs.map(|cost| format!("{:.1}", cost.seconds * 1e3)));
        cells.extend([self.time(), self.output()].map(|growth| format!("{growth:.1}×")));
        cells.extend(self.costs.map(|cost| format!("{:.1}", cost.peak_mib)));
        cells
    }
}

#[cfg(test)]
mod tests {
    use super::{Cost, Growth};

    #[test]
    fn quadratic_time_memory_or_output_fails() {
        let passes = |seconds, peak_mib, output| {
            let costs = [Cost { seconds: 0.01, peak_mib: 4.0 }, Cost { seconds, peak_mib }];
            Growth { form: String::new(), costs, output_bytes: [1, output] }.check().is_ok()
        };
        assert!(passes(0.12, 40.0, 10));
        assert!(!passes(1.0, 40.0, 10));
        assert!(!passes(0.12, 40.0, 100));
        assert!(!passes(0.12, 400.0, 10));
    }
}
