//! Values as compact text.

use std::fmt::{self, Write as _};
use std::io;

use super::escape;
use super::value::{Done, Emit, INEXACT, Json, Value};
use crate::text::is_plain;

/// How much text gathers before it is passed on.
pub(crate) const BLOCK: usize = 64 << 10;

/// Takes the text so far, and leaves the buffer empty.
type Spill<'s> = &'s mut dyn FnMut(&mut Vec<u8>) -> io::Result<()>;

/// Appends `row` and a line feed. `spill` is called between the items of a very long array.
/// `scratch` is kept by the caller only to save allocations.
pub(crate) fn append_line(
    text: &mut Vec<u8>,
    scratch: &mut String,
    spill: Spill<'_>,
    row: &dyn Json,
) -> io::Result<()> {
    let mut writer = Writer { text, scratch, spill, error: None };
    let done = row.emit(&mut |value| writer.write(&value));
    writer.text.push(b'\n');
    done.map_err(|error| writer.error.unwrap_or_else(|| io::Error::other(error)))
}

struct Writer<'w> {
    text: &'w mut Vec<u8>,
    scratch: &'w mut String,
    spill: Spill<'w>,
    error: Option<io::Error>,
}

impl Writer<'_> {
    fn write(&mut self, value: &Value<'_>) -> Done {
        match *value {
            Value::Absent | Value::Null => self.text.extend_from_slice(b"null"),
            Value::Boolean(true) => self.text.extend_from_slice(b"true"),
            Value::Boolean(false) => self.text.extend_from_slice(b"false"),
            Value::Unsigned(digit @ ..10) => self.text.push(b'0' + digit as u8),
            Value::Unsigned(number @ ..INEXACT) => self.integer(number as i64),
            Value::Signed(number) if number.unsigned_abs() < INEXACT => self.integer(number),
            Value::Float(number) if number.is_finite() => self.float(number),
            Value::Text(text) => quote(self.text, text),
            Value::Bytes(bytes) => self.bytes(bytes)?,
            // Text comes in small pieces, which cost less to escape together.
            Value::Shown(shown) => {
                self.scratch.clear();
                write!(self.scratch, "{shown}")?;
                quote(self.text, self.scratch);
            }
            Value::Object(fields) => self.object(fields)?,
            Value::Array(items) => self.array(items)?,
            Value::Later(emit) => emit(&mut |value| self.write(&value))?,
            Value::Unsigned(_) | Value::Signed(_) | Value::Float(_) => {
                value.describe(&mut |value| self.write(&value))?;
            }
        }
        Ok(())
    }

    fn integer(&mut self, number: i64) {
        self.text.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    #[inline(never)]
    fn float(&mut self, number: f64) {
        self.text.extend_from_slice(zmij::Buffer::new().format_finite(number).as_bytes());
    }

    fn bytes(&mut self, bytes: &[u8]) -> Done {
        if is_plain(bytes) {
            self.text.push(b'"');
            self.text.extend_from_slice(bytes);
            self.text.push(b'"');
        } else if let Ok(text) = str::from_utf8(bytes) {
            quote(self.text, text);
        } else {
            Value::Bytes(bytes).describe(&mut |value| self.write(&value))?;
        }
        Ok(())
    }

    #[inline(never)]
    fn object(&mut self, fields: &[(&str, Value<'_>)]) -> Done {
        self.text.push(b'{');
        let mut comma = 1;
        for (key, value) in fields.iter().filter(|(_, value)| !matches!(value, Value::Absent)) {
            self.text.extend_from_slice(&key.as_bytes()[std::mem::take(&mut comma)..]);
            self.write(value)?;
        }
        self.text.push(b'}');
        Ok(())
    }

    #[inline(never)]
    fn array(&mut self, items: &dyn Fn(Emit<'_>) -> Done) -> Done {
        self.text.push(b'[');
        let mut is_first = true;
        items(&mut |item| {
            if !std::mem::take(&mut is_first) {
                self.text.push(b',');
            }
            if self.text.len() >= 2 * BLOCK
                && let Err(error) = (self.spill)(self.text)
            {
                self.error = Some(error);
                return Err(fmt::Error);
            }
            self.write(&item)
        })?;
        self.text.push(b']');
        Ok(())
    }
}

fn quote(out: &mut Vec<u8>, text: &str) {
    out.push(b'"');
    if is_plain(text.as_bytes()) {
        out.extend_from_slice(text.as_bytes());
    } else {
        escape::append(out, text);
    }
    out.push(b'"');
}
