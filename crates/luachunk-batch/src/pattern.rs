//! Regular expressions, on two of the `regex` crate's engines. The rest would double its build time,
//! and gain nothing on strings this short. The loop over the bytes is here, so that the engines can
//! be built without optimisation.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{self, DFA};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::{start, syntax};

/// A [regular expression](https://docs.rs/regex/1/regex/#syntax) that works on bytes.
#[derive(Clone, Debug)]
pub struct Pattern(Arc<Engines>);

struct Engines {
    /// A very large pattern has none. It also gives up at a Unicode word boundary outside ASCII.
    fast: Option<DFA>,
    general: PikeVM,
    /// What the engines have learnt, for the next file.
    idle: Mutex<Vec<Caches>>,
}

struct Caches {
    fast: Option<dfa::Cache>,
    /// The first state, and how often the cache had been cleared when it was made.
    start: Option<(LazyStateID, usize)>,
    /// The bytes that are known to leave the first state as it is, which most do.
    stays: Box<[bool; 256]>,
    general: pikevm::Cache,
}

impl fmt::Debug for Engines {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl FromStr for Pattern {
    type Err = PatternError;

    fn from_str(pattern: &str) -> Result<Self, PatternError> {
        const LARGEST: usize = 10 << 20;
        let tree = syntax::parse_with(pattern, &syntax::Config::new().unicode(false).utf8(false))
            .map_err(|error| PatternError(error.to_string()))?;
        let config = (thompson::Config::new().utf8(false).nfa_size_limit(Some(LARGEST)))
            .which_captures(WhichCaptures::Implicit);
        let refused = |error: thompson::BuildError| PatternError(error.to_string());
        let nfa =
            thompson::Compiler::new().configure(config).build_from_hir(&tree).map_err(refused)?;
        let config = DFA::config().unicode_word_boundary(true);
        let fast = DFA::builder().configure(config).build_from_nfa(nfa.clone()).ok();
        let general = PikeVM::new_from_nfa(nfa).map_err(refused)?;
        Ok(Self(Arc::new(Engines { fast, general, idle: Mutex::default() })))
    }
}

impl Pattern {
    pub(crate) fn searcher(&self) -> Searcher<'_> {
        Searcher { engines: &self.0, caches: self.0.idle().pop() }
    }
}

impl Engines {
    fn idle(&self) -> MutexGuard<'_, Vec<Caches>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A pattern in the hands of one thread.
pub(crate) struct Searcher<'p> {
    engines: &'p Engines,
    caches: Option<Caches>,
}

impl Searcher<'_> {
    pub(crate) fn finds(&mut self, text: &[u8]) -> bool {
        let Engines { fast, general, .. } = self.engines;
        let caches = self.caches.get_or_insert_with(|| Caches {
            fast: fast.as_ref().map(DFA::create_cache),
            start: None,
            stays: Box::new([false; 256]),
            general: general.create_cache(),
        });
        (fast.as_ref().and_then(|dfa| caches.search(dfa, text)))
            .unwrap_or_else(|| general.is_match(&mut caches.general, text))
    }
}

impl Caches {
    /// Gives `None` where the fast engine cannot tell.
    fn search(&mut self, dfa: &DFA, text: &[u8]) -> Option<bool> {
        let cache = self.fast.as_mut()?;
        let mut state = match self.start {
            Some((state, clears)) if clears == cache.clear_count() => state,
            _ => dfa.start_state(cache, &start::Config::new()).ok()?,
        };
        let (first, clears) = *self.start.insert((state, cache.clear_count()));
        let skipped = text.iter().take_while(|&&byte| self.stays[usize::from(byte)]).count();
        let mut is_leading = true;
        for &byte in &text[skipped..] {
            state = dfa.next_state(cache, state, byte).ok()?;
            is_leading = is_leading && state == first && clears == cache.clear_count();
            if is_leading {
                self.stays[usize::from(byte)] = true;
            }
            if state.is_tagged() {
                return (!state.is_quit()).then(|| state.is_match());
            }
        }
        Some(dfa.next_eoi_state(cache, state).ok()?.is_match())
    }
}

impl Drop for Searcher<'_> {
    fn drop(&mut self) {
        self.engines.idle().extend(self.caches.take());
    }
}

/// Why some text is no [`Pattern`].
#[derive(Clone, Debug)]
pub struct PatternError(String);

impl fmt::Display for PatternError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for PatternError {}

#[cfg(test)]
mod tests {
    use super::Pattern;

    #[test]
    fn it_agrees_with_the_regex_crate() {
        let texts: [&[u8]; 8] = [
            b"",
            b"ab",
            b"x http://a",
            b"HTTPS://",
            b"\xC4\xE3",
            b"a\nb",
            "é ab".as_bytes(),
            "éab".as_bytes(),
        ];
        let patterns = r"^$ ^ab b$ https?:// (?i)https|zzz \xc4. a.b (?s)a.b (?m)^b \bab (?u)\bab\b (?u)^\pL\s x* (?u)[é]";
        for pattern in patterns.split(' ') {
            let oracle = regex::bytes::RegexBuilder::new(pattern).unicode(false).build().unwrap();
            let ours: Pattern = pattern.parse().unwrap();
            for text in texts {
                assert_eq!(
                    ours.searcher().finds(text),
                    oracle.is_match(text),
                    "{pattern} {text:?}"
                );
            }
        }
        assert!("(".parse::<Pattern>().is_err() && "a{999}{999}{999}".parse::<Pattern>().is_err());
    }
}
