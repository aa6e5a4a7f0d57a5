//! The limits on what one file may unpack to. docs/unpacking.md states them.

use std::cell::Cell;

use crate::wrapper::Fault;

const MOST_DEPTH: usize = 16;
const MOST_MEMBERS: u64 = 1_000_000;
/// Wrappers that cannot be read in place are held in memory: this much for all that are open.
const MOST_HELD: u64 = 512 << 20;
/// What a file may expand to: this much, and so many times its size.
const BASE: u64 = 256 << 20;
const RATIO: u64 = 64;
/// What opening a member costs, however small it is. A real entry adds more than this to the limit.
const MEMBER: u64 = 4 << 10;
/// What a pipe's size is taken to be.
const PIPE: u64 = 64 << 20;

#[derive(Debug)]
pub(super) struct Budget {
    most_expanded: u64,
    expanded: Cell<u64>,
    members: Cell<u64>,
    held: Cell<u64>,
}

impl Budget {
    pub(super) fn new(most_expanded: Option<u64>, file_size: Option<u64>) -> Self {
        let default = file_size.unwrap_or(PIPE).saturating_mul(RATIO).saturating_add(BASE);
        let (expanded, members, held) = Default::default();
        Self { most_expanded: most_expanded.unwrap_or(default), expanded, members, held }
    }

    /// What is refused is not counted, so one false size costs the other members nothing.
    pub(super) fn expand(&self, bytes: u64, offset: u64) -> Result<(), Fault> {
        let total = self.expanded.get().saturating_add(bytes);
        if total > self.most_expanded {
            let limit = self.most_expanded;
            let message = format!(
                "the data at offset {offset} would expand the file past the limit of {limit} bytes; it is likely a bomb, and --max-expanded raises the limit"
            );
            return Err(Fault::damaged(offset, message));
        }
        self.expanded.set(total);
        Ok(())
    }

    /// Its name counts too, since that is written in each row.
    pub(super) fn add_member(&self, name_length: usize, offset: u64) -> Result<(), Fault> {
        if self.members.replace(self.members.get() + 1) < MOST_MEMBERS {
            return self.expand(MEMBER + name_length as u64, offset);
        }
        let message = format!(
            "the entry at offset {offset} passes the limit of {MOST_MEMBERS} members in one file; it is likely a bomb"
        );
        Err(Fault::damaged(offset, message))
    }

    /// How many more bytes may be held.
    pub(super) fn room(&self) -> u64 {
        MOST_HELD.saturating_sub(self.held.get())
    }

    pub(super) fn holding<T>(&self, bytes: usize, work: impl FnOnce() -> T) -> T {
        let before = self.held.replace(self.held.get() + bytes as u64);
        let result = work();
        self.held.set(before);
        result
    }
}

pub(super) fn too_large_to_hold() -> Fault {
    let message = format!(
        "the wrapper at offset 0 is compressed or piped, and passes the limit of {MOST_HELD} bytes in memory; extract it to a file first"
    );
    Fault::unsupported(0, message)
}

/// Checks that one more wrapper may be opened inside `open` others.
pub(super) fn check_depth(open: usize) -> Result<(), Fault> {
    if open < MOST_DEPTH {
        return Ok(());
    }
    let message = format!(
        "the wrapper at offset 0 passes the limit of {MOST_DEPTH} wrappers inside each other; it is likely a bomb"
    );
    Err(Fault::damaged(0, message))
}
