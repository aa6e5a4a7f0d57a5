//! Which chunk a module's name means, and which chunk a global belongs to.

use std::collections::{HashMap, HashSet};

use crate::code::{Action, Call, Code, Key, Origin};
use crate::symbols::{Symbol, Symbols};

/// A module's name has at most this many parts, and this many bytes.
const MOST_PARTS: usize = 12;
const LONGEST_NAME: usize = 512;
/// How many equally near chunks are compared.
const MOST_TIES: usize = 32;
/// `require` finds these loaded, whatever files there are.
const PRELOADED: [&[u8]; 9] =
    [b"_G", b"coroutine", b"debug", b"io", b"math", b"os", b"package", b"string", b"table"];

/// Chunks, each with the folder that it would be found from, sorted by that.
type Candidates<'u> = Vec<(&'u [u8], u32)>;

pub(super) struct Modules<'u> {
    paths: Vec<&'u [u8]>,
    by_name: HashMap<Vec<u8>, Candidates<'u>>,
    /// Whether each chunk calls `module`, and so keeps its globals to itself.
    is_module: Vec<bool>,
    /// The names under which those are globals too.
    pub(super) global_names: Vec<Vec<u8>>,
    /// The scripts that each chunk requires.
    required: Vec<Vec<u32>>,
    assigned: HashSet<(u32, Symbol)>,
    /// The chunks that assign each global for all to see.
    assigners: HashMap<Symbol, Candidates<'u>>,
    /// The globals that a chunk gives a function of its own, without having read the library's.
    shadowed: HashSet<(u32, Symbol)>,
}

impl<'u> Modules<'u> {
    pub(super) fn new(paths: Vec<&'u [u8]>, code: &Code, symbols: &Symbols) -> Self {
        let mut modules = Self {
            by_name: HashMap::new(),
            is_module: vec![false; paths.len()],
            global_names: Vec::new(),
            required: vec![Vec::new(); paths.len()],
            assigned: HashSet::new(),
            assigners: HashMap::new(),
            shadowed: HashSet::new(),
            paths,
        };
        let (mut declared, mut loads) = (vec![None; modules.paths.len()], Vec::new());
        for statement in &code.statements {
            let Action::Call(Call { callee, arguments, .. }) = statement.action else { continue };
            let Some(name) = code.global_name(callee) else { continue };
            let unit = code.unit_at(statement.point) as usize;
            let argument = match code.origin(code.value(arguments, 0)) {
                Origin::Text(text) => Some(symbols.text(text)),
                _ => None,
            };
            match symbols.text(name) {
                b"module" => (modules.is_module[unit], declared[unit]) = (true, argument),
                b"require" | b"dofile" => loads.extend(argument.map(|name| (unit, name))),
                _ => {}
            }
        }
        for (unit, declared) in (0..).zip(declared) {
            modules.register(unit, declared.and_then(dotted));
        }
        modules.by_name.values_mut().for_each(|candidates| candidates.sort_unstable());
        for (unit, name) in loads {
            let script = modules.resolve(name, unit as u32).filter(|&it| !modules.is_module(it));
            let required = &mut modules.required[unit];
            required
                .extend(script.filter(|it| required.len() < MOST_TIES && !required.contains(it)));
        }
        modules.find_assignments(code);
        modules
    }

    /// A chunk answers to each ending of its path, but not to a mere ending of its declared name:
    /// `luci.model.uci` is not `uci`.
    fn register(&mut self, unit: u32, declared: Option<Vec<u8>>) {
        let path = self.paths[unit as usize];
        let file = path.iter().rposition(|byte| b"/\\".contains(byte)).map_or(0, |at| at + 1);
        let stem = path[file..].split(|&byte| byte == b'.').next().unwrap_or_default();
        let end = if stem == b"init" && file > 0 { file - 1 } else { file + stem.len() };
        let starts = (0..end).rev().filter(|&at| at == 0 || b"/\\".contains(&path[at - 1]));
        let mut names: Vec<_> = (starts.take(MOST_PARTS))
            .filter_map(|start| Some((dotted(&path[start..end])?, start)))
            .collect();
        if let Some(declared) = &declared {
            match names.iter().position(|it| it.0 == *declared) {
                Some(own) => drop(names.drain(..own)),
                None => names.push((declared.clone(), file)),
            }
        }
        for (name, start) in names {
            if self.is_module(unit) && declared.as_ref().is_none_or(|it| *it == name) {
                self.global_names.push(name.clone());
            }
            self.by_name.entry(name).or_default().push((&path[..start], unit));
        }
    }

    fn find_assignments(&mut self, code: &Code) {
        let mut read = HashSet::new();
        for statement in &code.statements {
            let (table, value) = match statement.action {
                Action::Load { table, key: Key::Name(_), .. } => (table, None),
                Action::Store { table, value, .. } => (table, Some(value)),
                _ => continue,
            };
            let Origin::Global { name, is_set_through_g } = code.origin(table) else { continue };
            let unit = code.unit_at(statement.point);
            let Some(value) = value else {
                read.insert(table);
                continue;
            };
            if matches!(code.origin(value), Origin::Closure(_)) && !read.contains(&table) {
                self.shadowed.insert((unit, name));
            }
            if self.assigned.insert((unit, name)) && (is_set_through_g || !self.is_module(unit)) {
                self.assigners.entry(name).or_default().push((self.paths[unit as usize], unit));
            }
        }
        self.assigners.values_mut().for_each(|candidates| candidates.sort_unstable());
    }

    pub(super) fn is_module(&self, unit: u32) -> bool {
        self.is_module[unit as usize]
    }

    /// The chunk that `require(name)` loads for the chunk `from`.
    pub(super) fn resolve(&self, name: &[u8], from: u32) -> Option<u32> {
        let name = dotted(name.strip_suffix(b".lua").unwrap_or(name))?;
        let candidates = self.by_name.get(&name).filter(|_| !PRELOADED.contains(&&*name))?;
        nearest(candidates, self.paths[from as usize], Some(from))
    }

    /// The chunk that `module` has made a global of this dotted name.
    pub(super) fn resolve_global(&self, name: &[u8], from: u32) -> Option<u32> {
        let candidates = self.by_name.get(name).filter(|_| !PRELOADED.contains(&name))?;
        nearest(candidates, self.paths[from as usize], None).filter(|&unit| self.is_module(unit))
    }

    /// The chunks that answer to a name.
    pub(super) fn named(&self, name: &[u8]) -> impl Iterator<Item = u32> {
        let candidates = self.by_name.get(name).filter(|_| !PRELOADED.contains(&name));
        candidates.into_iter().flatten().map(|it| it.1)
    }

    /// The chunk whose table holds a global. Scripts that do not load each other mostly run apart,
    /// so one that assigns to a global has its own.
    pub(super) fn home(&self, unit: u32, name: Symbol) -> u32 {
        let assigns = |unit: &u32| self.assigned.contains(&(*unit, name));
        let is_own = assigns(&unit);
        if is_own && self.is_module(unit) {
            return unit;
        }
        let required = self.required[unit as usize].iter().copied().find(assigns);
        let elsewhere = || nearest(self.assigners.get(&name)?, self.paths[unit as usize], None);
        required.or(is_own.then_some(unit)).or_else(elsewhere).unwrap_or(unit)
    }

    pub(super) fn shadows(&self, unit: u32, name: Symbol) -> bool {
        self.shadowed.contains(&(unit, name))
    }
}

/// `a/b` and `./a/b` as `a.b`.
pub(super) fn dotted(name: &[u8]) -> Option<Vec<u8>> {
    let parts = name.split(|byte| b"./\\".contains(byte)).filter(|part| !part.is_empty());
    let parts: Vec<_> = (name.len() <= LONGEST_NAME).then(|| parts.collect())?;
    (1..=MOST_PARTS).contains(&parts.len()).then(|| parts.join(&b'.'))
}

/// The candidate that shares the most folders with `path`, and of those the one with the least more.
fn nearest(candidates: &[(&[u8], u32)], path: &[u8], except: Option<u32>) -> Option<u32> {
    let mut folders =
        (0..=path.len()).rev().filter(|&at| at == 0 || b"/\\".contains(&path[at - 1]));
    folders.find_map(|end| {
        let inside = &candidates[candidates.partition_point(|it| it.0 < &path[..end])..];
        let inside = inside.iter().take_while(|it| it.0.starts_with(&path[..end])).take(MOST_TIES);
        inside.filter(|it| Some(it.1) != except).min_by_key(|it| it.0.len()).map(|it| it.1)
    })
}
