//! Turns one chunk into statements. Registers become variables, so that a register's earlier and
//! later values stay apart, and a captured register becomes a cell.

mod blocks;
mod branches;
mod closures;
mod frame;
mod shape;
mod step;
mod values;

use std::collections::{HashMap, HashSet};

use luachunk::{CallTable, Chunk, Constant, Function, FunctionId, UpvalueTable};

use crate::budget::Allowance;
use crate::code::{Action, Body, BodyId, Code, Guard, Key, List, OPEN_WIDTH, Origin};
use crate::code::{Place, Point, Statement, Var};
use crate::symbols::{Symbol, Symbols};
use closures::{Nesting, Registers};
use frame::Frame;

pub(crate) struct Lowered {
    pub(crate) code: Code,
    pub(crate) symbols: Symbols,
    pub(crate) is_complete: bool,
}

/// The main function becomes body 0. A function gets a body when live code makes a closure of it.
pub(crate) fn lower<'a>(chunk: &Chunk<'a>, calls: &CallTable<'a>) -> Lowered {
    let mut allowance = Allowance::for_lowering(chunk.bytes().len());
    let mut shared = Shared {
        chunk,
        calls,
        code: Code::new(),
        symbols: Symbols::default(),
        nesting: Nesting::new(chunk, &mut allowance),
        upvalues: chunk.upvalue_table(),
        bodies: HashMap::new(),
        allowance,
    };
    shared.body_for(chunk.main().id());
    let mut body = 0;
    while let Some(next) = shared.code.bodies.get(body as usize) {
        if let Some(function) = chunk.function(FunctionId::new(next.function)) {
            Lowering::new(&mut shared, function, body).run();
        }
        body += 1;
    }
    let is_complete = !shared.allowance.is_overdrawn();
    Lowered { code: shared.code, symbols: shared.symbols, is_complete }
}

/// What the functions of a chunk have in common.
struct Shared<'c, 'a> {
    chunk: &'c Chunk<'a>,
    calls: &'c CallTable<'a>,
    code: Code,
    symbols: Symbols,
    nesting: Nesting,
    upvalues: UpvalueTable<'a>,
    bodies: HashMap<FunctionId, BodyId>,
    allowance: Allowance,
}

impl Shared<'_, '_> {
    fn body_for(&mut self, function: FunctionId) -> BodyId {
        *self.bodies.entry(function).or_insert_with(|| {
            let id = self.code.bodies.len() as BodyId;
            let running = self.code.variable(Origin::Running, id);
            self.code.bodies.push(Body {
                unit: 0,
                function: function.get(),
                is_main: id == 0,
                running,
                parameters: List::default(),
                results: List::default(),
                exit: 0,
                returns_text: false,
            });
            id
        })
    }
}

/// The work on one function.
struct Lowering<'s, 'c, 'a> {
    shared: &'s mut Shared<'c, 'a>,
    function: Function<'c, 'a>,
    body: BodyId,
    constants: Vec<(Constant<'a>, Option<Var>)>,
    frame: Frame,
    point: Point,
    entry: Point,
    /// The registers that a closure may assign to.
    volatile: Registers,
    /// The last value read from one of those, while it is known to be still there.
    last_read: Option<(u32, Var)>,
    varargs: List,
    upvalues: HashMap<u32, Var>,
    globals: HashMap<Symbol, Var>,
    /// The table of globals, as instructions reach it and as `_G`.
    environment: Var,
    g: Var,
    returns: Vec<(Point, List)>,
    /// For the result of each call with one argument, the callee and that argument.
    unary_calls: HashMap<Var, (Var, Var)>,
    /// The variables that have been merged with nil.
    maybe_nil: HashSet<Var>,
}

impl<'s, 'c, 'a> Lowering<'s, 'c, 'a> {
    fn new(shared: &'s mut Shared<'c, 'a>, function: Function<'c, 'a>, body: BodyId) -> Self {
        let [environment, g] = [(); 2].map(|()| shared.code.variable(Origin::Globals, body));
        let entry = shared.code.places.len() as Point;
        shared.code.places.push(Place { body, pc: 0, earliest: entry, dominance: (0, 0) });
        Self {
            volatile: shared.nesting.volatile(function.id()),
            shared,
            function,
            body,
            constants: function.constant_table().as_slice().iter().map(|&it| (it, None)).collect(),
            frame: Frame::default(),
            point: entry,
            entry,
            last_read: None,
            varargs: List::default(),
            upvalues: HashMap::new(),
            globals: HashMap::new(),
            environment,
            g,
            returns: Vec::new(),
            unary_calls: HashMap::new(),
            maybe_nil: HashSet::new(),
        }
    }

    fn run(mut self) {
        let (first_statement, parameters) = (self.shared.code.statements.len(), self.parameters());
        let exit = self.blocks().unwrap_or(self.entry);
        let (returns_text, results) = (self.returns_text(first_statement), self.results());
        let body = &mut self.shared.code.bodies[self.body as usize];
        (body.parameters, body.results, body.exit) = (parameters, results, exit);
        body.returns_text = returns_text;
    }

    fn parameters(&mut self) -> List {
        let (named, is_vararg) = (self.function.parameter_count(), self.function.is_vararg());
        let count = named as usize + if is_vararg { OPEN_WIDTH } else { 0 };
        let all: Vec<_> = (0..count).map(|n| self.variable(Origin::Parameter(n as u16))).collect();
        (0..named).for_each(|register| self.write(register, all[register as usize]));
        let parameters = self.list(&all, is_vararg);
        self.varargs = parameters.skip(named as usize);
        if has_vararg_table(self.shared.chunk, self.function) {
            let table = self.variable(Origin::Table);
            self.store_list(table, Key::Index(1), self.varargs);
            self.write(named, table);
        }
        parameters
    }

    fn may_be_text(&self, var: Var) -> bool {
        matches!(
            self.shared.code.origin(var),
            Origin::Text(_) | Origin::Concatenated | Origin::Merged
        )
    }

    /// Whether its first result is a string on every path.
    fn returns_text(&self, first_statement: usize) -> bool {
        let code = &self.shared.code;
        let mut unvisited = Vec::from_iter(self.returns.iter().map(|it| code.value(it.1, 0)));
        if !unvisited.iter().all(|&it| self.may_be_text(it)) {
            return false;
        }
        let mut inputs = HashMap::<_, Vec<_>>::new();
        for statement in &code.statements[first_statement..] {
            if let Action::Copy { to, from } | Action::Narrow { to, from, .. } = statement.action {
                inputs.entry(to).or_default().push(from);
            }
        }
        while let Some(var) = unvisited.pop() {
            if !self.may_be_text(var) || self.maybe_nil.contains(&var) {
                return false;
            }
            unvisited.extend(inputs.remove(&var).into_iter().flatten());
        }
        true
    }

    fn results(&mut self) -> List {
        // There is always one, for what a coroutine yields.
        let count = self.returns.iter().map(|(_, values)| values.len()).fold(1, usize::max);
        let is_open = self.returns.iter().any(|(_, values)| values.is_open);
        let all: Vec<_> = (0..count).map(|_| self.variable(Origin::Merged)).collect();
        let results = self.list(&all, is_open);
        for (point, values) in std::mem::take(&mut self.returns) {
            if !self.shared.allowance.spend(1) {
                break;
            }
            let pairs: Vec<_> = self.shared.code.pairs(values, results).collect();
            for (from, to) in pairs.into_iter().filter(|(from, _)| *from != Var::NIL) {
                self.emit_at(point, Action::Return { to, from });
            }
        }
        results
    }

    fn variable(&mut self, origin: Origin) -> Var {
        self.shared.allowance.spend(1);
        self.shared.code.variable(origin, self.body)
    }

    fn list(&mut self, values: &[Var], is_open: bool) -> List {
        self.shared.allowance.spend(values.len() / 4);
        self.shared.code.list(values, is_open)
    }

    fn emit(&mut self, action: Action) {
        self.emit_at(self.point, action);
    }

    fn emit_at(&mut self, point: Point, action: Action) {
        self.shared.allowance.spend(1);
        self.shared.code.statements.push(Statement { action, point, guard: Guard::NONE });
    }
}

/// Whether the register after the parameters starts as a table of `...`.
fn has_vararg_table(chunk: &Chunk<'_>, function: Function<'_, '_>) -> bool {
    const NEEDS_ARG: u8 = 4;
    let (Chunk::Lua(chunk), Function::Lua(function)) = (chunk, function) else { return false };
    match chunk.version().number() {
        0x51 => function.flags() & NEEDS_ARG != 0,
        0x52..=0x54 => false,
        _ => function.is_vararg(),
    }
}
