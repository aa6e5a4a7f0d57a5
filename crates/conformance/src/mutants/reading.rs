//! What luachunk makes of a chunk, as far as the check compares it.

use std::collections::BTreeSet;
use std::panic;

use anyhow::{Result, anyhow, bail, ensure};
use luachunk::{Call, Carver, Chunk, Format, Variant};

/// The part of a chunk that can run.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    /// Each call's name and arguments, in the order of the code. What is unknown is `?`.
    calls: Vec<Vec<String>>,
    /// The operands that the instructions use, and the functions' parameters and captures.
    pub operands: Vec<i64>,
}

impl Reading {
    /// Fails unless the chunk is read unaided as a stock one, and carved too if it is sound.
    pub(super) fn of(bytes: &[u8]) -> Result<Self> {
        let read = || {
            let chunk =
                luachunk::parse(bytes).map_err(|error| anyhow!("it is refused: {error}"))?;
            ensure!(chunk.variant() == Variant::Stock, "its variant is {}", chunk.variant());
            ensure!(
                chunk.verify().is_err() || is_carved(&chunk, bytes)?,
                "it is sound, but carving misses it"
            );
            Self::reachable(&chunk)
        };
        panic::catch_unwind(read).unwrap_or_else(|_| Err(anyhow!("it panics")))
    }

    fn reachable(chunk: &Chunk<'_>) -> Result<Self> {
        let (table, mut reading) = (chunk.calls()?, Self::default());
        let (mut waiting, mut seen) = (vec![chunk.main()], BTreeSet::new());
        while let Some(function) = waiting.pop() {
            if !seen.insert(function.id().index()) {
                continue;
            }
            let flow = function.control_flow();
            let can_run = |pc| flow.block_at(pc).is_some_and(|block| block.is_reachable());
            let calls =
                table.iter().filter(|it| it.function() == function.id() && can_run(it.pc()));
            reading.calls.extend(calls.map(describe));
            reading
                .operands
                .extend([i64::from(function.parameter_count()), function.is_vararg().into()]);
            for instruction in function.instructions().filter(|it| can_run(it.pc())) {
                reading.operands.push(instruction.opcode().number().into());
                reading.operands.extend(instruction.operands().map(|operand| operand.value()));
            }
            for closure in chunk.closures(function).filter(|it| can_run(it.pc())) {
                reading.operands.extend(closure.captures().map(|capture| match capture {
                    luachunk::Capture::Register(register) => i64::from(register.get()),
                    luachunk::Capture::Upvalue(index) => !i64::from(index.get()),
                    _ => i64::MAX,
                }));
                waiting.push(closure.function());
            }
        }
        Ok(reading)
    }

    /// Fails unless the calls are those of `original`.
    pub(super) fn has_the_calls_of(&self, original: &Self) -> Result<()> {
        self.compare(original, |ours, theirs| ours == theirs)
    }

    /// Fails unless the calls are those of `original`, wherever both are known.
    pub(super) fn agrees_with(&self, original: &Self) -> Result<()> {
        let is_open = |call: &[String]| call.last().is_some_and(|last| last == "...");
        let is_vague = |part: &str| part.contains('?') || part == "...";
        self.compare(original, |ours, theirs| {
            (ours.len() == theirs.len() || is_open(ours) || is_open(theirs))
                && ours.iter().zip(theirs).all(|(a, b)| a == b || is_vague(a) || is_vague(b))
        })
    }

    fn compare(&self, original: &Self, alike: impl Fn(&[String], &[String]) -> bool) -> Result<()> {
        let (count, expected) = (self.calls.len(), original.calls.len());
        ensure!(count == expected, "it has {count} reachable calls, not {expected}");
        if let Some((ours, theirs)) =
            self.calls.iter().zip(&original.calls).find(|(a, b)| !alike(a, b))
        {
            bail!("the call [{}] is read as [{}]", theirs.join(", "), ours.join(", "));
        }
        Ok(())
    }
}

fn describe(call: Call<'_, '_>) -> Vec<String> {
    let arguments = call.arguments().map(|argument| match argument.as_constant() {
        Some(constant) => format!("{constant:?}"),
        None => "?".into(),
    });
    let mut parts: Vec<_> = [call.callee().to_string()].into_iter().chain(arguments).collect();
    if call.is_open() {
        parts.truncate(parts.len().max(2) - 1);
        parts.push("...".into());
    }
    parts
}

fn is_carved(chunk: &Chunk<'_>, bytes: &[u8]) -> Result<bool> {
    let mut found = false;
    Carver::new().with_luau(chunk.format() == Format::Luau).carve_stream(bytes, |carved| {
        found |= (carved.offset(), carved.size()) == (0, chunk.bytes().len());
        Ok(())
    })?;
    Ok(found)
}
