//! The command line that the Justfile drives.

use std::process::ExitCode;

use anyhow::{Result, ensure};
use clap::{Parser, Subcommand};
use conformance::checks::{self, Corpus};
use conformance::corpus::{Cached, coverage, small};
use conformance::form::Form;
use conformance::reference::Reference;
use conformance::{flows, mutants, opcodes};

/// Builds the reference implementations and corpora, and checks luachunk against them.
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
    Check {
        forms: Vec<String>,
        /// Run only these checks.
        #[arg(long, value_delimiter = ',')]
        check: Vec<String>,
        /// Use only these corpora.
        #[arg(long, value_delimiter = ',', default_value = "small,generated,large")]
        corpus: Vec<Corpus>,
    },
    /// Damage chunks, and check that luachunk reads those that the machine still runs.
    Mutants(mutants::Options),
    /// Check flows against runs of generated programs.
    Flows(flows::Options),
    /// Make the statistics of opcode inference, or measure its accuracy.
    Opcodes(opcodes::Options),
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
        Command::Check { forms, check, corpus } => {
            checks::run(&checks::select(&check)?, &corpus, &Form::select(&forms)?)?;
        }
        Command::Mutants(options) => mutants::run(&options)?,
        Command::Flows(options) => flows::run(&options)?,
        Command::Opcodes(options) => opcodes::run(&options)?,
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
