//! The library functions that make text of text.

use super::formats::{captures_only_digits, takes_text};
use super::{Linker, Site};
use crate::code::{Action, Key, Making, Origin, Var};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Text {
    /// The result is made of the first argument.
    Part,
    Repeat,
    /// The results from this position on are captures.
    Match(usize),
    Substitute,
    Format,
    Join,
}

impl Linker<'_> {
    pub(super) fn move_text(&mut self, site: Site, model: Text) {
        let [first, second, third] = [0, 1, 2].map(|position| self.argument(site, position));
        let to = self.result(site, 0);
        let mut parts = vec![first];
        match model {
            Text::Part => {}
            Text::Repeat => parts.push(third),
            Text::Match(skipped) => {
                if !self.scan(site, second).is_some_and(captures_only_digits) {
                    for to in self.code.values(site.call.results.skip(skipped)).to_vec() {
                        self.emit(site, Action::Make { to, from: first, making: Making::Library });
                    }
                }
                return;
            }
            Text::Substitute => {
                let [matched, returned] = [(); 2].map(|()| self.temporary(site, Origin::Computed));
                self.emit(site, Action::Make { to: matched, from: first, making: Making::Library });
                self.call_back(site, third, &[matched], returned);
                if self.replaces_all(site, second, third) {
                    parts.clear();
                }
                parts.extend([third, returned, self.load(site, third, Key::Any)]);
            }
            Text::Format => {
                let values = site.call.arguments.skip(1);
                match self.scan(site, first).map(takes_text) {
                    Some(directives) => {
                        for (position, making) in directives {
                            let from = self.code.value(values, position);
                            self.emit(site, Action::Make { to, from, making });
                        }
                    }
                    None => parts.extend(self.code.values(values)),
                }
            }
            Text::Join => parts = vec![self.load(site, first, Key::Item), second],
        }
        for from in parts {
            self.emit(site, Action::Make { to, from, making: Making::Library });
        }
    }

    /// `left % right`, which is either arithmetic or LuCI's way to format.
    pub(super) fn modulo(&mut self, site: Site, to: Var, left: Var, right: Var) {
        let is_text = |var| matches!(self.code.origin(var), Origin::Concatenated | Origin::Text(_));
        let is_format = is_text(left) || is_text(right) || self.code.origin(right) == Origin::Table;
        let mut parts = Vec::from_iter(is_format.then_some((left, Making::Library)));
        match self.scan(site, left).map(takes_text) {
            Some(directives) => {
                for (position, making) in directives {
                    // A lone value goes to the first directive only.
                    parts.extend((position == 0).then_some((right, making)));
                    if !self.objects.of(right).is_empty() {
                        parts.push((
                            self.load(site, right, Key::Index(position as i32 + 1)),
                            making,
                        ));
                    }
                }
            }
            None => parts
                .extend([right, self.load(site, right, Key::Item)].map(|it| (it, Making::Library))),
        }
        for (from, making) in parts {
            self.emit(site, Action::Make { to, from, making });
        }
    }

    /// Whether `gsub` keeps nothing of its subject, as in an encoder written by hand.
    fn replaces_all(&mut self, site: Site, pattern: Var, callback: Var) -> bool {
        let has_no_limit = site.call.arguments.len() == 3;
        matches!(self.code.origin(callback), Origin::Closure(body) if self.code.body(body).returns_text)
            && has_no_limit
            && matches!(self.scan(site, pattern), Some(b"." | b"(.)"))
    }

    /// A constant format or pattern, if there is work left to read it with.
    fn scan(&mut self, site: Site, var: Var) -> Option<&[u8]> {
        let text = self.symbols.text(self.constant_text(var)?);
        self.budget.spend(self.code.unit_at(site.point), text.len() / 8).then_some(text)
    }
}
