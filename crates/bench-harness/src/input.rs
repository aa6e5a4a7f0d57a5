//! The chunks that `bench` times, grouped by dialect.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use luachunk::{ByteOrder, Chunk, Format, Variant, Version};

use crate::results::Workload;
use conformance::corpus::{Cached, coverage};
use conformance::form::Form;
use conformance::reference::{Reference, Target};
use conformance::{files, process};

/// The forms that are timed by default. No Rust peer reads today's Luau; version 5 is the newest
/// that all three read.
pub const DIALECTS: [&str; 8] =
    ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "luau13", "luau5"];

/// The chunks of one dialect.
pub(crate) struct Input {
    pub(crate) dialect: String,
    pub(crate) reference: Option<Reference>,
    pub(crate) chunks: Vec<PathBuf>,
}

impl Input {
    /// Luau's reference cannot dump what it loaded, so its `strip` has nothing to be checked by.
    pub(crate) fn supports(&self, workload: Workload) -> bool {
        workload != Workload::Strip || !matches!(self.reference, Some(Reference::Luau(_)))
    }

    /// How many call instructions the reference finds in the chunks.
    pub(crate) fn call_sites(&self) -> Result<u64> {
        const CALLS: [&str; 6] = ["CALL", "TAILCALL", "CALLM", "CALLT", "CALLMT", "CALLFB"];
        let mut answer = self.reference.context("there is no reference")?.command("answer")?;
        let answers = String::from_utf8(process::run_batch(&mut answer, &self.chunks)?)?;
        Ok(coverage::opcodes_in(&answers).filter(|name| CALLS.contains(name)).count() as u64)
    }
}

pub(crate) fn from_corpus(names: &[String]) -> Result<Vec<Input>> {
    let defaults = DIALECTS.map(String::from);
    let input = |form: Form| {
        let name = form.name();
        ensure!(form.reference.target() == Target::Host, "{name} has no reference fit to time");
        let chunks: Vec<_> =
            Cached::Large.chunks(&form)?.into_iter().map(|file| file.chunk).collect();
        let mut dialect = title(luachunk::parse(&files::read(&chunks[0])?)?.version());
        dialect.extend(name.split('-').skip(1).map(|word| format!(" {word}")));
        Ok(Input { dialect, reference: Some(form.reference), chunks })
    };
    Form::select(if names.is_empty() { &defaults } else { names })?.into_iter().map(input).collect()
}

/// Files that are not chunks are passed over.
pub(crate) fn from_folder(folder: &Path) -> Result<Vec<Input>> {
    let mut groups = BTreeMap::<(Version, bool), Vec<PathBuf>>::new();
    for path in files::below(folder)? {
        // The timed programs take one path a line, as text.
        let can_be_named = path.to_str().is_some_and(|path| !path.contains(['\n', '\r']));
        if can_be_named && let Ok(chunk) = luachunk::parse(&files::read(&path)?) {
            groups.entry((chunk.version(), !is_usual(&chunk))).or_default().push(path);
        }
    }
    ensure!(!groups.is_empty(), "there is no compiled Lua below {}", folder.display());
    let input = |((version, is_unusual), chunks)| Input {
        dialect: title(version) + if is_unusual { ", other builds" } else { "" },
        reference: reference(version),
        chunks,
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
