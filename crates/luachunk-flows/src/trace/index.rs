//! Ways to look up the linked code, which serve all rules.

use std::collections::{HashMap, HashSet};

use crate::code::{Action, BodyId, Code, Key, Origin, Point, StatementId, Var};
use crate::link::Linked;

/// A list of numbers for each number.
pub(super) struct Groups {
    starts: Vec<u32>,
    members: Vec<u32>,
}

impl Groups {
    /// Each group keeps the order of `pairs`.
    pub(super) fn new(count: usize, pairs: &[(u32, u32)]) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.iter().for_each(|pair| starts[pair.0 as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut members = vec![0; pairs.len()];
        for &(group, member) in pairs {
            let next = &mut starts[group as usize + 1];
            members[*next as usize] = member;
            *next += 1;
        }
        Self { starts, members }
    }

    pub(super) fn get(&self, group: u32) -> &[u32] {
        &self.members
            [self.starts[group as usize] as usize..self.starts[group as usize + 1] as usize]
    }
}

pub(super) struct Index {
    /// The statements that read each variable, and those that set it to a value that may be shared.
    pub(super) uses: Groups,
    pub(super) definitions: Groups,
    /// For each function: its invocations, the invocations in it, and its closures.
    pub(super) callers: Groups,
    pub(super) invocations: Groups,
    pub(super) closures: Groups,
    /// The variables that can hold each static object or captured cell, without being given it by a caller.
    pub(super) holders: Groups,
    /// The same for a table of globals, by the global.
    pub(super) global_holders: HashMap<(Var, Key), Vec<Var>>,
    /// Whether each function calls one of its parameters.
    pub(super) takes_callback: Vec<bool>,
    pub(super) sources: Vec<StatementId>,
    /// The first variable that is loaded from the same unchanged place as each.
    representatives: Vec<Var>,
    /// Where each field is certainly assigned to, in order.
    assignments: HashMap<(Var, Key), Vec<Point>>,
}

impl Index {
    pub(super) fn new(linked: &Linked) -> Self {
        let code = &linked.code;
        let [mut uses, mut definitions, mut callers, mut invocations] = [const { Vec::new() }; 4];
        let (mut takes_callback, mut sources) = (vec![false; code.bodies.len()], Vec::new());
        for (id, statement) in (0..).zip(&code.statements) {
            let body = code.place(statement.point).body;
            let mut reads = |var: Var| {
                if uses.last() != Some(&(var.0, id)) && !code.is_constant(var) {
                    uses.push((var.0, id));
                }
            };
            match statement.action {
                Action::Copy { to, from }
                | Action::Narrow { to, from, .. }
                | Action::Return { to, from }
                | Action::Load { to, table: from, .. } => {
                    reads(from);
                    definitions.push((to.0, id));
                }
                Action::Make { from: value, .. } | Action::Sink { value, .. } => reads(value),
                Action::Store { table, value, .. } => [table, value].into_iter().for_each(reads),
                Action::Invoke { body: callee, call } => {
                    reads(call.callee);
                    code.values(call.arguments).iter().copied().for_each(reads);
                    definitions.extend(code.values(call.results).iter().map(|to| (to.0, id)));
                    callers.push((callee, id));
                    invocations.push((body, id));
                }
                Action::Source { .. } => sources.push(id),
                _ => {}
            }
            takes_callback[body as usize] |=
                matches!(code.origin(statement.guard.callee), Origin::Parameter(_));
        }

        let (mut closures, mut holders) = (Vec::new(), Vec::new());
        let mut global_holders = HashMap::<_, Vec<_>>::new();
        for var in (0..code.variables.len() as u32).map(Var) {
            let objects = linked.objects.of(var).iter().filter(|&&it| code.is_static(it));
            match code.origin(var) {
                Origin::Closure(body) => closures.push((body, var.0)),
                Origin::Global { name, .. } => {
                    objects.for_each(|&it| {
                        global_holders.entry((it, Key::Name(name))).or_default().push(var)
                    });
                }
                Origin::Loaded { key: Key::Upvalue(..), .. } => {
                    holders.extend(linked.objects.of(var).iter().map(|cell| (cell.0, var.0)))
                }
                Origin::Parameter(_) | Origin::Merged | Origin::Running => {}
                _ => holders.extend(objects.map(|object| (object.0, var.0))),
            }
        }
        let (variables, bodies) = (code.variables.len(), code.bodies.len());
        let representatives = representatives(code);
        Self {
            uses: Groups::new(variables, &uses),
            definitions: Groups::new(variables, &definitions),
            callers: Groups::new(bodies, &callers),
            invocations: Groups::new(bodies, &invocations),
            closures: Groups::new(bodies, &closures),
            holders: Groups::new(variables, &holders),
            global_holders,
            takes_callback,
            sources,
            assignments: assignments(code, &representatives),
            representatives,
        }
    }

    pub(super) fn assignments(&self, table: Var, key: Key) -> &[Point] {
        self.assignments.get(&(self.representatives[table.index()], key)).map_or(&[], Vec::as_slice)
    }

    /// An assignment to `table[key]` that lies on every way from `since` to `until`.
    pub(super) fn overwrite(
        &self,
        code: &Code,
        (table, key): (Var, Key),
        since: Point,
        until: Point,
    ) -> Option<Point> {
        const MOST_TRIES: usize = 16;
        let points = self.assignments(table, key);
        let before = points[..points.partition_point(|&it| it < until)].iter().rev();
        let mut between = before.take_while(|&&it| it > since).take(MOST_TRIES);
        between.find(|&&it| code.dominates(it, until)).copied()
    }

    /// The functions that can be running when `body` is.
    pub(super) fn ancestors(&self, code: &Code, body: BodyId) -> HashSet<BodyId> {
        let (mut found, mut unvisited) = (HashSet::from([body]), vec![body]);
        while let Some(body) = unvisited.pop() {
            let callers = self.callers.get(body).iter();
            let callers = callers.map(|&id| code.place(code.statements[id as usize].point).body);
            unvisited.extend(callers.filter(|&caller| found.insert(caller)));
        }
        found
    }
}

/// Two loads of `config` give the same table, unless the function assigns to `config`.
fn representatives(code: &Code) -> Vec<Var> {
    let assigned: HashSet<_> = (code.statements.iter())
        .filter_map(|it| match it.action {
            Action::Store { key, table, .. } => {
                Some((code.body_of(table), key, holder(code, table, key)))
            }
            _ => None,
        })
        .collect();
    let (mut all, mut first_loads) = (Vec::<Var>::new(), HashMap::new());
    for (var, variable) in (0..).map(Var).zip(&code.variables) {
        all.push(match variable.origin {
            Origin::Loaded { table, key }
                if key.is_exact()
                    && !assigned.contains(&(variable.body, key, holder(code, table, key))) =>
            {
                *first_loads.entry((all[table.index()], key)).or_insert(var)
            }
            _ => var,
        });
    }
    all
}

/// Cells and globals have one variable in each function. Any two tables could be the same.
fn holder(code: &Code, table: Var, key: Key) -> Var {
    let is_single = key == Key::Content || matches!(code.origin(table), Origin::Global { .. });
    if is_single { table } else { Var::NIL }
}

fn assignments(code: &Code, representatives: &[Var]) -> HashMap<(Var, Key), Vec<Point>> {
    let mut all = HashMap::<_, Vec<_>>::new();
    for statement in code.statements.iter().filter(|it| it.guard.callee == Var::NIL) {
        if let Action::Store { table, key, .. } = statement.action
            && key.is_exact()
        {
            all.entry((representatives[table.index()], key)).or_default().push(statement.point);
        }
    }
    all
}
