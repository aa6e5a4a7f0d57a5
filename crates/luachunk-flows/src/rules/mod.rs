//! Rules: which calls are sources, sinks and sanitisers.

mod parse;
pub(crate) mod pattern;

pub use parse::RulesError;

use pattern::{Glob, Pattern};

/// The sources, sinks and sanitisers that an analysis looks for.
///
/// ```
/// let mut rules = luachunk_flows::Rules::builtin();
/// rules.add(b"[[sink]]\nrule = 'sql'\ncall = '*:execute'")?;
/// assert!(rules.names().eq(["shell", "path", "load", "sql"]));
///
/// let error = rules.add(b"[[sink]]\nrule = 'sql'\ncall = 3").unwrap_err();
/// assert_eq!(error.line(), 3);
/// # Ok::<(), luachunk_flows::RulesError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rules {
    /// The names that sinks give to their findings.
    names: Vec<String>,
    pub(crate) entries: Vec<Entry>,
    /// How many of those, from the first, are built in.
    pub(crate) builtin_entries: usize,
}

impl Rules {
    /// No rules at all.
    pub fn empty() -> Self {
        Self { names: Vec::new(), entries: Vec::new(), builtin_entries: 0 }
    }

    /// The rules for LuCI and nixio, OpenResty and the standard library.
    pub fn builtin() -> Self {
        let mut rules = Self::empty();
        rules.add(include_bytes!("builtin.toml")).expect("the built-in rules are tested");
        rules.builtin_entries = rules.entries.len();
        rules
    }

    /// Adds the rules of a TOML file. After an error, none of them has been added.
    pub fn add(&mut self, toml: &[u8]) -> Result<(), RulesError> {
        let mut names = self.names.clone();
        self.entries.extend(parse::entries(toml, &mut names)?);
        self.names = names;
        Ok(())
    }

    /// The names under which flows are reported, such as `shell`.
    pub fn names(&self) -> RuleNames<'_> {
        RuleNames(self.names.iter())
    }
}

/// The names of [`Rules`], in the order of their first sinks.
#[derive(Clone, Debug)]
pub struct RuleNames<'r>(std::slice::Iter<'r, String>);

impl<'r> Iterator for RuleNames<'r> {
    type Item = &'r str;

    fn next(&mut self) -> Option<&'r str> {
        self.0.next().map(String::as_str)
    }
}

/// A place in [`Rules::names`].
pub(crate) type RuleId = u32;

/// One `[[source]]`, `[[sink]]` or `[[sanitiser]]`.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) role: Role,
    pub(crate) calls: Vec<Pattern>,
    /// The fields whose value is request text.
    pub(crate) fields: Vec<Pattern>,
    /// The methods that a framework calls with request text, and in which argument.
    pub(crate) handler: Option<(Vec<Glob>, usize)>,
    only: Vec<Glob>,
    except: Vec<Glob>,
}

/// Arguments count from 0 here, and from 1 in the file.
#[derive(Clone, Debug)]
pub(crate) enum Role {
    /// The text is the result, or else the arguments that a callback gets.
    Source { callback: Option<usize> },
    /// Without `arguments`, all of them matter.
    Sink { rule: RuleId, arguments: Option<Vec<usize>> },
    /// Without `rules`, it cleans for all.
    Sanitiser { rules: Option<Vec<RuleId>> },
}

impl Entry {
    /// Whether it holds for a call with this first argument. One that is not constant could be
    /// anything, so it is taken for the worst.
    pub(crate) fn admits(&self, first: Option<&[u8]>) -> bool {
        let Some(text) = first else {
            let is_filtered = !self.only.is_empty() || !self.except.is_empty();
            return !(is_filtered && matches!(self.role, Role::Sanitiser { .. }));
        };
        let any = |globs: &[Glob]| globs.iter().any(|glob| glob.matches(text));
        (self.only.is_empty() || any(&self.only)) && !any(&self.except)
    }

    pub(crate) fn cleans(&self, rule: RuleId) -> bool {
        matches!(&self.role, Role::Sanitiser { rules } if rules.as_ref().is_none_or(|it| it.contains(&rule)))
    }
}
