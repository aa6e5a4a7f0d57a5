//! What can be seen of an instruction without knowing its opcode.

use alloc::vec::Vec;

use format_core::opcode::{Bits, Role};

use super::rules::Reader;
use super::set::Op;
use super::sites::Site;
use super::vocabulary::Vocabulary;
use crate::Meaning;

/// A feature has fewer values than this. A cell is a feature's number times this, plus its value.
pub(super) const VALUES: usize = 128;
/// The ways in which one instruction is linked to a later one, whose opcode is then the value.
/// They are the first features: next, next but one, and first to name its A again, as A or not.
pub(super) const LINKS: usize = 4;
const PLAIN: usize = 9;
const FIELDS: usize = 5;
const MEANINGS: usize = 5;
pub(super) const FEATURES: usize = LINKS + PLAIN + FIELDS * MEANINGS;

/// How far on a register's next use is looked for.
const HORIZON: usize = 8;

/// Reads each field of a word in each way that some opcode of the dialect does.
#[derive(Clone, Debug)]
pub(super) struct Viewpoints {
    /// A feature, and an opcode and operand that show it.
    operands: Vec<(usize, Op, usize)>,
    fields: [Bits; 3],
}

impl Viewpoints {
    pub(super) fn new(vocabulary: &Vocabulary) -> Self {
        let format = vocabulary.word_format();
        let mut operands: Vec<(usize, Op, usize)> = Vec::new();
        for (op, row) in vocabulary.rows.iter().enumerate() {
            for (slot, spec) in row.operands().iter().enumerate() {
                let is = |field: Bits| spec.bits.place() == field.place();
                let field = match spec.bits.shift {
                    32.. if !row.owns_next_word => continue,
                    32.. => 4,
                    _ => [format.a, format.b, format.c].into_iter().position(is).unwrap_or(3),
                };
                let meaning = match spec.role {
                    Role::Constant
                    | Role::ObjectConstant
                    | Role::ConstantFrom250
                    | Role::ConstantFrom256 => 0,
                    Role::NumberConstant | Role::Child => 1,
                    Role::Upvalue => 2,
                    Role::Jump => 3,
                    Role::Register => 4,
                    _ => continue,
                };
                let feature = LINKS + PLAIN + field * MEANINGS + meaning;
                if operands.iter().all(|known| known.0 != feature) {
                    operands.push((feature, op, slot));
                }
            }
        }
        Self { operands, fields: [format.a, format.b, format.c] }
    }

    fn fields(&self, reader: &Reader<'_>, site: &Site) -> [u32; 3] {
        self.fields.map(|field| field.raw(reader.routine.word(site.pc).into()))
    }

    /// Gives `see` each site's number with each of its cells.
    pub(super) fn cells(
        &self,
        reader: &Reader<'_>,
        sites: &[Site],
        see: &mut dyn FnMut(usize, usize),
    ) {
        let routine = reader.routine;
        let mut uses = [0_u32; 256];
        sites.iter().for_each(|site| uses[reader.number(site.pc)] += 1);
        // The registers below this have been an A before, or are parameters.
        let mut used = routine.parameters;
        for (at, site) in sites.iter().enumerate() {
            let number = reader.number(site.pc);
            let mut feature = |feature: usize, value: usize| see(number, feature * VALUES + value);
            let [a, b, c] = self.fields(reader, site);
            let (before, after) = (sites.get(at.wrapping_sub(1)), sites.get(at + 1));
            let neighbour = |site: Option<&Site>, named: &dyn Fn([u32; 3]) -> [bool; 2]| {
                site.map(|site| self.fields(reader, site)).map_or(VALUES - 1, |other| {
                    let [first, second] = named(other).map(usize::from);
                    distance(other[0], a, 3) * 4 + first * 2 + second
                })
            };
            let place = match sites.len() - at {
                1 => 0,
                _ if at == 0 => 1,
                2 => 2,
                _ => 3,
            };
            let makes_all = uses[number] as usize == routine.children.len();
            let plain: [_; PLAIN] = [
                Some(size(b) * 10 + size(c)),
                Some(distance(b, a, 2) * 25 + distance(c, a, 2) * 5 + distance(c, b, 2)),
                Some(neighbour(after, &|[_, b, c]| [b == a, c == a])),
                Some(neighbour(before, &|[last, ..]| [last == b, last == c])),
                Some(distance(a, used, 2) * 8 + place * 2 + usize::from(makes_all)),
                Some(neighbour(sites.get(at + 2), &|[_, b, c]| [b == a, c == a])),
                Some(neighbour(sites.get(at.wrapping_sub(2)), &|[last, ..]| {
                    [last == b, last == c]
                })),
                Some(if routine.is_main { 2 } else { routine.is_vararg.into() }),
                site.is_target.map(|own| {
                    let next = after.map_or(2, |next| usize::from(next.is_target == Some(true)));
                    next * 2 + usize::from(own)
                }),
            ];
            for (index, value) in plain.into_iter().enumerate() {
                value.into_iter().for_each(|value| feature(LINKS + index, value));
            }
            for &(index, op, slot) in &self.operands {
                let operand = reader.decode(site.pc, op).and_then(|it| it.operands().nth(slot));
                let meaning = operand.map(|operand| operand.meaning());
                feature(index, meaning.map_or(0, |it| named(reader, it, site.pc, used)));
            }
            if a < routine.frame {
                used = used.max(a + 1);
            }
        }
    }

    /// Gives `see` the kind of each link, and the numbers at its two ends.
    pub(super) fn links(
        &self,
        reader: &Reader<'_>,
        sites: &[Site],
        see: &mut dyn FnMut(usize, usize, usize),
    ) {
        for (at, site) in sites.iter().enumerate() {
            let (from, [a, ..]) = (reader.number(site.pc), self.fields(reader, site));
            let later = sites[at + 1..].iter().take(HORIZON);
            for (link, next) in later.clone().take(2).enumerate() {
                see(link, from, reader.number(next.pc));
            }
            let mut fields = later.map(|site| (site, self.fields(reader, site)));
            // A zero in B or C is more often no register.
            if let Some((user, [_, b, c])) =
                fields.find(|(_, it)| it[0] == a || a > 0 && it.contains(&a))
            {
                see(2 + usize::from(a > 0 && (b == a || c == a)), from, reader.number(user.pc));
            }
        }
    }
}

/// From 0 to twice `most`.
fn distance(value: u32, from: u32, most: i32) -> usize {
    ((value as i32 - from as i32).clamp(-most, most) + most) as usize
}

/// Below 10. Signed fields have their zero at 127 or 128, and from 256 on come constants.
fn size(field: u32) -> usize {
    match field {
        0..=3 => field as usize,
        4..=15 => 4,
        126 => 5,
        127 => 6,
        128 => 7,
        16..=125 | 129..=255 => 8,
        _ => 9,
    }
}

/// What an operand would name, or 0 for nothing that exists.
fn named(reader: &Reader<'_>, meaning: Meaning, pc: u32, used: u32) -> usize {
    let routine = reader.routine;
    match meaning {
        Meaning::Register(register) => {
            let limits = [routine.frame, used + 1, used, routine.parameters];
            limits.iter().take_while(|&&limit| register.get() < limit).count()
        }
        Meaning::Constant(index) => routine.class(index.get()).map_or(0, |it| 5 + it as usize),
        Meaning::Upvalue(index) => usize::from(index.get() < routine.upvalues),
        Meaning::Child(index) => usize::from(index.index() < routine.children.len()),
        Meaning::Target(Some(target)) if target.get() < routine.len() => {
            match target.get().checked_sub(pc + 1) {
                None => 1,
                Some(ahead) => 2 + (ahead + 1).ilog2().min(5) as usize,
            }
        }
        _ => 0,
    }
}
