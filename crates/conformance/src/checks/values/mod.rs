//! Our view of each chunk, value by value, against what the reference loader loaded.
//!
//! Each format's module prints a chunk in the drivers' answer format, through the public API: the
//! view that all formats share where it has the value, and the format's own otherwise.

mod lua5x;
mod luajit;
mod luau;
mod print;

use anyhow::{Result, bail, ensure};
use luachunk::{Chunk, Constant, Function, Variant};

use super::batch::{Batch, Check, Sample, Tally};
use super::compare;

pub(super) const CHECK: Check = Check { name: "values", needs_references: false, run };

fn run(batch: &Batch) -> Result<Tally> {
    Ok(batch.check_against(batch.answers()?.into_iter().map(Some), |sample, answer| {
        let chunk = luachunk::parse(&sample.bytes)?;
        let mut ours = String::new();
        match &chunk {
            Chunk::Lua(own) => lua5x::answer(&mut ours, own)?,
            Chunk::LuaJit(own) => luajit::answer(&mut ours, own)?,
            Chunk::Luau(own) => luau::answer(&mut ours, own)?,
            _ => bail!("there is no answer format for {}", chunk.format()),
        }
        compare::same_text(ours.as_bytes(), &answer)?;
        check_summary(&chunk, sample, batch.form().stripped)?;
        chunk.functions().try_for_each(|function| check_views(function, &sample.bytes))
    }))
}

/// What `scan` reports.
fn check_summary(chunk: &Chunk<'_>, sample: &Sample, stripped: bool) -> Result<()> {
    ensure!(chunk.variant() == Variant::Stock, "the variant is {}", chunk.variant());
    ensure!(chunk.bytes() == sample.bytes && chunk.trailing() == 0, "it is not the whole file");
    ensure!(chunk.is_stripped() == stripped, "is_stripped is {}", chunk.is_stripped());
    let words: usize = chunk.functions().map(|function| function.word_count() as usize).sum();
    ensure!(chunk.word_count() == words, "the total of words is not {words}");
    let constants: usize = chunk.functions().map(|function| function.constants().count()).sum();
    ensure!(chunk.constant_count() == constants, "the total of constants is not {constants}");
    Ok(())
}

/// The answer is made with `next`, so this checks offsets, lengths and the faster `fold` by it.
fn check_views(function: Function<'_, '_>, input: &[u8]) -> Result<()> {
    let lies_at = |part: &[u8], offset: usize| std::ptr::eq(part, &input[offset..][..part.len()]);
    ensure!(lies_at(function.code(), function.code_offset()), "the code is not at its offset");
    for text in function.constants().filter_map(Constant::as_string) {
        ensure!(lies_at(&text, text.offset()), "{text:?} is not at its offset");
    }
    check_iterator("instructions", function.instructions(), |one| {
        (one.pc(), one.word(), one.aux())
    })?;
    // By text, since a NaN is not equal to itself.
    check_iterator("constants", function.constants(), |constant| format!("{constant:?}"))?;
    check_iterator("children", function.children(), Function::id)?;
    check_iterator("lines", function.lines(), |line| line)?;
    check_iterator("locals", function.locals(), |local| (local.name(), local.stored_range()))?;
    check_iterator("upvalue names", function.upvalue_names(), |name| name)
}

fn check_iterator<I: Iterator + Clone, T: PartialEq>(
    name: &str,
    items: I,
    key: impl Fn(I::Item) -> T,
) -> Result<()> {
    let (mut stepped, mut folded) = (Vec::new(), Vec::new());
    for item in items.clone() {
        stepped.push(key(item));
    }
    let (least, most) = items.size_hint();
    items.for_each(|item| folded.push(key(item)));
    ensure!(stepped == folded, "`fold` and `next` give different {name}");
    ensure!(
        (least..=most.unwrap_or(usize::MAX)).contains(&stepped.len()),
        "{name}: a wrong length"
    );
    Ok(())
}
