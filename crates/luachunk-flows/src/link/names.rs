//! The dotted names that rules, models and modules give a meaning to, as a tree.

use std::collections::HashMap;

use super::library::{MODELS, Model};
use crate::rules::Rules;
use crate::rules::pattern::{Glob, Pattern, Segment};
use crate::symbols::{Symbol, Symbols};

pub(super) type NameId = u32;

/// The library's table of globals.
pub(super) const ROOT: NameId = 0;

#[derive(Default)]
pub(super) struct Name<'r> {
    /// How the rules spell it, if they name a field of it.
    pub(super) dotted: String,
    pub(super) fields: Vec<(Symbol, NameId)>,
    globs: Vec<(&'r Glob, NameId)>,
    /// What calling it returns.
    pub(super) result: Option<NameId>,
    /// The entries that apply to a call of it, each with whether it is a method.
    pub(super) entries: Vec<(u32, bool)>,
    /// Whether its value is request text.
    pub(super) is_source: bool,
    pub(super) model: Option<Model>,
    /// The whole name, if `module` gives it to a chunk.
    pub(super) module: Option<Box<[u8]>>,
}

pub(super) struct Names<'r> {
    pub(super) all: Vec<Name<'r>>,
    fields: HashMap<(NameId, Symbol), NameId>,
    /// The entries for a method of any object.
    methods: Vec<(&'r Glob, u32)>,
    /// The names after this many are only those of modules.
    pub(super) ruled_count: NameId,
}

impl<'r> Names<'r> {
    pub(super) fn new(rules: &'r Rules, symbols: &mut Symbols) -> Self {
        let mut names = Self {
            all: vec![Name::default()],
            fields: HashMap::new(),
            methods: vec![],
            ruled_count: 0,
        };
        for (dotted, model) in MODELS {
            names.insert(dotted.as_bytes(), symbols).model = Some(*model);
        }
        for (index, entry) in (0..).zip(&rules.entries) {
            for pattern in &entry.calls {
                match pattern {
                    Pattern::AnyMethod(method) => names.methods.push((method, index)),
                    Pattern::Path { segments, is_method } => {
                        names.insert_path(segments, symbols).entries.push((index, *is_method));
                    }
                }
            }
            for pattern in &entry.fields {
                if let Pattern::Path { segments, .. } = pattern {
                    names.insert_path(segments, symbols).is_source = true;
                }
            }
        }
        names.ruled_count = names.all.len() as NameId;
        names
    }

    pub(super) fn get(&self, name: NameId) -> &Name<'r> {
        &self.all[name as usize]
    }

    pub(super) fn insert(&mut self, dotted: &[u8], symbols: &mut Symbols) -> &mut Name<'r> {
        let parts = dotted.split(|&byte| byte == b'.');
        let name = parts.fold(ROOT, |parent, part| self.insert_field(parent, symbols.intern(part)));
        &mut self.all[name as usize]
    }

    fn insert_path(&mut self, segments: &'r [Segment], symbols: &mut Symbols) -> &mut Name<'r> {
        let (mut name, mut dotted) = (ROOT, String::new());
        for segment in segments {
            let (new, parent) = (self.all.len() as NameId, &mut self.all[name as usize]);
            parent.dotted.clone_from(&dotted);
            match segment {
                Segment::Result => dotted += "()",
                Segment::Field(glob) => dotted
                    .extend([if name == ROOT { "" } else { "." }, glob.exact().unwrap_or("*")]),
            }
            name = match segment {
                Segment::Result => *parent.result.get_or_insert(new),
                Segment::Field(glob) => match glob.exact() {
                    Some(text) => self.insert_field(name, symbols.intern(text.as_bytes())),
                    None => {
                        parent.globs.push((glob, new));
                        new
                    }
                },
            };
            self.all.resize_with(self.all.len().max(name as usize + 1), Name::default);
        }
        &mut self.all[name as usize]
    }

    fn insert_field(&mut self, parent: NameId, key: Symbol) -> NameId {
        *self.fields.entry((parent, key)).or_insert_with(|| {
            let new = self.all.len() as NameId;
            self.all[parent as usize].fields.push((key, new));
            self.all.push(Name::default());
            new
        })
    }

    /// The names that `parent[key]` has: its own, and those with a star.
    pub(super) fn matching(&self, parent: NameId, key: Symbol, symbols: &Symbols) -> Vec<NameId> {
        let globs = self.get(parent).globs.iter().filter(|it| it.0.matches(symbols.text(key)));
        self.fields.get(&(parent, key)).copied().into_iter().chain(globs.map(|it| it.1)).collect()
    }

    /// The names that a dotted path has.
    pub(super) fn find(&self, dotted: &[u8], symbols: &mut Symbols) -> Vec<NameId> {
        dotted.split(|&byte| byte == b'.').fold(vec![ROOT], |parents, part| {
            let part = symbols.intern(part);
            parents.into_iter().flat_map(|parent| self.matching(parent, part, symbols)).collect()
        })
    }

    /// Whether `parent[key]` can be request text, for some key.
    pub(super) fn has_source(&self, parent: NameId) -> bool {
        let Name { fields, globs, .. } = self.get(parent);
        let mut children = globs.iter().map(|it| it.1).chain(fields.iter().map(|it| it.1));
        parent != ROOT && children.any(|child| self.get(child).is_source)
    }

    pub(super) fn method_entries(&self, method: &[u8]) -> Vec<u32> {
        self.methods.iter().filter(|it| it.0.matches(method)).map(|it| it.1).collect()
    }
}
