//! The same values, for any serializer of serde's.

use std::fmt;

use serde::ser::{Error, Serialize, SerializeMap, SerializeSeq, Serializer};

use super::value::{Done, Emit, INEXACT, Value};

/// Serializes the one value that `source` emits.
pub(crate) fn once<S: Serializer>(
    source: &dyn Fn(Emit<'_>) -> Done,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let (mut serializer, mut result) = (Some(serializer), None);
    _ = source(&mut |value| {
        result = serializer.take().map(|serializer| value.serialize(serializer));
        Ok(())
    });
    result.unwrap_or_else(|| Err(S::Error::custom("a value was not given")))
}

impl Serialize for Value<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Absent | Self::Null => serializer.serialize_none(),
            Self::Boolean(value) => serializer.serialize_bool(value),
            Self::Unsigned(value @ ..INEXACT) => serializer.serialize_u64(value),
            Self::Signed(value) if value.unsigned_abs() < INEXACT => {
                serializer.serialize_i64(value)
            }
            Self::Float(value) if value.is_finite() => serializer.serialize_f64(value),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Bytes(bytes) => match str::from_utf8(bytes) {
                Ok(text) => serializer.serialize_str(text),
                Err(_) => once(&|emit| self.describe(emit), serializer),
            },
            Self::Shown(shown) => serializer.collect_str(shown),
            Self::Object(fields) => {
                let fields = fields.iter().filter(|(_, value)| !matches!(value, Self::Absent));
                let mut object = serializer.serialize_map(Some(fields.clone().count()))?;
                for (key, value) in fields {
                    object.serialize_entry(key.trim_matches([',', '"', ':']), value)?;
                }
                object.end()
            }
            Self::Array(items) => {
                let (mut array, mut result) = (serializer.serialize_seq(None)?, Ok(()));
                _ = items(&mut |item| {
                    result = array.serialize_element(&item);
                    result.as_ref().copied().map_err(|_| fmt::Error)
                });
                result.and_then(|()| array.end())
            }
            Self::Later(source) => once(source, serializer),
            Self::Unsigned(_) | Self::Signed(_) | Self::Float(_) => {
                once(&|emit| self.describe(emit), serializer)
            }
        }
    }
}
