//! What functions are called: the global, field or variable that each is stored in.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use super::calls::facts::{Facts, Kind, NONE, Node, Store, Value};
use super::calls::text::{Buffer, Literal, Name, identifier, is_rooted};
use super::places::Homes;
use crate::{CallTable, Chunk, FunctionId, LocalTable, Pc, Register};

/// The names of a chunk's functions.
///
/// A function is named after the first global or field that it is stored in, such as `handler`,
/// `string.trim` or `M.run`. Debug data adds the names of local variables, and the colon of a
/// method; without it, `M:run` is `?.run`. Names are printable ASCII.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FunctionNames(Vec<Option<String>>);

impl FunctionNames {
    /// The name of a function. The main one has none, and nor has one that is only passed on.
    pub fn get(&self, function: FunctionId) -> Option<&str> {
        self.0.get(function.index())?.as_deref()
    }

    /// The functions of this name, in which `.` and `:` count alike. If there are none, those
    /// whose name ends with it after one of the two.
    pub fn find(&self, name: &str) -> Vec<FunctionId> {
        let plain = |byte: u8| if byte == b':' { b'.' } else { byte };
        let matching = |is_whole: bool| -> Vec<_> {
            let fits = |own: &str| {
                let Some(start) = own.len().checked_sub(name.len()) else { return false };
                let (before, ending) = own.as_bytes().split_at(start);
                ending.iter().copied().map(plain).eq(name.bytes().map(plain))
                    && before.last().map_or(is_whole, |&it| !is_whole && plain(it) == b'.')
            };
            let ids = (0..self.0.len() as u32).map(FunctionId::new);
            ids.filter(|&id| self.get(id).is_some_and(fits)).collect()
        };
        Some(matching(true)).filter(|found| !found.is_empty()).unwrap_or_else(|| matching(false))
    }
}

impl Chunk<'_> {
    /// Names the functions. It costs as much as [`detailed_calls`](Self::detailed_calls), and names
    /// none if the opcodes are numbered in an unknown way.
    pub fn function_names(&self) -> FunctionNames {
        self.detailed_calls().map(|calls| calls.function_names(self)).unwrap_or_default()
    }
}

impl<'a> CallTable<'a> {
    /// Names the functions of `chunk`, whose [`detailed_calls`](Chunk::detailed_calls) these are.
    pub fn function_names(&self, chunk: &Chunk<'a>) -> FunctionNames {
        name_functions(&self.0, &Homes::new(&self.0), chunk)
    }
}

pub(super) fn name_functions<'a>(
    facts: &Facts<'a>,
    homes: &Homes,
    chunk: &Chunk<'a>,
) -> FunctionNames {
    let mut names = vec![None; facts.functions.len()];
    let mut has_self = vec![false; names.len()];
    for node in facts.nodes.iter().take_while(|_| !facts.details.names.is_empty()) {
        if let Node::Parameter { function, index: 0, name } = *node {
            has_self[function.index()] = facts.details.name(name) == Some(b"self");
        }
    }
    let mut namer = Namer { facts, homes, chunk, locals: None };
    for store in &facts.details.stores {
        if let Kind::Function(id) = facts.meaning(store.value).kind()
            && names[id.index()].is_none()
            && Literal::of(facts, facts.meaning(store.key)).is_some()
        {
            let mut name = String::new();
            if Buffer::fill(&mut name, |out| namer.place(store, has_self[id.index()], 0, out))
                .is_ok()
            {
                names[id.index()] = Some(name);
            }
        }
    }
    for (function, name) in chunk.functions().zip(&mut names).filter(|(_, name)| name.is_none()) {
        let local = facts.details.function_names.get(function.id().index());
        let local = local.and_then(|&index| facts.details.name(index));
        let own = local.or(function.name().map(|name| name.as_bytes()));
        *name = own.and_then(identifier).and_then(|it| str::from_utf8(it).ok()).map(String::from);
    }
    FunctionNames(names)
}

struct Namer<'n, 'a> {
    facts: &'n Facts<'a>,
    homes: &'n Homes,
    chunk: &'n Chunk<'a>,
    /// Those of the function that was last asked about. Stores come function by function.
    locals: Option<(FunctionId, LocalTable<'a>)>,
}

impl<'a> Namer<'_, 'a> {
    /// Writes where a store goes.
    fn place(&mut self, store: &Store, is_method: bool, depth: u32, out: &mut Buffer<'_>) {
        const DEEPEST: u32 = 8;
        let facts = self.facts;
        let (table, key) =
            (facts.meaning(store.table), Literal::of(facts, facts.meaning(store.key)));
        if let Some(name) = key.and_then(Literal::identifier).filter(|_| table.is_globals()) {
            return out.put(name);
        }
        let home = self.homes.of(facts, table).filter(|_| depth < DEEPEST);
        let variable = match table.kind() {
            _ if self.homes.root(facts, table).is_some_and(Value::is_globals) => None,
            _ if is_rooted(facts, table) && !self.is_variable(table) => None,
            _ => self.variable(table, store, depth),
        };
        match (variable, home) {
            (Some(name), _) => out.put(name),
            (None, Some(home)) => self.place(home, false, depth + 1, out),
            (None, None) => Name::new(facts, table, false).write(out),
        }
        Literal::write_key(key, is_method, out);
    }

    /// The result of a call is better known by its variable.
    fn is_variable(&self, table: Value) -> bool {
        matches!(self.facts.node(table), Some(Node::Call(_)))
    }

    /// The name of the local variable that holds the table of a store.
    fn variable(&mut self, table: Value, store: &Store, depth: u32) -> Option<&'a [u8]> {
        let details = &self.facts.details;
        let own = match (table.kind(), self.facts.node(table)) {
            (Kind::Table(index), _) => details.name(details.tables[index as usize].name),
            (_, Some(Node::Parameter { name, .. })) => details.name(name),
            _ => None,
        };
        // The store that is a table's home may be in any function.
        if own.is_some() || store.register == NONE || depth > 0 {
            return identifier(own?);
        }
        if self.locals.as_ref().is_none_or(|(id, _)| *id != store.function) {
            self.locals =
                Some((store.function, self.chunk.function(store.function)?.local_table()));
        }
        let local =
            self.locals.as_ref()?.1.get(Register::new(store.register), Pc::new(store.pc))?;
        identifier(local.name()?)
    }
}
