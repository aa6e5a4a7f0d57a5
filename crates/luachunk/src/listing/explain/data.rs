//! Pseudo-code for the operations that compute and store values.

use format_core::listing::metamethod_name;
use format_core::semantics::{Assertion, BinaryOp, Count, Source, UnaryOp};

use super::Line;
use crate::{Capture, Closure, Constant, Instruction, Register};

impl Line<'_, '_, '_> {
    pub(super) fn field(&mut self, table: Source, key: Source) -> &mut Self {
        self.value(table).str("[").value(key).str("]")
    }

    pub(super) fn load_nil(&mut self, first: u32, last: u32) -> &mut Self {
        self.assign_all(first, through(first, last)).str("nil")
    }

    pub(super) fn method(&mut self, to: u32, object: u32, key: Source) -> &mut Self {
        self.assign_pair(to).field(Source::Register(object), key).str(", ").register(object)
    }

    pub(super) fn set_list(
        &mut self,
        table: u32,
        first: u32,
        count: Count,
        key: Source,
    ) -> &mut Self {
        let key = match key {
            Source::Integer(key) => Some(key as u32),
            // LuaJIT keeps the key in the low half of a double.
            Source::Constant(index) => match self.lookup(index) {
                Some(Constant::Float(number)) => Some(number.to_bits() as u32),
                _ => None,
            },
            _ => None,
        };
        self.declared(table).str("[");
        match (key, count) {
            (None, _) => self.str("?"),
            (Some(key), Count::Open) => self.int(key).str(" and up"),
            (Some(key), Count::Fixed(0 | 1)) => self.int(key),
            (Some(key), Count::Fixed(count)) => {
                self.int(key).str(" to ").int(i64::from(key) + i64::from(count) - 1)
            }
        };
        self.str("] = ").registers(first, count)
    }

    pub(super) fn unary(&mut self, op: UnaryOp, to: u32, value: u32) -> &mut Self {
        let sign = match op {
            UnaryOp::Minus => "-",
            UnaryOp::Not => "not ",
            UnaryOp::Length => "#",
            UnaryOp::BitNot => "~",
        };
        self.assign(to).str(sign).register(value)
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        to: u32,
        left: Source,
        right: Source,
    ) -> &mut Self {
        let sign = match op {
            BinaryOp::Add => " + ",
            BinaryOp::Subtract => " - ",
            BinaryOp::Multiply => " * ",
            BinaryOp::Divide => " / ",
            BinaryOp::FloorDivide => " // ",
            BinaryOp::Modulo => " % ",
            BinaryOp::Power => " ^ ",
            BinaryOp::BitAnd => " & ",
            BinaryOp::BitOr => " | ",
            BinaryOp::BitXor => " ~ ",
            BinaryOp::ShiftLeft => " << ",
            BinaryOp::ShiftRight => " >> ",
            BinaryOp::ArithmeticShiftRight => " ~>> ",
            BinaryOp::And => " and ",
            BinaryOp::Or => " or ",
        };
        self.assign(to);
        // `-2 ^ x` would read as `-(2 ^ x)`.
        match left {
            Source::Constant(_) if op == BinaryOp::Power => self.str("(").value(left).str(")"),
            _ => self.value(left),
        };
        self.str(sign).value(right)
    }

    pub(super) fn metamethod(&mut self, event: u32, left: Source, right: Source) -> &mut Self {
        self.str("failing that, ").str(metamethod_name(event));
        self.str("(").value(left).str(", ").value(right).str(")")
    }

    pub(super) fn concat(&mut self, to: u32, first: u32, last: u32) -> &mut Self {
        match through(first, last) {
            count @ Count::Fixed(..=super::terms::LONGEST_LIST) => {
                self.assign(to).run(first, count, " .. ", Self::register)
            }
            count => self.assign(to).str("concat(").registers(first, count).str(")"),
        }
    }

    pub(super) fn closure(&mut self, to: u32) -> &mut Self {
        let Some(closure) = self.scope.closure(self.pc) else {
            return self.assign(to).str("function ?");
        };
        self.local(self.scope.locals.captured(Register::new(to), closure), to);
        self.str(" = function ").int(closure.function().id().get());
        if let Some(name) = self.names.get(closure.function().id()) {
            self.str(" (").str(name).str(")");
        }
        self.str(if closure.captures().len() == 0 { "" } else { ", capturing " });
        self.list(closure.captures(), ", ", |line, capture| line.captured(capture, closure))
    }

    pub(super) fn capture_word(
        &mut self,
        word: Instruction,
        closure: &Closure<'_, '_>,
    ) -> &mut Self {
        let maker = self.scope.code.at(closure.pc().get());
        let Some(capture) = maker.and_then(|maker| maker.capture(word)) else {
            return self.str("?");
        };
        let by_value = matches!(capture, Capture::Value(_));
        self.str(if by_value { "capture the value of " } else { "capture " })
            .captured(capture, closure)
    }

    fn captured(&mut self, capture: Capture, closure: &Closure<'_, '_>) -> &mut Self {
        match capture {
            Capture::Register(register) | Capture::Value(register) => {
                self.local(self.scope.locals.captured(register, closure), register.get())
            }
            Capture::Upvalue(index) => self.upvalue(index.get()),
            _ => self.str("?"),
        }
    }

    pub(super) fn varargs(&mut self, first: u32, count: Count, table: Option<u32>) -> &mut Self {
        self.assign_all(first, count).str("...");
        match table {
            Some(table) => self.str(" from ").register(table),
            None => self,
        }
    }

    pub(super) fn close(&mut self, first: u32) -> &mut Self {
        self.str("close ").local(None, first).str(" and up")
    }

    pub(super) fn assert(&mut self, value: u32, assertion: Assertion) -> &mut Self {
        self.str("fail unless ").register(value);
        match assertion {
            Assertion::Type(number) => self.str(" has type ").int(number),
            Assertion::Number => self.str(" is a number"),
            Assertion::Undefined(None) => self.str(" == nil"),
            Assertion::Undefined(Some(name)) => self.str(" == nil, declaring ").constant(name),
        }
    }

    pub(super) fn new_class(&mut self, to: u32, parent: Option<u32>, shape: u32) -> &mut Self {
        self.assign(to).constant(shape);
        match parent {
            Some(parent) => self.str(" extends ").register(parent),
            None => self,
        }
    }

    pub(super) fn set_member(&mut self, class: u32, name: Source, value: u32) -> &mut Self {
        match name {
            Source::Integer(slot) => self.register(class).str("[private ").int(slot).str("]"),
            _ => self.field(Source::Register(class), name),
        };
        self.str(" = ").register(value)
    }

    pub(super) fn private(&mut self, object: u32, class: u32, slot: u8) -> &mut Self {
        self.register(object).str("[private ").int(slot).str(" of ").upvalue(class).str("]")
    }
}

/// How many registers `first..=last` has, or one if unsound code has them the wrong way round.
fn through(first: u32, last: u32) -> Count {
    Count::Fixed(last.saturating_sub(first).saturating_add(1))
}
