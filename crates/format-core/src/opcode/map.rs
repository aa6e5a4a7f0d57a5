//! A private build's opcode numbers.

use alloc::string::String;
use alloc::vec::Vec;

/// Says which stored number means which stock opcode, for a build that renumbers them.
///
/// Opcodes are named, so a map is tied to no dialect: parsing fails with
/// [`ErrorKind::OpcodeMap`](crate::ErrorKind::OpcodeMap) if the chunk's dialect lacks one of the
/// names. A number that the map does not cover has no name, unless the rest is declared stock.
///
/// ```
/// use format_core::OpcodeMap;
///
/// let swapped = OpcodeMap::stock().with(0, "LOADK").with(1, "MOVE");
/// assert_eq!(swapped.name(0), Some("LOADK"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OpcodeMap {
    pub(crate) entries: Vec<(u8, String)>,
    /// Unlisted opcodes are stored as their stock number times this; 0 if they are unknown.
    pub(crate) rest_multiplier: u8,
}

impl OpcodeMap {
    /// A map in which no number has a name yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A map in which every opcode has its stock number until it is given another.
    pub fn stock() -> Self {
        Self { entries: Vec::new(), rest_multiplier: 1 }
    }

    /// A map for a Luau build that stores each opcode times `multiplier`, modulo 256. Chunks of
    /// the other formats are read as if no map were given.
    ///
    /// Returns `None` for an even multiplier, which would give two opcodes one number.
    pub fn multiplied(multiplier: u8) -> Option<Self> {
        (multiplier % 2 == 1).then(|| Self { entries: Vec::new(), rest_multiplier: multiplier })
    }

    /// Says that the stored `number` is the opcode `name`, in any letter case.
    #[must_use]
    pub fn with(mut self, number: u8, name: &str) -> Self {
        self.entries.retain(|entry| entry.0 != number);
        self.entries.push((number, name.to_ascii_uppercase()));
        self
    }

    /// The name given to `number` by [`with`](Self::with).
    pub fn name(&self, number: u8) -> Option<&str> {
        self.entries.iter().find(|entry| entry.0 == number).map(|entry| entry.1.as_str())
    }
}
