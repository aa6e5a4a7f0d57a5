//! `luachunk carve` on large images, against reading them.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::command::Line;
use crate::comparison::{self, Comparisons};
use crate::scaling::shapes::STATEMENTS;
use conformance::corpus::{Cached, small};
use conformance::form::Form;
use conformance::{files, process};

const MIB: usize = 1 << 20;
const IMAGE_MIB: usize = 256;
/// A chunk lies across each multiple of this, and so across any larger read's boundary.
const CELL: usize = 256 << 10;
const DECOYS_PER_CELL: usize = 10;

const PLANTED_FORMS: [&str; 8] =
    ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "lua54-stripped", "luajit-stripped"];

/// An image, and the offset and size of each chunk in it.
type Image = (Vec<u8>, Vec<[u64; 2]>);

/// Checks that exactly the planted chunks are found, then prints the comparison.
pub fn run(options: &comparison::Options) -> Result<()> {
    type Make = fn(usize) -> Result<Image>;
    let images: [(&str, usize, Make, &str); 9] = [
        ("noise, decoys and chunks", IMAGE_MIB, planted, "carve --json"),
        ("cut-off chunks", 8, cut_off, "carve --json"),
        ("cut-off chunks", 80, cut_off, "carve --json"),
        ("overlapping near misses", 8, overlapping, "carve --json"),
        ("overlapping near misses", 80, overlapping, "carve --json"),
        ("noise, decoys and chunks", IMAGE_MIB, planted, "carve --json --luau"),
        ("the Rust compiler's binaries", IMAGE_MIB, binaries, "carve --json --luau"),
        ("false Luau starts", 8, false_starts, "carve --json --luau"),
        ("false Luau starts", 80, false_starts, "carve --json --luau"),
    ];
    let mut table = Comparisons::new(options)?;
    let luachunk = table.luachunk();
    for (name, mib, make, command) in images {
        let carve = luachunk.with(command.split(' '));
        let (bytes, expected) = make(mib * MIB)?;
        let path: PathBuf = files::cache().join(format!("bench/image-{}", std::process::id()));
        files::write(&path, bytes)?;
        let (ours, cat) = (carve.with([&path]).capped(), Line::new("cat").with([&path]).capped());
        let (input, label) = (format!("{mib} MiB of {name}"), format!("`{command}`"));
        let added = check(&ours, &expected)
            .and_then(|()| table.add([&input, &label, "`cat`"], [&ours, &cat]));
        std::fs::remove_file(path)?;
        added.context(input)?;
    }
    table.print();
    Ok(())
}

fn check(carve: &Line, planted: &[[u64; 2]]) -> Result<()> {
    let place = |row: &serde_json::Value| Some([row["offset"].as_u64()?, row["size"].as_u64()?]);
    let found: Vec<_> =
        carve.rows()?.iter().map(place).collect::<Option<_>>().context("a bad row")?;
    ensure!(
        found == planted,
        "carve found {} chunks for the {} planted; first missed (offset, size): {:?}, first false: {:?}",
        found.len(),
        planted.len(),
        planted.iter().find(|chunk| !found.contains(chunk)),
        found.iter().find(|chunk| !planted.contains(chunk)),
    );
    Ok(())
}

/// Noise with real chunks in it, and between them the first few bytes of others.
fn planted(size: usize) -> Result<Image> {
    let mut chunks = Vec::new();
    for name in PLANTED_FORMS {
        for file in Cached::Large.chunks(&Form::named(name)?)? {
            chunks.push(files::read(&file.chunk)?);
        }
    }
    chunks.retain(|chunk| (64..=CELL / 4).contains(&chunk.len()));
    let mut random = Rng::with_seed(1);
    let (mut image, mut places) = (vec![0; size], Vec::new());
    random.fill(&mut image);
    for boundary in (CELL..size).step_by(CELL) {
        let chunk = &chunks[random.usize(..chunks.len())];
        let offset = boundary - random.usize(1..chunk.len());
        image[offset..][..chunk.len()].copy_from_slice(chunk);
        places.push([offset as u64, chunk.len() as u64]);
        for _ in 0..DECOYS_PER_CELL {
            let decoy = &chunks[random.usize(..chunks.len())][..random.usize(3..=40)];
            let offset = boundary + random.usize(CELL / 4..CELL * 3 / 4 - decoy.len());
            image[offset..][..decoy.len()].copy_from_slice(decoy);
        }
    }
    Ok((image, places))
}

/// The shared libraries of the Rust compiler, end to end.
fn binaries(size: usize) -> Result<Image> {
    let root =
        String::from_utf8(process::run(Command::new("rustc").args(["--print", "sysroot"]))?)?;
    let mut image = Vec::new();
    for path in files::below(&Path::new(root.trim_end()).join("lib"))? {
        if image.len() < size && path.to_string_lossy().contains(".so") {
            image.extend(files::read(&path)?);
        }
    }
    Ok((image.into_iter().cycle().take(size).collect(), Vec::new()))
}

/// Nothing but the beginnings of chunks. Each ends in bytes that no compiler writes as a count or a tag.
fn cut_off(size: usize) -> Result<Image> {
    let mut unit = Vec::new();
    for dialect in ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit"] {
        unit.extend(&files::read(&small::root().join(dialect).join("control.luac"))?[..48]);
        unit.extend([0xFF; 16]);
    }
    Ok((unit.into_iter().cycle().take(size).collect(), Vec::new()))
}

/// Lua 5.4 headers that each take all the later ones for string constants, and fail only at the
/// end of the image. Parsing every one to its end takes quadratic time.
fn overlapping(size: usize) -> Result<Image> {
    const HEADER: usize = 32;
    const SHORT_STRING: u8 = 4;
    // No source or lines, vararg, two registers, and one RETURN0.
    const FUNCTION: [u8; 11] = [0x80, 0x80, 0x80, 0, 1, 2, 0x81, 71, 0, 1, 0];
    const TEXT: usize = HEADER + FUNCTION.len() + 4;
    let real = files::read(&small::root().join("lua54/empty.luac"))?;
    let mut image = Vec::with_capacity(size);
    for constants in (1..=size / (2 + TEXT)).rev() {
        image.extend([SHORT_STRING, 0x80 | (TEXT as u8 + 1)]);
        image.extend(real[..HEADER].iter().chain(&FUNCTION));
        let group = |shift: u32| (constants >> shift) as u8 & 0x7F;
        image.extend([group(21), group(14), group(7), 0x80 | group(0)]);
    }
    image.resize(size, 0xFF);
    Ok((image, Vec::new()))
}

/// A chunk with many short strings, without its signature. Much of it reads as a Luau string table.
fn false_starts(size: usize) -> Result<Image> {
    let chunk = files::read(&STATEMENTS.chunk(&Form::named("lua53")?, 10)?)?;
    Ok((chunk[1..].iter().copied().cycle().take(size).collect(), Vec::new()))
}
