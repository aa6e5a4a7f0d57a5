//! Variables, and the statements over them.

use crate::rules::RuleId;
use crate::symbols::Symbol;

/// A run of any number of values is held in this many variables. The last holds all the rest.
pub(crate) const OPEN_WIDTH: usize = 8;

/// A value of one function. The variable that makes a table, cell or closure also names that
/// object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub(crate) u32);

impl Var {
    /// Nil or false.
    pub(crate) const NIL: Self = Self(0);
    /// Some number.
    pub(crate) const NUMBER: Self = Self(1);
    /// Any other value that cannot carry text.
    pub(crate) const INERT: Self = Self(2);
    /// How many of these all functions share.
    pub(super) const SHARED: u32 = 3;

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An instruction's place in an order in which only loops lead backwards. 0 comes before all.
pub(crate) type Point = u32;
/// A place in `Code::bodies`.
pub(crate) type BodyId = u32;
/// A place in `Code::statements`.
pub(crate) type StatementId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// One of the shared variables.
    Shared,
    Text(Symbol),
    Integer(i32),
    Computed,
    Concatenated,
    /// One of several variables, where paths meet.
    Merged,
    Loaded {
        table: Var,
        key: Key,
    },
    Parameter(u16),
    /// The closure that is running, which holds the upvalues.
    Running,
    Table,
    /// All the instances of one class.
    Instance,
    /// The home of a captured variable.
    Cell,
    Closure(BodyId),
    /// The chunk's table of globals.
    Globals,
    /// The table that holds this one global, which may be another chunk's.
    Global {
        name: Symbol,
        is_set_through_g: bool,
    },
    /// Something outside the batch that a rule or a model names.
    Library(u32),
}

/// A part of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    Name(Symbol),
    Index(i32),
    /// A number that is not known.
    Item,
    /// A key that is not known.
    Any,
    /// The keys themselves, as `next` returns them.
    Keys,
    Metatable,
    /// The value in a cell.
    Content,
    /// The cell of a closure's upvalue.
    Upvalue(BodyId, u8),
}

impl Key {
    /// Whether it stands for exactly one place.
    pub(crate) fn is_exact(self) -> bool {
        !matches!(self, Self::Item | Self::Any | Self::Keys)
    }

    pub(crate) fn is_numeric(self) -> bool {
        matches!(self, Self::Index(_) | Self::Item)
    }

    /// Whether a program can write it as `table[key]`.
    pub(crate) fn is_field(self) -> bool {
        matches!(self, Self::Name(_) | Self::Any) || self.is_numeric()
    }

    pub(crate) fn may_be(self, other: Self) -> bool {
        match (self, other) {
            (Self::Any, key) | (key, Self::Any) => key.is_field(),
            (Self::Item, key) | (key, Self::Item) => key.is_numeric(),
            _ => self == other,
        }
    }
}

/// Arguments, parameters or results: a part of `Code::lists`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct List {
    pub(super) start: u32,
    pub(super) len: u16,
    /// Whether the last variable stands for all later values too.
    pub(crate) is_open: bool,
}

impl List {
    pub(crate) fn len(self) -> usize {
        self.len.into()
    }

    pub(crate) fn skip(self, count: usize) -> Self {
        let count = count.min(self.len().saturating_sub(self.is_open.into())) as u16;
        Self { start: self.start + u32::from(count), len: self.len - count, ..self }
    }

    /// The key of the value at `position`, in a table that has the first at `first`.
    pub(crate) fn key(self, first: Key, position: usize) -> Key {
        match first {
            Key::Index(first) if !self.is_open || position + 1 < self.len() => {
                Key::Index(first.wrapping_add(position as i32))
            }
            _ => Key::Item,
        }
    }

    /// The place from which the value at `position` comes, or to which it goes.
    pub(crate) fn place(self, position: usize) -> Option<usize> {
        let last = self.len().checked_sub(1)?;
        (position <= last || self.is_open).then_some(position.min(last))
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub(crate) callee: Var,
    pub(crate) arguments: List,
    pub(crate) results: List,
}

/// How one text comes of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Making {
    Concat,
    /// By `%`, or a library function whose workings are known.
    Library,
    /// By `%q`.
    Quoting,
    /// By a call that cannot be seen into, which may use any field of its arguments.
    Unseen,
    /// Likewise, but clean for the rules of this entry.
    Sanitiser(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Action {
    Copy {
        to: Var,
        from: Var,
    },
    /// A copy of a value that is no string, or only a numeral, if `test` is `type` or `tonumber`.
    Narrow {
        to: Var,
        from: Var,
        test: Var,
    },
    /// A copy to one of the function's results.
    Return {
        to: Var,
        from: Var,
    },
    Make {
        to: Var,
        from: Var,
        making: Making,
    },
    Load {
        to: Var,
        table: Var,
        key: Key,
    },
    Store {
        table: Var,
        key: Key,
        value: Var,
    },
    /// Makes a table the chunk's globals.
    Adopt {
        table: Var,
    },
    /// Linking says what a call or a `%` does, in further statements.
    Call(Call),
    Modulo {
        to: Var,
        left: Var,
        right: Var,
    },
    /// A call of a function of the batch.
    Invoke {
        body: BodyId,
        call: Call,
    },
    Source {
        to: Var,
    },
    Sink {
        value: Var,
        rule: RuleId,
    },
    /// A statement that a rule has replaced.
    Nothing,
}

/// A statement that stands for a call holds only if `callee` is `target`: nil for the unseen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guard {
    pub(crate) callee: Var,
    pub(crate) target: Var,
}

impl Guard {
    pub(crate) const NONE: Self = Self { callee: Var::NIL, target: Var::NIL };
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement {
    pub(crate) action: Action,
    pub(crate) point: Point,
    pub(crate) guard: Guard,
}
