//! Names: the short form of a value, which patterns match. It never depends on debug data.

use super::{Buffer, Literal, MOST_ARGUMENTS};
use crate::analysis::calls::facts::{Facts, Join, MOST_BYTES, MOST_LINKS, Node, Site, Value};

/// The most arguments that are shown of a call inside a name.
const MOST_INNER_ARGUMENTS: usize = 4;

#[derive(Clone, Copy)]
pub(in crate::analysis) struct Name<'t> {
    facts: &'t Facts<'t>,
    value: Value,
    is_method: bool,
    /// What nodes come to holds of it. That ends where it stands for two values of one name.
    is_exact: bool,
}

#[derive(Clone, Copy)]
enum Link {
    /// The key is unknown if it is not shown.
    Field { key: Value, is_method: bool },
    /// With the site, if its arguments are shown.
    Result(Option<u32>),
}

/// How many more bytes of strings a name can show.
struct Room(usize);

impl Room {
    fn take(&mut self, bytes: usize) -> bool {
        self.0.checked_sub(bytes).map(|left| self.0 = left).is_some()
    }
}

impl<'t> Name<'t> {
    pub(crate) fn new(facts: &'t Facts<'t>, value: Value, is_method: bool) -> Self {
        Self { facts, value, is_method, is_exact: facts.is_detailed }.followed()
    }

    fn then(self, value: Value, is_method: bool) -> Self {
        Self { value, is_method, ..self }.followed()
    }

    /// Takes what the value comes to if that has a name, and else what a plain walk has. The result
    /// of a call keeps the name of the call, and a method that of its object.
    fn followed(self) -> Self {
        let Self { facts, value, .. } = self;
        if !facts.is_detailed {
            return self;
        }
        let (meaning, plain) = (facts.meaning(value), facts.plain(value));
        let is_kept =
            self.is_method || value.is_run() || matches!(facts.node(value), Some(Node::Call(_)));
        if self.is_exact && meaning != value && !is_kept && is_rooted(facts, meaning) {
            return Self { value: meaning, ..self };
        }
        Self { value: plain, is_exact: self.is_exact && plain == value, ..self }
    }

    pub(crate) fn write(self, f: &mut Buffer<'_>) {
        self.write_with(f, true)
    }

    fn write_with(self, f: &mut Buffer<'_>, shows_rivals: bool) {
        let facts = self.facts;
        if let Some(literal) = Literal::of(facts, self.value) {
            return literal.write(f);
        }
        // From the last link back. Whatever does not fit is left unknown.
        let (mut links, mut count) = ([Link::Result(None); MOST_LINKS], 0);
        let (mut rest, mut room) = (self, Room(MOST_BYTES));
        while count < MOST_LINKS {
            (links[count], rest) = match facts.node(rest.value) {
                Some(Node::Field { table, key, .. }) => {
                    let key = if rest.is_exact { facts.meaning(key) } else { key };
                    let fits = Literal::of(facts, key).is_some_and(|key| room.take(key.length()));
                    let key = if fits { key } else { Value::UNKNOWN };
                    (Link::Field { key, is_method: rest.is_method }, rest.then(table, false))
                }
                Some(Node::Call(index)) => {
                    let site = &facts.sites[index as usize];
                    // Half the room is kept for the names before the call.
                    let is_shown = constant_bytes(facts, site)
                        .is_some_and(|sum| sum <= room.0 / 2 && room.take(sum));
                    (
                        Link::Result(is_shown.then_some(index)),
                        rest.then(site.callee, site.is_method),
                    )
                }
                _ => break,
            };
            count += 1;
        }

        let mut links = &links[..count];
        match (facts.node(rest.value), Literal::of(facts, rest.value)) {
            _ if rest.value.is_globals() => {
                let mut global = &b"_G"[..];
                if let [later @ .., Link::Field { key, is_method: false }] = links
                    && let Some(name) = Literal::of(facts, *key).and_then(Literal::identifier)
                {
                    (global, links) = (name, later);
                }
                f.put(global);
            }
            (_, Some(literal)) if room.take(literal.length()) => {
                f.put("(");
                literal.write(f);
                f.put(")");
            }
            (Some(Node::Join { how: Join::Rival, left, right, .. }), _) if shows_rivals => {
                f.put("<");
                match facts.node(left) {
                    Some(Node::Builtin(builtin)) => f.put(builtin_name(builtin)),
                    _ => rest.then(left, false).write_with(f, false),
                }
                f.put(" | ");
                rest.then(right, false).write_with(f, false);
                f.put(">");
            }
            _ => f.put("?"),
        }
        links.iter().rev().for_each(|link| match *link {
            Link::Result(None) => f.put("(...)"),
            Link::Result(Some(site)) => {
                Self::write_arguments(facts, &facts.sites[site as usize], f)
            }
            Link::Field { key, is_method } => {
                Literal::write_key(Literal::of(facts, key), is_method, f)
            }
        })
    }

    pub(crate) fn write_arguments(facts: &'t Facts<'t>, site: &Site, f: &mut Buffer<'_>) {
        f.put("(");
        let (count, known) = (usize::from(site.count), facts.arguments_of(site));
        for index in 0..count {
            f.put(if index == 0 { "" } else { ", " });
            if index == MOST_ARGUMENTS || site.is_open && index + 1 == count {
                f.put("...");
                break;
            }
            Self::new(facts, known.get(index).copied().unwrap_or(Value::UNKNOWN), false).write(f);
        }
        f.put(")")
    }
}

/// The bytes of the strings among a few arguments, if all are constants of the file.
fn constant_bytes(facts: &Facts<'_>, site: &Site) -> Option<usize> {
    let is_short = usize::from(site.count) <= MOST_INNER_ARGUMENTS && site.stored == site.count;
    let mut arguments = is_short.then(|| facts.arguments_of(site))?.iter();
    arguments.try_fold(0, |sum, &it| Literal::of(facts, it)?.length().checked_add(sum))
}

/// Whether the name of a value starts with a global or a constant.
pub(in crate::analysis) fn is_rooted(facts: &Facts<'_>, mut value: Value) -> bool {
    for _ in 0..MOST_LINKS {
        value = match facts.node(value) {
            Some(Node::Field { table, .. }) => facts.meaning(table),
            Some(Node::Call(site)) => facts.meaning(facts.sites[site as usize].callee),
            _ => return value.is_globals() || Literal::of(facts, value).is_some(),
        };
    }
    false
}

pub(in crate::analysis::calls) fn builtin_name(
    builtin: format_core::semantics::Builtin,
) -> &'static str {
    builtin.names().and_then(|names| names.first().copied()).unwrap_or("?")
}
