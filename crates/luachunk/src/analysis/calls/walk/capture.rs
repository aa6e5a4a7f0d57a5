//! Closures, and the upvalues that they hand on to their functions.

use format_core::semantics::Prototype;

use super::frame::SLOTS;
use super::state::{At, Captured, Made, Walk};
use crate::analysis::calls::facts::{Join, Value};
use crate::analysis::closures::captures;
use crate::{Capture, Constant, Function, Instruction};

impl<'c, 'a> Walk<'c, 'a> {
    pub(super) fn prototype(&mut self, prototype: Prototype) -> Option<Function<'c, 'a>> {
        self.chunk.function(match prototype {
            Prototype::Child(_) => self.lists.prototypes.id(self.function, prototype)?,
            Prototype::Constant(index) => {
                match self.facts.constants[self.constants.clone()].get(index as usize)? {
                    Constant::Function(id) => *id,
                    _ => return None,
                }
            }
        })
    }

    pub(super) fn closure(
        &mut self,
        instruction: Instruction,
        to: u32,
        child: Function<'c, 'a>,
        at: At,
    ) {
        let id = child.id();
        let closure = if self.facts.is_detailed { Value::function(id) } else { Value::UNKNOWN };
        self.set(to, closure, at.place);
        let (assigned, start) = (self.survey.assigned(id), self.lists.captured.len());
        for (index, capture) in (0..SLOTS as u32).zip(captures(&self.code, instruction, child)) {
            let (value, variable) = match capture {
                Capture::Upvalue(upvalue) if upvalue.get() != self.tracked_upvalue => {
                    (self.frame.upvalue(upvalue.get()), None)
                }
                Capture::Value(register) => (self.frame.get(register.get()), None),
                Capture::Register(register) => {
                    let (register, paths) = (register.get(), &self.paths);
                    let value = self.frame.get(register);
                    let variable =
                        self.frame.share(register, || paths.is_shared(register, at.place));
                    if assigned.contains(index) {
                        self.set(register, Value::UNKNOWN, at.place);
                    }
                    (value, Some(variable))
                }
                _ => (Value::UNKNOWN, None),
            };
            self.facts.escape(value, at.place);
            let value = if assigned.contains(index) { Value::UNKNOWN } else { value };
            self.lists.captured.push(Captured { value, variable });
        }
        let mut end = instruction.end();
        if instruction.info().captures_follow {
            end += child.upvalue_count();
        } else if *self.lists.bindings[id.index()].made_at.get_or_insert(at.pc) != at.pc
            && !self.facts.spend(self.lists.captured.len() - start)
        {
            // No compiler repeats such an instruction, and its descriptors are stored each time.
            self.lists.captured.truncate(start);
        }
        let captured = start..self.lists.captured.len();
        self.lists.made.push(Made { child: id, captured, register: to, end });
    }

    /// Luau's inlining can make closures of one function in several places, which must then agree.
    pub(super) fn bind_closures(&mut self) {
        let lists = &mut *self.lists;
        self.facts.fuel = 16 * lists.captured.len();
        for Made { child, captured, .. } in &lists.made {
            let binding = &mut lists.bindings[child.index()];
            if self.is_dead && binding.is_live {
                continue;
            }
            if !self.is_dead && !core::mem::replace(&mut binding.is_live, true) {
                binding.upvalues = None;
            }
            let values = lists.captured[captured.clone()].iter().map(|it| match it.variable {
                Some(variable)
                    if self.paths.loops.assumes_nothing || self.frame.is_assigned(variable) =>
                {
                    Value::UNKNOWN
                }
                _ => it.value,
            });
            let start = lists.upvalues.len() as u32;
            let Some(earlier) = &mut binding.upvalues else {
                lists.upvalues.extend(values);
                binding.upvalues = Some(start..lists.upvalues.len() as u32);
                continue;
            };
            earlier.end = earlier.end.min(earlier.start + captured.len() as u32);
            let earlier = &mut lists.upvalues[earlier.start as usize..earlier.end as usize];
            for (earlier, value) in earlier.iter_mut().zip(values) {
                *earlier = self.facts.join(Join::Either, *earlier, value, 0);
            }
        }
    }
}
