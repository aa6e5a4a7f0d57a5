//! Names and calls as text: printable ASCII, and of bounded length.

use core::fmt::{self, Display, Formatter, Write};

use super::values::{MOST_BYTES, MOST_LINKS};
use super::{Call, Expression, ExpressionKind};
use crate::Constant;

/// The most arguments that are shown of a call inside a name, and of a call itself.
const MOST_INNER_ARGUMENTS: usize = 4;
const MOST_ARGUMENTS: usize = 16;

#[derive(Clone, Copy)]
enum Link<'t, 'a> {
    Field {
        key: Option<Constant<'a>>,
        is_method: bool,
    },
    /// With the call, if its arguments are shown.
    Result(Option<Call<'t, 'a>>),
}

/// How many more bytes of strings a name can show.
struct Room(usize);

impl Room {
    fn take(&mut self, bytes: usize) -> bool {
        self.0.checked_sub(bytes).map(|left| self.0 = left).is_some()
    }
}

fn length(constant: Constant<'_>) -> usize {
    constant.as_string().map_or(0, |text| text.len())
}

impl Display for Expression<'_, '_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(value) = self.as_constant() {
            return constant(value, f);
        }
        // From the last link back. Whatever does not fit is left unknown.
        let (mut links, mut count) = ([Link::Result(None); MOST_LINKS], 0);
        let (mut rest, mut room) = (*self, Room(MOST_BYTES));
        while count < MOST_LINKS {
            (links[count], rest) = match rest.kind() {
                ExpressionKind::Field { table, key } => {
                    let key = key.as_constant().filter(|&key| room.take(length(key)));
                    (Link::Field { key, is_method: rest.is_method }, table)
                }
                ExpressionKind::Result(call) => {
                    let bytes = || call.arguments().map(|it| it.as_constant().map(length));
                    let is_shown = call.arguments().len() <= MOST_INNER_ARGUMENTS
                        && bytes().try_fold(0, |sum, it| it?.checked_add(sum)).is_some_and(|sum| {
                            // Half the room is kept for the names before the call.
                            sum <= room.0 / 2 && room.take(sum)
                        });
                    (Link::Result(is_shown.then_some(call)), call.callee())
                }
                _ => break,
            };
            count += 1;
        }

        let mut links = &links[..count];
        match (rest.kind(), links) {
            (ExpressionKind::Globals, [later @ .., Link::Field { key, is_method: false }])
                if identifier(*key).is_some() =>
            {
                f.write_str(identifier(*key).unwrap_or_default())?;
                links = later;
            }
            (ExpressionKind::Globals, _) => f.write_str("_G")?,
            (ExpressionKind::Constant(value), _) if room.take(length(value)) => {
                f.write_char('(')?;
                constant(value, f)?;
                f.write_char(')')?;
            }
            _ => f.write_char('?')?,
        }
        links.iter().rev().try_for_each(|link| link.fmt(f))
    }
}

impl Display for Link<'_, '_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Result(None) => f.write_str("(...)"),
            Self::Result(Some(call)) => arguments(call, f),
            Self::Field { key, is_method } => {
                if let Some(name) = identifier(key) {
                    f.write_char(if is_method { ':' } else { '.' })?;
                    return f.write_str(name);
                }
                f.write_str(if is_method { ":[" } else { "[" })?;
                match key {
                    Some(key) => constant(key, f)?,
                    None => f.write_char('?')?,
                }
                f.write_char(']')
            }
        }
    }
}

impl Display for Call<'_, '_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.callee().fmt(f)?;
        arguments(*self, f)
    }
}

fn arguments(call: Call<'_, '_>, f: &mut Formatter<'_>) -> fmt::Result {
    f.write_char('(')?;
    let count = call.arguments().len();
    for (index, argument) in call.arguments().enumerate() {
        f.write_str(if index == 0 { "" } else { ", " })?;
        if index == MOST_ARGUMENTS || call.is_open() && index + 1 == count {
            f.write_str("...")?;
            break;
        }
        argument.fmt(f)?;
    }
    f.write_char(')')
}

/// Any other key is quoted, so that one name cannot pass for two.
fn identifier(key: Option<Constant<'_>>) -> Option<&str> {
    let name = key?.as_string()?;
    let is_plain = !name.first()?.is_ascii_digit()
        && name.iter().all(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
    name.to_str().filter(|_| is_plain)
}

fn constant(value: Constant<'_>, f: &mut Formatter<'_>) -> fmt::Result {
    match value {
        Constant::Nil => f.write_str("nil"),
        Constant::Boolean(value) => write!(f, "{value}"),
        Constant::Integer(value) => write!(f, "{value}"),
        // A whole number reads the same whether its dialect has integers or not.
        Constant::Float(value) if value.abs() < 1e16 && value == (value as i64) as f64 => {
            write!(f, "{value}")
        }
        Constant::Float(value) => write!(f, "{value:?}"),
        Constant::String(text) => {
            f.write_char('"')?;
            for &byte in text.iter().take(MOST_BYTES) {
                match byte {
                    b'\'' => f.write_char('\'')?,
                    _ => write!(f, "{}", byte.escape_ascii())?,
                }
            }
            f.write_str(if text.len() > MOST_BYTES { "\"..." } else { "\"" })
        }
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
