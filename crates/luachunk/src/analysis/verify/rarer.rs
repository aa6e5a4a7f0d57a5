//! The arms of the tight loop that are kept out of line: open runs, `for` loops and closures.
//!
//! Each takes the code from its instruction on. Most give the words that they passed, and the height.

use format_core::opcode::{Check, Entry, Follower, Form, Partner, Role, Shape};

use super::marks::{AWAITED, INNER, Slot, UNMARKED};
use super::tight::Tight;

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

impl Tight<'_> {
    fn check(&self, word: u32) -> &'static Check {
        &self.table.get(word as u8).check
    }

    fn a(&self, word: u32) -> u32 {
        self.table.get(word as u8).format.a.raw(word.into())
    }

    /// Notes a jump of `distance` from the first word of `code`, and gives the pc that it lands on.
    fn jump(&self, code: &[Slot], distance: u32, height: u32) -> Option<usize> {
        let after = (self.slots.len() - code.len()) as u32 + 1;
        let target = after.wrapping_add(distance) as usize;
        let [_, mark] = self.slots.get(target).filter(|[_, mark]| mark.get() <= UNMARKED)?;
        mark.set(mark.get().min(height));
        Some(target)
    }

    /// The first register of the open run that the instruction uses.
    fn open_start(&self, word: u32) -> Option<u32> {
        let check = self.check(word);
        require(check.can_be_open && check.numbers[0].value(word) == 0)?;
        match check.form {
            Form::Call | Form::TailCall => Some(self.a(word) + u32::from(check.width)),
            Form::Return => Some(self.a(word)),
            _ => None,
        }
    }

    /// A call, tail call or return that may use or leave an open run.
    #[inline(never)]
    pub(super) fn open(&self, code: &[Slot], height: u32) -> Option<(usize, u32)> {
        let [[word, mark], [next, next_mark], ..] = code else { return None };
        let check = self.check(word.get());
        let (a, [count, other]) =
            (self.a(word.get()), check.numbers.map(|it| it.value(word.get())));
        let end = a + u32::from(check.width) + count.saturating_sub(1);
        let needed = if count > 1 { end } else { a + u32::from(check.form != Form::Return) };
        require(end <= self.frame && needed <= height)?;
        require(count > 0 || check.can_be_open && mark.get() == AWAITED | UNMARKED)?;
        let (leaves_open, after) = match check.form {
            Form::Call => (other == 0, a + other.saturating_sub(1)),
            _ if other != self.frame_shift => return None,
            Form::TailCall if self.is_puc => (true, a),
            _ => (false, self.frame),
        };
        require(after <= self.frame)?;
        if leaves_open {
            require(self.open_start(next.get())? <= a)?;
            next_mark.set(next_mark.get() | AWAITED);
        }
        if count == 0 && self.is_puc {
            mark.set(mark.get() | INNER);
        }
        Some((1, after))
    }

    #[inline(never)]
    pub(super) fn for_loop(&self, code: &[Slot], height: u32) -> Option<(usize, u32)> {
        let [[word, _], [next, next_mark], ..] = code else { return None };
        let (word, next, check) = (word.get(), next.get(), self.check(word.get()));
        let (a, distance) = (self.a(word), check.numbers[0].value(word));
        match check.shape? {
            Shape::Enter { reads, sets, below, always, partner } => {
                let base = a.checked_sub(below.into())?;
                let end = base + u32::from(sets);
                require(base + u32::from(reads) <= height && end <= self.frame)?;
                let target = self.jump(code, distance, end)?;
                let other = self.slots.get(target.checked_sub(usize::from(!always))?)?[0].get();
                let row = self.table.get(other as u8);
                let is_partner = match partner {
                    Partner::Numeric => row.check.form == Form::Loop && row.serves == Follower::Any,
                    _ => row.follower == Follower::IterateLoop,
                };
                require(partner == Partner::Any || is_partner && self.a(other) == a)?;
                Some((1, if always { self.frame } else { end }))
            }
            Shape::Iterate { below, reads, first, results, next: above } => {
                let is_long = self.table.get(word as u8).owns_next_word;
                let (base, results) = (
                    a.checked_sub(below.into())?,
                    results.value(if is_long { next } else { word }),
                );
                require((1..=self.frame).contains(&results))?;
                let end = base + u32::from(first) + results;
                require(base + u32::from(reads) <= height && end <= self.frame)?;
                if is_long {
                    self.jump(code, distance, end)?;
                    require(next_mark.get() == UNMARKED)?;
                    next_mark.set(INNER | UNMARKED);
                    return Some((2, end));
                }
                let test = self.table.get(next as u8);
                require(
                    test.serves == Follower::IterateLoop && self.a(next) == a + u32::from(above),
                )?;
                // The test names no registers but the call's. It is in doubt if it is jumped to.
                self.jump(&code[1..], test.check.numbers[0].value(next), end)?;
                require(next_mark.get() == UNMARKED)?;
                next_mark.set(INNER | UNMARKED);
                Some((2, end))
            }
            _ => None,
        }
    }

    /// Passes over the captures of the closure that `code` starts with, if they are certainly sound.
    #[inline(never)]
    pub(super) fn captures(&self, code: &[Slot]) -> Option<usize> {
        /// `MOVE` has this stock number in Lua 5.0 and 5.1.
        const MOVE: u8 = 0;

        let closure = code[0][0].get();
        let named = self.check(closure).lookups[0].short_value(closure) as usize;
        let constant = named.checked_sub(Entry::FIRST_CONSTANT);
        let count = match constant {
            Some(constant) => *self.names.extras.get(constant)?,
            None => *self.names.child_upvalues.get(named)?,
        } as usize;
        for [word, mark] in code.get(1..=count)? {
            let (row, word) = (self.table.get(word.get() as u8), word.get());
            let (kind, value) = (row.format.a.raw(word.into()), row.format.b.raw(word.into()));
            let is_upvalue = match (row.slots[1].role, row.check.form, kind) {
                (Role::Captured, _, 0) => false,
                (Role::Captured, _, 1) if constant.is_none() => false,
                (Role::Captured, _, 2) => true,
                _ if !self.is_puc => return None,
                (Role::Upvalue, Form::Load, _) => true,
                _ if row.number == MOVE => false,
                _ => return None,
            };
            let bound = if is_upvalue { self.names.upvalues } else { self.frame };
            if value >= bound || mark.get() != UNMARKED {
                return None;
            }
            mark.set(INNER | UNMARKED);
        }
        Some(count)
    }
}
