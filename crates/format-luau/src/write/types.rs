//! The type information of an editable function.

use alloc::vec::Vec;

use format_core::write::WriteError;
use format_core::{UpvalueIndex, write_error};

use super::Function;
use super::output::{put_count, put_varint, register_byte};
use crate::{Type, TypeInfo, TypedLocal};

#[derive(Clone, Debug, Default)]
pub(super) struct Types {
    parameters: Option<Vec<Type>>,
    upvalues: Vec<Type>,
    pub(super) locals: Vec<TypedLocal>,
}

impl From<TypeInfo<'_>> for Types {
    fn from(info: TypeInfo<'_>) -> Self {
        Self {
            parameters: info.parameters().map(Iterator::collect),
            upvalues: info.upvalues().collect(),
            locals: info.locals().collect(),
        }
    }
}

/// Type information came with version 4. Upvalues and locals need types version 2.
impl Function<'_> {
    /// Sets the parameters: their number, and the type of each.
    pub fn set_parameter_types(&mut self, types: &[Type]) -> Result<(), WriteError> {
        self.parameters = u8::try_from(types.len())
            .map_err(|_| write_error!(DoesNotFit, "a function has at most 255 parameters"))?;
        self.types.parameters = Some(types.into());
        Ok(())
    }

    /// Sets the type of an upvalue. Those without one become `any`.
    pub fn set_upvalue_type(&mut self, index: UpvalueIndex, kind: Type) -> Result<(), WriteError> {
        self.require_upvalue(index)?;
        self.types.upvalues.resize(self.upvalues.into(), Type::ANY);
        self.types.upvalues[index.index()] = kind;
        Ok(())
    }

    /// The types of locals and temporaries. Edits of the code move their ranges.
    pub fn typed_locals_mut(&mut self) -> &mut Vec<TypedLocal> {
        &mut self.types.locals
    }
}

impl Types {
    pub(super) fn fit_parameters(&mut self, count: u8) {
        if let Some(types) = &mut self.parameters {
            types.resize(count.into(), Type::ANY);
        }
    }

    pub(super) fn fit_upvalues(&mut self, count: u8) {
        if !self.upvalues.is_empty() {
            self.upvalues.resize(count.into(), Type::ANY);
        }
    }

    /// The block as `types_version` stores it, without its size. Version 0 stores none.
    pub(super) fn encode(&self, types_version: u8) -> Result<Vec<u8>, WriteError> {
        let has_variables = !self.upvalues.is_empty() || !self.locals.is_empty();
        let mut out = Vec::new();
        match types_version {
            _ if self.parameters.is_none() && !has_variables => return Ok(out),
            0 => return Err(write_error!(Unsupported, "type information needs version 4")),
            1 if has_variables => {
                return Err(write_error!(Unsupported, "typed variables need types version 2"));
            }
            1 => {}
            _ => {
                put_count(&mut out, self.parameters.as_ref().map_or(0, |types| 2 + types.len()));
                put_count(&mut out, self.upvalues.len());
                put_count(&mut out, self.locals.len());
            }
        }
        if let Some(types) = &self.parameters {
            out.extend([Type::FUNCTION.byte(), types.len() as u8]);
        }
        out.extend(self.parameters.iter().flatten().chain(&self.upvalues).map(|kind| kind.byte()));
        for local in &self.locals {
            out.extend([local.value_type().byte(), register_byte(local.register())?]);
            put_varint(&mut out, local.start().get());
            put_varint(&mut out, local.end().get().wrapping_sub(local.start().get()));
        }
        Ok(out)
    }
}
