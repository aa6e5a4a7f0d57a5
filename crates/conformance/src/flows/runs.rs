//! Runs generated programs with marked requests, and compares what arrives with what is reported.
//!
//! Every pair that a run shows must be reported. For a program without branches and assignments,
//! no other may be.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use luachunk::Constant;
use luachunk_flows::{Location, Rules, Unit, analyse};

use super::program::{self, HELPERS};
use crate::form::Form;
use crate::{files, process};

/// Locals that hide the real sources and sinks. A sink only prints the marks that it is given.
const STAND_INS: &str = r#"
local luci = {
  http = { formvalue = function(id) return "<" .. id .. ">" end },
  util = { shellquote = function() return "quoted" end },
}
local function record(text, id)
  for source in text:gmatch("<(%d+)>") do print(source .. " " .. id) end
end
local os, io = { execute = record }, { popen = record }
local foreign = { pass = function(text) return text end }
"#;

/// The numbers of a source and a sink.
type Pairs = BTreeSet<(String, String)>;

/// Gives the number of programs that fail.
pub(super) fn check(form: &Form, seeds: Range<u64>) -> Result<usize> {
    let folder = files::cache().join("flows").join(form.name());
    files::empty_folder(&folder)?;
    let mut pairs = Vec::new();
    let mut add = |name: String, source: &str| {
        pairs.push([PathBuf::from(format!("{name}.lua")), folder.join(format!("{name}.luac"))]);
        files::write(&folder.join(format!("{name}.lua")), source)
    };
    add("helpers".into(), HELPERS)?;
    for seed in seeds.clone() {
        let source = program::generate(seed);
        add(seed.to_string(), &source)?;
        add(
            format!("{seed}-run"),
            &format!("{STAND_INS}local function require()\n{HELPERS}end\n{source}"),
        )?;
    }
    let refusal = form.compile(&folder, &pairs)?;
    ensure!(refusal.is_empty(), "{}: {refusal}", form.name());
    let runs: Vec<_> = seeds.clone().map(|seed| folder.join(format!("{seed}-run.luac"))).collect();
    let outputs = process::run_each(&mut form.reference.command("run")?, &runs)?;

    let rules = Rules::builtin();
    let helpers =
        Unit::new("helpers", &luachunk::parse(&files::read(&folder.join("helpers.luac"))?)?)?;
    let (mut failures, mut seen_count, mut reported_count) = (0, 0, 0);
    for (seed, output) in seeds.clone().zip(outputs) {
        let path = folder.join(format!("{seed}.luac"));
        let (seen, reported) =
            (seen(&String::from_utf8(output)?)?, reported(&path, &helpers, &rules)?);
        let missed: Vec<_> = seen.difference(&reported).collect();
        let invented: Vec<_> =
            reported.difference(&seen).filter(|_| program::is_plain(seed)).collect();
        if !missed.is_empty() || !invented.is_empty() {
            failures += 1;
            println!("{}: missed {missed:?}, invented {invented:?}", path.display());
        }
        (seen_count, reported_count) = (seen_count + seen.len(), reported_count + reported.len());
    }
    ensure!(seen_count >= seeds.clone().count(), "{}: the runs show too few flows", form.name());
    println!(
        "{:<20} {} programs, {failures} failed; {seen_count} flows ran, {reported_count} reported",
        form.name(),
        seeds.count(),
    );
    Ok(failures)
}

fn seen(output: &str) -> Result<Pairs> {
    let pair = |line: &str| {
        let pair = line.split_once(' ').filter(|it| it.1.parse::<u32>().is_ok());
        pair.map(|(source, sink)| (source.into(), sink.into()))
            .with_context(|| format!("the reference printed {line:?}"))
    };
    output.lines().map(pair).collect()
}

fn reported(path: &Path, helpers: &Unit, rules: &Rules) -> Result<Pairs> {
    let bytes = files::read(path)?;
    let chunk = luachunk::parse(&bytes)?;
    let report = analyse(&[Unit::new("main", &chunk)?, helpers.clone()], rules);
    ensure!(report.gaps().is_empty(), "{}: {:?}", path.display(), report.gaps());
    let calls = chunk.calls()?;
    // A source's or a sink's last argument is its number.
    let number = |at: &Location| {
        let call = calls.iter().find(|it| (it.function(), it.pc()) == (at.function(), at.pc()));
        match call.and_then(|call| call.arguments().last()?.as_constant()) {
            Some(Constant::String(id)) if at.unit() == 0 => Ok(String::from_utf8_lossy(&id).into()),
            _ => Err(anyhow::anyhow!("{}: {at:?} is no source or sink", path.display())),
        }
    };
    report.flows().iter().map(|flow| Ok((number(flow.source())?, number(flow.sink())?))).collect()
}
