//! Constants and keys, as source would spell them.

use core::fmt::{self, Display, Formatter, Write};

use crate::Constant;
use crate::analysis::calls::facts::{Facts, MOST_BYTES, Value};

#[derive(Clone, Copy)]
pub(in crate::analysis) enum Literal<'t> {
    String(&'t [u8]),
    Other(&'t Facts<'t>, Value),
}

impl<'t> Literal<'t> {
    pub(crate) fn of(facts: &'t Facts<'t>, value: Value) -> Option<Self> {
        match facts.bytes(value) {
            Some(bytes) => Some(Self::String(bytes)),
            None => facts.constant(value).map(|_| Self::Other(facts, value)),
        }
    }

    /// The bytes of a string, and 0 for anything else.
    pub(crate) fn length(self) -> usize {
        if let Self::String(bytes) = self { bytes.len() } else { 0 }
    }

    pub(crate) fn identifier(self) -> Option<&'t str> {
        if let Self::String(bytes) = self { identifier(bytes) } else { None }
    }

    /// Writes a key after its table. `None` is one that is not known.
    pub(crate) fn write_key(key: Option<Self>, is_method: bool, f: &mut dyn Write) -> fmt::Result {
        if let Some(name) = key.and_then(Self::identifier) {
            f.write_str(if is_method { ":" } else { "." })?;
            return f.write_str(name);
        }
        f.write_str(if is_method { ":[" } else { "[" })?;
        match key {
            Some(key) => key.write(f)?,
            None => f.write_str("?")?,
        }
        f.write_str("]")
    }

    pub(crate) fn write(self, f: &mut dyn Write) -> fmt::Result {
        match self {
            Self::String(bytes) => quoted(bytes, f),
            Self::Other(facts, value) => facts.constant(value).map_or(Ok(()), |it| other(it, f)),
        }
    }
}

impl Display for Literal<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f)
    }
}

/// Any other name is quoted or left out, so that one cannot pass for two.
pub(in crate::analysis) fn identifier(name: &[u8]) -> Option<&str> {
    let is_plain = name.len() <= MOST_BYTES
        && !name.first()?.is_ascii_digit()
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    if is_plain { core::str::from_utf8(name).ok() } else { None }
}

fn quoted(bytes: &[u8], f: &mut dyn Write) -> fmt::Result {
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
    let mut rest = &bytes[..bytes.len().min(MOST_BYTES)];
    f.write_str("\"")?;
    loop {
        let (plain, later) =
            rest.split_at(rest.iter().position(|it| !is_plain(it)).unwrap_or(rest.len()));
        f.write_str(core::str::from_utf8(plain).unwrap_or_default())?;
        let Some((byte, later)) = later.split_first() else { break };
        byte.escape_ascii().try_for_each(|letter| f.write_char(letter.into()))?;
        rest = later;
    }
    f.write_str(if bytes.len() > MOST_BYTES { "\"..." } else { "\"" })
}

fn other(value: Constant<'_>, f: &mut dyn Write) -> fmt::Result {
    match value {
        Constant::Nil => f.write_str("nil"),
        Constant::Boolean(value) => f.write_str(if value { "true" } else { "false" }),
        Constant::Integer(value) => write!(f, "{value}"),
        // A whole number reads the same whether its dialect has integers or not.
        Constant::Float(value) if value.abs() < 1e16 && value == (value as i64) as f64 => {
            let sign = if value.is_sign_negative() { "-" } else { "" };
            write!(f, "{sign}{}", value.abs() as u64)
        }
        Constant::Float(value) => write!(f, "{value:?}"),
        #[cfg(feature = "lua5x")]
        Constant::LongDouble(value) => match value.to_f64() {
            Some(value) => write!(f, "{value:?}"),
            None => f.write_char('?'),
        },
        #[cfg(feature = "luajit")]
        Constant::Int64(value) => write!(f, "{value}LL"),
        #[cfg(feature = "luajit")]
        Constant::UInt64(value) => write!(f, "{value}ULL"),
        #[cfg(feature = "luajit")]
        Constant::Complex(real, imaginary) => write!(f, "{real:?}{imaginary:+?}i"),
        #[cfg(feature = "luau")]
        Constant::Vector(vector) => {
            let [x, y, z, w] = vector.components();
            write!(f, "vector({x:?}, {y:?}, {z:?}, {w:?})")
        }
        _ => f.write_char('?'),
    }
}
