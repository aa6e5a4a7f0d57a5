//! Joins the chunks, finds what each call calls, and adds statements for what that does.

mod calls;
mod classes;
mod formats;
mod library;
mod modules;
mod names;
mod objects;
mod ruled;
mod strings;

use std::collections::{HashMap, HashSet};

pub(crate) use objects::Objects;

use crate::budget::Budget;
use crate::code::{Action, BodyId, Call, Code, Guard, Key, List, Origin, Point, Statement, Var};
use crate::rules::Rules;
use crate::symbols::{Symbol, Symbols};
use crate::unit::Unit;
use library::Model;
use modules::Modules;
use names::{NameId, Names, ROOT};
use objects::Use;

/// The whole batch, in statements that need no more knowledge of Lua or of the rules.
pub(crate) struct Linked {
    pub(crate) code: Code,
    pub(crate) symbols: Symbols,
    pub(crate) objects: Objects,
    /// `__index`.
    pub(crate) index_key: Key,
    /// The names of the sources that are no calls.
    pub(crate) source_texts: HashMap<Point, String>,
}

/// A call: one in the code, or one that `pcall` or its like makes of it.
#[derive(Clone, Copy)]
struct Site {
    call: Call,
    point: Point,
    guard: Guard,
    /// How many calls of `pcall` and its like it is inside.
    depth: u8,
    is_resolved: bool,
}

impl Site {
    fn at(point: Point) -> Self {
        let call = Call { callee: Var::NIL, arguments: List::default(), results: List::default() };
        Self { call, point, guard: Guard::NONE, depth: 0, is_resolved: false }
    }

    /// The same, for when its callee is `target`.
    fn calling(self, target: Var) -> Self {
        Self { guard: Guard { callee: self.call.callee, target }, ..self }
    }
}

struct Linker<'r> {
    code: Code,
    symbols: Symbols,
    rules: &'r Rules,
    budget: &'r mut Budget,
    names: Names<'r>,
    modules: Modules<'r>,
    objects: Objects,
    metafields: HashMap<(Var, Key), Var>,
    /// The main function and the table of globals of each chunk.
    mains: Vec<(BodyId, Var)>,
    /// The object of each library name.
    library: Vec<Var>,
    sites: Vec<Site>,
    /// The instances of each class.
    instances: HashMap<Var, Var>,
    /// The sites that call a function as a `__call`.
    calls_through: HashSet<(u32, BodyId)>,
    /// Calls of library names. Their rules wait until constants can be looked up.
    library_calls: Vec<(Site, NameId)>,
    index_key: Key,
    call_key: Key,
    source_texts: HashMap<Point, String>,
}

pub(crate) fn link(units: &[Unit], rules: &Rules, budget: &mut Budget) -> Linked {
    let (mut code, mut symbols, mut mains) = (Code::new(), Symbols::default(), Vec::new());
    for (index, unit) in (0..).zip(units) {
        let main = code.bodies.len() as BodyId;
        code.append(&unit.code, index, &symbols.absorb(&unit.symbols));
        mains.push((main, code.variable(Origin::Table, main)));
    }
    let modules = Modules::new(units.iter().map(Unit::path).collect(), &code, &symbols);
    let mut names = Names::new(rules, &mut symbols);
    for name in &modules.global_names {
        names.insert(name, &mut symbols).module = Some(name.as_slice().into());
    }
    let library = (0..names.all.len() as NameId).map(|it| code.variable(Origin::Library(it), 0));
    let mut linker = Linker {
        library: library.collect(),
        index_key: Key::Name(symbols.intern(b"__index")),
        call_key: Key::Name(symbols.intern(b"__call")),
        code,
        symbols,
        rules,
        budget,
        names,
        modules,
        objects: Objects::default(),
        metafields: HashMap::new(),
        mains,
        sites: Vec::new(),
        instances: HashMap::new(),
        calls_through: HashSet::new(),
        library_calls: Vec::new(),
        source_texts: HashMap::new(),
    };
    linker.run();
    let Linker { code, symbols, objects, index_key, source_texts, .. } = linker;
    Linked { code, symbols, objects, index_key, source_texts }
}

impl Linker<'_> {
    fn run(&mut self) {
        self.merge_rows();
        (0..self.code.variables.len() as u32).for_each(|var| self.seed(Var(var)));
        let own_statements = self.code.statements.len();
        for index in 0..own_statements {
            self.register(self.code.statements[index]);
        }
        self.solve();
        self.objects.spread_crowding();

        // From here on, new statements move text but no objects.
        let ruled = self.replace_ruled_functions();
        (0..self.sites.len()).for_each(|site| self.settle(self.sites[site]));
        while let Some((site, name)) = self.library_calls.pop() {
            self.apply_name(site, name);
        }
        for index in 0..own_statements {
            let Statement { action, point, .. } = self.code.statements[index];
            match action {
                Action::Modulo { to, left, right } => self.modulo(Site::at(point), to, left, right),
                Action::Narrow { to, from, test } if !self.has_model(test, Model::TypeTest) => {
                    self.code.statements[index].action = Action::Copy { to, from };
                }
                Action::Store { table, key: Key::Name(name), value } => {
                    self.define_handler(Site::at(point), table, name, value)
                }
                _ => {}
            }
        }
        // What `luci.http.setfilehandler` does inside would only repeat the rule for it.
        for statement in &mut self.code.statements[own_statements..] {
            let body = self.code.places[statement.point as usize].body;
            if matches!(statement.action, Action::Source { .. }) && ruled.contains_key(&body) {
                statement.action = Action::Nothing;
            }
        }
    }

    /// Lets one object stand for the later rows of a long constructor, which would crowd out all else.
    fn merge_rows(&mut self) {
        const ROWS_KEPT_APART: u32 = 8;
        let mut rows = HashMap::new();
        for statement in &self.code.statements {
            if let Action::Store { table, value, .. } = statement.action
                && [table, value].map(|it| self.code.origin(it)) == [Origin::Table; 2]
            {
                let (count, last) = rows.entry(table).or_insert((0, value));
                *count += 1;
                if *count <= ROWS_KEPT_APART {
                    *last = value;
                } else {
                    self.objects.add(value, *last);
                }
            }
        }
    }

    fn seed(&mut self, var: Var) {
        let unit = self.code.body(self.code.body_of(var)).unit;
        let (home, sees_library) = match self.code.origin(var) {
            Origin::Table | Origin::Instance | Origin::Cell if self.objects.of(var).is_empty() => {
                return self.objects.add(var, var);
            }
            Origin::Closure(body) => {
                self.objects.add(self.code.body(body).running, var);
                return self.objects.add(var, var);
            }
            Origin::Globals => (unit, true),
            Origin::Global { name, .. } => {
                (self.modules.home(unit, name), !self.modules.shadows(unit, name))
            }
            _ => return,
        };
        self.objects.add(var, self.globals(home));
        if sees_library {
            self.objects.add(var, self.library[ROOT as usize]);
        }
    }

    fn register(&mut self, Statement { action, point, guard }: Statement) {
        match action {
            Action::Copy { to, from }
            | Action::Return { to, from }
            | Action::Narrow { to, from, .. } => self.objects.copy(from, to),
            Action::Load { to, table, key } => {
                self.objects.watch(table, Use::Load { to, key, point })
            }
            Action::Store { table, key, value } => {
                self.export_if_loaded(table, value);
                self.objects.watch(table, Use::Store { key, value });
            }
            Action::Adopt { table } => {
                let globals = self.globals(self.code.unit_at(point));
                self.objects.watch(table, Use::Adopt { globals });
            }
            Action::Call(call) => self.add_site(Site { call, guard, ..Site::at(point) }),
            Action::Invoke { body, call } => {
                let body = self.code.body(body);
                // A method gets only the objects that have it, by `Use::Method`.
                let skipped = usize::from(self.code.method(call).is_some());
                let arguments = self.code.pairs(call.arguments, body.parameters).skip(skipped);
                for (from, to) in arguments.chain(self.code.pairs(body.results, call.results)) {
                    self.objects.copy(from, to);
                }
            }
            _ => {}
        }
    }

    /// Adds a statement that says part of what a call does.
    fn emit(&mut self, site: Site, action: Action) {
        let (work, is_idle) = match action {
            Action::Copy { to, from } | Action::Make { to, from, .. } => {
                (1, to == Var::NIL || self.code.is_constant(from))
            }
            Action::Load { to, .. } | Action::Source { to } => (1, to == Var::NIL),
            Action::Store { table: var, .. } | Action::Sink { value: var, .. } => {
                (1, self.code.is_constant(var))
            }
            Action::Invoke { body, call } => {
                let body = self.code.body(body);
                let lists = [call.arguments, call.results, body.parameters, body.results];
                (1 + lists.map(List::len).iter().sum::<usize>() / 4, false)
            }
            _ => (1, false),
        };
        if !is_idle && self.budget.spend(self.code.unit_at(site.point), work) {
            let statement = Statement { action, point: site.point, guard: site.guard };
            self.code.statements.push(statement);
            self.register(statement);
        }
    }

    fn temporary(&mut self, site: Site, origin: Origin) -> Var {
        let var = self.code.variable(origin, self.code.place(site.point).body);
        self.seed(var);
        var
    }

    /// Whether a variable is known to hold a library function of this kind.
    fn has_model(&self, var: Var, model: Model) -> bool {
        self.objects.of(var).iter().any(|&object| {
matches!(self.code.origin(object), Origin::Library(name) if self.names.get(name).model == Some(model))
})
    }

    fn globals(&self, unit: u32) -> Var {
        self.mains[unit as usize].1
    }

    fn argument(&self, site: Site, position: usize) -> Var {
        self.code.value(site.call.arguments, position)
    }

    fn result(&self, site: Site, position: usize) -> Var {
        self.code.value(site.call.results, position)
    }

    /// The string that a variable always holds: a constant, or a field that is set to one only.
    fn constant_text(&self, mut var: Var) -> Option<Symbol> {
        const MOST_LINKS: usize = 8;
        for _ in 0..MOST_LINKS {
            let (table, key) = match self.code.origin(var) {
                Origin::Text(text) => return Some(text),
                Origin::Loaded { table, key } if key.is_exact() => (table, key),
                _ => return None,
            };
            let is_own = |object: &&Var| !matches!(self.code.origin(**object), Origin::Library(_));
            let mut objects = self.objects.of(table).iter().filter(is_own);
            let object = objects.next().filter(|_| objects.next().is_none())?;
            var = self.objects.only_value(*object, key)?;
        }
        None
    }
}
