//! Names, arguments and locals against a running reference.
//!
//! Random programs pass functions and strings through variables, branches, loops and closures.
//! Each call prints its own number, who was called, with what, and the caller's live locals.
//! Whatever luachunk claims of a call site must hold every time that it runs.

mod program;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luachunk::{Constant, Register};

use super::batch::{Batch, Check, Corpus, Tally};
use crate::reference::{Reference, Target};
use crate::{files, process};

pub(super) const CHECK: Check = Check { name: "traces", needs_references: true, run };

const PROGRAMS: u64 = 400;

#[derive(Default)]
struct Counts {
    calls: usize,
    named: usize,
    locals: usize,
}

fn run(batch: &Batch) -> Result<Tally> {
    let form = batch.form();
    if batch.corpus() != Corpus::Generated || form.reference.target() != Target::Host {
        return Ok(Tally::default());
    }
    let has_env = matches!(form.reference, Reference::Lua(2.., _));
    let has_goto = has_env || matches!(form.reference, Reference::LuaJit(_));
    let dialect = program::Dialect { has_env, has_goto, is_luau: form.is_luau() };

    let folder = files::cache().join("traces").join(form.name());
    files::empty_folder(&folder)?;
    let mut pairs = Vec::new();
    for seed in 0..PROGRAMS {
        let source = PathBuf::from(format!("{seed}.lua"));
        files::write(&folder.join(&source), program::generate(seed, dialect))?;
        pairs.push([source, folder.join(format!("{seed}.luac"))]);
    }
    let refusal = form.compile(&folder, &pairs)?;
    ensure!(refusal.is_empty(), "{}: {refusal}", form.name());
    let chunks: Vec<_> = pairs.into_iter().map(|[_, chunk]| chunk).collect();
    let traces = process::run_each(&mut form.reference.command("run")?, &chunks)?;

    let (mut tally, mut counts) = (Tally::default(), Counts::default());
    let has_locals = !form.stripped && !form.is_luau();
    for (path, trace) in chunks.iter().zip(traces) {
        tally.checked += 1;
        let trace = String::from_utf8(trace)?;
        if let Err(error) = compare(&files::read(path)?, &trace, has_locals, &mut counts) {
            tally.failures.push(format!("{}: {error:#}", path.display()));
        }
    }
    let Counts { calls, named, locals } = counts;
    // Claiming nothing would pass every comparison.
    ensure!(named * 4 > calls, "{}: only {named} of {calls} calls have a name", form.name());
    tally.notes.push(format!("{calls} calls ran, {named} with a name; {locals} locals compared"));
    Ok(tally)
}

fn compare(bytes: &[u8], trace: &str, has_locals: bool, counts: &mut Counts) -> Result<()> {
    let chunk = luachunk::parse(bytes)?;
    chunk.verify()?;
    let calls = chunk.calls()?;
    // Unrolling and inlining copy a call, and then the trace does not say which copy ran.
    let mut sites = HashMap::<_, Vec<_>>::new();
    for call in &calls {
        if let Some(Constant::String(id)) = call.arguments().next().and_then(|it| it.as_constant())
        {
            sites.entry(id.as_bytes()).or_default().push(call);
        }
    }
    let tables: Vec<_> = chunk.functions().map(|function| function.local_table()).collect();

    for line in trace.lines() {
        let [id, callee, argument, ref locals @ ..] = line.split(' ').collect::<Vec<_>>()[..]
        else {
            anyhow::bail!("the reference printed {line:?}");
        };
        let copies = sites.get(id.as_bytes()).with_context(|| format!("no call has {line:?}"))?;
        let holds = |call: &&luachunk::Call<'_, '_>| {
            let name = call.callee().to_string();
            let claimed = call.arguments().nth(1).and_then(|it| it.as_constant());
            (name.contains('?') || name == callee)
                && claimed.is_none_or(|it| it.as_string().is_some_and(|it| it == argument))
        };
        let call =
            copies.iter().find(holds).with_context(|| format!("{copies:?} ran as {line:?}"))?;
        counts.calls += 1;
        counts.named += usize::from(call.callee().to_string() == callee);

        if has_locals {
            let table = &tables[call.function().index()];
            let name = |register| table.get(Register::new(register), call.pc())?.name();
            let ours: Vec<_> = (0..=255).map(name).collect();
            let theirs = locals.iter().map(|name| Some(name.replace('~', " ").into_bytes()));
            let theirs = theirs.chain(std::iter::repeat(None));
            let agree = ours.iter().zip(theirs).all(|(ours, theirs)| *ours == theirs.as_deref());
            ensure!(agree, "the locals at {call:?} are not those of {line:?}");
            counts.locals += locals.len();
        }
    }
    Ok(())
}
