//! Regular expressions, on two of the `regex` crate's engines. The rest would double its build time,
//! and gain nothing on strings this short.

use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use regex_automata::hybrid::dfa::{self, DFA};
use regex_automata::nfa::thompson::pikevm::{self, PikeVM};
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_automata::util::prefilter::Prefilter;
use regex_automata::util::syntax;
use regex_automata::{Input, MatchKind};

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

type Caches = Box<(Option<dfa::Cache>, pikevm::Cache)>;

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
        let prefilter = Prefilter::from_hir_prefix(MatchKind::LeftmostFirst, &tree)
            .filter(|prefilter| prefilter.is_fast() && !nfa.is_always_start_anchored());
        let config = (DFA::config().prefilter(prefilter).unicode_word_boundary(true))
            .minimum_cache_clear_count(Some(3))
            .minimum_bytes_per_state(Some(10));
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
        let new = || Box::new((fast.as_ref().map(DFA::create_cache), general.create_cache()));
        let (fast_cache, general_cache) = &mut **self.caches.get_or_insert_with(new);
        let input = Input::new(text).earliest(true);
        match fast.as_ref().zip(fast_cache.as_mut()).map(|(dfa, it)| dfa.try_search_fwd(it, &input))
        {
            Some(Ok(found)) => found.is_some(),
            _ => general.is_match(general_cache, input),
        }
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
