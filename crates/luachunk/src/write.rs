//! Stripping and converting a chunk of any format.
//!
//! To edit or build a chunk, use the `write` module of its format, such as `lua5x::write`.
//!
//! ```
//! use luachunk::ByteOrder;
//! use luachunk::write::Conversion;
//!
//! // `return "hi"`, from `luajit -b`.
//! let bytes = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
//! let chunk = luachunk::parse(bytes)?;
//! assert_eq!(Conversion::new().encode(&chunk)?, bytes);
//!
//! let big = Conversion::new().with_byte_order(ByteOrder::Big).encode(&chunk)?;
//! assert_eq!(big, b"\x1bLJ\x02\x0b\x12\x02\0\x01\0\x01\0\x02\0\0\0\x27\0\x02\0\x4c\x07hi\0");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use alloc::vec::Vec;

pub use format_core::write::{Assembler, Edit, Label, Variable, WriteError, WriteErrorKind};
use format_core::write_error;

use crate::{Anomaly, AnomalyKind, ByteOrder, Chunk};

/// What to change as a chunk is encoded again. With no option, nothing changes.
///
/// Widths are in bytes and apply to PUC Lua alone; for another format they are an error. A width
/// that the chunk's version does not depend on, such as `size_t` in Lua 5.4, changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conversion {
    strip: bool,
    stock: bool,
    rounding: bool,
    order: Option<ByteOrder>,
    types: Types,
}

/// The C types of a PUC Lua build.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Types {
    int: Option<u8>,
    size_t: Option<u8>,
    instruction: Option<u8>,
    integer: Option<u8>,
    number: Option<u8>,
    integral: Option<bool>,
}

impl Conversion {
    /// A conversion that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets whether debug data is removed.
    #[must_use]
    pub fn with_strip(self, strip: bool) -> Self {
        Self { strip, ..self }
    }

    /// Sets whether a vendor's changes and an opcode map are undone.
    #[must_use]
    pub fn with_stock(self, stock: bool) -> Self {
        Self { stock, ..self }
    }

    /// Sets whether a number may become the nearest float of the target. If not, that is an error.
    #[must_use]
    pub fn with_rounding(self, rounding: bool) -> Self {
        Self { rounding, ..self }
    }

    /// Sets the byte order. Luau has only the little-endian one.
    #[must_use]
    pub fn with_byte_order(self, order: ByteOrder) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Sets the width of a C `int`: 2, 4 or 8.
    #[must_use]
    pub fn with_int_size(mut self, bytes: u8) -> Self {
        self.types.int = Some(bytes);
        self
    }

    /// Sets the width of a `size_t`: 2, 4 or 8.
    #[must_use]
    pub fn with_size_t_size(mut self, bytes: u8) -> Self {
        self.types.size_t = Some(bytes);
        self
    }

    /// Sets the width of an instruction: 4 or 8.
    #[must_use]
    pub fn with_instruction_size(mut self, bytes: u8) -> Self {
        self.types.instruction = Some(bytes);
        self
    }

    /// Sets the width of a `lua_Integer`: 2, 4 or 8.
    #[must_use]
    pub fn with_integer_size(mut self, bytes: u8) -> Self {
        self.types.integer = Some(bytes);
        self
    }

    /// Sets the width of a `lua_Number`: 4 or 8, or 2 if it is integral.
    #[must_use]
    pub fn with_number_size(mut self, bytes: u8) -> Self {
        self.types.number = Some(bytes);
        self
    }

    /// Sets whether a `lua_Number` is an integer, up to Lua 5.2.
    #[must_use]
    pub fn with_integral(mut self, integral: bool) -> Self {
        self.types.integral = Some(integral);
        self
    }

    /// Encodes the chunk alone. It fails, naming the value, if the target cannot hold one exactly.
    pub fn encode(&self, chunk: &Chunk<'_>) -> Result<Vec<u8>, WriteError> {
        let mut out = Vec::new();
        self.encode_into(chunk, &mut out)?;
        Ok(out)
    }

    /// Encodes the chunk between the bytes that surround it in `input`, such as a `#!` line and a
    /// trailer. `input` is what the chunk was parsed from: for Xiaomi, the [unmasked](crate::unmask)
    /// copy.
    pub fn encode_file(&self, input: &[u8], chunk: &Chunk<'_>) -> Result<Vec<u8>, WriteError> {
        let (start, end) = (chunk.offset(), chunk.offset() + chunk.bytes().len());
        if !input.get(start..end).is_some_and(|part| core::ptr::eq(part, chunk.bytes())) {
            return Err(write_error!(InvalidReference, "the chunk was not parsed from this input"));
        }
        let mut out = Vec::with_capacity(input.len());
        out.extend_from_slice(&input[..start]);
        self.encode_into(chunk, &mut out)?;
        // Lua 5.1 runs a chunk inside a first line only if ESC follows the first line feed. Other
        // bytes may have other line feeds, so a chunk that has changed goes after the line.
        let is_hidden = |anomaly: &Anomaly| anomaly.kind() == AnomalyKind::HiddenChunk;
        if chunk.anomalies().iter().any(is_hidden) && out[start..] != *chunk.bytes() {
            out.insert(start, b'\n');
        }
        out.extend_from_slice(&input[end..]);
        Ok(out)
    }

    /// Encodes the chunk at the end of `out`, which a failure leaves as it was.
    #[allow(clippy::ptr_arg, reason = "only a build with no format leaves `out` alone")]
    pub fn encode_into(&self, chunk: &Chunk<'_>, out: &mut Vec<u8>) -> Result<(), WriteError> {
        // Every format's model has these methods.
        macro_rules! model {
            ($format:ident, $chunk:expr) => {{
                let mut model = $format::write::Model::from($chunk);
                if self.stock {
                    model.make_stock();
                }
                if self.strip {
                    model.strip();
                }
                model
            }};
        }
        match chunk {
            #[cfg(feature = "lua5x")]
            Chunk::Lua(chunk) => {
                let mut model = model!(format_lua5x, chunk);
                self.retarget(&mut model);
                model.encode_into(out)
            }
            #[cfg(feature = "luajit")]
            Chunk::LuaJit(chunk) => {
                self.refuse_types("LuaJIT")?;
                let mut model = model!(format_luajit, chunk);
                model.set_byte_order(self.order.unwrap_or(chunk.byte_order()));
                model.encode_into(out)
            }
            #[cfg(feature = "luau")]
            Chunk::Luau(chunk) => {
                self.refuse_types("Luau")?;
                if self.order == Some(ByteOrder::Big) {
                    return Err(write_error!(Unsupported, "Luau bytecode is always little-endian"));
                }
                model!(format_luau, chunk).encode_into(out)
            }
            #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
            Chunk::Never(never) => match never.0 {},
        }
    }

    #[cfg(feature = "lua5x")]
    fn retarget(&self, model: &mut format_lua5x::write::Model<'_>) {
        let Types { int, size_t, instruction, integer, number, integral } = self.types;
        model.set_rounding(self.rounding);
        self.order.into_iter().for_each(|order| model.set_byte_order(order));
        int.into_iter().for_each(|bytes| model.set_int_size(bytes));
        size_t.into_iter().for_each(|bytes| model.set_size_t_size(bytes));
        instruction.into_iter().for_each(|bytes| model.set_instruction_size(bytes));
        integer.into_iter().for_each(|bytes| model.set_integer_size(bytes));
        number.into_iter().for_each(|bytes| model.set_number_size(bytes));
        integral.into_iter().for_each(|integral| model.set_integral(integral));
    }

    fn refuse_types(&self, format: &str) -> Result<(), WriteError> {
        if self.types == Types::default() {
            return Ok(());
        }
        Err(write_error!(Unsupported, "{format} bytecode has no widths or number type to choose"))
    }
}
