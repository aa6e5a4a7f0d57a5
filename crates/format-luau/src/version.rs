//! The bytecode versions, and what each adds to the layout.

use core::fmt;

use format_core::Opcode;
use format_core::opcode::OpcodeTable;

/// A bytecode version: 1 to 14, or 100, which holds the experimental classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Version(u8);

impl Version {
    pub(crate) const NEWEST: Self = Self(14);
    pub(crate) const CLASSES: Self = Self(100);

    /// The version with this version byte, if it can be read.
    #[inline]
    pub const fn new(number: u8) -> Option<Self> {
        match number {
            1..=14 | 100 => Some(Self(number)),
            _ => None,
        }
    }

    /// The version byte.
    #[inline]
    pub const fn number(self) -> u8 {
        self.0
    }

    /// The number as text, such as `13`.
    pub const fn name(self) -> &'static str {
        const NAMES: [&str; 14] =
            ["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12", "13", "14"];
        if self.0 == Self::CLASSES.0 { "100" } else { NAMES[self.0 as usize - 1] }
    }

    /// The opcode called `name` in this version, in any letter case, with its stock number.
    pub fn opcode(self, name: &str) -> Option<Opcode> {
        self.opcodes().opcode(name)
    }

    #[doc(hidden)]
    #[inline]
    pub fn opcodes(self) -> &'static OpcodeTable {
        &crate::opcode::tables(self).stock
    }

    #[inline]
    pub(crate) const fn has_line_defined(self) -> bool {
        self.0 >= 2
    }

    /// A types version in the header, and flags and type information in each function.
    #[inline]
    pub(crate) const fn has_types(self) -> bool {
        self.0 >= 4
    }

    #[inline]
    pub(crate) const fn has_feedback(self) -> bool {
        self.0 >= 11
    }

    /// A size before each function, and a cost after those that can be inlined.
    #[inline]
    pub(crate) const fn has_sizes(self) -> bool {
        self.0 >= 12
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// All that decides a chunk's layout. Some releases changed it without a new version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dialect {
    pub(crate) version: Version,
    /// From 1 to 3, or 0 before version 4.
    pub(crate) types_version: u8,
    /// Class shapes count their private members, as they do since release 745.
    pub(crate) private_members: bool,
    /// Functions have a feedback vector. Releases 729 to 731 can leave it out of version 12.
    pub(crate) feedback: bool,
}

impl Dialect {
    pub(crate) const NEWEST_TYPES: u8 = 3;

    /// The layout that most compilers of `version` write.
    #[inline]
    pub(crate) const fn usual(version: Version, types_version: u8) -> Self {
        let (private_members, feedback) = (version.0 >= 13, version.has_feedback());
        Self { version, types_version, private_members, feedback }
    }

    #[inline]
    pub(crate) const fn has_userdata_types(self) -> bool {
        self.types_version >= 3
    }
}
