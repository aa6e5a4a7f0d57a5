//! The names in rules, such as `os.execute`, `*:formvalue` and `uci.cursor():get`.

/// Text in which one `*` stands for anything.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Glob {
    head: String,
    /// What follows the star, if there is one.
    tail: Option<String>,
}

impl Glob {
    pub(super) fn new(text: &str) -> Result<Self, &'static str> {
        match text.split_once('*') {
            None => Ok(Self { head: text.into(), tail: None }),
            Some((_, tail)) if tail.contains('*') => Err("only one `*` is allowed in a word"),
            Some((head, tail)) => Ok(Self { head: head.into(), tail: Some(tail.into()) }),
        }
    }

    /// The text, if it has no star.
    pub(crate) fn exact(&self) -> Option<&str> {
        self.tail.is_none().then_some(&self.head)
    }

    pub(crate) fn matches(&self, text: &[u8]) -> bool {
        text.strip_prefix(self.head.as_bytes()).is_some_and(|rest| match &self.tail {
            Some(tail) => rest.ends_with(tail.as_bytes()),
            None => rest.is_empty(),
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Segment {
    Field(Glob),
    /// `()`: the result of calling what comes before.
    Result,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    /// A way down from a global or a module. A method's object is not counted as an argument.
    Path { segments: Vec<Segment>, is_method: bool },
    /// `*:name`: a method of any object.
    AnyMethod(Glob),
}

impl Pattern {
    pub(super) fn new(text: &str) -> Result<Self, &'static str> {
        if let Some(method) = text.strip_prefix("*:").filter(|it| !it.contains(['.', ':', '('])) {
            return word(method).map(Self::AnyMethod);
        }
        if text.ends_with(')') {
            return Err("leave out the parentheses at its end");
        }
        let mut segments = Vec::new();
        for part in text.split(['.', ':']) {
            let name = part.strip_suffix("()");
            segments.push(Segment::Field(word(name.unwrap_or(part))?));
            segments.extend(name.map(|_| Segment::Result));
        }
        if text.starts_with("*.") || text.starts_with("*:") {
            return Err("`*` stands for any object only in the form `*:method`");
        }
        Ok(Self::Path { segments, is_method: text.rfind(':') > text.rfind('.') })
    }
}

fn word(text: &str) -> Result<Glob, &'static str> {
    let is_allowed = |it: char| it.is_alphanumeric() || "_-*".contains(it);
    if text.is_empty() || !text.chars().all(is_allowed) {
        return Err("write it like `os.execute`, `*:query` or `db.open():run`");
    }
    Glob::new(text)
}
