//! Pseudo-code for jumps, calls and loops.

use format_core::semantics::{Builtin, Condition, Count, Iteration, NumericLoop, Source};

use super::Line;

impl Line<'_, '_, '_> {
    pub(super) fn goto(&mut self, target: i32) -> &mut Self {
        self.labels.write(self.text.str("goto "), target);
        self
    }

    /// Says that what is stored from here on is for the code at `target`, such as a loop's body.
    pub(super) fn entering(&mut self, target: i32) -> &mut Self {
        self.stored_by = target as u32;
        self
    }

    /// The same, for the target of the instruction after this one.
    pub(super) fn entering_next_jump(&mut self) -> &mut Self {
        match self.scope.target_at(self.stored_by) {
            Some(target) => self.entering(target),
            None => self,
        }
    }

    /// An order is negated with `not`, because its opposite differs for NaN.
    pub(super) fn condition(
        &mut self,
        condition: Condition,
        left: Source,
        right: Source,
        when: bool,
    ) -> &mut Self {
        let sign = match condition {
            Condition::Truthy => return self.str(if when { "" } else { "not " }).value(left),
            Condition::Equal => {
                return self.value(left).str(if when { " == " } else { " ~= " }).value(right);
            }
            Condition::Less => " < ",
            Condition::LessOrEqual => " <= ",
            Condition::Greater => " > ",
            Condition::GreaterOrEqual => " >= ",
            Condition::IsFunction => " has prototype ",
        };
        let (open, close) = if when { ("", "") } else { ("not (", ")") };
        self.str(open).value(left).str(sign).value(right).str(close)
    }

    pub(super) fn call(&mut self, function: u32, first: u32, arguments: Count) -> &mut Self {
        self.register(function).str("(").registers(first, arguments).str(")")
    }

    pub(super) fn fast_call(
        &mut self,
        call: i32,
        arguments: [Source; 3],
        builtin: Builtin,
    ) -> &mut Self {
        let given = arguments.into_iter().take_while(|argument| *argument != Source::Nil);
        // In unsound code, the next call may be of something else.
        let name = builtin.names().filter(|_| !self.is_sound).map_or("the next call", |it| it[0]);
        self.str("if ").str(name).str(" succeeds inline");
        self.str(if arguments[0] == Source::Nil { "" } else { " on " }).list(
            given,
            ", ",
            Self::value,
        );
        self.str(" then ").goto(call + 1)
    }

    pub(super) fn return_values(&mut self, first: u32, count: Count) -> &mut Self {
        self.str(if count == Count::Fixed(0) { "return" } else { "return " })
            .registers(first, count)
    }

    pub(super) fn begin_for(&mut self, state: NumericLoop) -> &mut Self {
        let NumericLoop { index, limit, step, variable } = state;
        self.str("for ")
            .assign(variable)
            .list([index, limit, step], ", ", |line, register| line.local(None, register))
    }

    pub(super) fn for_loop(&mut self, state: NumericLoop, target: i32) -> &mut Self {
        let NumericLoop { index, limit, step, variable } = state;
        self.entering(target).assign(index).declared(index).str(" + ").register(step);
        self.str("; if within ").register(limit).str(" then ").copy(variable, index).goto(target)
    }

    pub(super) fn begin_iteration(&mut self, first: u32, count: u32, target: i32) -> &mut Self {
        self.str("for ... in ").registers(first, Count::Fixed(count)).str("; ").goto(target)
    }

    pub(super) fn step(&mut self, step: Iteration) -> &mut Self {
        self.assign_all(step.first_result, Count::Fixed(step.results)).register(step.function);
        self.str("(")
            .register(step.function.wrapping_add(1))
            .str(", ")
            .declared(step.control)
            .str(")")
    }

    pub(super) fn iterate_loop(&mut self, value: u32, control: u32, target: i32) -> &mut Self {
        self.entering(target).str("if ").declared(value).str(" ~= nil then ");
        self.copy(control, value).goto(target)
    }

    pub(super) fn iterate(&mut self, step: Iteration, goes_on: bool, target: i32) -> &mut Self {
        let Iteration { control, first_result: value, .. } = step;
        if goes_on {
            return self.entering(target).step(step).str("; ").iterate_loop(value, control, target);
        }
        self.entering_next_jump().step(step);
        self.str("; if ").declared(value).str(" == nil then ").goto(target);
        if control == value { self } else { self.str(" else ").assign(control).declared(value) }
    }

    /// A statement that keeps a loop's hidden and visible variables alike, if they are two.
    fn copy(&mut self, to: u32, from: u32) -> &mut Self {
        if to == from { self } else { self.assign(to).declared(from).str("; ") }
    }
}
