//! Closure instructions: their functions, and what they capture.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use format_core::semantics::{Operation, Prototype, Source};

use super::dialect::Dialect;
use crate::{
    Capture, Chunk, Constant, Format, Function, FunctionId, Instruction, Instructions, Pc,
    Register, UpvalueIndex,
};

impl<'a> Chunk<'a> {
    /// The instructions of `function`, one of this chunk's, that make a closure. One whose operand
    /// names no function is left out.
    pub fn closures<'c>(&'c self, function: Function<'c, 'a>) -> Closures<'c, 'a> {
        let mut resolver = Resolver::new(self);
        resolver.enter(function);
        Closures { resolver, rest: function.instructions() }
    }
}

/// An instruction that makes a closure.
#[derive(Clone, Debug)]
pub struct Closure<'c, 'a> {
    pc: u32,
    capture_words: u32,
    register: u32,
    function: Function<'c, 'a>,
    shareable: bool,
    /// The code after the instruction, where that holds the captures.
    following: Option<Instructions<'c>>,
}

impl<'c, 'a> Closure<'c, 'a> {
    /// Where the instruction stands.
    pub fn pc(&self) -> Pc {
        Pc::new(self.pc)
    }

    /// The pc after the instruction and its capture words, which Lua 5.0, 5.1 and Luau have. Those
    /// of PUC Lua look like `MOVE` and `GETUPVAL`, but are never run.
    pub fn end(&self) -> Pc {
        Pc::new(self.pc + 1 + self.capture_words)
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
        self.shareable
    }

    /// What each upvalue captures, in order. It ends early if unsound code lacks a capture word.
    pub fn captures(&self) -> Captures<'c, 'a> {
        match &self.following {
            Some(words) => Captures(Stored::Words(words.clone(), self.capture_words)),
            None => descriptors(self.function),
        }
    }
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
    Words(Instructions<'c>, u32),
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
            Stored::Words(words, left) => {
                *left = left.checked_sub(1)?;
                capture_word(words.next()?)
            }
            #[cfg(feature = "lua5x")]
            Stored::Lua(upvalues) => upvalues.next().map(format_lua5x::Upvalue::capture),
            #[cfg(feature = "luajit")]
            Stored::LuaJit(upvalues) => upvalues.next().map(format_luajit::Upvalue::capture),
            Stored::None(_) => None,
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = match &self.0 {
            Stored::Words(_, left) => *left as usize,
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

#[inline]
fn capture_word(word: Instruction) -> Option<Capture> {
    match word.operation() {
        Operation::Capture(capture) => capture,
        Operation::Move { from: Source::Register(register), .. } => {
            Some(Capture::Register(Register::new(register)))
        }
        Operation::Move { from: Source::Upvalue(upvalue), .. } => {
            Some(Capture::Upvalue(UpvalueIndex::new(upvalue)))
        }
        _ => None,
    }
}

/// The closure instructions of a function.
#[derive(Clone, Debug)]
pub struct Closures<'c, 'a> {
    resolver: Resolver<'c, 'a>,
    rest: Instructions<'c>,
}

impl<'c, 'a> Iterator for Closures<'c, 'a> {
    type Item = Closure<'c, 'a>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let instruction = self.rest.next()?;
            if let Operation::Closure { to, prototype } = instruction.operation()
                && let Some(closure) = self.resolver.closure(instruction.pc(), to, prototype)
            {
                return Some(closure);
            }
        }
    }
}

impl FusedIterator for Closures<'_, '_> {}

/// Finds the functions that one function's operands name. Its tables are filled on first use.
#[derive(Clone, Debug)]
pub(super) struct Resolver<'c, 'a> {
    chunk: &'c Chunk<'a>,
    dialect: Dialect,
    function: Function<'c, 'a>,
    children: Vec<FunctionId>,
    /// The constants that are functions, by rising index.
    constants: Vec<(u32, FunctionId)>,
    has_constants: bool,
}

impl<'c, 'a> Resolver<'c, 'a> {
    pub(super) fn new(chunk: &'c Chunk<'a>) -> Self {
        let (dialect, function) = (Dialect::of(chunk), chunk.main());
        let (children, constants) = (Vec::new(), Vec::new());
        Self { chunk, dialect, function, children, constants, has_constants: false }
    }

    pub(super) fn enter(&mut self, function: Function<'c, 'a>) {
        self.children.clear();
        self.constants.clear();
        (self.function, self.has_constants) = (function, false);
    }

    /// Decodes the constants for the caller, and notes the functions among them on the way.
    #[inline(always)]
    pub(super) fn each_constant(&mut self, mut visit: impl FnMut(Constant<'a>)) {
        self.has_constants = true;
        self.function.constants().fold(
            0,
            #[inline(always)]
            |index, constant| {
                if let Constant::Function(id) = constant {
                    self.constants.push((index, id));
                }
                visit(constant);
                index + 1
            },
        );
    }

    fn resolve(&mut self, prototype: Prototype) -> Option<FunctionId> {
        match prototype {
            Prototype::Child(index) => {
                if self.children.is_empty() {
                    self.children.extend(self.function.children().map(Function::id));
                }
                self.children.get(index as usize).copied()
            }
            Prototype::Constant(index) => {
                if !self.has_constants {
                    self.each_constant(drop);
                }
                let place = self.constants.binary_search_by_key(&index, |entry| entry.0).ok()?;
                Some(self.constants[place].1)
            }
        }
    }

    /// Reads a closure instruction and its capture words.
    pub(super) fn closure(
        &mut self,
        pc: Pc,
        register: u32,
        prototype: Prototype,
    ) -> Option<Closure<'c, 'a>> {
        let function = self.chunk.function(self.resolve(prototype)?)?;
        let is_luau = self.dialect.format == Format::Luau;
        let following = (self.dialect.captures_follow())
            .then(|| self.function.instructions().starting_at(pc.get() + 1));
        let is_capture = |word: &Instruction| match word.operation() {
            Operation::Capture(capture) => capture.is_some(),
            Operation::Move { from: Source::Register(_) | Source::Upvalue(_), .. } => !is_luau,
            _ => false,
        };
        let capture_words = following.clone().map_or(0, |words| {
            words.take(function.upvalue_count() as usize).take_while(is_capture).count() as u32
        });
        let shareable = is_luau && matches!(prototype, Prototype::Constant(_));
        Some(Closure { pc: pc.get(), capture_words, register, function, shareable, following })
    }
}
