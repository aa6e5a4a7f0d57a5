//! The chunks that `bench` times, grouped by dialect.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use luachunk::{ByteOrder, Chunk, Format, Variant, Version};

use crate::results::Workload;
use crate::vendor::{VENDORS, Vendor};
use conformance::corpus::{Cached, coverage};
use conformance::form::Form;
use conformance::reference::{Reference, Target};
use conformance::{files, process};

/// The dialects that are timed by default. No Rust peer reads today's Luau; version 5 is the newest
/// that all three read.
pub const DIALECTS: [&str; 8] =
    ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "luau13", "luau5"];

/// The chunks of one dialect.
pub(crate) struct Input {
    pub(crate) dialect: String,
    pub(crate) reference: Option<Reference>,
    pub(crate) chunks: Vec<PathBuf>,
    /// For a vendor's chunks, the same programs as the reference compiles them.
    pub(crate) stock_twins: Option<Vec<PathBuf>>,
    pub(crate) may_be_masked: bool,
}

impl Input {
    /// No reference dumps Luau or a vendor's form, so their `strip` has nothing to be checked by.
    pub(crate) fn supports(&self, workload: Workload) -> bool {
        workload != Workload::Strip
            || self.stock_twins.is_none() && !matches!(self.reference, Some(Reference::Luau(_)))
    }

    pub(crate) fn call_sites(&self) -> Result<u64> {
        let chunks = self.stock_twins.as_ref().unwrap_or(&self.chunks);
        call_sites(self.reference.context("there is no reference")?, chunks)
    }
}

/// How many call instructions the reference finds in the chunks.
pub(crate) fn call_sites(reference: Reference, chunks: &[PathBuf]) -> Result<u64> {
    const CALLS: [&str; 6] = ["CALL", "TAILCALL", "CALLM", "CALLT", "CALLMT", "CALLFB"];
    let answers =
        String::from_utf8(process::run_batch(&mut reference.command("answer")?, chunks)?)?;
    Ok(coverage::opcodes_in(&answers).filter(|name| CALLS.contains(name)).count() as u64)
}

/// The forms and vendors with these names. Without names: each dialect, each stripped, and each vendor.
pub(crate) fn from_corpus(names: &[String]) -> Result<Vec<Input>> {
    let mut defaults: Vec<_> = DIALECTS.map(String::from).into();
    defaults.extend(DIALECTS.map(|name| format!("{name}-stripped")));
    defaults.extend(VENDORS.map(|vendor| vendor.name.into()));
    let input = |name: &String| match VENDORS.iter().find(|vendor| vendor.name == name) {
        Some(vendor) => from_vendor(vendor),
        None => from_form(&Form::named(name)?),
    };
    (if names.is_empty() { &defaults } else { names }).iter().map(input).collect()
}

fn from_form(form: &Form) -> Result<Input> {
    let name = form.name();
    ensure!(form.reference.target() == Target::Host, "{name} has no reference fit to time");
    let chunks: Vec<_> = Cached::Large.chunks(form)?.into_iter().map(|file| file.chunk).collect();
    let mut dialect = title(luachunk::parse(&files::read(&chunks[0])?)?.version());
    dialect.extend(name.split('-').skip(1).map(|word| format!(" {word}")));
    Ok(Input {
        dialect,
        reference: Some(form.reference),
        chunks,
        stock_twins: None,
        may_be_masked: false,
    })
}

fn from_vendor(vendor: &Vendor) -> Result<Input> {
    let [chunks, twins] = vendor.chunks()?;
    Ok(Input {
        dialect: vendor.title.into(),
        reference: Some(Form::named(vendor.stock)?.reference),
        chunks,
        stock_twins: Some(twins),
        may_be_masked: true,
    })
}

/// Files that are not chunks are passed over.
pub(crate) fn from_folder(folder: &Path) -> Result<Vec<Input>> {
    let mut groups = BTreeMap::<(Version, bool), Vec<PathBuf>>::new();
    for path in files::below(folder)? {
        // The timed programs take one path a line, as text.
        let can_be_named = path.to_str().is_some_and(|path| !path.contains(['\n', '\r']));
        if can_be_named && let Ok(chunk) = luachunk::parse(&luachunk::unmask(&files::read(&path)?))
        {
            groups.entry((chunk.version(), !is_usual(&chunk))).or_default().push(path);
        }
    }
    ensure!(!groups.is_empty(), "there is no compiled Lua below {}", folder.display());
    let input = |((version, is_unusual), chunks)| Input {
        dialect: title(version) + if is_unusual { ", other builds" } else { "" },
        reference: reference(version),
        chunks,
        stock_twins: None,
        may_be_masked: is_unusual,
    };
    Ok(groups.into_iter().map(input).collect())
}

/// A bare chunk of a stock 64-bit build. Most peers refuse the others, so they get their own row.
fn is_usual(chunk: &Chunk<'_>) -> bool {
    let layout = chunk.layout();
    (chunk.variant(), chunk.offset(), layout.byte_order()) == (Variant::Stock, 0, ByteOrder::Little)
        && (layout.number_size(), layout.is_integral()) == (8, false)
        && layout.size_t_size().is_none_or(|size| size == 8)
        && layout.frame_slots().is_none_or(|slots| slots == 2)
}

fn title(version: Version) -> String {
    match (version.format(), version.name()) {
        (Format::LuaJit, "1") => "LuaJIT 2.0".into(),
        (Format::LuaJit, _) => "LuaJIT 2.1".into(),
        (Format::Luau, name) => format!("Luau v{name}"),
        (_, name) => format!("Lua {name}"),
    }
}

fn reference(version: Version) -> Option<Reference> {
    match version.format() {
        Format::LuaJit => Some(Reference::LuaJit(Target::Host)),
        Format::Luau => Some(Reference::Luau(Reference::NEWEST_LUAU)),
        _ => match version.name().strip_prefix("5.")?.parse().ok()? {
            0 => None,
            minor => Some(Reference::Lua(minor, Target::Host)),
        },
    }
}
