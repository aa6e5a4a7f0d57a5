//! What a chunk is, and what is odd or wrong in it.

use std::mem::MaybeUninit;

use crate::chunk::{Chunk, ListName};
use crate::status::{Status, guard, output};
use crate::text::Str;

/// Stands for a pc, a line or a function that is not there.
pub const LUACHUNK_NONE: u32 = 0xFFFF_FFFF;

/// A chunk in brief.
#[repr(C)]
pub struct Facts {
    /// `lua`, `luajit` or `luau`.
    pub format: Str,
    /// The version of the format, such as `5.1`.
    pub version: Str,
    /// Whose build wrote it, such as `stock` or `xiaomi`.
    pub variant: Str,
    /// The number of bytes before it.
    pub offset: usize,
    pub size: usize,
    pub function_count: usize,
    pub anomaly_count: usize,
    /// The function that loading the chunk yields.
    pub main_function: u32,
    pub stripped: bool,
}

/// Something that no compiler writes, but that the machine loads all the same.
#[repr(C)]
pub struct Anomaly {
    /// A stable name, such as `undefined-tag`.
    pub kind: Str,
    pub message: Str,
    pub offset: usize,
}

/// A rule of the verifier that the chunk breaks.
#[repr(C)]
pub struct Finding {
    /// A stable name, such as `unset-register`.
    pub rule: Str,
    pub message: Str,
    pub function: u32,
    /// `LUACHUNK_NONE` unless it is about an instruction.
    pub pc: u32,
    /// Whether it is about an instruction that can never run.
    pub dead: bool,
}

/// Says what the chunk is.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_describe(
    chunk: Option<&Chunk<'_>>,
    facts: Option<&mut MaybeUninit<Facts>>,
) -> Status {
    guard(|| {
        let chunk = Chunk::view(chunk)?;
        output(facts)?.write(Facts {
            format: Str::new(chunk.format().name()),
            version: Str::new(chunk.version().name()),
            variant: Str::new(chunk.variant().name()),
            offset: chunk.offset(),
            size: chunk.bytes().len(),
            function_count: chunk.functions().len(),
            anomaly_count: chunk.anomalies().len(),
            main_function: chunk.main().id().get(),
            stripped: chunk.is_stripped(),
        });
        Ok(())
    })
}

/// Lists the anomalies, by offset. A protected chunk has some.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_anomalies(
    chunk: Option<&Chunk<'_>>,
    items: Option<&mut MaybeUninit<*const Anomaly>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    Chunk::lend(chunk, ListName::Anomalies, items, count, |chunk, store| {
        let item = |anomaly: &luachunk::Anomaly| Anomaly {
            kind: Str::new(anomaly.kind().name()),
            message: store.text(anomaly),
            offset: anomaly.offset(),
        };
        Ok(chunk.anomalies().iter().map(item).collect())
    })
}

/// Verifies the code, and lists what is found. A sound chunk has no findings.
#[unsafe(no_mangle)]
pub extern "C" fn luachunk_findings(
    chunk: Option<&Chunk<'_>>,
    items: Option<&mut MaybeUninit<*const Finding>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> Status {
    Chunk::lend(chunk, ListName::Findings, items, count, |chunk, store| {
        let item = |finding: luachunk::Finding| Finding {
            rule: Str::new(finding.rule().name()),
            message: store.text(finding),
            function: finding.function().get(),
            pc: finding.pc().map_or(LUACHUNK_NONE, |pc| pc.get()),
            dead: finding.is_reachable() == Some(false),
        };
        Ok(chunk.findings().map(item).collect())
    })
}
