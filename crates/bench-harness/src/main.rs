//! The command line that the Justfile drives.

use std::process::ExitCode;

use bench_harness::{carve, comparison, library, list, report, scaling, scan};
use clap::Parser;

/// Times luachunk beside other readers and commands.
///
/// Inputs and results go to $LUACHUNK_CACHE (default: target/reference).
#[derive(Parser)]
enum Command {
    /// Time the library, the reference loaders and the Rust peers on the same bytes.
    Bench(library::Options),
    /// Make the docs' table and chart from the results of `bench`.
    BenchReport(report::Options),
    /// Time each batch command over 20,000 files against `cat`.
    BenchScan(scan::Options),
    /// Time `list` on a large chunk against `luac -l`.
    BenchList(comparison::Options),
    /// Time `carve` on large images against `cat`.
    BenchCarve(comparison::Options),
    /// Run every command on awkward chunks of two sizes, under caps on memory and time.
    Scaling(scaling::Options),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Bench(options) => library::run(&options),
        Command::BenchReport(options) => report::run(&options),
        Command::BenchScan(options) => scan::run(&options),
        Command::BenchList(options) => list::run(&options),
        Command::BenchCarve(options) => carve::run(&options),
        Command::Scaling(options) => scaling::run(&options),
    };
    if let Err(error) = outcome {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
