//! Names, expressions, targets and locals against a running reference.
//!
//! Random programs pass functions and strings through variables, tables, branches, loops and
//! closures.
//! Each call prints its own number, who was called, with what, and the caller's live locals.
//! Whatever luachunk claims of a call site must hold every time that it runs.

mod claims;
mod program;
mod values;

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use luachunk::{Call, Chunk, Constant, ExpressionKind, Register};

use super::batch::{Batch, Check, Corpus, Tally};
use crate::reference::{Reference, Target};
use crate::{files, process};

pub(super) const CHECK: Check = Check { name: "traces", needs_references: true, run };

const PROGRAMS: u64 = 400;

#[derive(Default)]
struct Counts {
    calls: usize,
    named: usize,
    folded: usize,
    compound: usize,
    tables: usize,
    targets: usize,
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

    let (mut tally, mut plain, mut counts) =
        (Tally::default(), Counts::default(), Counts::default());
    let has_locals = !form.stripped && !form.is_luau();
    for (path, trace) in chunks.iter().zip(traces) {
        tally.checked += 1;
        let trace = String::from_utf8(trace)?;
        let bytes = files::read(path)?;
        let plainly = compare(&bytes, &trace, false, has_locals, &mut plain);
        if let Err(error) = plainly.and_then(|()| compare(&bytes, &trace, true, false, &mut counts))
        {
            tally.failures.push(format!("{}: {error:#}", path.display()));
        }
    }
    let Counts { calls, named, folded, compound, tables, targets, .. } = counts;
    let note = format!(
        "{calls} calls ran: {} with a name and {named} in detail, {targets} with a target; arguments: \
         {folded} folded, {compound} compound, {tables} tables; {} locals compared",
        plain.named, plain.locals
    );
    // Claiming nothing would pass every comparison.
    let has_claims = plain.named * 5 > calls && named > plain.named;
    let has_details = [folded, compound, tables, targets].iter().all(|count| count * 200 > calls);
    ensure!(has_claims && has_details || !tally.failures.is_empty(), "{}: {note}", form.name());
    tally.notes.push(note);
    Ok(tally)
}

fn reports_as(chunk: &Chunk<'_>, function: luachunk::FunctionId, name: &str) -> bool {
    let mut constants = chunk.function(function).into_iter().flat_map(|it| it.constants());
    // Inlining can show the closures that `reporter` makes, which are all of one function.
    let mark = if name.starts_with('F') { name } else { "temporary)" };
    constants.any(|constant| constant.as_string().is_some_and(|it| it == mark))
}

fn compare(
    bytes: &[u8],
    trace: &str,
    is_detailed: bool,
    has_locals: bool,
    counts: &mut Counts,
) -> Result<()> {
    let chunk = luachunk::parse(bytes)?;
    chunk.verify()?;
    let calls = if is_detailed { chunk.detailed_calls() } else { chunk.calls() }?;
    let graph = calls.call_graph(&chunk);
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
        // The program's own closures print no locals. Inlining leaves their call of `say`.
        let is_closure = callee.starts_with('F');
        let copies = sites.get(id.as_bytes()).with_context(|| format!("no call has {line:?}"))?;
        let holds = |call: &&Call<'_, '_>| {
            let name = call.callee().to_string();
            if let [_, own, value] = call.arguments().collect::<Vec<_>>()[..] {
                return name == "say"
                    && claims::allows(own, callee)
                    && claims::allows(value, argument);
            }
            (name.contains(['?', 'G']) || name == callee)
                && graph.target(**call).is_none_or(|id| reports_as(&chunk, id, callee))
                && call.arguments().nth(1).is_some_and(|it| claims::allows(it, argument))
        };
        let call =
            copies.iter().find(holds).with_context(|| format!("{copies:?} ran as {line:?}"))?;
        counts.calls += 1;
        counts.named += usize::from(call.callee().to_string() == callee);
        counts.targets += usize::from(graph.target(*call).is_some());
        match call.arguments().nth(1).map(|it| (it, it.kind())) {
            Some((_, ExpressionKind::Folded(_))) => counts.folded += 1,
            Some((_, ExpressionKind::Concat(_) | ExpressionKind::Binary { .. })) => {
                counts.compound += 1
            }
            Some((table, _)) => counts.tables += usize::from(claims::entry(table, "s").is_some()),
            None => {}
        }

        if has_locals && !is_closure {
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
