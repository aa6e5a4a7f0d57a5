//! One line of pseudo-code for each instruction, from the operation that all dialects share.

mod control;
mod data;
mod scope;
mod terms;

use format_core::Instruction;
use format_core::listing::{Place, Text, Use, Word};
use format_core::semantics::Operation;

use crate::{Chunk, FunctionNames, UpvalueTable};
use scope::Scope;
use terms::Line;

/// Explains the instructions of one chunk.
pub(super) struct Explainer<'c, 'a> {
    chunk: &'c Chunk<'a>,
    upvalues: UpvalueTable<'a>,
    pub(super) names: FunctionNames,
    /// That of the function which the last instruction was in.
    scope: Option<Scope<'c, 'a>>,
}

impl<'c, 'a> Explainer<'c, 'a> {
    pub(super) fn new(chunk: &'c Chunk<'a>) -> Self {
        Self { chunk, upvalues: chunk.upvalue_table(), names: chunk.function_names(), scope: None }
    }

    /// `word` is `None` in sound code.
    pub(super) fn explain(
        &mut self,
        text: &mut Text,
        at: Place<'_>,
        instruction: Instruction,
        word: Option<Word>,
    ) {
        if self.scope.as_ref().is_none_or(|scope| scope.function.id() != at.function) {
            let function = self.chunk.function(at.function);
            self.scope = function.map(|function| Scope::new(self.chunk, function, &self.upvalues));
        }
        let Some(scope) = &self.scope else { return };
        let pc = instruction.pc().get();
        let (stored_by, is_sound) = (scope.end_of(instruction), word.is_none());
        let mut line =
            Line { text, scope, names: &self.names, labels: at.labels, pc, stored_by, is_sound };
        let word = word.unwrap_or(Word { used: Use::Part, taken_for: None });
        match (word.used, scope.capture_word(pc)) {
            (Use::Part | Use::Operand | Use::Dead, Some(closure)) => {
                line.capture_word(instruction, closure)
            }
            (Use::Operand, None) => line.operation(Operation::ExtraArg),
            (Use::Mistaken, _) => {
                let taken = word.taken_for.and_then(|row| scope.code.at_as(pc, row));
                line.operation(taken.unwrap_or(instruction).operation())
            }
            _ => line.operation(instruction.operation()),
        };
    }
}

impl Line<'_, '_, '_> {
    fn operation(&mut self, operation: Operation) -> &mut Self {
        use Operation::*;
        match operation {
            Unknown => self.str("?"),
            Nothing => self.str("no effect"),
            ExtraArg => self.str("an operand of the instruction before"),

            Move { to, from } => self.assign(to).value(from),
            LoadNil { first, last } => self.load_nil(first, last),
            SetUpvalue { upvalue, value } => self.upvalue(upvalue).str(" = ").value(value),
            Get { to, table, key } => self.assign(to).field(table, key),
            Set { table, key, value } => self.field(table, key).str(" = ").value(value),
            Import { to, constant, .. } => self.assign(to).constant(constant),
            Method { to, object, key } => self.method(to, object, key),
            NewTable { to, template: None } => self.assign(to).str("{}"),
            NewTable { to, template: Some(template) } => self.assign(to).constant(template),
            SetList { table, first, count, index } => self.set_list(table, first, count, index),
            Unary { op, to, value } => self.unary(op, to, value),
            Binary { op, to, left, right } => self.binary(op, to, left, right),
            Metamethod { event, left, right } => self.metamethod(event, left, right),
            Concat { to, first, last } => self.concat(to, first, last),
            Closure { to, .. } => self.closure(to),
            Capture(_) => self.str("capture nothing: no closure takes this"),
            Varargs { first, count, table } => self.varargs(first, count, table),
            PrepareVarargs { .. } => self.str("gather the extra arguments as ..."),
            Close { first } => self.close(first),
            ToBeClosed { register } => self.str("mark ").declared(register).str(" as <close>"),
            Assert { value, assertion } => self.assert(value, assertion),

            NewClass { to, parent, shape } => self.new_class(to, parent, shape),
            SetMember { class, name, value } => self.set_member(class, name, value),
            Construct { to, class, .. } => self.assign(to).str("new ").register(class),
            GetPrivate { to, object, class, slot, method: false } => {
                self.assign(to).private(object, class, slot)
            }
            GetPrivate { to, object, class, slot, method: true } => {
                self.assign_pair(to).private(object, class, slot).str(", ").register(object)
            }
            SetPrivate { object, class, slot, value } => {
                self.private(object, class, slot).str(" = ").register(value)
            }

            MoveAndJump { to, from, target } => {
                self.entering(target).assign(to).value(from).str("; ").goto(target)
            }
            Jump { target, close: None } => self.goto(target),
            Jump { target, close: Some(first) } => self.close(first).str("; ").goto(target),
            Branch { condition, left, right, when, target, copy_to } => {
                self.str("if ").condition(condition, left, right, when).str(" then ").goto(target);
                match copy_to {
                    Some(to) => self.entering_next_jump().str(" else ").assign(to).value(left),
                    None => self,
                }
            }
            Call { function, first_argument, arguments, results } => {
                self.assign_all(function, results).call(function, first_argument, arguments)
            }
            TailCall { function, first_argument, arguments, .. } => {
                self.str("return ").call(function, first_argument, arguments)
            }
            FastCall { call, arguments, builtin } => self.fast_call(call, arguments, builtin),
            Return { first, count } => self.return_values(first, count),
            ForEnter { state, target } => self.begin_for(state).str("; ").goto(target),
            ForCheck { state, target } => {
                self.begin_for(state).str("; if empty then ").goto(target)
            }
            ForLoop { state, target } => self.for_loop(state, target),
            IterateEnter { first, count, target } => self.begin_iteration(first, count, target),
            IterateCall(step) => self.entering_next_jump().step(step),
            IterateLoop { value, control, target } => self.iterate_loop(value, control, target),
            Iterate { step, when, target } => self.iterate(step, when, target),
        }
    }
}
