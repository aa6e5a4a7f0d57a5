//! The library functions that Luau's fast calls run without looking them up.

/// What a fast call runs when it succeeds. The code that it passes over has no say in that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// A number of `LuauBuiltinFunction`.
    Function(u8),
    /// 0 for `pcall`, 1 for `xpcall`.
    Protected(u8),
    /// Nothing: `FINCONSTRUCT` gives the object that is already made.
    Construct,
}

impl Builtin {
    /// It reads `...` itself, so its call has more arguments than the fast call names.
    pub const SELECT: Self = Self::Function(57);
    /// `bit32.extract`, with its last two arguments packed in one constant.
    pub const PACKED_EXTRACT: Self = Self::Function(59);

    /// Whether the machine would call a null pointer, or one from outside its table.
    pub fn is_impossible(self) -> bool {
        matches!(self, Self::Function(0) | Self::Protected(2..))
    }

    /// The names that compilers choose it for, its own first. It is `None` if any will do: the host
    /// names the constructor of vectors, and a machine falls back on a number that it does not know.
    pub fn names(self) -> Option<&'static [&'static str]> {
        let names = match self {
            Self::Function(number) => FUNCTIONS.get(usize::from(number)),
            Self::Protected(number) => PROTECTED.get(usize::from(number)),
            Self::Construct => None,
        };
        names.copied().filter(|names| !names.is_empty())
    }

    /// Whether it does the work of the function with this dotted name.
    pub fn accepts(self, name: &[u8]) -> bool {
        self.names().is_none_or(|names| names.iter().any(|own| own.as_bytes() == name))
    }
}

static PROTECTED: &[&[&str]] = &[&["pcall"], &["xpcall"]];

/// In the order of Bytecode.h, which only grows.
#[rustfmt::skip]
static FUNCTIONS: &[&[&str]] = &[
    &[], &["assert"], &["math.abs"], &["math.acos"], &["math.asin"], &["math.atan2"],
    &["math.atan"], &["math.ceil"], &["math.cosh"], &["math.cos"], &["math.deg"], &["math.exp"],
    &["math.floor"], &["math.fmod"], &["math.frexp"], &["math.ldexp"], &["math.log10"],
    &["math.log"], &["math.max"], &["math.min"], &["math.modf"], &["math.pow"], &["math.rad"],
    &["math.sinh"], &["math.sin"], &["math.sqrt"], &["math.tanh"], &["math.tan"],
    &["bit32.arshift"], &["bit32.band"], &["bit32.bnot"], &["bit32.bor"], &["bit32.bxor"],
    &["bit32.btest"], &["bit32.extract"], &["bit32.lrotate"], &["bit32.lshift"], &["bit32.replace"],
    &["bit32.rrotate"], &["bit32.rshift"], &["type"], &["string.byte"], &["string.char"],
    &["string.len"], &["typeof"], &["string.sub"], &["math.clamp"], &["math.sign"], &["math.round"],
    &["rawset"], &["rawget"], &["rawequal"], &["table.insert"], &["table.unpack", "unpack"], &[],
    &["bit32.countlz"], &["bit32.countrz"], &["select"], &["rawlen"], &["bit32.extract"],
    &["getmetatable"], &["setmetatable"], &["tonumber"], &["tostring"], &["bit32.byteswap"],
    &["buffer.readi8"], &["buffer.readu8"], &["buffer.writeu8", "buffer.writei8"],
    &["buffer.readi16"], &["buffer.readu16"], &["buffer.writeu16", "buffer.writei16"],
    &["buffer.readi32"], &["buffer.readu32"], &["buffer.writeu32", "buffer.writei32"],
    &["buffer.readf32"], &["buffer.writef32"], &["buffer.readf64"], &["buffer.writef64"],
    &["vector.magnitude"], &["vector.normalize"], &["vector.cross"], &["vector.dot"],
    &["vector.floor"], &["vector.ceil"], &["vector.abs"], &["vector.sign"], &["vector.clamp"],
    &["vector.min"], &["vector.max"], &["math.lerp"], &["vector.lerp"], &["math.isnan"],
    &["math.isinf"], &["math.isfinite"], &["integer.create"], &["integer.tonumber"],
    &["integer.neg"], &["integer.add"], &["integer.sub"], &["integer.mul"], &["integer.div"],
    &["integer.min"], &["integer.max"], &["integer.rem"], &["integer.idiv"], &["integer.udiv"],
    &["integer.urem"], &["integer.mod"], &["integer.clamp"], &["integer.band"], &["integer.bor"],
    &["integer.bnot"], &["integer.bxor"], &["integer.lt"], &["integer.le"], &["integer.ult"],
    &["integer.ule"], &["integer.gt"], &["integer.ge"], &["integer.ugt"], &["integer.uge"],
    &["integer.lshift"], &["integer.rshift"], &["integer.arshift"], &["integer.lrotate"],
    &["integer.rrotate"], &["integer.extract"], &["integer.btest"], &["integer.countrz"],
    &["integer.countlz"], &["integer.bswap"], &["buffer.readinteger"], &["buffer.writeinteger"],
    &["table.create"], &["table.clear"],
];
