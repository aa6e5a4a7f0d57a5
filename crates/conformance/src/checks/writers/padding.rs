//! The hardest edit that changes nothing: a jump over a return, wherever code can be inserted.
//! A jump that is then one word off ends the function.

use anyhow::{Context, Result, ensure};
use luachunk::write::{Assembler, Conversion, Edit};
use luachunk::{Chunk, Format, Function, Meaning, Pc};

use super::model::{ids, verify, with_model};
use crate::checks::batch::Sample;
use crate::checks::compare;

const WORDS: u32 = 2;

pub(super) fn check(sample: &Sample) -> Result<()> {
    let chunk = luachunk::parse(&sample.bytes)?;
    let bytes = padded(&chunk)?;
    // Old Luau compilers write unsound imports in a function of over 1,024 constants.
    if chunk.format() != Format::Luau || chunk.verify().is_ok() {
        verify(&Conversion::new().with_strip(true).encode(&chunk)?).context("stripped")?;
        verify(&bytes).context("edited")?;
    }
    let edited = luachunk::parse(&bytes)?;
    let points: Vec<_> = with_model!(&chunk, |model| {
        ids(&chunk).map(|id| model.insertion_points(id)).collect::<Result<_, _>>()?
    });
    for ((old, new), points) in chunk.functions().zip(edited.functions()).zip(&points) {
        compare_functions(old, new, points).with_context(|| format!("function {}", old.id()))?;
    }

    let restored = with_model!(&edited, |model| {
        for (id, points) in ids(&chunk).zip(&points) {
            let starts = points.iter().zip(0..).map(|(pc, before)| pc.get() + WORDS * before);
            let pcs = starts.flat_map(|start| start..start + WORDS).map(Pc::new);
            model.edit(id, &pcs.map(Edit::remove).collect::<Vec<_>>())?;
        }
        model.encode()?
    });
    // Lines are packed afresh, which a compiler does in more than one way.
    let strip =
        |bytes| anyhow::Ok(Conversion::new().with_strip(true).encode(&luachunk::parse(bytes)?)?);
    compare::same_bytes(&strip(&restored)?, &strip(&sample.bytes)?)?;
    let restored = luachunk::parse(&restored)?;
    (chunk.functions().zip(restored.functions()))
        .try_for_each(|(old, new)| compare_functions(old, new, &[]))
}

/// The chunk with all the padding.
pub(super) fn padded(chunk: &Chunk<'_>) -> Result<Vec<u8>> {
    with_model!(chunk, |model| {
        for function in chunk.functions() {
            let padding = padding(model.assembler(), chunk, function)?;
            let points = model.insertion_points(function.id())?;
            let edits: Vec<_> = points.iter().map(|&pc| Edit::insert(pc, &padding)).collect();
            model.edit(function.id(), &edits)?;
        }
        Ok(model.encode()?)
    })
}

fn padding(
    mut code: Assembler,
    chunk: &Chunk<'_>,
    function: Function<'_, '_>,
) -> Result<Assembler> {
    let past = code.label();
    match (chunk.format(), chunk.version().name()) {
        (Format::Luau, _) => code.jump("JUMP", &[], past),
        (Format::LuaJit, _) => code.jump("JMP", &[function.frame_size().into()], past),
        (_, "5.2" | "5.3") => code.jump("JMP", &[0], past),
        _ => code.jump("JMP", &[], past),
    }?;
    match chunk.format() {
        Format::Luau => code.emit("RETURN", &[0, 1]),
        Format::LuaJit => code.emit("RET0", &[0, 1]),
        // PUC Lua ends each function with the return that suits it.
        _ => code.copy(function.instructions().last().context("there is no code")?),
    }?;
    code.bind(past)?;
    Ok(code)
}

/// `new` is `old` with padding before each of `points`.
fn compare_functions(old: Function<'_, '_>, new: Function<'_, '_>, points: &[Pc]) -> Result<()> {
    let start = |pc: Pc| pc.get() + WORDS * points.partition_point(|&point| point < pc) as u32;
    let own = |pc: Pc| pc.get() + WORDS * points.partition_point(|&point| point <= pc) as u32;
    ensure!(
        new.word_count() == own(Pc::new(old.word_count())),
        "it has {} words",
        new.word_count()
    );

    let mut moved = new.instructions();
    for before in old.instructions() {
        let after =
            moved.find(|after| after.pc().get() >= own(before.pc())).context("the code ends")?;
        let same = |pair: (luachunk::Operand, luachunk::Operand)| match (
            pair.0.meaning(),
            pair.1.meaning(),
        ) {
            (Meaning::Target(Some(old)), Meaning::Target(Some(new))) => {
                [start(old), own(old)].contains(&new.get())
            }
            (old, new) => old == new,
        };
        let is_same =
            after.opcode() == before.opcode() && before.operands().zip(after.operands()).all(same);
        ensure!(is_same, "{before:?} became {after:?}");
    }

    let lines: Vec<_> = new.lines().collect();
    for (line, pc) in old.lines().zip((0..).map(Pc::new)) {
        let found = lines.get(start(pc) as usize..=own(pc) as usize).context("the lines end")?;
        ensure!(found.iter().all(|&found| found == line), "line {line} became {found:?}");
    }
    let expected =
        old.locals().map(|local| (local.name(), start(local.start()), start(local.end())));
    let found = new.locals().map(|local| (local.name(), local.start().get(), local.end().get()));
    ensure!(found.eq(expected), "the locals differ");
    Ok(())
}
