//! The tight loop, which knows of each opcode only what its row's `Check` says.

use format_core::opcode::{Check, Entry, Follower, Form, OpcodeTable};

use super::constants::Names;
use super::marks::{INNER, PADDING, Slot, UNMARKED};

#[derive(Clone, Copy)]
pub(super) struct Tight<'t> {
    pub(super) table: &'t OpcodeTable,
    pub(super) slots: &'t [Slot],
    pub(super) names: &'t Names,
    pub(super) frame: u32,
    pub(super) frame_shift: u32,
    pub(super) is_puc: bool,
}

impl Tight<'_> {
    /// Runs to the end, or to an instruction that it cannot vouch for. Gives its pc, and how many
    /// registers are set there.
    ///
    /// Each arm moves on by a constant, so that the next word does not wait for this one's row.
    #[inline(never)]
    pub(super) fn run(&self, pc: u32, mut height: u32) -> (u32, u32) {
        let (Self { table, slots, frame, .. }, entries) = (*self, &self.names.entries[..]);
        let a_shift = u32::from(table.get(0).format.a.shift);
        let (mut pc, words) = (pc as usize, slots.len() - PADDING);
        // Slices of one length share one bounds check.
        let (firsts, seconds) = (&slots[..words], &slots[1..][..words]);
        let thirds = &slots[2..][..words];
        let form_of = |[word, _]: &Slot| table.form(word.get() as u8);
        let mut form = form_of(&slots[pc]);
        while pc < words {
            // If the jump on this form is mispredicted, the next is known by the time it is needed.
            let (second, third) = (form_of(&seconds[pc]), form_of(&thirds[pc]));
            let ([word, mark], [next, next_mark]) = (&firsts[pc], &seconds[pc]);
            height = height.min(mark.get() & UNMARKED);
            let word = word.get();
            let (row, a_of) =
                (table.get(word as u8), |word: u32| word.wrapping_shr(a_shift) & 0xFF);
            let check = &row.check;
            let number = |place: usize| check.numbers[place].value(word);

            macro_rules! require {
                ($holds:expr) => {
                    if !$holds {
                        break;
                    }
                };
            }
            macro_rules! names {
                ($value:expr, $test:expr) => {
                    require!(entries.get($value as usize).is_some_and(|it| it & $test <= height))
                };
            }
            macro_rules! registers {
                ($check:expr, $word:expr, $($place:literal)*) => {
                    $(require!($check.registers[$place].field($word) < height);)*
                };
            }
            macro_rules! others {
                ($check:expr, $word:expr, $($place:literal)*) => {
                    $(names!($check.lookups[$place].short_value($word), $check.lookups[$place].test);)*
                };
            }
            // The last operand, which a k bit may turn into a constant.
            macro_rules! last {
                ($place:literal) => {
                    let last = &check.lookups[$place];
                    names!(last.short_value(word) + (word & check.k_mask) / 128, last.test);
                };
            }
            // The one operand that may lie in the next word.
            macro_rules! far {
                () => {
                    let bits = u64::from(word) | u64::from(next.get()) << 32;
                    let value = usize::try_from(check.lookups[0].value(bits));
                    names!(value.unwrap_or(usize::MAX), check.lookups[0].test);
                };
            }
            // The height once the registers before `end` are set.
            macro_rules! sets {
                ($end:expr) => {{
                    let end = $end;
                    require!(end <= frame);
                    height.max(end)
                }};
            }
            macro_rules! jumps {
                ($distance:expr, $height:expr) => {{
                    let after = pc as u32 + 1;
                    let Some([_, mark]) = slots.get(after.wrapping_add($distance) as usize) else {
                        break;
                    };
                    require!(mark.get() <= UNMARKED);
                    mark.set(mark.get().min($height));
                }};
            }
            macro_rules! one_word {
                ($height:expr) => {
                    (height, pc, form) = ($height, pc + 1, second)
                };
            }
            macro_rules! two_words {
                ($height:expr) => {{
                    let after = $height;
                    require!(next_mark.get() == UNMARKED);
                    next_mark.set(INNER | UNMARKED);
                    (height, pc, form) = (after, pc + 2, third);
                }};
            }
            macro_rules! passes {
                ($passed:expr) => {{
                    let Some((passed, after)) = $passed else { break };
                    (height, pc, form) = (after, pc + passed, form_of(&slots[pc + passed]));
                }};
            }

            let base = || a_of(word) * u32::from(check.width);
            let masked_a = |word, check: &Check| a_of(word) & u32::from(check.a_mask);
            match form {
                Form::General | Form::Metamethod => break,
                Form::Literal => one_word!(sets!(a_of(word) + 1)),
                Form::Copy => {
                    registers!(check, word, 0);
                    one_word!(sets!(a_of(word) + 1));
                }
                Form::Load => {
                    others!(check, word, 0);
                    one_word!(sets!(a_of(word) + 1));
                }
                Form::LoadLong | Form::Extended => {
                    require!(
                        row.owns_next_word || table.get(next.get() as u8).serves == row.follower
                    );
                    far!();
                    two_words!(sets!(a_of(word) + 1));
                }
                Form::Index => {
                    registers!(check, word, 0);
                    others!(check, word, 0);
                    one_word!(sets!(a_of(word) + 1));
                }
                Form::IndexLong => {
                    registers!(check, word, 0);
                    far!();
                    two_words!(sets!(a_of(word) + 1));
                }
                Form::Compute => {
                    registers!(check, word, 0 1);
                    one_word!(sets!(a_of(word) + 1));
                }
                Form::ComputeAny => {
                    others!(check, word, 0 1);
                    one_word!(sets!(a_of(word) + 1));
                }
                Form::Arithmetic => {
                    let fallback = &table.get(next.get() as u8).check;
                    require!(fallback.form == Form::Metamethod);
                    registers!(check, word, 0 1);
                    others!(check, word, 0);
                    registers!(fallback, next.get(), 0 1);
                    others!(fallback, next.get(), 0 1);
                    two_words!(sets!(a_of(word) + 1));
                }
                Form::Method => {
                    registers!(check, word, 0);
                    last!(0);
                    one_word!(sets!(a_of(word) + 2));
                }
                Form::MethodLong => {
                    let [third, _] = &thirds[pc];
                    require!(table.get(third.get() as u8).serves == Follower::Call);
                    require!(a_of(third.get()) == a_of(word));
                    registers!(check, word, 0);
                    far!();
                    two_words!(sets!(a_of(word) + 2));
                }
                Form::Import => {
                    let entry = check.lookups[0].short_value(word) as usize;
                    names!(entry, check.lookups[0].test);
                    require!(
                        self.names.extras.get(entry - Entry::FIRST_CONSTANT) == Some(&next.get())
                    );
                    two_words!(sets!(a_of(word) + 1));
                }
                Form::Boolean => {
                    others!(check, word, 0);
                    let (distance, after) = (number(0), sets!(a_of(word) + 1));
                    if distance != 0 {
                        jumps!(distance, after);
                    }
                    one_word!(if distance == 0 { after } else { frame });
                }
                Form::Store => {
                    registers!(check, word, 0 1);
                    last!(0);
                    one_word!(height);
                }
                Form::StoreRegisters => {
                    registers!(check, word, 0 1);
                    require!(check.lookups[0].field(word) < height);
                    one_word!(height);
                }
                Form::StoreLong => {
                    registers!(check, word, 0 1);
                    far!();
                    two_words!(height);
                }
                Form::StoreField => {
                    registers!(check, word, 0);
                    others!(check, word, 0);
                    last!(1);
                    one_word!(height);
                }
                Form::StoreAny => {
                    others!(check, word, 0 1);
                    last!(2);
                    one_word!(height);
                }
                Form::Test => {
                    others!(check, word, 0);
                    if check.registers[0].test != 0 {
                        registers!(check, word, 0);
                    } else {
                        others!(check, word, 1 2);
                    }
                    let jump = table.get(next.get() as u8);
                    require!(jump.serves == Follower::Jump);
                    require!(masked_a(next.get(), &jump.check) <= frame);
                    let after = sets!(masked_a(word, check) + u32::from(check.width));
                    jumps!(jump.check.numbers[0].value(next.get()).wrapping_add(1), after);
                    two_words!(after);
                }
                Form::Branch => {
                    registers!(check, word, 0);
                    jumps!(number(0), height);
                    one_word!(height);
                }
                Form::BranchLong => {
                    registers!(check, word, 0);
                    far!();
                    jumps!(number(0), height);
                    two_words!(height);
                }
                Form::Jump => {
                    require!(masked_a(word, check) <= frame);
                    jumps!(number(0), height);
                    one_word!(frame);
                }
                Form::Loop => {
                    require!(a_of(word) + number(1) <= height && row.serves == Follower::Any);
                    jumps!(number(0), height);
                    one_word!(height);
                }
                Form::Nils => {
                    let last = base() + number(0);
                    require!(last >= a_of(word) + number(1));
                    one_word!(sets!(last + 1));
                }
                Form::Concat => {
                    let (first, last) = (base() + number(0), base().wrapping_add(number(1)));
                    require!(first < last && last < height && a_of(word) < frame);
                    one_word!(first.max(a_of(word) + 1));
                }
                Form::List => {
                    let (first, count) = (base() + number(0), number(1));
                    require!((1..=height).contains(&count) && first + count <= height);
                    require!(a_of(word) < height);
                    if row.always_has_aux() {
                        two_words!(height);
                    } else {
                        require!(!row.reads_next_word(word));
                        one_word!(height);
                    }
                }
                Form::Call if number(0) > 0 && number(1) > 0 => {
                    let (a, arguments, results) = (a_of(word), number(0), number(1));
                    let end = a + u32::from(check.width) + arguments - 1;
                    require!(if arguments == 1 { a + 1 } else { end } <= height);
                    require!(end.max(a + results - 1) <= frame);
                    one_word!(a + results - 1);
                }
                Form::Return if number(0) > 0 => {
                    let (count, end) = (number(0) - 1, masked_a(word, check) + number(0) - 1);
                    require!(end <= if count == 0 { frame } else { height });
                    require!(number(1) == self.frame_shift);
                    one_word!(frame);
                }
                Form::Call | Form::TailCall | Form::Return => {
                    passes!(self.open(&slots[pc..], height))
                }
                Form::Enter | Form::Iterate => passes!(self.for_loop(&slots[pc..], height)),
                Form::Closure => {
                    others!(check, word, 0);
                    let after = sets!(a_of(word) + 1);
                    passes!(self.captures(&slots[pc..]).map(|count| (1 + count, after)));
                }
            }
        }
        (pc as u32, height)
    }
}
