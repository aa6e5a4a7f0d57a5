//! Which opcodes the committed corpus uses, according to the references' answers.

use std::collections::BTreeSet;

use anyhow::Result;

use super::small;
use crate::files;
use crate::form::Form;
use crate::reference::{Reference, Target};

/// The reason for an opcode that only the generated corpus uses.
pub const GENERATED: &str = "needs a huge source; the generated corpus has it";

/// An opcode that no committed chunk uses.
#[derive(Clone, Debug)]
pub struct Gap {
    /// The reference that defines the opcode.
    pub reference: Reference,
    /// Its name.
    pub opcode: String,
    /// Why it is missing, if that is known.
    pub reason: Option<&'static str>,
}

fn reason(reference: Reference, opcode: &str) -> Option<&'static str> {
    use Reference::{Lua, LuaJit, Luau};
    Some(match (reference, opcode) {
        (Lua(2.., _) | Luau(_), "LOADKX") | (Luau(_), "JUMPX") => GENERATED,
        (LuaJit(_), "ISTYPE" | "ISNUM" | "TGETR" | "TSETR") => {
            "only in LuaJIT's own library functions"
        }
        (LuaJit(_), "JFORI" | "IFORL" | "JFORL" | "IITERL" | "JITERL" | "ILOOP" | "JLOOP") => {
            "patched in at run time, and out again by the dumper"
        }
        (LuaJit(_), _) if opcode.contains("FUNC") => "a function header, which is never stored",
        (Luau(_), "NOP") => "never emitted",
        (Luau(_), "BREAK") => "patched in by the debugger",
        (Luau(_), "NATIVECALL") => "patched in by the native code generator",
        (Luau(_), "GETUDATAKS" | "SETUDATAKS" | "NAMECALLUDATA") => "patched in by the loader",
        (Luau(_), "CMPPROTO") => "made only by the run-time inliner",
        (Luau(_), _) if opcode.starts_with("DEP_") => "retired before this release",
        (Luau(541), "FORGLOOP_INEXT" | "FORGLOOP_NEXT") => "no longer emitted by this release",
        (Luau(541), "JUMPXEQKNIL" | "JUMPXEQKB" | "JUMPXEQKN" | "JUMPXEQKS")
        | (Luau(606), "SUBRK" | "DIVRK")
        | (Luau(635), "FASTCALL3")
        | (Luau(727), "CALLFB") => "belongs to a later version, which a later release covers",
        _ => return None,
    })
}

/// The names of the opcodes in an answer.
pub fn opcodes_in(answer: &str) -> impl Iterator<Item = &str> {
    let instructions =
        answer.lines().filter(|line| line.starts_with(|first: char| first.is_ascii_digit()));
    instructions.filter_map(|line| line.split(' ').nth(1))
}

/// For each reference, the opcodes that it defines and none of its committed chunks uses.
pub fn gaps() -> Result<Vec<Gap>> {
    let mut forms = Form::all();
    forms.retain(|form| form.reference.target() == Target::Host);
    forms.sort_by_key(|form| form.reference.name());
    let mut gaps = Vec::new();
    for forms in forms.chunk_by(|a, b| a.reference == b.reference) {
        let reference = forms[0].reference;
        let mut used = BTreeSet::new();
        for file in forms.iter().flat_map(small::chunks) {
            used.extend(
                opcodes_in(&files::read_text(&file.chunk.with_extension("answer"))?)
                    .map(String::from),
            );
        }
        let defined = files::read_text(&small::opcode_list(reference))?;
        let missing = defined.lines().filter(|opcode| !used.contains(*opcode));
        gaps.extend(missing.map(|opcode| Gap {
            reference,
            opcode: opcode.into(),
            reason: reason(reference, opcode),
        }));
    }
    Ok(gaps)
}
