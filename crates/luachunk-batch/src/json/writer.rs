//! A serializer for compact JSON. It is one concrete type, so each row's code is compiled once, and
//! it escapes by the word, which `serde_json` has no hook for.

use std::fmt::{self, Display, Write as _};
use std::io;

use serde::ser::{self, Impossible, Serialize};

use super::escape::{self, Escaping};

/// How much text gathers before it is passed on.
pub(crate) const BLOCK: usize = 64 << 10;

/// Takes the text so far, and leaves the buffer empty.
type Spill<'s> = &'s mut dyn FnMut(&mut Vec<u8>) -> io::Result<()>;

/// Appends `value` and a line feed. `spill` is called between the items of a very long array.
pub(crate) fn append_line(
    text: &mut Vec<u8>,
    spill: Spill<'_>,
    value: &impl Serialize,
) -> io::Result<()> {
    let mut writer = Writer { text, spill, follows_item: false };
    value.serialize(&mut writer).map_err(|Error(error)| error)?;
    writer.text.push(b'\n');
    Ok(())
}

#[derive(Debug)]
struct Error(io::Error);

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

impl ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self(io::Error::other(message.to_string()))
    }
}

type Done = Result<(), Error>;

struct Writer<'w> {
    text: &'w mut Vec<u8>,
    spill: Spill<'w>,
    /// Whether the open array or object has an item already.
    follows_item: bool,
}

impl Writer<'_> {
    #[inline(never)]
    fn raw(&mut self, text: &str) -> Done {
        self.text.extend_from_slice(text.as_bytes());
        Ok(())
    }

    #[inline(never)]
    fn open(&mut self, bracket: u8) -> Result<&mut Self, Error> {
        self.text.push(bracket);
        self.follows_item = false;
        Ok(self)
    }

    #[inline(never)]
    fn close(&mut self, bracket: u8) -> Done {
        self.text.push(bracket);
        self.follows_item = true;
        Ok(())
    }

    #[inline]
    fn comma(&mut self) {
        if std::mem::replace(&mut self.follows_item, true) {
            self.text.push(b',');
        }
    }

    #[inline(never)]
    fn item(&mut self) -> Done {
        self.comma();
        if self.text.len() < 2 * BLOCK { Ok(()) } else { (self.spill)(self.text).map_err(Error) }
    }

    /// The names of fields are the program's own, and need no escapes.
    #[inline(never)]
    fn field(&mut self, name: &'static str) {
        if std::mem::replace(&mut self.follows_item, true) {
            self.text.extend_from_slice(b",\"");
        } else {
            self.text.push(b'"');
        }
        self.text.extend_from_slice(name.as_bytes());
        self.text.extend_from_slice(b"\":");
    }
}

macro_rules! widened {
    ($($method:ident($narrow:ty) => $wide:ident;)*) => {$(
        fn $method(self, value: $narrow) -> Done {
            self.$wide(value.into())
        }
    )*};
}

impl ser::Serializer for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeTupleStruct = Impossible<(), Error>;
    type SerializeTupleVariant = Impossible<(), Error>;
    type SerializeStructVariant = Impossible<(), Error>;

    widened! {
        serialize_i8(i8) => serialize_i64;
        serialize_i16(i16) => serialize_i64;
        serialize_i32(i32) => serialize_i64;
        serialize_u8(u8) => serialize_u64;
        serialize_u16(u16) => serialize_u64;
        serialize_u32(u32) => serialize_u64;
        serialize_f32(f32) => serialize_f64;
    }

    fn serialize_bool(self, value: bool) -> Done {
        self.raw(if value { "true" } else { "false" })
    }

    #[inline(never)]
    fn serialize_i64(self, value: i64) -> Done {
        if value < 0 {
            self.text.push(b'-');
        }
        self.serialize_u64(value.unsigned_abs())
    }

    #[inline(never)]
    fn serialize_u64(self, value: u64) -> Done {
        match value {
            ..10 => self.text.push(b'0' + value as u8),
            _ => self.text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
        }
        Ok(())
    }

    #[inline(never)]
    fn serialize_f64(self, value: f64) -> Done {
        let mut digits = zmij::Buffer::new();
        self.raw(if value.is_finite() { digits.format_finite(value) } else { "null" })
    }

    fn serialize_char(self, letter: char) -> Done {
        self.collect_str(&letter)
    }

    #[inline(never)]
    fn serialize_str(self, text: &str) -> Done {
        self.text.push(b'"');
        escape::append(self.text, text);
        self.text.push(b'"');
        Ok(())
    }

    fn collect_str<T: ?Sized + Display>(self, value: &T) -> Done {
        self.text.push(b'"');
        write!(Escaping(self.text), "{value}").map_err(ser::Error::custom)?;
        self.text.push(b'"');
        Ok(())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Done {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Done {
        self.raw("null")
    }

    fn serialize_some<T: ?Sized + Serialize>(self, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Done {
        self.raw("null")
    }

    fn serialize_unit_struct(self, _: &str) -> Done {
        self.raw("null")
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Done {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: ?Sized + Serialize>(self, _: &str, value: &T) -> Done {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: ?Sized + Serialize>(
        self,
        _: &str,
        _: u32,
        variant: &str,
        value: &T,
    ) -> Done {
        self.collect_map([(variant, value)])
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Self, Error> {
        self.open(b'[')
    }

    fn serialize_tuple(self, _: usize) -> Result<Self, Error> {
        self.open(b'[')
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Self, Error> {
        self.open(b'{')
    }

    fn serialize_struct(self, _: &str, _: usize) -> Result<Self, Error> {
        self.open(b'{')
    }

    fn serialize_tuple_struct(self, name: &str, _: usize) -> Unwritable {
        unwritable(name)
    }

    fn serialize_tuple_variant(self, name: &str, _: u32, _: &str, _: usize) -> Unwritable {
        unwritable(name)
    }

    fn serialize_struct_variant(self, name: &str, _: u32, _: &str, _: usize) -> Unwritable {
        unwritable(name)
    }
}

type Unwritable = Result<Impossible<(), Error>, Error>;

fn unwritable(name: &str) -> Unwritable {
    Err(ser::Error::custom(format!("{name} has a shape that no row has; give it named keys")))
}

macro_rules! array {
    ($($kind:ident)*) => {$(
        impl ser::$kind for &mut Writer<'_> {
            type Ok = ();
            type Error = Error;

            fn serialize_element<T: ?Sized + Serialize>(&mut self, value: &T) -> Done {
                self.item()?;
                value.serialize(&mut **self)
            }

            fn end(self) -> Done {
                self.close(b']')
            }
        }
    )*};
}

array!(SerializeSeq SerializeTuple);

impl ser::SerializeMap for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_key<T: ?Sized + Serialize>(&mut self, key: &T) -> Done {
        self.comma();
        key.serialize(&mut **self)?;
        match self.text.last() {
            Some(b'"') => self.close(b':'),
            _ => Err(ser::Error::custom("a key must be a string")),
        }
    }

    fn serialize_value<T: ?Sized + Serialize>(&mut self, value: &T) -> Done {
        value.serialize(&mut **self)
    }

    fn end(self) -> Done {
        self.close(b'}')
    }
}

impl ser::SerializeStruct for &mut Writer<'_> {
    type Ok = ();
    type Error = Error;

    fn serialize_field<T: ?Sized + Serialize>(&mut self, name: &'static str, value: &T) -> Done {
        self.field(name);
        value.serialize(&mut **self)
    }

    fn end(self) -> Done {
        self.close(b'}')
    }
}
