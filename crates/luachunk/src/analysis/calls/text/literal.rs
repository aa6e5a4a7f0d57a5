//! Constants and keys, as source would spell them.

use super::Buffer;
use crate::Constant;
use crate::analysis::calls::facts::{Facts, MOST_BYTES, Value};

#[derive(Clone, Copy)]
pub(in crate::analysis) enum Literal<'t> {
    String(&'t [u8]),
    Other(&'t Facts<'t>, Value),
}

impl<'t> Literal<'t> {
    #[inline]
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

    pub(crate) fn identifier(self) -> Option<&'t [u8]> {
        if let Self::String(bytes) = self { identifier(bytes) } else { None }
    }

    /// Writes a key after its table. `None` is one that is not known.
    pub(crate) fn write_key(key: Option<Self>, is_method: bool, f: &mut Buffer<'_>) {
        if let Some(name) = key.and_then(Self::identifier) {
            f.put(if is_method { ":" } else { "." });
            return f.put(name);
        }
        f.put(if is_method { ":[" } else { "[" });
        match key {
            Some(key) => key.write(f),
            None => f.put("?"),
        }
        f.put("]")
    }

    pub(crate) fn write(self, f: &mut Buffer<'_>) {
        match self {
            Self::String(bytes) => quoted(bytes, f),
            Self::Other(facts, value) => {
                facts.constant(value).into_iter().for_each(|it| other(it, f))
            }
        }
    }
}

/// Any other name is quoted or left out, so that one cannot pass for two.
#[inline]
pub(in crate::analysis) fn identifier(name: &[u8]) -> Option<&[u8]> {
    static IS_LETTER: [bool; 256] = {
        let (mut table, mut byte) = ([false; 256], 0u8);
        while byte < 128 {
            table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
            byte += 1;
        }
        table
    };
    let is_plain = name.len() <= MOST_BYTES
        && !name.first()?.is_ascii_digit()
        && name.iter().all(|&byte| IS_LETTER[usize::from(byte)]);
    is_plain.then_some(name)
}

fn quoted(bytes: &[u8], f: &mut Buffer<'_>) {
    let is_plain = |byte: &u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\');
    let mut rest = &bytes[..bytes.len().min(MOST_BYTES)];
    f.put("\"");
    loop {
        let (plain, later) =
            rest.split_at(rest.iter().position(|it| !is_plain(it)).unwrap_or(rest.len()));
        f.put(plain);
        let Some((byte, later)) = later.split_first() else { break };
        byte.escape_ascii().for_each(|letter| f.put([letter]));
        rest = later;
    }
    f.put(if bytes.len() > MOST_BYTES { "\"..." } else { "\"" })
}

fn other(value: Constant<'_>, f: &mut Buffer<'_>) {
    match value {
        Constant::Nil => f.put("nil"),
        Constant::Boolean(value) => f.put(if value { "true" } else { "false" }),
        Constant::Integer(value @ 0..) => f.number(value as u64),
        Constant::Integer(value) => f.format(format_args!("{value}")),
        // A whole number reads the same whether its dialect has integers or not.
        Constant::Float(value) if value.abs() < 1e16 && value == (value as i64) as f64 => {
            let sign = if value.is_sign_negative() { "-" } else { "" };
            f.put(sign);
            f.number(value.abs() as u64);
        }
        Constant::Float(value) => f.format(format_args!("{value:?}")),
        #[cfg(feature = "lua5x")]
        Constant::LongDouble(value) => match value.to_f64() {
            Some(value) => f.format(format_args!("{value:?}")),
            None => f.put("?"),
        },
        #[cfg(feature = "luajit")]
        Constant::Int64(value) => f.format(format_args!("{value}LL")),
        #[cfg(feature = "luajit")]
        Constant::UInt64(value) => f.format(format_args!("{value}ULL")),
        #[cfg(feature = "luajit")]
        Constant::Complex(real, imaginary) => f.format(format_args!("{real:?}{imaginary:+?}i")),
        #[cfg(feature = "luau")]
        Constant::Vector(vector) => {
            let [x, y, z, w] = vector.components();
            f.format(format_args!("vector({x:?}, {y:?}, {z:?}, {w:?})"))
        }
        _ => f.put("?"),
    }
}
