//! Calls of the standard library on constants: those that scripts hide their strings with.

use alloc::vec::Vec;

use super::Resolver;
use crate::analysis::calls::facts::{Facts, Kind, Node, Site, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Known {
    Char,
    Reverse,
    Repeat,
    Substring,
    Lower,
    Upper,
    Length,
    Byte,
    Format,
    Replace,
    Concat,
    Unpack,
    ToString,
    Xor,
}

/// The function of this name, and the tables that hold it. The globals have no name.
fn known(name: &[u8]) -> Option<(Known, &'static [&'static str])> {
    const STRING: &[&str] = &["string"];
    Some(match name {
        b"char" => (Known::Char, STRING),
        b"reverse" => (Known::Reverse, STRING),
        b"rep" => (Known::Repeat, STRING),
        b"sub" => (Known::Substring, STRING),
        b"lower" => (Known::Lower, STRING),
        b"upper" => (Known::Upper, STRING),
        b"len" => (Known::Length, STRING),
        b"byte" => (Known::Byte, STRING),
        b"format" => (Known::Format, STRING),
        b"gsub" => (Known::Replace, STRING),
        b"concat" => (Known::Concat, &["table"]),
        b"unpack" => (Known::Unpack, &["table", ""]),
        b"tostring" => (Known::ToString, &[""]),
        b"bxor" => (Known::Xor, &["bit", "bit32"]),
        _ => return None,
    })
}

const LIBRARIES: [&str; 4] = ["string", "table", "bit", "bit32"];

fn is_one_of(
    facts: &Facts<'_>,
    table: Value,
    names: &[&str],
    see: fn(&Facts<'_>, Value) -> Value,
) -> bool {
    names.iter().any(|name| match *name {
        "" => see(facts, table).is_globals(),
        name => facts.is_named(table, name, see),
    })
}

/// Whether the chunk may assign one of those functions, or a table of them.
pub(super) fn is_changed(facts: &Facts<'_>) -> bool {
    facts.details.stores.iter().any(|store| {
        let is_in = |names| is_one_of(facts, store.table, names, |facts, it| facts.plain(it));
        match facts.bytes(store.key) {
            _ if matches!(store.table.kind(), Kind::Table(_)) => false,
            Some(name)
                if store.table.is_globals() && LIBRARIES.iter().any(|it| it.as_bytes() == name) =>
            {
                true
            }
            Some(name) => known(name).is_some_and(|(_, tables)| is_in(tables)),
            None => is_in(&LIBRARIES),
        }
    })
}

impl Resolver<'_, '_> {
    pub(super) fn fold_call(&mut self, site: u32) -> Option<Value> {
        let (function, arguments) = self.library_call(site)?;
        let whole = |index: usize| self.whole(*arguments.get(index)?);
        let mut text = Vec::new();
        match (function, arguments.len()) {
            (Known::Char, _) => {
                let bytes = (0..arguments.len()).map(|index| u8::try_from(whole(index)?).ok());
                text = bytes.collect::<Option<_>>()?;
            }
            (Known::Xor, 2) => {
                let [a, b] = [0, 1].map(|index| whole(index).filter(|&it| it >= 0));
                return self.number((a? ^ b?).into());
            }
            (Known::Concat, 1 | 2) => {
                for (index, value) in self.sequence(arguments[0])?.into_iter().enumerate() {
                    if let (1.., Some(&separator)) = (index, arguments.get(1)) {
                        self.append(separator, &mut text)?;
                    }
                    self.append(value, &mut text)?;
                }
            }
            (_, 1..) => return self.fold_string_call(function, &arguments),
            _ => return None,
        }
        self.add_text(&text)
    }

    fn fold_string_call(&mut self, function: Known, arguments: &[Value]) -> Option<Value> {
        let mut text = Vec::new();
        self.append(arguments[0], &mut text)?;
        let whole = |index: usize| self.whole(*arguments.get(index)?).map(i64::from);
        let length = text.len() as i64;
        let from_start = |index: i64| if index < 0 { length + index + 1 } else { index };
        match (function, arguments.len()) {
            (Known::ToString, 1) => {}
            (Known::Reverse, 1) => text.reverse(),
            // Other bytes are up to the locale.
            (Known::Lower, 1) if text.is_ascii() => text.make_ascii_lowercase(),
            (Known::Upper, 1) if text.is_ascii() => text.make_ascii_uppercase(),
            (Known::Length, 1) => return self.number(length),
            (Known::Byte, count @ (1 | 2)) => {
                let index = from_start(if count == 1 { 1 } else { whole(1)? }) - 1;
                return self.number((*text.get(usize::try_from(index).ok()?)?).into());
            }
            (Known::Substring, count @ (2 | 3)) => {
                let end = from_start(if count == 2 { -1 } else { whole(2)? }).clamp(0, length);
                let start = (from_start(whole(1)?) - 1).clamp(0, end);
                return self.add_text(&text[start as usize..end as usize]);
            }
            (Known::Repeat, 2) => {
                let times = whole(1)?.max(0) as usize;
                (text.len().checked_mul(times)? <= self.bytes_left).then_some(())?;
                text = text.repeat(times);
            }
            (Known::Format, _) => text = self.format(&text, &arguments[1..])?,
            (Known::Replace, 3) => text = self.replace(&text, arguments[1], arguments[2])?,
            _ => return None,
        }
        self.add_text(&text)
    }

    /// The function that a site calls and all its arguments, if those may be constants.
    fn library_call(&mut self, site: u32) -> Option<(Known, Vec<Value>)> {
        let (function, object) = self.callee(site)?;
        let site = &self.facts.sites[site as usize];
        let (stored, Site { is_open, count, .. }) = (self.facts.arguments_of(site), site.clone());
        let (&last, fixed) = stored.split_last().unwrap_or((&Value::UNKNOWN, &[]));
        let is_table = matches!(function, Known::Concat | Known::Unpack);
        if stored.len() != count.into() || !is_table && !fixed.iter().all(|&it| self.is_text(it)) {
            return None;
        }
        let mut arguments: Vec<_> = object.into_iter().chain(fixed.iter().copied()).collect();
        match last.kind() {
            _ if stored.is_empty() => {}
            Kind::Run(node) if is_open => {
                let Node::Call(inner) = *self.facts.nodes.get(node as usize)? else { return None };
                match self.callee(inner)?.0 {
                    // It gives a count too.
                    Known::Replace => return None,
                    Known::Unpack => {
                        let &[table] = self.facts.arguments_of(&self.facts.sites[inner as usize])
                        else {
                            return None;
                        };
                        arguments.extend(self.sequence(table)?);
                    }
                    _ => arguments.push(last),
                }
            }
            _ if is_open => return None,
            _ => arguments.push(last),
        }
        (is_table || arguments.iter().all(|&it| self.is_text(it))).then_some((function, arguments))
    }

    /// The library function that a site calls, and its string if it is a method.
    fn callee(&self, site: u32) -> Option<(Known, Option<Value>)> {
        let (facts, site) = (&*self.facts, &self.facts.sites[site as usize]);
        let callee = if site.is_method { site.callee } else { facts.meaning(site.callee) };
        let Node::Field { table, key, .. } = facts.node(callee)? else { return None };
        let (function, tables) =
            known(facts.bytes(facts.meaning(key))?).filter(|_| self.trusts_library)?;
        if facts.bytes(facts.meaning(table)).is_some() && tables == ["string"] {
            return Some((function, site.is_method.then_some(table)));
        }
        let is_library =
            !site.is_method && is_one_of(facts, table, tables, |facts, it| facts.meaning(it));
        is_library.then_some((function, None))
    }

    /// Only bare `%s`, `%d`, `%x` and `%c`. Zero bytes end a string in some dialects.
    fn format(&mut self, pattern: &[u8], arguments: &[Value]) -> Option<Vec<u8>> {
        let (mut text, mut pattern, mut arguments) = (Vec::new(), pattern.iter(), arguments.iter());
        while let Some(&byte) = pattern.next() {
            if byte != b'%' {
                text.push(byte);
                continue;
            }
            match *pattern.next()? {
                b'%' => text.push(b'%'),
                b's' => self.append(*arguments.next()?, &mut text)?,
                b'c' => text.push(u8::try_from(self.whole(*arguments.next()?)?).ok()?),
                b'd' => text.extend(alloc::format!("{}", self.whole(*arguments.next()?)?).bytes()),
                b'x' => {
                    let number = u32::try_from(self.whole(*arguments.next()?)?).ok()?;
                    text.extend(alloc::format!("{number:x}").bytes());
                }
                _ => return None,
            }
        }
        (!text.contains(&0)).then_some(text)
    }

    /// `gsub`, where the pattern and the replacement stand for themselves.
    fn replace(
        &mut self,
        mut subject: &[u8],
        pattern: Value,
        replacement: Value,
    ) -> Option<Vec<u8>> {
        let (mut old, mut new, mut text) = (Vec::new(), Vec::new(), Vec::new());
        self.append(pattern, &mut old)?;
        self.append(replacement, &mut new)?;
        // On its own, a quantifier has nothing to repeat.
        let is_plain = matches!(old[..], [b'-' | b'+' | b'*' | b'?'])
            || !old.is_empty() && !old.iter().any(|byte| b"^$()%.[]*+-?\0".contains(byte));
        (is_plain && !new.contains(&b'%')).then_some(())?;
        self.take_bytes(subject.len().checked_mul(old.len().max(new.len()))?)?;
        while let Some((&first, rest)) = subject.split_first() {
            subject = match subject.strip_prefix(&old[..]) {
                Some(after) => {
                    text.extend_from_slice(&new);
                    after
                }
                None => {
                    text.push(first);
                    rest
                }
            };
        }
        Some(text)
    }
}
