//! What we write is what the references write, and they load and run it.

mod built;
mod luau;
mod model;
mod padding;

use anyhow::{Result, bail, ensure};
use luachunk::write::Conversion;
use luachunk::{ByteOrder, Chunk, OpcodeMap, Options, Variant};

use self::model::{ids, with_model};
use super::batch::{Batch, Check, Corpus, Sample, Tally};
use super::compare;
use crate::form::Form;
use crate::reference::{Reference, Target};
use crate::{files, process};

pub(super) const ROUND_TRIP: Check =
    Check { name: "round-trip", needs_references: false, run: |batch| Ok(batch.check(round_trip)) };
pub(super) const STRIP: Check = Check { name: "strip", needs_references: false, run: strip };
pub(super) const RETARGET: Check =
    Check { name: "retarget", needs_references: false, run: retarget };
pub(super) const STOCK: Check =
    Check { name: "stock", needs_references: false, run: |batch| Ok(batch.check(stock)) };
pub(super) const EDIT: Check =
    Check { name: "edit", needs_references: false, run: |batch| Ok(batch.check(padding::check)) };
pub(super) const RUN: Check = Check { name: "run-written", needs_references: true, run };
pub(super) const BUILD: Check =
    Check { name: "run-built", needs_references: true, run: built::check };
pub(super) const BREAKPOINTS: Check =
    Check { name: "run-paused", needs_references: true, run: luau::breakpoints };

/// Both as the functions lie in the input, and after each has been decoded for editing.
fn round_trip(sample: &Sample) -> Result<()> {
    let chunk = luachunk::parse(&sample.bytes)?;
    compare::same_bytes(&Conversion::new().encode(&chunk)?, &sample.bytes)?;
    with_model!(&chunk, |model| {
        ids(&chunk).try_for_each(|id| model.function_mut(id).map(drop))?;
        compare::same_bytes(&model.encode()?, &sample.bytes)
    })
}

/// Converts each chunk of `batch`, and compares it with what `form` compiles from its source.
fn converts_to(batch: &Batch, form: &Form, conversion: Conversion) -> Result<Tally> {
    let twins = batch.in_form(&form.name())?;
    let twins = batch.samples().iter().map(|sample| twins.compiled_from(&sample.source));
    let crosses_machines = form.reference != batch.form().reference;
    let mut unlike = 0;
    let mut tally = batch.check_against(twins, |sample, twin| {
        let chunk = luachunk::parse(&sample.bytes)?;
        if crosses_machines && stores_other_constants(&chunk, &luachunk::parse(&twin.bytes)?) {
            unlike += 1;
            return Ok(());
        }
        compare::same_bytes(&conversion.encode(&chunk)?, &twin.bytes)
    });
    tally.checked -= unlike;
    tally.notes.extend(
        (unlike > 0).then(|| format!("{unlike} left out, whose compilers store other constants")),
    );
    Ok(tally)
}

/// LuaJIT computes with integers on PowerPC and with doubles on x86, so it stores some whole
/// numbers, such as -2147483648, as an integer on one and as a double on the other.
fn stores_other_constants(ours: &Chunk<'_>, theirs: &Chunk<'_>) -> bool {
    let (Chunk::LuaJit(ours), Chunk::LuaJit(theirs)) = (ours, theirs) else { return false };
    ours.functions()
        .zip(theirs.functions())
        .any(|(ours, theirs)| ours.constants().ne(theirs.constants()))
}

fn strip(batch: &Batch) -> Result<Tally> {
    if batch.form().is_luau() {
        return luau::strip(batch);
    }
    let twin = Form { stripped: true, ..batch.form().clone() };
    converts_to(batch, &twin, Conversion::new().with_strip(true))
}

/// From this machine to PowerPC, from there to 32-bit x86, and back here. LuaJIT's 32-bit builds
/// have other frames, so they convert only to each other.
fn retarget(batch: &Batch) -> Result<Tally> {
    let to = |order| Conversion::new().with_byte_order(order);
    let (big, little) = (to(ByteOrder::Big), to(ByteOrder::Little));
    let (reference, conversion) = match batch.form().reference {
        Reference::Lua(minor, Target::Host) => {
            (Reference::Lua(minor, Target::PowerPc), big.with_size_t_size(4))
        }
        Reference::Lua(minor, Target::PowerPc) => (Reference::Lua(minor, Target::I386), little),
        Reference::Lua(minor, Target::I386) => {
            (Reference::Lua(minor, Target::Host), little.with_size_t_size(8))
        }
        Reference::LuaJit(Target::I386) => (Reference::LuaJit(Target::PowerPc), big),
        Reference::LuaJit(Target::PowerPc) => (Reference::LuaJit(Target::I386), little),
        _ => return Ok(Tally::default()),
    };
    converts_to(batch, &Form { reference, ..batch.form().clone() }, conversion)
}

/// Plays a private build by changing the opcode bits in the file, and has that undone.
fn stock(sample: &Sample) -> Result<()> {
    let chunk = luachunk::parse(&sample.bytes)?;
    let mask = chunk.opcodes().opcode_mask();
    let shuffled = |number: u8| number.wrapping_mul(5).wrapping_add(3) & mask;
    let low_byte = if chunk.layout().byte_order() == ByteOrder::Big { 3 } else { 0 };
    let mut private = sample.bytes.clone();
    for function in chunk.functions() {
        for instruction in function.instructions() {
            let byte =
                &mut private[function.code_offset() + 4 * instruction.pc().index() + low_byte];
            *byte = *byte & !mask | shuffled(*byte & mask);
        }
    }
    let map = chunk.opcodes().opcodes().fold(OpcodeMap::new(), |map, opcode| {
        map.with(shuffled(opcode.number()), &opcode.to_string())
    });
    let chunk = Options::new().with_opcode_map(&map).parse(&private)?;
    ensure!(chunk.variant() == Variant::Custom && private != sample.bytes, "nothing was shuffled");
    compare::same_bytes(&Conversion::new().encode(&chunk)?, &private)?;
    compare::same_bytes(&Conversion::new().with_stock(true).encode(&chunk)?, &sample.bytes)
}

/// Stripped and edited chunks print what the original does. Those of the other corpora need modules
/// and arguments, so they are only loaded.
fn run(batch: &Batch) -> Result<Tally> {
    let folder = tempfile::tempdir()?;
    let mut paths = Vec::new();
    let mut originals = Vec::new();
    for sample in batch.samples() {
        let chunk = luachunk::parse(&sample.bytes)?;
        let stripped = Conversion::new().with_strip(true).encode(&chunk)?;
        for (how, bytes) in [("stripped", stripped), ("edited", padding::padded(&chunk)?)] {
            paths.push(folder.path().join(format!("{}-{how}", sample.index)));
            files::write(&paths[paths.len() - 1], bytes)?;
            originals.push((sample, how));
        }
    }
    let runs = batch.corpus() == Corpus::Small;
    let mut driver = batch.form().reference.command(if runs { "run" } else { "answer" })?;
    let mut tally = Tally { checked: paths.len(), ..Tally::default() };
    for (output, (sample, how)) in process::run_each(&mut driver, &paths)?.iter().zip(originals) {
        let recorded = sample.path.to_string_lossy().replace("-stripped.luac", ".luac");
        let recorded = std::path::Path::new(&recorded).with_extension("out");
        let outcome = if runs && recorded.exists() {
            compare::same_text(output, &files::read(&recorded)?)
        } else {
            no_error(output)
        };
        tally.failures.extend(
            outcome.err().map(|error| format!("{}, {how}: {error:#}", sample.path.display())),
        );
    }
    Ok(tally)
}

fn no_error(output: &[u8]) -> Result<()> {
    if output.starts_with(b"error") {
        bail!("{}", String::from_utf8_lossy(output));
    }
    Ok(())
}
