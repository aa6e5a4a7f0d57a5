//! What is known of a value, packed in a word.

use format_core::semantics::{BinaryOp, Builtin, UnaryOp};

use crate::FunctionId;

/// A kind in bits 28 to 30, and below it an index or a small number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::analysis) struct Value(pub u32);

/// A [`Value`], unpacked. Only a detailed walk makes the last two.
#[derive(Clone, Copy)]
pub(in crate::analysis) enum Kind {
    /// One of the associated constants of [`Value`].
    Fixed,
    Constant(u32),
    Integer(i32),
    Float(i32),
    Node(u32),
    /// An open run of values, and perhaps the node of its first.
    Run(u32),
    Function(FunctionId),
    Table(u32),
}

impl Value {
    pub(crate) const UNKNOWN: Self = Self(0);
    /// The table that the chunk's globals live in.
    pub(crate) const ENVIRONMENT: Self = Self(1);
    /// The same table, read from the global `_G`. Its fields have names but are no imports.
    pub(crate) const G: Self = Self(2);
    pub(crate) const NIL: Self = Self(3);
    pub(crate) const FALSE: Self = Self(4);
    pub(crate) const TRUE: Self = Self(5);
    /// A run of values from nowhere known.
    pub(crate) const RUN: Self = Self::pack(5, Self::LIMIT - 1);

    pub(crate) const KIND_BITS: u32 = 7 << 28;
    const LIMIT: usize = 1 << 28;
    const BIAS: i32 = 1 << 27;

    #[inline]
    const fn pack(kind: u32, index: usize) -> Self {
        if index < Self::LIMIT { Self(kind << 28 | index as u32) } else { Self::UNKNOWN }
    }

    #[inline]
    pub(crate) fn constant(index: usize) -> Self {
        Self::pack(1, index)
    }

    #[inline]
    pub(crate) fn small(number: i32, is_float: bool) -> Self {
        Self::pack(2 + u32::from(is_float), number.wrapping_add(Self::BIAS) as u32 as usize)
    }

    #[inline]
    pub(crate) fn node(index: usize) -> Self {
        Self::pack(4, index)
    }

    pub(crate) fn function(id: FunctionId) -> Self {
        Self::pack(6, id.index())
    }

    pub(crate) fn table(index: usize) -> Self {
        Self::pack(7, index)
    }

    /// The run that starts with this value.
    pub(crate) fn run(self) -> Self {
        if let Kind::Node(node) = self.kind() { Self::pack(5, node as usize) } else { Self::RUN }
    }

    #[inline]
    pub(crate) fn is_run(self) -> bool {
        matches!(self.kind(), Kind::Run(_))
    }

    #[inline]
    pub(crate) fn is_globals(self) -> bool {
        matches!(self, Self::ENVIRONMENT | Self::G)
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        let index = self.0 % Self::LIMIT as u32;
        match self.0 >> 28 {
            1 => Kind::Constant(index),
            2 => Kind::Integer(index as i32 - Self::BIAS),
            3 => Kind::Float(index as i32 - Self::BIAS),
            4 => Kind::Node(index),
            5 => Kind::Run(index),
            6 => Kind::Function(FunctionId::new(index)),
            7 => Kind::Table(index),
            _ => Kind::Fixed,
        }
    }
}

/// One step of an expression. It refers only to nodes before it.
#[derive(Clone, Copy, Debug)]
pub(in crate::analysis) enum Node {
    Field {
        table: Value,
        key: Value,
        place: u32,
        /// The register that received it as a method, or [`NO_METHOD`].
        method: u16,
    },
    /// The first result of a call site.
    Call(u32),
    Builtin(Builtin),
    Join {
        how: Join,
        left: Value,
        right: Value,
        /// What the two are both called, as far as a plain walk would know.
        name: Value,
    },

    // Only a detailed walk makes the rest.
    Parameter {
        function: FunctionId,
        index: u8,
        name: u32,
    },
    Varargs,
    /// A later value of a call or of `...`, counted from 0.
    Later {
        first: Value,
        index: u8,
    },
    /// A run of the details' `parts`.
    Concat {
        first: u32,
        count: u32,
    },
    Binary(BinaryOp, Value, Value),
    Unary(UnaryOp, Value),
    /// A table at the moment when it escapes, until which all of its stores are known.
    Contents(u32),
    /// A run of the details' `text`.
    Text {
        first: u32,
        length: u32,
    },
}

const _: () = assert!(size_of::<Node>() == 16);

pub(in crate::analysis) const NO_METHOD: u16 = u16::MAX;

/// How one of two values is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::analysis) enum Join {
    /// By the path that control takes.
    Either,
    /// By Luau's machine, where crafted code makes its fast way and its fallback differ.
    Rival,
    Or,
    And,
}
