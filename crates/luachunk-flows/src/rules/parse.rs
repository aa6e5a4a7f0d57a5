//! Reads a file of rules, and says on which line it is wrong.

use std::borrow::Cow;
use std::fmt;

use toml_span::Value;
use toml_span::value::Table;

use super::pattern::{Glob, Pattern};
use super::{Entry, Role, RuleId};

/// A mistake in a file of rules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RulesError {
    line: usize,
    message: String,
}

impl RulesError {
    /// The line of the mistake, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for RulesError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for RulesError {}

/// A byte offset, and what is wrong there.
type Mistake = (usize, String);

/// The entries of a file. The names of new rules are added to `names`.
pub(super) fn entries(bytes: &[u8], names: &mut Vec<String>) -> Result<Vec<Entry>, RulesError> {
    let text = decode(bytes);
    document(&text, names).map_err(|(offset, message)| {
        let before = text.as_bytes().iter().take(offset.min(text.trim_end().len()));
        // The message may quote the file, and goes to a terminal.
        let shown = |letter: char| match letter.is_control() {
            true => letter.escape_default().to_string(),
            false => letter.to_string(),
        };
        let message = message.chars().map(shown).collect();
        RulesError { line: before.filter(|&&byte| byte == b'\n').count() + 1, message }
    })
}

/// Windows tools save UTF-16. Bytes of another code page do no harm in a comment, and a name
/// that has them is refused later.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (unit, rest): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (u16::from_le_bytes, rest),
        [0xFE, 0xFF, rest @ ..] => (u16::from_be_bytes, rest),
        _ => return String::from_utf8_lossy(bytes),
    };
    let units: Vec<_> = rest.as_chunks().0.iter().copied().map(unit).collect();
    String::from_utf16_lossy(&units).into()
}

fn document(text: &str, names: &mut Vec<String>) -> Result<Vec<Entry>, Mistake> {
    let root = toml_span::parse(text)
        .map_err(|error| (error.span.start, format!("this is not TOML: {error}")))?;
    let root = root.as_table().ok_or((0, "this is not TOML".into()))?;
    // Sinks come first, since they name the rules that sanitisers refer to.
    const SECTIONS: [&str; 4] = ["sink", "source", "sanitiser", "sanitizer"];
    check_keys(root, &SECTIONS, "a file has [[source]], [[sink]] and [[sanitiser]]")?;
    let mut entries = Vec::new();
    for section in SECTIONS {
        let Some((key, value)) = root.get_key_value(section) else { continue };
        let misshapen = || (key.span.start, format!("start each {section} with [[{section}]]"));
        for item in value.as_array().ok_or_else(misshapen)? {
            let table = item.as_table().ok_or_else(misshapen)?;
            entries.push(entry(section, table, item.span.start, names)?);
        }
    }
    Ok(entries)
}

fn entry(
    section: &str,
    table: &Table<'_>,
    start: usize,
    names: &mut Vec<String>,
) -> Result<Entry, Mistake> {
    let keys: &[&str] = match section {
        "source" => &["call", "field", "handler", "callback", "argument", "only", "except"],
        "sink" => &["rule", "call", "argument", "only", "except"],
        _ => &["rule", "call", "only", "except"],
    };
    check_keys(table, keys, &format!("a {section} has {}", keys.join(", ")))?;
    let missing = |what| (start, format!("this {section} needs {what}"));
    let role = match section {
        "source" => Role::Source { callback: table.get("callback").map(position).transpose()? },
        "sink" => Role::Sink {
            rule: declare(table.get("rule").ok_or_else(|| missing("a `rule` to report"))?, names)?,
            arguments: match table.get("argument") {
                None => Some(vec![0]),
                Some(value) if value.as_str() == Some("all") => None,
                Some(value) => Some(items(value)?.iter().map(position).collect::<Result<_, _>>()?),
            },
        },
        _ => {
            let find = |name: &str| names.iter().position(|known| known == name);
            let rules = list(table, "rule", &|name| {
                find(name).map(|id| id as RuleId).ok_or("no sink so far has this rule")
            })?;
            Role::Sanitiser { rules: (!rules.is_empty()).then_some(rules) }
        }
    };
    let calls = list(table, "call", &Pattern::new)?;
    let fields = list(table, "field", &|text| match Pattern::new(text)? {
        path @ Pattern::Path { is_method: false, .. } => Ok(path),
        _ => Err("a method belongs under `call`"),
    })?;
    let methods = list(table, "handler", &|text| match Pattern::new(text)? {
        Pattern::AnyMethod(method) => Ok(method),
        Pattern::Path { .. } => Err("a handler is written like `*:write`"),
    })?;
    let handler = match table.get("argument") {
        argument if !methods.is_empty() => Some((methods, argument.map_or(Ok(0), position)?)),
        Some(value) if section == "source" => {
            return Err((value.span.start, "in a source, `argument` goes with `handler`".into()));
        }
        _ => None,
    };
    if calls.is_empty() && fields.is_empty() && handler.is_none() {
        return Err(missing(if section == "source" {
            "a `call`, a `field` or a `handler`"
        } else {
            "a `call`"
        }));
    }
    let [only, except] = ["only", "except"].map(|key| list(table, key, &Glob::new));
    Ok(Entry { role, calls, fields, handler, only: only?, except: except? })
}

fn check_keys(table: &Table<'_>, allowed: &[&str], hint: &str) -> Result<(), Mistake> {
    let unknown = table.keys().filter(|key| !allowed.contains(&&*key.name));
    match unknown.min_by_key(|key| key.span.start) {
        Some(key) => Err((key.span.start, format!("unknown key {:?}; {hint}", key.name))),
        None => Ok(()),
    }
}

fn declare(value: &Value<'_>, names: &mut Vec<String>) -> Result<RuleId, Mistake> {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || "-_./".contains(it);
    let Some(name) = value.as_str().filter(|it| !it.is_empty() && it.chars().all(is_allowed))
    else {
        return Err((value.span.start, "a rule's name is one word, such as \"shell\"".into()));
    };
    // A near miss would be a new rule, for which none of the old one's sanitisers hold.
    let is_near =
        |known: &&String| *known != name && known.eq_ignore_ascii_case(name.trim_end_matches('.'));
    if let Some(known) = names.iter().find(is_near) {
        return Err((
            value.span.start,
            format!("write {known:?} for that rule, or choose another name"),
        ));
    }
    let id = names.iter().position(|known| known == name).unwrap_or_else(|| {
        names.push(name.into());
        names.len() - 1
    });
    Ok(id as RuleId)
}

/// One value stands for a list of one.
fn items<'v, 't>(value: &'v Value<'t>) -> Result<&'v [Value<'t>], Mistake> {
    match value.as_array() {
        Some(array) if array.is_empty() => Err((value.span.start, "this list is empty".into())),
        Some(array) => Ok(array),
        None => Ok(std::slice::from_ref(value)),
    }
}

fn list<T>(
    table: &Table<'_>,
    key: &str,
    read: &dyn Fn(&str) -> Result<T, &'static str>,
) -> Result<Vec<T>, Mistake> {
    let mut list = Vec::new();
    for item in table.get(key).map_or(Ok(&[][..]), items)? {
        let at = item.span.start;
        let text = item.as_str().ok_or_else(|| (at, format!("`{key}` takes text in quotes")))?;
        list.push(read(text).map_err(|why| (at, format!("cannot use {text:?}: {why}")))?);
    }
    Ok(list)
}

fn position(value: &Value<'_>) -> Result<usize, Mistake> {
    match value.as_integer() {
        Some(number @ 1..=255) => Ok(number as usize - 1),
        _ => Err((value.span.start, "an argument is a number from 1 to 255, unquoted".into())),
    }
}
