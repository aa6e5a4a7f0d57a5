//! The library functions whose workings are known, and those of them that move tables and functions.

use super::strings::Text;
use super::{Linker, Site};
use crate::code::{Action, Call, Key, List, OPEN_WIDTH, Origin, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Model {
    Require,
    Class,
    /// Its result shows whether its argument is text.
    TypeTest,
    /// Calls its first argument with those from this position on, and puts a flag before the results.
    Protected(usize),
    /// Returns its arguments.
    Identity,
    Yield,
    Select,
    Pack,
    Unpack,
    SetMetatable,
    GetMetatable,
    SetEnvironment,
    RawGet,
    RawSet,
    /// Returns the function with this name, and its argument.
    Iterator(&'static str),
    Next,
    NextItem,
    Insert,
    /// Moves the items about, and returns one.
    Reorder,
    Move,
    Text(Text),
}

/// The iterator of `ipairs` has no name in Lua.
const NEXT_ITEM: &str = "(next item)";

pub(super) const MODELS: &[(&str, Model)] = &[
    ("require", Model::Require),
    ("dofile", Model::Require),
    ("luci.util.class", Model::Class),
    ("pcall", Model::Protected(1)),
    ("xpcall", Model::Protected(2)),
    ("copcall", Model::Protected(1)),
    ("coxpcall", Model::Protected(2)),
    ("luci.util.copcall", Model::Protected(1)),
    ("luci.util.coxpcall", Model::Protected(2)),
    ("coroutine.resume", Model::Protected(1)),
    ("coroutine.create", Model::Identity),
    ("coroutine.wrap", Model::Identity),
    ("coroutine.yield", Model::Yield),
    ("type", Model::TypeTest),
    ("typeof", Model::TypeTest),
    ("tonumber", Model::TypeTest),
    ("assert", Model::Identity),
    ("table.freeze", Model::Identity),
    ("table.clone", Model::Identity),
    ("select", Model::Select),
    ("table.pack", Model::Pack),
    ("unpack", Model::Unpack),
    ("table.unpack", Model::Unpack),
    ("setmetatable", Model::SetMetatable),
    ("getmetatable", Model::GetMetatable),
    ("setfenv", Model::SetEnvironment),
    ("rawget", Model::RawGet),
    ("rawset", Model::RawSet),
    ("pairs", Model::Iterator("next")),
    ("ipairs", Model::Iterator(NEXT_ITEM)),
    ("next", Model::Next),
    (NEXT_ITEM, Model::NextItem),
    ("table.insert", Model::Insert),
    ("table.remove", Model::Reorder),
    ("table.sort", Model::Reorder),
    ("table.move", Model::Move),
    ("table.concat", Model::Text(Text::Join)),
    // What the code returns may be a literal in it.
    ("load", Model::Text(Text::Part)),
    ("loadstring", Model::Text(Text::Part)),
    ("tostring", Model::Text(Text::Part)),
    ("string.sub", Model::Text(Text::Part)),
    ("string.lower", Model::Text(Text::Part)),
    ("string.upper", Model::Text(Text::Part)),
    ("string.reverse", Model::Text(Text::Part)),
    ("string.rep", Model::Text(Text::Repeat)),
    ("string.match", Model::Text(Text::Match(0))),
    ("string.gmatch", Model::Text(Text::Match(0))),
    ("string.gfind", Model::Text(Text::Match(0))),
    ("string.find", Model::Text(Text::Match(2))),
    ("string.gsub", Model::Text(Text::Substitute)),
    ("string.format", Model::Text(Text::Format)),
];

impl Linker<'_> {
    /// Adds the statements that a call of a library function stands for.
    pub(super) fn move_objects(&mut self, site: Site, model: Model) {
        let Call { arguments, results, .. } = site.call;
        let [first, second, third] = [0, 1, 2].map(|position| self.argument(site, position));
        let to = self.result(site, 0);
        match model {
            Model::Require => self.require(site),
            Model::Class => self.define_class(site),
            Model::Protected(skipped) => {
                let (arguments, results) = (arguments.skip(skipped), results.skip(1));
                let call = Call { callee: first, arguments, results };
                self.add_site(Site { call, depth: site.depth + 1, is_resolved: false, ..site });
            }
            Model::Identity => self.copy_list(site, arguments, results),
            Model::Yield => {
                let own = self.code.body(self.code.place(site.point).body).results;
                for (from, to) in self.code.pairs(arguments, own).collect::<Vec<_>>() {
                    self.emit(site, Action::Return { to, from });
                }
            }
            Model::Select => self.select(site, first),
            Model::Pack => {
                let table = self.temporary(site, Origin::Table);
                for position in 0..arguments.len() {
                    let (key, value) =
                        (arguments.key(Key::Index(1), position), self.argument(site, position));
                    self.emit(site, Action::Store { table, key, value });
                }
                self.emit(site, Action::Copy { to, from: table });
            }
            Model::Unpack => {
                let start = if second == Var::NIL { Key::Index(1) } else { self.code.key(second) };
                for position in 0..results.len() {
                    let (to, key) = (self.result(site, position), results.key(start, position));
                    self.emit(site, Action::Load { to, table: first, key });
                }
            }
            Model::SetMetatable => {
                self.emit(site, Action::Store { table: first, key: Key::Metatable, value: second });
                self.emit(site, Action::Copy { to, from: first });
            }
            Model::GetMetatable => {
                self.emit(site, Action::Load { to, table: first, key: Key::Metatable })
            }
            Model::SetEnvironment if self.code.is_number(first) => {
                if self.code.body(self.code.place(site.point).body).is_main {
                    self.emit(site, Action::Adopt { table: second });
                }
            }
            Model::SetEnvironment => self.emit(site, Action::Copy { to, from: first }),
            Model::RawGet => {
                self.emit(site, Action::Load { to, table: first, key: self.code.key(second) })
            }
            Model::RawSet => {
                self.emit(
                    site,
                    Action::Store { table: first, key: self.code.key(second), value: third },
                );
                self.emit(site, Action::Copy { to, from: first });
            }
            Model::Iterator(name) if to != Var::NIL => {
                for name in self.names.find(name.as_bytes(), &mut self.symbols) {
                    self.objects.add(to, self.library[name as usize]);
                }
                self.emit(site, Action::Copy { to: self.result(site, 1), from: first });
            }
            Model::Next => {
                self.emit(site, Action::Load { to, table: first, key: Key::Keys });
                self.emit(
                    site,
                    Action::Load { to: self.result(site, 1), table: first, key: Key::Any },
                );
            }
            Model::NextItem => {
                self.emit(
                    site,
                    Action::Load { to: self.result(site, 1), table: first, key: Key::Item },
                );
            }
            Model::Insert => {
                // A call in the last place most likely gives one value.
                let has_position =
                    arguments.len() > if arguments.is_open { 1 + OPEN_WIDTH } else { 2 };
                if has_position {
                    self.move_items(site, first, first);
                }
                for position in 1 + usize::from(has_position)..arguments.len().min(3) {
                    let value = self.argument(site, position);
                    self.emit(site, Action::Store { table: first, key: Key::Item, value });
                }
            }
            Model::Reorder => {
                let from = self.move_items(site, first, first);
                self.emit(site, Action::Copy { to, from });
            }
            Model::Move => {
                let target = Some(self.argument(site, 4)).filter(|&it| it != Var::NIL);
                self.move_items(site, first, target.unwrap_or(first));
                self.emit(site, Action::Copy { to, from: target.unwrap_or(first) });
            }
            Model::Iterator(_) | Model::TypeTest | Model::Text(_) => {}
        }
    }

    fn select(&mut self, site: Site, selector: Var) {
        let Call { arguments, results, .. } = site.call;
        match self.code.origin(selector) {
            Origin::Integer(first @ 1..) => {
                self.copy_list(site, arguments.skip(first as usize), results);
            }
            Origin::Text(_) => {}
            _ => {
                let any = self.temporary(site, Origin::Merged);
                let any = self.code.list(&[any], true);
                self.copy_list(site, arguments.skip(1), any);
                self.copy_list(site, any, results);
            }
        }
    }

    fn copy_list(&mut self, site: Site, from: List, to: List) {
        for (from, to) in self.code.pairs(from, to).collect::<Vec<_>>() {
            self.emit(site, Action::Copy { to, from });
        }
    }

    /// Gives the variable that holds any one of them.
    fn move_items(&mut self, site: Site, from: Var, to: Var) -> Var {
        let item = self.load(site, from, Key::Item);
        self.emit(site, Action::Store { table: to, key: Key::Item, value: item });
        item
    }

    pub(super) fn load(&mut self, site: Site, table: Var, key: Key) -> Var {
        let to = self.temporary(site, Origin::Loaded { table, key });
        self.emit(site, Action::Load { to, table, key });
        to
    }
}
