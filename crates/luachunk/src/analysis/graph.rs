//! Which of a chunk's functions call which.

use alloc::vec::Vec;
use core::fmt;

use super::names::name_functions;
use super::places::{Homes, Places};
use crate::{Call, CallTable, Chunk, FunctionId, FunctionNames, Pc, UnknownOpcodes};

/// The calls between a chunk's functions, and the functions' names.
///
/// A callee is known if it is a closure that the code has in hand. It is also known if it is looked
/// up in a global or a field where the chunk stores one function and nothing else; other chunks
/// could still store there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CallGraph {
    names: FunctionNames,
    links: Vec<Link>,
}

/// A call site that leads to one of the chunk's functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    caller: FunctionId,
    pc: Pc,
    kind: LinkKind,
    target: FunctionId,
}

/// How a call site leads to a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum LinkKind {
    /// It calls it.
    Call,
    /// It has `pcall` or `xpcall` call it.
    Protected,
    /// It passes it to another function, which may call it.
    Argument,
}

impl LinkKind {
    /// The stable name: `call`, `protected` or `argument`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Call => "call",
            Self::Protected => "protected",
            Self::Argument => "argument",
        }
    }
}

impl fmt::Display for LinkKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl Link {
    /// The function that makes the call.
    pub fn caller(self) -> FunctionId {
        self.caller
    }

    /// Where the call instruction stands.
    pub fn pc(self) -> Pc {
        self.pc
    }

    /// How it leads to the function.
    pub fn kind(self) -> LinkKind {
        self.kind
    }

    /// The function that it leads to.
    pub fn target(self) -> FunctionId {
        self.target
    }
}

impl CallGraph {
    /// The names of the functions.
    pub fn names(&self) -> &FunctionNames {
        &self.names
    }

    /// Every link, by caller, pc and kind.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    /// The links of one call.
    pub fn links_of(&self, call: Call<'_, '_>) -> &[Link] {
        let site = (call.function(), call.pc());
        let rest = &self.links[self.links.partition_point(|it| (it.caller, it.pc) < site)..];
        &rest[..rest.iter().take_while(|it| (it.caller, it.pc) == site).count()]
    }

    /// The function that a call's callee is.
    pub fn target(&self, call: Call<'_, '_>) -> Option<FunctionId> {
        self.links_of(call).first().filter(|it| it.kind == LinkKind::Call).map(|it| it.target)
    }
}

impl Chunk<'_> {
    /// Finds the call graph. It costs a little more than [`detailed_calls`](Self::detailed_calls).
    pub fn call_graph(&self) -> Result<CallGraph, UnknownOpcodes> {
        Ok(self.detailed_calls()?.call_graph(self))
    }
}

impl<'a> CallTable<'a> {
    /// The call graph of `chunk`, whose [`detailed_calls`](Chunk::detailed_calls) these are.
    pub fn call_graph(&self, chunk: &Chunk<'a>) -> CallGraph {
        let homes = Homes::new(&self.0);
        let (mut places, mut links) = (Places::new(&self.0, &homes), Vec::new());
        for call in self {
            let (caller, pc) = (call.function(), call.pc());
            let mut link = |kind, value| {
                links.extend(places.function(value).map(|target| Link {
                    caller,
                    pc,
                    kind,
                    target,
                }));
            };
            link(LinkKind::Call, call.callee().value);
            let protected = call.protected().map(|it| it.value);
            protected.into_iter().for_each(|value| link(LinkKind::Protected, value));
            let arguments = call.arguments().map(|it| it.value).filter(|&it| Some(it) != protected);
            arguments.for_each(|value| link(LinkKind::Argument, value));
        }
        CallGraph { names: name_functions(&self.0, &homes, chunk), links }
    }
}
