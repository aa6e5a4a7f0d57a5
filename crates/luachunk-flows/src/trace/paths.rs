//! Where in a value the request text lies: the keys that lead to it.

use std::collections::HashMap;

use crate::budget::{FREE_PATHS, MOST_DEPTH, MOST_TANGLED_DEPTH};
use crate::code::{Key, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Path(u32);

impl Path {
    /// The value itself, and so all that is in it.
    pub(super) const WHOLE: Self = Self(0);
}

#[derive(Default)]
pub(super) struct Paths {
    /// The first key and the rest, of each path but the whole.
    links: Vec<(Key, Path)>,
    numbers: HashMap<(Key, Path), Path>,
    /// The first few paths that have been made for each table.
    made: HashMap<Var, Vec<Path>>,
}

impl Paths {
    pub(super) fn split(&self, path: Path) -> Option<(Key, Path)> {
        self.links.get((path.0 as usize).checked_sub(1)?).copied()
    }

    pub(super) fn keys(&self, path: Path) -> impl Iterator<Item = Key> {
        std::iter::successors(self.split(path), |link| self.split(link.1)).map(|link| link.0)
    }

    /// The path in `table` of what lies at `rest` below `key`.
    ///
    /// Tables that hold each other have endless paths, and the long ones only go round to where
    /// a short one leads. So those are given up.
    pub(super) fn nest(&mut self, table: Var, key: Key, rest: Path) -> Option<Path> {
        if rest == Path::WHOLE {
            return Some(self.link(key, rest));
        }
        let keys = Vec::from_iter([key].into_iter().chain(self.keys(rest)));
        if keys.len() > MOST_DEPTH {
            // Text at a path counts for all below it, so the end can be left off.
            let kept = keys[..MOST_DEPTH].iter();
            let is_followed = !repeats(&keys, |_| true);
            let path =
                is_followed.then(|| kept.rfold(Path::WHOLE, |rest, &key| self.link(key, rest)))?;
            return self.is_free(table, path).then_some(path);
        }
        let path = self.link(key, rest);
        if self.is_free(table, path) {
            return Some(path);
        }
        let is_short =
            keys.iter().filter(|&&key| key != Key::Content).count() <= MOST_TANGLED_DEPTH;
        let is_followed = is_short && !repeats(&keys, |key| matches!(key, Key::Name(_)));
        is_followed.then(|| self.link(if key.is_numeric() { Key::Item } else { key }, rest))
    }

    fn is_free(&mut self, table: Var, path: Path) -> bool {
        let made = self.made.entry(table).or_default();
        if made.len() < FREE_PATHS && !made.contains(&path) {
            made.push(path);
        }
        made.contains(&path)
    }

    fn link(&mut self, key: Key, rest: Path) -> Path {
        *self.numbers.entry((key, rest)).or_insert_with(|| {
            self.links.push((key, rest));
            Path(self.links.len() as u32)
        })
    }
}

fn repeats(keys: &[Key], counts: fn(Key) -> bool) -> bool {
    (1..keys.len())
        .any(|n| keys[n] != Key::Content && counts(keys[n]) && keys[..n].contains(&keys[n]))
}
