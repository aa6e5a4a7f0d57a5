//! Closure instructions: their functions, and what they capture.

use alloc::vec::{self, Vec};
use core::iter::FusedIterator;

use format_core::semantics::{Operation, Prototype};

use super::flow::Prototypes;
use crate::{Capture, Chunk, Format, Function, Instruction, Instructions, Pc, Register};

impl<'a> Chunk<'a> {
    /// The instructions of `function`, one of this chunk's, that make a closure, as the machine
    /// reads them. One whose operand names no function is left out.
    pub fn closures<'c>(&'c self, function: Function<'c, 'a>) -> Closures<'c, 'a> {
        let code = function.instructions();
        let may_make_one = |pc| {
            code.word_at(pc)
                .is_some_and(|word| code.table().get(word as u8).effect.needs_survey(word))
        };
        let makes_one = |pc| {
            may_make_one(pc)
                && matches!(code.at(pc).map(|it| it.operation()), Some(Operation::Closure { .. }))
        };
        let mut closures = Vec::new();
        // Most functions have no such word, and need not be followed.
        if (0..function.word_count()).any(makes_one) {
            let (program, mut prototypes) = (function.program(), Prototypes::default());
            for step in program.steps().iter().filter(|step| may_make_one(step.pc)) {
                let instruction = program.instruction(step);
                if let Operation::Closure { to, prototype } = instruction.operation()
                    && let Some(child) = prototypes.id(function, prototype)
                    && let Some(child) = self.function(child)
                {
                    let is_constant = matches!(prototype, Prototype::Constant(_));
                    closures.push(Closure {
                        instruction,
                        end: step.end,
                        register: to,
                        parent: function,
                        function: child,
                        is_shareable: is_constant && self.format() == Format::Luau,
                        is_reachable: step.is_live,
                    });
                }
            }
        }
        Closures(closures.into_iter())
    }
}

/// An instruction that makes a closure.
#[derive(Clone, Debug)]
pub struct Closure<'c, 'a> {
    instruction: Instruction,
    end: u32,
    register: u32,
    parent: Function<'c, 'a>,
    function: Function<'c, 'a>,
    is_shareable: bool,
    is_reachable: bool,
}

impl<'c, 'a> Closure<'c, 'a> {
    /// Where the instruction stands.
    pub fn pc(&self) -> Pc {
        self.instruction.pc()
    }

    /// The pc after the instruction and its capture words, which Lua 5.0, 5.1 and Luau have. Those
    /// of PUC Lua look like `MOVE` and `GETUPVAL`, but are never run.
    pub fn end(&self) -> Pc {
        Pc::new(self.end)
    }

    /// The register that receives the closure.
    pub fn register(&self) -> Register {
        Register::new(self.register)
    }

    /// The function that it makes a closure of.
    pub fn function(&self) -> Function<'c, 'a> {
        self.function
    }

    /// Whether the VM may hand out one closure again and again, for as long as the captured values
    /// are the same. This is Luau's `DUPCLOSURE`.
    pub fn is_shareable(&self) -> bool {
        self.is_shareable
    }

    /// Whether a path leads to it from its function's start.
    pub fn is_reachable(&self) -> bool {
        self.is_reachable
    }

    /// What each upvalue captures, in order. It ends early if unsound code lacks a capture word.
    pub fn captures(&self) -> Captures<'c, 'a> {
        let mut all = captures(&self.parent.instructions(), self.instruction, self.function);
        let count = all.clone().count() as u32;
        if let Stored::Words { pcs, .. } = &mut all.0 {
            pcs.end = self.end.min(pcs.start + count);
        }
        all
    }
}

/// What `closure`, an instruction of `code`, captures for `child`.
#[inline]
pub(super) fn captures<'c, 'a>(
    code: &Instructions<'c>,
    closure: Instruction,
    child: Function<'c, 'a>,
) -> Captures<'c, 'a> {
    if !closure.info().captures_follow {
        return descriptors(child);
    }
    let pcs = closure.end()..closure.end().saturating_add(child.upvalue_count());
    Captures(Stored::Words { closure, code: code.clone(), pcs })
}

/// The captures that a function declares itself: none in Lua 5.0, 5.1 and Luau.
pub(super) fn descriptors<'c, 'a>(function: Function<'c, 'a>) -> Captures<'c, 'a> {
    Captures(match function {
        #[cfg(feature = "lua5x")]
        Function::Lua(function) => Stored::Lua(function.upvalues()),
        #[cfg(feature = "luajit")]
        Function::LuaJit(function) => Stored::LuaJit(function.upvalues()),
        #[allow(unreachable_patterns)]
        _ => Stored::None(core::marker::PhantomData),
    })
}

/// What the upvalues of a closure capture.
#[derive(Clone, Debug)]
pub struct Captures<'c, 'a>(Stored<'c, 'a>);

#[derive(Clone, Debug)]
enum Stored<'c, 'a> {
    Words {
        closure: Instruction,
        code: Instructions<'c>,
        pcs: core::ops::Range<u32>,
    },
    #[cfg(feature = "lua5x")]
    Lua(format_lua5x::Upvalues<'a>),
    #[cfg(feature = "luajit")]
    LuaJit(format_luajit::Upvalues<'a>),
    None(core::marker::PhantomData<&'a ()>),
}

impl Iterator for Captures<'_, '_> {
    type Item = Capture;

    #[inline]
    fn next(&mut self) -> Option<Capture> {
        match &mut self.0 {
            Stored::Words { closure, code, pcs } => closure.capture(code.at(pcs.next()?)?),
            #[cfg(feature = "lua5x")]
            Stored::Lua(upvalues) => upvalues.next().map(format_lua5x::Upvalue::capture),
            #[cfg(feature = "luajit")]
            Stored::LuaJit(upvalues) => upvalues.next().map(format_luajit::Upvalue::capture),
            Stored::None(_) => None,
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = match &self.0 {
            Stored::Words { pcs, .. } => pcs.len(),
            #[cfg(feature = "lua5x")]
            Stored::Lua(upvalues) => upvalues.len(),
            #[cfg(feature = "luajit")]
            Stored::LuaJit(upvalues) => upvalues.len(),
            Stored::None(_) => 0,
        };
        (left, Some(left))
    }
}

impl ExactSizeIterator for Captures<'_, '_> {}
impl FusedIterator for Captures<'_, '_> {}

/// The closure instructions of a function.
#[derive(Clone, Debug)]
pub struct Closures<'c, 'a>(vec::IntoIter<Closure<'c, 'a>>);

impl<'c, 'a> Iterator for Closures<'c, 'a> {
    type Item = Closure<'c, 'a>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl FusedIterator for Closures<'_, '_> {}
