//! Upvalues, followed outwards to the variables that they stand for.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::dialect::{Dialect, outermost_first};
use crate::{Capture, Chunk, Closure, FunctionId, Pc, Register, UpvalueIndex};

/// The variable that an upvalue stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpvalueOrigin<'a> {
    /// The chunk's own `_ENV`, from Lua 5.2 on. A `local _ENV` is a local like any other.
    Environment,
    /// A local variable of an enclosing function.
    #[non_exhaustive]
    Local {
        /// The function that declares it.
        function: FunctionId,
        /// Its register there.
        register: Register,
        /// The closure instruction that captures it; the first, if several do.
        pc: Pc,
        /// Its name, unless that function is stripped.
        name: Option<&'a [u8]>,
    },
    /// This upvalue of the main function, in a chunk that `string.dump` made of a nested one. From
    /// Lua 5.2 on, the first is the environment instead.
    Outside(UpvalueIndex),
}

/// The origin of every upvalue of a chunk.
#[derive(Clone, Debug)]
pub struct UpvalueTable<'a> {
    /// For each function that has a closure instruction, its part of `origins`.
    functions: Vec<Option<Range<usize>>>,
    origins: Vec<Option<UpvalueOrigin<'a>>>,
}

impl<'a> UpvalueTable<'a> {
    /// The origin of an upvalue. It is `None` if there is no such upvalue, if nothing makes a
    /// closure of the function, or if several instructions do and capture different variables.
    pub fn get(&self, function: FunctionId, upvalue: UpvalueIndex) -> Option<UpvalueOrigin<'a>> {
        let part = self.functions.get(function.index())?.clone()?;
        *self.origins[part].get(upvalue.index())?
    }

    /// Whether the upvalue is the chunk's own `_ENV`. This needs no debug data.
    pub fn is_environment(&self, function: FunctionId, upvalue: UpvalueIndex) -> bool {
        self.get(function, upvalue) == Some(UpvalueOrigin::Environment)
    }

    /// Sets the origins of a function, or keeps those that an earlier closure agrees on.
    fn bind(&mut self, function: FunctionId, origins: &[Option<UpvalueOrigin<'a>>]) {
        let start = self.origins.len();
        let Some(part) = &mut self.functions[function.index()] else {
            self.origins.extend_from_slice(origins);
            self.functions[function.index()] = Some(start..self.origins.len());
            return;
        };
        part.end = part.end.min(part.start + origins.len());
        for (earlier, origin) in self.origins[part.clone()].iter_mut().zip(origins) {
            *earlier = earlier.filter(|&earlier| origin.is_some_and(|now| same(earlier, now)));
        }
    }
}

fn same(left: UpvalueOrigin<'_>, right: UpvalueOrigin<'_>) -> bool {
    // Names are compared by place, since they can be long.
    let variable = |origin| match origin {
        UpvalueOrigin::Local { function, register, name, .. } => {
            Some((function, register, name.map(<[u8]>::as_ptr)))
        }
        _ => None,
    };
    variable(left).map_or_else(|| left == right, |local| Some(local) == variable(right))
}

impl<'a> Chunk<'a> {
    /// Follows every upvalue to its variable. It takes a pass over the code and allocates.
    pub fn upvalue_table(&self) -> UpvalueTable<'a> {
        let functions = vec![None; self.functions().len()];
        let mut table = UpvalueTable { functions, origins: Vec::new() };
        let (main, environment) = (self.main(), environment(self));
        let outside = |index| match environment == Some(index) {
            true => Some(UpvalueOrigin::Environment),
            false => Some(UpvalueOrigin::Outside(UpvalueIndex::new(index))),
        };
        let mut origins: Vec<_> = (0..main.upvalue_count()).map(outside).collect();
        table.bind(main.id(), &origins);

        let captures_follow = Dialect::of(self).captures_follow();
        for parent in outermost_first(self) {
            let (function, mut locals) = (parent.id(), None);
            let closures = self.closures(parent);
            let dead = closures.clone().filter(|it| !it.is_reachable());
            for closure in closures.filter(Closure::is_reachable).chain(dead) {
                let child = closure.function().id();
                // Dead code has no say. Descriptors say the same each time, and may be many.
                if !(captures_follow && closure.is_reachable())
                    && table.functions[child.index()].is_some()
                {
                    continue;
                }
                origins.clear();
                origins.extend(closure.captures().map(|capture| match capture {
                    Capture::Upvalue(upvalue) => table.get(function, upvalue),
                    Capture::Register(register) | Capture::Value(register) => {
                        let locals = locals.get_or_insert_with(|| parent.local_table());
                        let name = locals.captured(register, &closure).and_then(|it| it.name());
                        Some(UpvalueOrigin::Local { function, register, pc: closure.pc(), name })
                    }
                    _ => None,
                }));
                table.bind(child, &origins);
            }
        }
        table
    }
}

/// The upvalue of the main function that is `_ENV`: `load` gives the globals to the first, whatever
/// it was in the source, and even if only the header counts it.
pub(super) fn environment(chunk: &Chunk<'_>) -> Option<u32> {
    Dialect::of(chunk).has_env().then_some(0)
}
