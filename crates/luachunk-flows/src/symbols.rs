//! Strings as small numbers.

use std::collections::HashMap;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Symbols {
    texts: Vec<Arc<[u8]>>,
    numbers: HashMap<Arc<[u8]>, Symbol>,
}

impl Symbols {
    pub(crate) fn intern(&mut self, text: &[u8]) -> Symbol {
        self.find(text).unwrap_or_else(|| self.push(text.into()))
    }

    pub(crate) fn find(&self, text: &[u8]) -> Option<Symbol> {
        self.numbers.get(text).copied()
    }

    pub(crate) fn text(&self, symbol: Symbol) -> &[u8] {
        &self.texts[symbol.index()]
    }

    /// Adds all of `other`, and gives the symbol that each of its own has here.
    pub(crate) fn absorb(&mut self, other: &Self) -> Vec<Symbol> {
        let share = |text: &Arc<[u8]>| self.find(text).unwrap_or_else(|| self.push(text.clone()));
        other.texts.iter().map(share).collect()
    }

    fn push(&mut self, text: Arc<[u8]>) -> Symbol {
        let symbol = Symbol(self.texts.len() as u32);
        self.texts.push(text.clone());
        self.numbers.insert(text, symbol);
        symbol
    }
}

/// A name from a chunk, as printable ASCII of bounded length.
pub(crate) fn shown(name: &[u8]) -> String {
    const LONGEST: usize = 64;
    let more = if name.len() > LONGEST { "..." } else { "" };
    format!("{}{more}", name[..name.len().min(LONGEST)].escape_ascii())
}
