//! The command line that the Justfile drives.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use bench_harness::bench;
use bench_harness::conformance::{self, Check, Corpus};
use bench_harness::corpus::{Cached, coverage, small};
use bench_harness::form::Form;
use bench_harness::reference::Reference;
use clap::{Parser, Subcommand};

/// Builds the reference implementations and corpora, checks conformance and compares speed.
///
/// Everything built or downloaded goes to $LUACHUNK_CACHE (default: target/reference).
#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Name the forms that sources are compiled to.
    Forms,
    /// Build the reference programs of these forms (default: all).
    References { forms: Vec<String> },
    /// Regenerate these forms in corpora/ (default: all).
    Corpora { forms: Vec<String> },
    /// Say which opcodes corpora/ does not use, and why.
    Coverage,
    /// Compile a corpus outside git to these forms (default: all).
    Compile { corpus: Cached, forms: Vec<String> },
    /// Check luachunk against the references, in these forms (default: all).
    Conformance {
        forms: Vec<String>,
        /// Run only these checks.
        #[arg(long, value_delimiter = ',')]
        check: Vec<String>,
        /// Use only these corpora.
        #[arg(long, value_delimiter = ',', default_value = "small,generated,large")]
        corpus: Vec<Corpus>,
    },
    /// Time the library, the reference loaders and the Rust peers on the same bytes.
    Bench(bench::library::Options),
    /// Make the docs' table and chart from the results of `bench`.
    BenchReport(bench::report::Options),
    /// Time `scan` over 20,000 files against `cat`.
    BenchScan(bench::command::Options),
    /// Time `list` on a large chunk against `luac -l`.
    BenchList(bench::command::Options),
    /// Time `carve` on large images against `cat`.
    BenchCarve(bench::command::Options),
    /// Run every command on awkward chunks of two sizes, under caps on memory and time.
    Scaling(bench::scaling::Options),
}

fn main() -> ExitCode {
    match run(Arguments::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::Forms => Form::all().iter().for_each(|form| println!("{}", form.name())),
        Command::References { forms } => {
            let references = Form::select(&forms)?.into_iter().map(|form| form.reference);
            for reference in references.chain(forms.is_empty().then_some(Reference::LuauTimed)) {
                reference.build()?;
            }
        }
        Command::Corpora { forms } => small::regenerate(&Form::select(&forms)?)?,
        Command::Conformance { forms, check, corpus } => {
            conformance::run(&Check::select(&check)?, &corpus, &Form::select(&forms)?)?;
        }
        Command::Bench(options) => bench::library::run(&options)?,
        Command::BenchReport(options) => bench::report::run(&options)?,
        Command::BenchScan(options) => bench::scan::run(&options)?,
        Command::BenchList(options) => bench::list::run(&options)?,
        Command::BenchCarve(options) => bench::carve::run(&options)?,
        Command::Scaling(options) => bench::scaling::run(&options)?,
        Command::Coverage => print_coverage()?,
        Command::Compile { corpus, forms } => {
            for form in Form::select(&forms)? {
                corpus.build(&form)?;
            }
        }
    }
    Ok(())
}

fn print_coverage() -> Result<()> {
    let gaps = coverage::gaps()?;
    for gap in &gaps {
        println!(
            "{:<9} {:<15} {}",
            gap.reference.name(),
            gap.opcode,
            gap.reason.unwrap_or("NO KNOWN REASON")
        );
    }
    ensure!(
        gaps.iter().all(|gap| gap.reason.is_some()),
        "corpora/sources must use the opcodes that have no reason"
    );
    Ok(())
}
