//! Upvalues, followed outwards to the variables that they stand for.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::dialect::{Dialect, outermost_first};
use crate::{Capture, Chunk, FunctionId, Pc, Register, UpvalueIndex};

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
    /// This upvalue of the main function, in a chunk that `string.dump` made of a nested one.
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
            for closure in self.closures(parent) {
                let child = closure.function().id();
                // Descriptors say the same at every instruction, and may be many.
                if !captures_follow && table.functions[child.index()].is_some() {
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

/// The upvalue of the main function that is `_ENV`.
///
/// In a whole file it is the first. In a function that was dumped alone it can be any or none, and
/// the names tell. Without names only a sole upvalue is certain: `load` sets it to the globals.
pub(super) fn environment(chunk: &Chunk<'_>) -> Option<u32> {
    let main = chunk.main();
    if !Dialect::of(chunk).has_env() || main.upvalue_count() == 0 {
        return None;
    }
    let is_nameless = || main.upvalue_names().flatten().next().is_none();
    if main.line_defined() == 0 || main.upvalue_count() == 1 && is_nameless() {
        return Some(0);
    }
    let named = main.upvalue_names().position(|name| name.is_some_and(|name| name == "_ENV"));
    named.map(|index| index as u32)
}
