//! From a model to bytes, in the order of `BytecodeBuilder::finalize` and `writeFunction`.

use alloc::vec::Vec;
use core::mem::ManuallyDrop;

use format_core::write::{Renumbering, SizeSlot, WriteError, put_leb128};
use format_core::{ByteOrder, FunctionId, write_error};

use super::additions::check_additions;
use super::function::NO_NAME;
use super::model::Held;
use super::order::Order;
use super::output::*;
use super::strings::Strings;
use super::{Constant, Function, Model};
use crate::read::constants::tag;
use crate::read::debug::{StoredLocal, take_local};
use crate::read::function::INLINABLE;
use crate::version::Dialect;
use crate::view::varint;
use crate::{FeedbackSlot, TableEntry};

impl Model<'_> {
    /// Encodes the chunk. It fails, naming the value, if the version cannot hold one.
    pub fn encode(&self) -> Result<Vec<u8>, WriteError> {
        let mut out = Vec::new();
        self.encode_into(&mut out)?;
        Ok(out)
    }

    /// Encodes the chunk at the end of `out`, which a failure leaves as it was.
    pub fn encode_into(&self, out: &mut Vec<u8>) -> Result<(), WriteError> {
        chunk(self, out)
    }
}

/// Nothing is added to `out` until nothing can fail.
fn chunk(model: &Model<'_>, out: &mut Vec<u8>) -> Result<(), WriteError> {
    let encoder = &mut Encoder::new(model, Order::of(model)?);
    encoder.run(model)?;
    let Encoder { dialect, strings, order, out: bodies, userdata_types, .. } = encoder;
    out.reserve(16 + strings.room() + userdata_types.len() + bodies.len());

    out.push(model.version_byte);
    out.extend(dialect.version.has_types().then_some(dialect.types_version));
    strings.put_table(out);
    out.extend_from_slice(userdata_types);
    put_count(out, model.function_count());
    out.extend_from_slice(bodies);
    put_varint(out, order.place(model.main()));
    Ok(())
}

/// How many strings the encoded chunk would have.
pub(super) fn string_count(model: &Model<'_>) -> Result<usize, WriteError> {
    let encoder = &mut Encoder::new(model, Order::of(model)?);
    encoder.run(model).map(|()| encoder.strings.len())
}

/// Encodes all that follows the string table, which is known only afterwards.
struct Encoder<'m> {
    dialect: Dialect,
    is_stripped: bool,
    renumbering: Option<Renumbering<'m>>,
    order: Order,
    strings: Strings<'m>,
    /// The functions.
    out: Vec<u8>,
    userdata_types: Vec<u8>,
}

impl<'m> Encoder<'m> {
    #[inline]
    fn new(model: &'m Model<'m>, order: Order) -> Self {
        Self {
            dialect: model.dialect,
            is_stripped: model.is_stripped,
            renumbering: model.renumbers.then(|| Renumbering::new(model.table, model.stock)),
            order,
            strings: Strings::new(model.chunk, !model.drops_strings),
            out: Vec::with_capacity(model.chunk.map_or(0, |chunk| chunk.bytes().len())),
            userdata_types: Vec::new(),
        }
    }

    fn run(&mut self, model: &'m Model<'m>) -> Result<(), WriteError> {
        for place in 0..model.function_count() as u32 {
            let id = self.order.id_at(place);
            self.function(model.held(id)?).map_err(|error| error.in_function(id))?;
        }
        if self.dialect.has_userdata_types() {
            for (index, name) in &model.userdata_types {
                self.userdata_types.push(index + 1);
                put_varint(&mut self.userdata_types, self.strings.optional(name.as_deref()));
            }
            self.userdata_types.push(0);
        } else if !model.userdata_types.is_empty() {
            return Err(write_error!(Unsupported, "userdata types need types version 3"));
        }
        for text in &model.added_strings {
            self.strings.text(text);
        }
        Ok(())
    }

    #[inline]
    fn function(&mut self, function: Held<'m>) -> Result<(), WriteError> {
        let size = self.dialect.version.has_sizes().then(|| {
            let guess = match function {
                Held::Stored(crate::Function { entry, .. }) if self.is_stripped => {
                    entry.lines - entry.code + 10
                }
                Held::Stored(crate::Function { entry, .. }) => entry.end - entry.header,
                Held::Changed(function) => function.code.len() as u32,
            };
            SizeSlot::new(&mut self.out, guess as usize)
        });
        match function {
            Held::Stored(view) => self.stored(view),
            Held::Changed(function) => self.changed(function),
        }?;
        size.map_or(Ok(()), |size| size.fill(&mut self.out))
    }

    /// A function straight from its views, with nothing kept in between.
    fn stored(&mut self, view: crate::Function<'m, 'm>) -> Result<(), WriteError> {
        let has_debug_data = !self.is_stripped;
        let types = if has_debug_data { view.type_block().0 } else { &[] };
        self.head(view.header(), view.flags(), types, view.code())?;

        let mut constants = view.constants();
        put_count(&mut self.out, constants.len());
        loop {
            if let Some(number) = constants.next_string_number() {
                self.out.push(tag::STRING);
                self.stored_string(number);
            } else if let Some(constant) = constants.next() {
                self.constant(constant)?;
            } else {
                break;
            }
        }
        self.children(view.children().map(|child| child.id()));

        let (line_defined, name) = view.line_and_name();
        self.line_defined(line_defined)?;
        self.stored_string(if has_debug_data { name } else { 0 });
        put_stored_lines(&mut self.out, has_debug_data.then(|| view.stored_lines()).flatten());
        let has_variables = has_debug_data && view.has_variables();
        self.out.push(has_variables.into());
        if has_variables {
            self.stored_variables(view);
        }
        let (cost, leftover) = view.cost_and_leftover();
        self.tail(view.feedback_slots(), view.flags(), cost, leftover)
    }

    #[inline(always)]
    fn constant(&mut self, constant: crate::Constant<'m>) -> Result<(), WriteError> {
        match constant {
            crate::Constant::String(text) => {
                self.out.push(tag::STRING);
                self.name(Some(text.as_bytes()));
            }
            crate::Constant::Table(shape) => {
                put_table(&mut self.out, shape.has_values(), shape.entries());
            }
            crate::Constant::Class(_) => self.non_string(&constant.into())?,
            // The rest own nothing, and the call to find that out costs as much as writing them.
            other => self.non_string(&ManuallyDrop::new(other.into()))?,
        }
        Ok(())
    }

    fn stored_variables(&mut self, view: crate::Function<'m, 'm>) {
        let mut locals = view.locals();
        put_count(&mut self.out, locals.len());
        for local in (0..locals.len()).map_while(|_| take_local(&mut locals.rest)) {
            put_local(
                &mut self.out,
                StoredLocal { name: self.strings.stored(local.name), ..local },
            );
        }
        let mut names = view.upvalue_names();
        put_count(&mut self.out, names.len());
        for name in (0..names.len()).map_while(|_| varint(&mut names.rest)) {
            self.stored_string(name);
        }
    }

    fn changed(&mut self, function: &'m Function<'m>) -> Result<(), WriteError> {
        check_additions(function, self.dialect)?;
        let header = [function.frame_size, function.parameters, function.upvalues, function.vararg];
        let types = function.types.encode(self.dialect.types_version)?;
        self.head(header, function.flags, &types, &function.code)?;

        put_count(&mut self.out, function.constants.len());
        for constant in &function.constants {
            if let Constant::String(text) = constant {
                self.out.push(tag::STRING);
                self.name(Some(text));
            } else {
                self.non_string(constant)?;
            }
        }
        self.children(function.children.iter().copied());

        self.line_defined(function.line_defined)?;
        self.name(function.name.as_deref());
        put_lines(&mut self.out, &function.lines);
        let has_variables = !function.locals.is_empty() || !function.upvalue_names.is_empty();
        self.out.push(has_variables.into());
        if has_variables {
            self.changed_variables(function)?;
        }
        self.tail(
            function.feedback.iter().copied(),
            function.flags,
            function.cost,
            function.leftover,
        )
    }

    fn changed_variables(&mut self, function: &'m Function<'m>) -> Result<(), WriteError> {
        put_count(&mut self.out, function.locals.len());
        for (local, register) in &function.locals {
            let (name, register) = (self.strings.optional(local.name()), register_byte(*register)?);
            let (start, end) = (local.live().start.get(), local.live().end.get());
            put_local(&mut self.out, StoredLocal { name, start, end, register });
        }
        // With any debug data, the loader wants a name for every upvalue.
        let count = function.upvalue_names.len().max(function.upvalues.into());
        put_count(&mut self.out, count);
        for index in 0..count {
            self.name(function.upvalue_names.get(index).map_or(Some(NO_NAME), Option::as_deref));
        }
        Ok(())
    }

    #[inline]
    fn head(
        &mut self,
        header: [u8; 4],
        flags: u8,
        types: &[u8],
        code: &[u8],
    ) -> Result<(), WriteError> {
        self.out.extend(header);
        if self.dialect.version.has_types() {
            self.out.push(flags);
            put_sized(&mut self.out, types);
        } else if flags != 0 {
            return Err(write_error!(Unsupported, "flags need version 4"));
        }
        put_count(&mut self.out, code.len() / 4);
        let start = self.out.len();
        self.out.extend_from_slice(code);
        match &self.renumbering {
            Some(renumbering) => renumbering.apply(&mut self.out[start..], ByteOrder::Little, 4),
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn stored_string(&mut self, number: u32) {
        put_varint(&mut self.out, self.strings.stored(number));
    }

    fn name(&mut self, name: Option<&'m [u8]>) {
        put_varint(&mut self.out, self.strings.optional(name));
    }

    /// Strings are left to the callers, which know them in different ways.
    #[inline(always)]
    fn non_string(&mut self, constant: &Constant<'_>) -> Result<(), WriteError> {
        let out = &mut self.out;
        match constant {
            Constant::String(_) => {}
            Constant::Nil => out.push(tag::NIL),
            Constant::Boolean(value) => out.extend([tag::BOOLEAN, u8::from(*value)]),
            Constant::Float(value) => {
                out.push(tag::NUMBER);
                out.extend(value.to_le_bytes());
            }
            Constant::Integer(value) => {
                out.extend([tag::INTEGER, u8::from(*value < 0)]);
                put_leb128(out, value.unsigned_abs());
            }
            Constant::Vector(components) => {
                out.push(tag::VECTOR);
                out.extend(components.map(f32::to_le_bytes).as_flattened());
            }
            Constant::DoubleVector(components) => {
                out.push(tag::DOUBLE_VECTOR);
                out.extend(components.map(f64::to_le_bytes).as_flattened());
            }
            Constant::Import(path) => {
                out.push(tag::IMPORT);
                out.extend(path.packed().to_le_bytes());
            }
            Constant::Table(keys) => {
                put_table(out, false, keys.iter().map(|&key| TableEntry::new(key, None)));
            }
            Constant::TableWithValues(entries) => put_table(out, true, entries.iter().copied()),
            Constant::Function(function) => {
                out.push(tag::CLOSURE);
                put_varint(out, self.order.place(*function));
            }
            Constant::Class(class) => {
                out.push(tag::CLASS);
                put_class(out, class, self.dialect.private_members)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn children(&mut self, children: impl ExactSizeIterator<Item = FunctionId>) {
        put_count(&mut self.out, children.len());
        children.for_each(|child| put_varint(&mut self.out, self.order.place(child)));
    }

    #[inline]
    fn line_defined(&mut self, line: u32) -> Result<(), WriteError> {
        if self.dialect.version.has_line_defined() {
            put_varint(&mut self.out, line);
        } else if line != 0 {
            return Err(write_error!(Unsupported, "the line defined needs version 2"));
        }
        Ok(())
    }

    #[inline]
    fn tail(
        &mut self,
        slots: impl ExactSizeIterator<Item = FeedbackSlot>,
        flags: u8,
        cost: Option<u64>,
        leftover: &[u8],
    ) -> Result<(), WriteError> {
        if self.dialect.feedback {
            put_count(&mut self.out, slots.len());
            slots.for_each(|slot| put_feedback_slot(&mut self.out, slot));
        } else if slots.len() > 0 {
            return Err(write_error!(Unsupported, "this chunk's layout has no feedback slots"));
        }
        if self.dialect.version.has_sizes() {
            if flags & INLINABLE != 0 {
                put_leb128(&mut self.out, cost.unwrap_or(0));
            }
            self.out.extend_from_slice(leftover);
        } else if cost.is_some() {
            return Err(write_error!(Unsupported, "a cost needs version 12"));
        }
        Ok(())
    }
}
