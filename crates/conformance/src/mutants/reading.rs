//! What luachunk makes of a chunk, as far as the check compares it.

use std::collections::BTreeSet;
use std::panic;

use anyhow::{Result, anyhow, ensure};
use luachunk::{
    AnomalyKind, Call, Carver, Chunk, Field, Format, OpcodeMap, Options, Rule, Variant,
};

/// The part of a chunk that can run.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    /// Each call's name and arguments, in the order of the code. What is unknown is `?`.
    calls: Vec<Vec<String>>,
    /// The operands that the instructions use, and the functions' parameters and captures.
    pub operands: Vec<i64>,
    /// A function of Luau runs on past its declared size.
    pub overruns: bool,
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
        reading.overruns = chunk.anomalies().iter().any(|anomaly| {
            (anomaly.kind(), anomaly.field()) == (AnomalyKind::UnusualValue, Field::FunctionSize)
        });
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

    /// Fails unless the calls are those of `parent`.
    pub(super) fn has_the_calls_of(&self, parent: &Self) -> Result<()> {
        let (count, expected) = (self.calls.len(), parent.calls.len());
        ensure!(count == expected, "it has {count} reachable calls, not {expected}");
        for (ours, theirs) in self.calls.iter().zip(&parent.calls) {
            let is_same =
                ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| are_alike(a, b));
            ensure!(is_same, "the call [{}] is read as [{}]", theirs.join(", "), ours.join(", "));
        }
        Ok(())
    }

    /// Fails unless each call of `parent` is there, in order, and the same wherever both are known.
    pub(super) fn agrees_with(&self, parent: &Self) -> Result<()> {
        let is_vague = |part: &str| part.contains('?') || part == "...";
        let mut calls = self.calls.iter();
        for theirs in &parent.calls {
            let agrees = |ours: &Vec<String>| {
                ours.iter().zip(theirs).all(|(a, b)| are_alike(a, b) || is_vague(a) || is_vague(b))
            };
            ensure!(calls.any(agrees), "the call [{}] is lost", theirs.join(", "));
        }
        Ok(())
    }
}

/// A Luau import has two names if its constant and its path differ, since the host's environment
/// decides which one runs. The machine here shows only one of them.
fn are_alike(ours: &str, theirs: &str) -> bool {
    let names = |name: &str| match name.strip_prefix('<').and_then(|rest| rest.split_once('>')) {
        Some((names, rest)) => (names.split(" | ").map(|name| format!("{name}{rest}")))
            .map(|name| name.strip_prefix("_G.").unwrap_or(&name).to_owned())
            .collect(),
        None => vec![name.to_owned()],
    };
    ours == theirs || names(ours).iter().any(|name| names(theirs).contains(name))
}

/// Whether the machine, which checks neither, read past the end of a Luau chunk or of some constants.
/// What it does then depends on the memory that lies there, which no reader can know.
pub(super) fn reads_outside(bytes: &[u8]) -> bool {
    let stock = OpcodeMap::stock();
    let is_luau = !bytes.starts_with(b"\x1bL");
    let options = Options::new().with_opcode_map(&stock);
    let options = if is_luau { options.with_format(Format::Luau) } else { options };
    match options.parse(bytes) {
        Ok(chunk) => chunk
            .findings()
            .any(|it| it.rule() == Rule::Constant && it.is_reachable() == Some(true)),
        Err(error) => {
            is_luau
                && error.needed_len().is_some()
                && options.parse(&[bytes, &[0; 1 << 20]].concat()).is_ok()
        }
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
