//! Flows against a run on the real machine, and the compiled cases in `corpora/flows`.

mod cases;
mod program;
mod runs;

use anyhow::{Result, ensure};

use crate::form::Form;

/// The options of `just flows`.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// The forms to check [default: one of each dialect, and Luau's levels; each also stripped]
    #[arg(value_name = "FORM")]
    forms: Vec<String>,

    /// How many programs to generate for each form
    #[arg(long, default_value_t = 400)]
    programs: u64,

    /// The seed of the first program
    #[arg(long, default_value_t = 0)]
    seed: u64,

    /// Only compile corpora/flows/sources again
    #[arg(long)]
    compile: bool,
}

const DIALECTS: [&str; 10] = [
    "lua51",
    "lua52",
    "lua53",
    "lua54",
    "lua55",
    "luajit",
    "luau13",
    "luau13-O0",
    "luau13-O2",
    "luau5",
];

/// Runs `just flows`.
pub fn run(options: &Options) -> Result<()> {
    let usual = DIALECTS.iter().flat_map(|name| [name.to_string(), format!("{name}-stripped")]);
    let names = if options.forms.is_empty() { usual.collect() } else { options.forms.clone() };
    if options.compile {
        cases::craft()?;
    }
    let mut failures = 0;
    for form in Form::select(&names)? {
        if options.compile {
            cases::compile(&form)?;
        } else {
            failures += runs::check(&form, options.seed..options.seed + options.programs)?;
        }
    }
    ensure!(failures == 0, "{failures} programs disagree with their runs");
    Ok(())
}
