//! The parts of a chunk, as errors name them.

use core::fmt;

/// The part of a chunk that was being read when an error was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// The signature.
    Signature,
    /// The version byte.
    Version,
    /// The types version.
    TypesVersion,
    /// The format byte.
    FormatByte,
    /// The header's check bytes.
    CheckBytes,
    /// The header's machine layout.
    Layout,
    /// The header's flags.
    HeaderFlags,
    /// The string table.
    StringTable,
    /// The userdata type names.
    UserdataTypes,
    /// The list of functions.
    Functions,
    /// A function's size.
    FunctionSize,
    /// A function's header.
    FunctionHeader,
    /// A source name.
    Source,
    /// A function's name.
    FunctionName,
    /// A function's type information.
    TypeInfo,
    /// A function's instructions.
    Code,
    /// A function's constants.
    Constants,
    /// A string constant.
    String,
    /// A table constant.
    Table,
    /// A function's upvalues.
    Upvalues,
    /// A function's children.
    Children,
    /// A function's line numbers.
    Lines,
    /// A function's local variables.
    Locals,
    /// A function's upvalue names.
    UpvalueNames,
    /// A function's feedback slots.
    Feedback,
    /// A function's cost.
    Cost,
    /// The main function's number.
    Main,
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Signature => "the signature",
            Self::Version => "the version byte",
            Self::TypesVersion => "the types version",
            Self::FormatByte => "the format byte",
            Self::CheckBytes => "the header's check bytes",
            Self::Layout => "the header's machine layout",
            Self::HeaderFlags => "the header's flags",
            Self::StringTable => "the string table",
            Self::UserdataTypes => "the userdata type names",
            Self::Functions => "the list of functions",
            Self::FunctionSize => "a function's size",
            Self::FunctionHeader => "a function's header",
            Self::Source => "a source name",
            Self::FunctionName => "a function's name",
            Self::TypeInfo => "a function's type information",
            Self::Code => "a function's instructions",
            Self::Constants => "a function's constants",
            Self::String => "a string constant",
            Self::Table => "a table constant",
            Self::Upvalues => "a function's upvalues",
            Self::Children => "a function's children",
            Self::Lines => "a function's line numbers",
            Self::Locals => "a function's local variables",
            Self::UpvalueNames => "a function's upvalue names",
            Self::Feedback => "a function's feedback slots",
            Self::Cost => "a function's cost",
            Self::Main => "the main function's number",
        })
    }
}
