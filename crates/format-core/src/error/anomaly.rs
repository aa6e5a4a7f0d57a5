//! What no compiler writes, and the machine runs all the same.

use core::fmt;

use super::Field;

/// What is odd. More kinds may be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum AnomalyKind {
    /// A tag that the format does not define. The constant reads as nil.
    UndefinedTag,
    /// A string constant without a string. It reads as nil.
    MissingString,
    /// A negative count, which the loader takes for none.
    NegativeCount,
    /// A number that is stored in more bytes than it needs, or with bits that the loader drops.
    OverlongNumber,
    /// A flag, size or other value that the loader does not check, or takes for a usual one.
    UnusualValue,
    /// An index of something that does not exist, which the loader does not check.
    DanglingReference,
    /// Debug data that does not fit its function. It reads as none.
    UnusableDebugData,
    /// Bytes inside the chunk that the loader passes over.
    UnusedBytes,
    /// The version number of a private build, over a stock container.
    PrivateVersion,
    /// A chunk that starts inside a first line, where most tools do not look.
    HiddenChunk,
    /// A first line or UTF-8 mark that the chunk's own machine would not skip.
    FirstLine,
    /// Another version or release of Lua reads the same file differently, and may run other code.
    Ambiguous,
    /// There are more anomalies than are listed.
    More,
}

impl AnomalyKind {
    /// The stable lower-case name, such as `undefined-tag`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::UndefinedTag => "undefined-tag",
            Self::MissingString => "missing-string",
            Self::NegativeCount => "negative-count",
            Self::OverlongNumber => "overlong-number",
            Self::UnusualValue => "unusual-value",
            Self::DanglingReference => "dangling-reference",
            Self::UnusableDebugData => "unusable-debug-data",
            Self::UnusedBytes => "unused-bytes",
            Self::PrivateVersion => "private-version",
            Self::HiddenChunk => "hidden-chunk",
            Self::FirstLine => "first-line",
            Self::Ambiguous => "ambiguous",
            Self::More => "more",
        }
    }
}

impl fmt::Display for AnomalyKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// Something in a chunk that no compiler writes, but that its machine loads. It is the mark of a
/// protector or a private build, and prints as one sentence that is safe to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Anomaly {
    pub(crate) kind: AnomalyKind,
    pub(crate) field: Field,
    pub(crate) offset: usize,
    /// The odd value, or a number of bytes or anomalies.
    pub(crate) found: i64,
}

impl Anomaly {
    /// What is odd.
    pub fn kind(&self) -> AnomalyKind {
        self.kind
    }

    /// The part of the chunk that it is in.
    pub fn field(&self) -> Field {
        self.field
    }

    /// Where it is, in bytes from the start of the input.
    pub fn offset(&self) -> usize {
        self.offset
    }
}

impl fmt::Display for Anomaly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { field, offset: at, found, .. } = *self;
        match self.kind {
            AnomalyKind::UndefinedTag => write!(
                f,
                "tag {found} at offset {at}, in {field}, is not defined; the machine takes it for nil"
            ),
            AnomalyKind::MissingString => write!(
                f,
                "the string constant at offset {at} has no string; the machine runs until it uses or collects it"
            ),
            AnomalyKind::NegativeCount => write!(
                f,
                "the count at offset {at}, in {field}, is {found}; the machine takes it for none"
            ),
            AnomalyKind::OverlongNumber => write!(
                f,
                "the number at offset {at}, in {field}, is longer than a compiler writes it; the machine reads it as {found}"
            ),
            AnomalyKind::UnusualValue => write!(
                f,
                "value {found} at offset {at}, in {field}, is not one that a compiler writes; a protector or a private build likely changed it"
            ),
            AnomalyKind::DanglingReference => write!(
                f,
                "index {found} at offset {at}, in {field}, refers to nothing; the machine runs unless it is used"
            ),
            AnomalyKind::UnusableDebugData => write!(
                f,
                "the debug data at offset {at}, in {field}, does not fit its function and is read as none; the machine does not check it"
            ),
            AnomalyKind::UnusedBytes => write!(
                f,
                "{found} bytes at offset {at}, in {field}, belong to nothing; the machine passes over them"
            ),
            AnomalyKind::PrivateVersion => write!(
                f,
                "version {found:#04x} at offset {at} marks a private build; the rest is laid out as in a stock chunk"
            ),
            AnomalyKind::HiddenChunk => write!(
                f,
                "the chunk at offset {at} starts inside the first line; Lua 5.1 runs it, and not what follows that line"
            ),
            AnomalyKind::FirstLine => write!(
                f,
                "the stock loader of the chunk at offset {found} does not skip the bytes from offset {at}; only a program that does can run it"
            ),
            AnomalyKind::Ambiguous if field == Field::UpvalueNames => write!(
                f,
                "the count at offset {at}, in {field}, is {found}; Lua 5.4.0 to 5.4.4 read that many and later releases one for each upvalue, so they may run different code"
            ),
            AnomalyKind::Ambiguous => write!(
                f,
                "another version of Lua starts reading this file at offset {at}, and may run different code"
            ),
            AnomalyKind::More => {
                write!(f, "{found} more anomalies, from offset {at} on, are not listed")
            }
        }
    }
}
