//! Operators on constants. Only what every dialect and number width agrees on is folded.

use alloc::vec::Vec;

use format_core::semantics::{BinaryOp, UnaryOp};

use super::Resolver;
use crate::analysis::calls::facts::Value;
use crate::{Constant, Format};

/// Below this, even a float of four bytes is exact and prints all its digits.
const LARGEST: i32 = 9_999_999;

impl Resolver<'_, '_> {
    /// The small whole number that a value comes to.
    pub(super) fn whole(&self, value: Value) -> Option<i32> {
        let number = match self.facts.constant(self.facts.meaning(value))? {
            // Luau's integers are no numbers.
            Constant::Integer(number) if self.dialect.format != Format::Luau => number,
            Constant::Float(number) if (number as i64 as f64).to_bits() == number.to_bits() => {
                number as i64
            }
            _ => return None,
        };
        i32::try_from(number).ok().filter(|number| (-LARGEST..=LARGEST).contains(number))
    }

    /// Whether it is a float in a dialect that tells those from integers.
    fn is_float(&self, value: Value) -> bool {
        let constant = self.facts.constant(self.facts.meaning(value));
        self.dialect.lua >= 0x53 && matches!(constant, Some(Constant::Float(_)))
    }

    /// A whole number, stored as the dialect's compiler would.
    pub(super) fn number(&self, number: i64) -> Option<Value> {
        let number = i32::try_from(number).ok().filter(|it| (-LARGEST..=LARGEST).contains(it))?;
        let is_float = self.dialect.lua < 0x53 && self.dialect.format != Format::LuaJit;
        Some(Value::small(number, is_float))
    }

    /// Appends a string, or a number as concatenation would.
    pub(super) fn append(&mut self, value: Value, text: &mut Vec<u8>) -> Option<()> {
        let value = self.facts.meaning(value);
        let Some(length) = self.facts.bytes(value).map(<[u8]>::len) else {
            let number = self.whole(value).filter(|_| !self.is_float(value))?;
            text.extend_from_slice(alloc::format!("{number}").as_bytes());
            return self.take_bytes(8);
        };
        self.take_bytes(length)?;
        text.extend_from_slice(self.facts.bytes(value)?);
        Some(())
    }

    /// Whether `append` might take it. This is cheap, and copies nothing.
    pub(super) fn is_text(&self, value: Value) -> bool {
        self.facts.bytes(self.facts.meaning(value)).is_some() || self.whole(value).is_some()
    }

    pub(super) fn fold_concat(&mut self, first: u32, count: u32) -> Option<Value> {
        let parts = first as usize..(first + count) as usize;
        self.facts.details.parts[parts.clone()].iter().all(|&it| self.is_text(it)).then_some(())?;
        let mut text = Vec::new();
        for index in parts {
            self.append(self.facts.details.parts[index], &mut text)?;
        }
        self.add_text(&text)
    }

    pub(super) fn fold_binary(&self, op: BinaryOp, left: Value, right: Value) -> Option<Value> {
        let (a, b) = (i64::from(self.whole(left)?), i64::from(self.whole(right)?));
        if self.is_float(left) || self.is_float(right) {
            return None;
        }
        // Negative operands bring in the sign of zero, and the width of an integer.
        let is_natural = a >= 0 && b >= 0;
        self.number(match op {
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::Multiply if is_natural => a * b,
            BinaryOp::Modulo if is_natural => a.checked_rem(b)?,
            BinaryOp::FloorDivide if is_natural => a.checked_div(b)?,
            BinaryOp::BitAnd if is_natural => a & b,
            BinaryOp::BitOr if is_natural => a | b,
            BinaryOp::BitXor if is_natural => a ^ b,
            _ => return None,
        })
    }

    pub(super) fn fold_unary(&self, op: UnaryOp, value: Value) -> Option<Value> {
        match op {
            UnaryOp::Length => {
                self.number(self.facts.bytes(self.facts.meaning(value))?.len() as i64)
            }
            UnaryOp::Minus if !self.is_float(value) => {
                self.number(-i64::from(self.whole(value).filter(|&number| number != 0)?))
            }
            _ => None,
        }
    }
}
