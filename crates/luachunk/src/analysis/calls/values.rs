//! What is known of a value, packed in a word, and the tables that such words refer to.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use crate::{Constant, FunctionId, Pc, Str};

/// A kind in bits 28 to 30, and below it an index or a small number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(pub(super) u32);

/// A [`Value`], unpacked.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    /// One of the associated constants of [`Value`].
    Fixed,
    Constant(u32),
    Integer(i32),
    Float(i32),
    Field(u32),
    /// The first result of a call site.
    Result(u32),
}

impl Value {
    pub(super) const UNKNOWN: Self = Self(0);
    /// The table that the chunk's globals live in.
    pub(super) const ENVIRONMENT: Self = Self(1);
    /// The same table, read from the global `_G`. Its fields have names but are no imports.
    pub(super) const G: Self = Self(2);
    /// The start of an open run of values.
    pub(super) const RUN: Self = Self(3);
    pub(super) const NIL: Self = Self(4);
    pub(super) const FALSE: Self = Self(5);
    pub(super) const TRUE: Self = Self(6);

    const LIMIT: usize = 1 << 28;
    const BIAS: i32 = 1 << 27;

    #[inline(always)]
    fn pack(kind: u32, index: usize) -> Self {
        if index < Self::LIMIT { Self(kind << 28 | index as u32) } else { Self::UNKNOWN }
    }

    #[inline(always)]
    pub(super) fn constant(index: usize) -> Self {
        Self::pack(1, index)
    }

    #[inline(always)]
    pub(super) fn small(number: i32, is_float: bool) -> Self {
        Self::pack(2 + u32::from(is_float), number.wrapping_add(Self::BIAS) as u32 as usize)
    }

    #[inline(always)]
    pub(super) fn result(site: usize) -> Self {
        Self::pack(5, site)
    }

    /// Whether two values are of one kind, without which [`Facts::same`] need not be asked.
    #[inline(always)]
    pub(super) fn is_like(self, other: Self) -> bool {
        (self.0 ^ other.0) >> 28 == 0
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        let index = self.0 % Self::LIMIT as u32;
        match self.0 >> 28 {
            1 => Kind::Constant(index),
            2 => Kind::Integer(index as i32 - Self::BIAS),
            3 => Kind::Float(index as i32 - Self::BIAS),
            4 => Kind::Field(index),
            5 => Kind::Result(index),
            _ => Kind::Fixed,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) table: Value,
    pub(super) key: Value,
}

#[derive(Clone, Debug)]
pub(super) struct Site {
    pub(super) function: FunctionId,
    pub(super) pc: Pc,
    pub(super) line: Option<u32>,
    pub(super) callee: Value,
    pub(super) first_argument: u32,
    /// How many of the `count` arguments are stored. The rest are unknown.
    pub(super) stored: u16,
    pub(super) count: u16,
    pub(super) is_method: bool,
    pub(super) is_tail: bool,
    pub(super) is_open: bool,
}

/// All that the walk has found.
#[derive(Clone, Default)]
pub(in crate::analysis) struct Facts<'a> {
    /// The constants of all functions.
    pub(super) constants: Vec<Constant<'a>>,
    pub(super) fields: Vec<Field>,
    pub(super) sites: Vec<Site>,
    pub(super) arguments: Vec<Value>,
    /// The part of `sites` that belongs to each function.
    pub(super) functions: Vec<Range<u32>>,
    /// The keys with which the environment is read and written.
    pub(super) read: Vec<Value>,
    pub(super) written: Vec<Value>,
}

impl fmt::Debug for Facts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Facts").finish_non_exhaustive()
    }
}

/// The lengths of the tables that a pass adds to.
pub(super) struct Mark([usize; 5]);

/// The most links of a chain, and bytes of a string, that are compared or printed.
pub(super) const MOST_LINKS: usize = 16;
pub(super) const MOST_BYTES: usize = 256;

impl<'a> Facts<'a> {
    pub(in crate::analysis) fn globals_read(&self) -> impl Iterator<Item = Str<'a>> {
        self.read.iter().filter_map(|&key| self.string(key))
    }

    pub(in crate::analysis) fn globals_written(&self) -> impl Iterator<Item = Str<'a>> {
        self.written.iter().filter_map(|&key| self.string(key))
    }

    pub(super) fn mark(&self) -> Mark {
        let Self { fields, sites, arguments, read, written, .. } = self;
        Mark([fields.len(), sites.len(), arguments.len(), read.len(), written.len()])
    }

    /// Forgets what has been found since `mark`.
    pub(super) fn rewind(&mut self, &Mark([fields, sites, arguments, read, written]): &Mark) {
        self.fields.truncate(fields);
        self.sites.truncate(sites);
        self.arguments.truncate(arguments);
        self.read.truncate(read);
        self.written.truncate(written);
    }

    #[inline(always)]
    pub(super) fn field(&mut self, table: Value, key: Value) -> Value {
        let value = Value::pack(4, self.fields.len());
        self.fields.push(Field { table, key });
        value
    }

    #[inline]
    pub(super) fn arguments_of(&self, site: &Site) -> &[Value] {
        &self.arguments[site.first_argument as usize..][..site.stored.into()]
    }

    #[inline(always)]
    pub(super) fn string(&self, value: Value) -> Option<Str<'a>> {
        let Kind::Constant(index) = value.kind() else { return None };
        self.constants[index as usize].as_string()
    }

    /// Templates and functions are constants of the file, but no values that source can spell.
    #[inline]
    pub(super) fn constant(&self, value: Value) -> Option<Constant<'a>> {
        match (value, value.kind()) {
            (_, Kind::Constant(index)) => match self.constants[index as usize] {
                Constant::Function(_) => None,
                #[cfg(feature = "luajit")]
                Constant::Table(_) => None,
                #[cfg(feature = "luau")]
                Constant::Import(_) | Constant::TableShape(_) | Constant::ClassShape(_) => None,
                constant => Some(constant),
            },
            (_, Kind::Integer(number)) => Some(Constant::Integer(number.into())),
            (_, Kind::Float(number)) => Some(Constant::Float(number.into())),
            (Value::NIL, _) => Some(Constant::Nil),
            (Value::FALSE | Value::TRUE, _) => Some(Constant::Boolean(value == Value::TRUE)),
            _ => None,
        }
    }

    /// Whether two values that were computed apart are the same expression. Each link of a chain
    /// takes some `fuel`, and without fuel the answer is no.
    pub(super) fn same(&self, mut left: Value, mut right: Value, fuel: &mut usize) -> bool {
        while left != right {
            let Some(rest) = fuel.checked_sub(1) else { return false };
            (left, right) = match (left.kind(), right.kind()) {
                (Kind::Field(a), Kind::Field(b)) => {
                    let (a, b) = (self.fields[a as usize], self.fields[b as usize]);
                    *fuel = rest;
                    if !self.same_leaf(a.key, b.key) {
                        return false;
                    }
                    (a.table, b.table)
                }
                (Kind::Result(a), Kind::Result(b)) => {
                    let (a, b) = (&self.sites[a as usize], &self.sites[b as usize]);
                    *fuel = rest.saturating_sub(a.stored.into());
                    let shape =
                        |site: &Site| (site.stored, site.count, site.is_method, site.is_open);
                    let mut pairs = self.arguments_of(a).iter().zip(self.arguments_of(b));
                    if shape(a) != shape(b) || !pairs.all(|(&a, &b)| self.same_leaf(a, b)) {
                        return false;
                    }
                    (a.callee, b.callee)
                }
                (Kind::Constant(_), Kind::Constant(_)) => return self.same_leaf(left, right),
                _ => return false,
            };
        }
        true
    }

    /// Two functions each have their own copy of a constant.
    fn same_leaf(&self, left: Value, right: Value) -> bool {
        left == right
            || match (self.constant(left), self.constant(right)) {
                (Some(Constant::String(a)), Some(Constant::String(b))) => {
                    a.len() <= MOST_BYTES && a == b
                }
                (Some(Constant::Float(a)), Some(Constant::Float(b))) => a.to_bits() == b.to_bits(),
                (Some(Constant::Integer(a)), Some(Constant::Integer(b))) => a == b,
                _ => false,
            }
    }
}
