//! The names of one file's members.

use std::collections::HashMap;
use std::hash::BuildHasher;

/// Gives each member a name of its own, so that a decoy cannot hide another of the same name.
#[derive(Debug, Default)]
pub(super) struct Names {
    /// How often each name has come, by its hash.
    uses: HashMap<u64, u64>,
}

impl Names {
    /// Appends an entry's name to the way in, and `#2` or more if that way is taken.
    pub(super) fn extend(&mut self, way: &mut Vec<u8>, name: &[u8]) {
        if !way.is_empty() {
            way.push(b'!');
        }
        way.extend_from_slice(if name.is_empty() { b"_" } else { name });
        loop {
            let key = self.uses.hasher().hash_one(&*way);
            let uses = self.uses.entry(key).or_default();
            *uses += 1;
            if *uses == 1 {
                return;
            }
            way.extend_from_slice(format!("#{uses}").as_bytes());
        }
    }
}

/// Whether `member` is `wanted`, or lies inside it.
pub(crate) fn is_within(member: &[u8], wanted: &[u8]) -> bool {
    member.strip_prefix(wanted).is_some_and(|rest| matches!(rest, [] | [b'!', ..]))
}
