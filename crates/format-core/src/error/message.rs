//! The sentence for each error: what was found, where, and the likely cause.

use core::fmt::{self, Write};

use crate::{Error, ErrorKind, Field};

const CORRUPT: &str = "the file is corrupt or comes from a modified Lua";
const COPY_AGAIN: &str = "copy it again in binary mode";

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (at, field, found) = (self.offset(), self.field(), self.found);
        let detail = Shown(self.detail.as_deref().unwrap_or_default());
        match self.kind() {
            ErrorKind::Empty => write!(f, "the file is empty"),
            ErrorKind::Text => {
                write!(f, "the file is plain text, such as Lua source, and not compiled")
            }
            ErrorKind::Unrecognized => {
                write!(f, "the data at offset {at} does not start a Lua, LuaJIT or Luau chunk")
            }
            ErrorKind::CompileError => {
                write!(f, "the file holds a Luau compile error instead of bytecode: {detail}")
            }
            ErrorKind::Xxtea => write!(
                f,
                "the XXTEA sign at offset {at} marks a script encrypted by Cocos2d-x; decrypt it with the game's key first"
            ),
            ErrorKind::Havok => write!(
                f,
                "format byte {found:#04x} at offset {at} marks Havok Script, which has its own instruction set and needs a Havok Script tool"
            ),
            ErrorKind::Xiaomi if field == Field::Layout => write!(
                f,
                "the signature at offset {at} marks the Lua of Xiaomi firmware, but the header is not that of a known build"
            ),
            ErrorKind::Xiaomi => write!(
                f,
                "the signature at offset {at} marks the Lua of Xiaomi firmware, whose strings are masked; pass the input through luachunk::unmask first"
            ),
            ErrorKind::NodeMcu => write!(
                f,
                "format byte {found} at offset {at} marks NodeMCU's Lua 5.3, which has its own layout and needs NodeMCU's luac.cross"
            ),
            ErrorKind::PlaydatePreview => write!(
                f,
                "the version at offset {at} marks the Lua 5.4 preview in early Playdate games, whose layout is not that of Lua 5.4"
            ),
            ErrorKind::PrivateLuaJit => write!(
                f,
                "dump version {found:#04x} at offset {at} marks a private build of LuaJIT, and the rest is not laid out as in a stock chunk; it is probably encrypted"
            ),
            ErrorKind::UnsupportedVersion => write!(
                f,
                "{field} at offset {at} says {detail}, which is older or newer than the versions that can be read"
            ),
            ErrorKind::UnsupportedLayout => write!(
                f,
                "value {found} at offset {at}, in {field}, is not one that a known build writes; the chunk likely comes from a modified Lua"
            ),
            ErrorKind::ChangedSignature => write!(
                f,
                "the signature at offset {at} is not the stock one, but the rest looks like a stock chunk; name the format as {detail} to read it"
            ),
            ErrorKind::FormatDisabled => write!(
                f,
                "reading the chunk at offset {at} needs the `{detail}` feature, which this build leaves out"
            ),
            ErrorKind::OpcodeMap => write!(
                f,
                "the opcode map has {detail} = {found}, which the dialect of the chunk at offset {at} cannot have; the map is likely for another version"
            ),
            ErrorKind::Truncated => write!(
                f,
                "the chunk is truncated at offset {at}, in {field}; the file was cut short or a length in it is corrupt"
            ),
            ErrorKind::InvalidTag => {
                write!(f, "tag {found} at offset {at}, in {field}, is not defined; {CORRUPT}")
            }
            ErrorKind::InvalidValue => {
                write!(f, "the value at offset {at}, in {field}, is impossible; {CORRUPT}")
            }
            ErrorKind::InvalidReference => write!(
                f,
                "the index at offset {at}, in {field}, refers to something that does not exist; {CORRUPT}"
            ),
            ErrorKind::SizeMismatch => write!(
                f,
                "the declared size does not match the content at offset {at}, in {field}; {CORRUPT}"
            ),
            ErrorKind::TooLarge => write!(
                f,
                "the chunk passes the size limit of {found} bytes at offset {at}, in {field}; a length in it is likely corrupt"
            ),
            ErrorKind::TooDeep => write!(
                f,
                "functions nest past the limit of {found} levels at offset {at}; the file is likely corrupt or crafted"
            ),
            ErrorKind::TooManyFunctions => write!(
                f,
                "the chunk passes the limit of {found} functions at offset {at}; the file is likely corrupt or crafted"
            ),
            ErrorKind::LineEndings => write!(
                f,
                "the bytes at offset {at} show that line endings were converted, as in a text-mode transfer or checkout; {COPY_AGAIN}"
            ),
            ErrorKind::Utf8 => write!(
                f,
                "the bytes at offset {at} show that the chunk was handled as UTF-8 text, which rewrites bytes above 127; {COPY_AGAIN}"
            ),
            ErrorKind::Utf16 => write!(
                f,
                "the chunk at offset {at} was saved as UTF-16 text, as a PowerShell redirect does; write it with the compiler's -o option or {COPY_AGAIN}"
            ),
        }
    }
}

/// Untrusted text, cut short and escaped so that the sentence stays one harmless line.
struct Shown<'a>(&'a [u8]);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 300;
        for &byte in self.0.iter().take(LONGEST) {
            match byte {
                b' '..=b'~' => f.write_char(byte.into())?,
                _ => byte.escape_ascii().fmt(f)?,
            }
        }
        f.write_str(if self.0.len() > LONGEST { "..." } else { "" })
    }
}
