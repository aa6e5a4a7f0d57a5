//! The operators of an expression.

use core::fmt;

use format_core::semantics::{BinaryOp, UnaryOp};

use super::facts::{Join, Node};

/// An operator of Lua, other than `..` and the comparisons.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `or`
    Or,
    /// `and`
    And,
    /// `|`
    BitOr,
    /// `~`, between two operands
    BitXor,
    /// `&`
    BitAnd,
    /// `<<`
    ShiftLeft,
    /// `>>`
    ShiftRight,
    /// LuaJIT's `~>>`
    ArithmeticShiftRight,
    /// `+`
    Add,
    /// `-`, between two operands
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `//`
    FloorDivide,
    /// `%`, which LuCI also formats strings with
    Modulo,
    /// `^`
    Power,
    /// `-`
    Minus,
    /// `not`
    Not,
    /// `#`
    Length,
    /// `~`
    BitNot,
}

/// How tightly things bind that are no [`Operator`], or several.
pub(super) mod level {
    pub(in crate::analysis::calls) const CONCAT: u8 = 8;
    pub(in crate::analysis::calls) const UNARY: u8 = 11;
    /// A constant, a constructor or `...`.
    pub(in crate::analysis::calls) const ATOM: u8 = 13;
    /// What can be indexed or called as it stands.
    pub(in crate::analysis::calls) const PREFIX: u8 = 14;
}

impl Operator {
    /// How source spells it.
    pub const fn symbol(self) -> &'static str {
        self.row().0
    }

    pub(super) const fn level(self) -> u8 {
        self.row().1
    }

    const fn row(self) -> (&'static str, u8) {
        match self {
            Self::Or => ("or", 1),
            Self::And => ("and", 2),
            Self::BitOr => ("|", 4),
            Self::BitXor => ("~", 5),
            Self::BitAnd => ("&", 6),
            Self::ShiftLeft => ("<<", 7),
            Self::ShiftRight => (">>", 7),
            Self::ArithmeticShiftRight => ("~>>", 7),
            Self::Add => ("+", 9),
            Self::Subtract => ("-", 9),
            Self::Multiply => ("*", 10),
            Self::Divide => ("/", 10),
            Self::FloorDivide => ("//", 10),
            Self::Modulo => ("%", 10),
            Self::Minus => ("-", level::UNARY),
            Self::Not => ("not", level::UNARY),
            Self::Length => ("#", level::UNARY),
            Self::BitNot => ("~", level::UNARY),
            Self::Power => ("^", 12),
        }
    }

    pub(super) fn of(node: Node) -> Option<Self> {
        Some(match node {
            Node::Join { how: Join::Or, .. } | Node::Binary(BinaryOp::Or, ..) => Self::Or,
            Node::Join { how: Join::And, .. } | Node::Binary(BinaryOp::And, ..) => Self::And,
            Node::Binary(BinaryOp::BitOr, ..) => Self::BitOr,
            Node::Binary(BinaryOp::BitXor, ..) => Self::BitXor,
            Node::Binary(BinaryOp::BitAnd, ..) => Self::BitAnd,
            Node::Binary(BinaryOp::ShiftLeft, ..) => Self::ShiftLeft,
            Node::Binary(BinaryOp::ShiftRight, ..) => Self::ShiftRight,
            Node::Binary(BinaryOp::ArithmeticShiftRight, ..) => Self::ArithmeticShiftRight,
            Node::Binary(BinaryOp::Add, ..) => Self::Add,
            Node::Binary(BinaryOp::Subtract, ..) => Self::Subtract,
            Node::Binary(BinaryOp::Multiply, ..) => Self::Multiply,
            Node::Binary(BinaryOp::Divide, ..) => Self::Divide,
            Node::Binary(BinaryOp::FloorDivide, ..) => Self::FloorDivide,
            Node::Binary(BinaryOp::Modulo, ..) => Self::Modulo,
            Node::Binary(BinaryOp::Power, ..) => Self::Power,
            Node::Unary(UnaryOp::Minus, _) => Self::Minus,
            Node::Unary(UnaryOp::Not, _) => Self::Not,
            Node::Unary(UnaryOp::Length, _) => Self::Length,
            Node::Unary(UnaryOp::BitNot, _) => Self::BitNot,
            _ => return None,
        })
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.symbol())
    }
}
