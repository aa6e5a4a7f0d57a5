//! The ways of damaging a chunk. None knows what a loader accepts: the machine decides that.

use fastrand::Rng;

use super::layout;
use super::tree::{Coding, Content, Measure, Part, Role};
use crate::reference::Reference;

/// One way of damaging a chunk.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mutation {
    pub name: &'static str,
    /// Whether it can turn the program into another one.
    pub changes_the_program: bool,
    /// Damages the tree, and says how. Gives `None` if the chunk has no place for it.
    apply: fn(&mut Mutator<'_>, &mut Part) -> Option<String>,
}

pub(super) const MUTATIONS: [Mutation; 12] = {
    const fn new(
        name: &'static str,
        changes_the_program: bool,
        apply: fn(&mut Mutator<'_>, &mut Part) -> Option<String>,
    ) -> Mutation {
        Mutation { name, changes_the_program, apply }
    }
    [
        new("header", false, |it, tree| it.field(tree, &[Role::Header])),
        new("shape", true, |it, tree| it.field(tree, &[Role::Shape, Role::Upvalues])),
        new("tag", true, |it, tree| it.field(tree, &[Role::Tag])),
        new("value", true, |it, tree| it.field(tree, &[Role::Value])),
        new("constant", false, |it, tree| it.unused_constant(tree)),
        new("count", true, |it, tree| it.count(tree)),
        new("debug", false, |it, tree| it.field(tree, &[Role::Debug, Role::Lines])),
        new("list", true, |it, tree| it.list(tree)),
        new("dead-code", false, |it, tree| it.dead_code(tree)),
        new("operand", true, |it, tree| it.operand_bits(tree)),
        new("varint", false, |it, tree| it.long_varint(tree)),
        new("blind", true, |it, tree| it.blind(tree)),
    ]
};

pub(super) struct Mutator<'r> {
    pub random: &'r mut Rng,
    pub reference: Reference,
}

impl Mutator<'_> {
    pub(super) fn apply(&mut self, mutation: Mutation, tree: &mut Part) -> Option<String> {
        (mutation.apply)(self, tree)
    }

    /// Indices are drawn as `u32`, so that a seed means the same on every machine.
    fn below(&mut self, end: usize) -> usize {
        self.random.u32(..end as u32) as usize
    }

    fn choose<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    fn noise(&mut self, length: usize) -> Vec<u8> {
        (0..length).map(|_| self.random.u8(..)).collect()
    }

    /// Changes one of the parts that are `wanted`.
    fn one_of(
        &mut self,
        tree: &mut Part,
        wanted: impl Fn(&Part) -> bool,
        mut change: impl FnMut(&mut Self, &mut Part) -> Option<String>,
    ) -> Option<String> {
        let mut count = 0;
        tree.visit(&mut |part| count += usize::from(wanted(part)));
        let chosen = (count > 0).then(|| self.below(count))?;
        let (mut seen, mut what) = (0, None);
        tree.visit(&mut |part| {
            if wanted(part) {
                if seen == chosen {
                    what = change(self, part).map(|what| format!("{:?}: {what}", part.role));
                }
                seen += 1;
            }
        });
        what
    }

    /// Gives another value to a field that is no count.
    fn field(&mut self, tree: &mut Part, roles: &[Role]) -> Option<String> {
        let is_field = |part: &Part| match &part.content {
            Content::Bytes(bytes) => !bytes.is_empty(),
            Content::Number(number) => number.measure == Measure::Nothing,
            Content::Alignment(_) => true,
            Content::List(_) | Content::Record(_) => false,
        };
        self.one_of(tree, |part| roles.contains(&part.role) && is_field(part), Self::scramble)
    }

    fn scramble(&mut self, part: &mut Part) -> Option<String> {
        match &mut part.content {
            Content::Number(number) => {
                let old = number.value;
                number.value = match self.below(5) {
                    0 => old ^ 1 << self.below(8),
                    1 => old ^ 1 << self.below(64),
                    2 => self.random.u64(..256),
                    3 => self.random.u64(..8),
                    _ => self.choose(&[0, 0x7F, 0xFF, 0x7FFF_FFFF, 1 << 31, 0xFFFF_FFFF, u64::MAX]),
                };
                Some(format!("{old:#x} becomes {:#x}", number.value))
            }
            Content::Bytes(bytes) if !bytes.is_empty() => {
                // The last byte of a string may be one that the loader drops.
                let at = if self.random.bool() { bytes.len() - 1 } else { self.below(bytes.len()) };
                bytes[at] ^= self.random.u8(1..);
                Some(format!("byte {at} of {} changes", bytes.len()))
            }
            Content::Alignment(byte) => {
                *byte = self.random.u8(1..);
                Some("the padding is not zero".into())
            }
            _ => None,
        }
    }

    /// Adds a constant of any tag, which no instruction uses.
    fn unused_constant(&mut self, tree: &mut Part) -> Option<String> {
        let mut constant =
            vec![if self.random.bool() { self.random.u8(..24) } else { self.random.u8(..) }];
        let length = self.choose(&[0, 0, 0, 1, 1, 2, 3, 4, 8, 8, 16]);
        constant.extend(match self.below(4) {
            0 => vec![0; length],
            1 => vec![0x80; length],
            2 => (0..length).map(|_| self.random.u8(..6)).collect(),
            _ => self.noise(length),
        });
        self.one_of(
            tree,
            |part| part.role == Role::Function,
            |it, function| {
                let constants = function.list_mut(Role::Constants)?;
                // LuaJIT counts its objects from the end.
                let is_reversed = matches!(it.reference, Reference::LuaJit(_));
                let at = if is_reversed { 0 } else { constants.len() };
                constants.insert(at, Part::bytes(Role::Value, &constant));
                Some(format!("a further constant, {constant:02x?}"))
            },
        )
    }

    /// Makes a count or a size disagree with what follows it.
    fn count(&mut self, tree: &mut Part) -> Option<String> {
        let is_count = |part: &Part| matches!(part.content, Content::Number(number) if number.measure != Measure::Nothing);
        self.one_of(tree, is_count, |it, part| {
            let Content::Number(number) = &mut part.content else { return None };
            let change = it.choose(&[1, -1, 2, 256, 1 << 31, 1 << 32, 1 << 33, -100, i64::MIN]);
            number.value = number.value.wrapping_add_signed(change);
            Some(format!("a count is off by {change}"))
        })
    }

    /// Shortens, lengthens or scrambles a list. Its count follows.
    fn list(&mut self, tree: &mut Part) -> Option<String> {
        let is_list =
            |part: &Part| matches!(&part.content, Content::List(items) if !items.is_empty());
        self.one_of(tree, is_list, |it, part| {
            let is_debug = matches!(part.role, Role::Debug | Role::Lines);
            let items = part.children_mut()?;
            let length = items.len();
            match it.below(if is_debug { 5 } else { 3 }) {
                0 => items.truncate(length - 1),
                1 | 2 => items.push(items[it.below(length)].clone()),
                3 => items.truncate(it.below(length) * it.below(2)),
                _ => items.iter_mut().for_each(|item| _ = it.scramble(item)),
            }
            Some(format!("a list of {length} items changes, and has {}", items.len()))
        })
    }

    /// Puts junk after the last return, or behind a jump at the start.
    fn dead_code(&mut self, tree: &mut Part) -> Option<String> {
        self.one_of(
            tree,
            |part| part.role == Role::Function,
            |it, function| {
                let code = function.list_mut(Role::Code)?;
                let last = code.last()?.clone();
                let (length, is_noise) = (it.choose(&[1, 2, 3, 8, 40, 300]), it.below(3) > 0);
                // Lua 5.1 checks dead code too, so only its own instructions get past it.
                let mut junk: Vec<_> = (0..length)
                    .map(|_| match is_noise {
                        true => Part::bytes(Role::Code, &it.noise(4)),
                        false => code[it.below(code.len())].clone(),
                    })
                    .collect();
                let at = if it.random.bool() { 0 } else { code.len() };
                if at == 0 {
                    let jump = layout::jump_over(it.reference, length);
                    junk.insert(0, Part::bytes(Role::Code, &jump.to_le_bytes()));
                } else if it.random.bool() {
                    junk.push(last);
                }
                let added = junk.len();
                code.splice(at..at, junk);
                if let Some(lines) =
                    function.list_mut(Role::Lines).filter(|lines| !lines.is_empty())
                {
                    lines.resize(lines.len() + added, lines[0].clone());
                }
                Some(format!("{added} dead words at pc {at}"))
            },
        )
    }

    /// Flips bits beside the opcode: in one word, or in every word that has the same opcode.
    fn operand_bits(&mut self, tree: &mut Part) -> Option<String> {
        fn word(part: &Part) -> Option<u32> {
            let Content::Bytes(bytes) = &part.content else { return None };
            (part.role == Role::Code).then_some(u32::from_le_bytes(bytes[..].try_into().ok()?))
        }
        let opcode_bits = layout::opcode_bits(self.reference);
        let opcode = |word: u32| word & ((1 << opcode_bits) - 1);
        let bits = match self.below(3) {
            0 => 1 << self.random.u32(opcode_bits..32),
            _ => self.random.u32(1..256) << self.choose(&[opcode_bits, 16, 24]),
        };
        let flip = |part: &mut Part, old: u32| {
            *part = Part::bytes(Role::Code, &(old ^ bits).to_le_bytes())
        };
        let (everywhere, mut chosen) = (self.random.bool(), 0);
        let what = self.one_of(
            tree,
            |part| word(part).is_some(),
            |_, part| {
                chosen = word(part)?;
                if !everywhere {
                    flip(part, chosen);
                }
                Some(format!("the bits {bits:#010x} flip in {chosen:#010x}"))
            },
        )?;
        if !everywhere {
            return Some(what);
        }
        tree.visit(&mut |part| {
            word(part)
                .into_iter()
                .filter(|&old| opcode(old) == opcode(chosen))
                .for_each(|old| flip(part, old));
        });
        Some(what + " and all like it")
    }

    fn long_varint(&mut self, tree: &mut Part) -> Option<String> {
        let is_varint = |part: &Part| matches!(part.content, Content::Number(number) if !matches!(number.coding, Coding::Fixed(_)));
        self.one_of(tree, is_varint, |it, part| {
            let Content::Number(number) = &mut part.content else { return None };
            number.padding = it.choose(&[1, 2, 4, 5, 9, 10, 40]);
            Some(format!("a varint has {} more bytes", number.padding))
        })
    }

    /// Changes the bytes with no regard for what they are. The tree is lost.
    fn blind(&mut self, tree: &mut Part) -> Option<String> {
        let mut bytes = tree.encode();
        let at = self.below(bytes.len());
        match self.below(12) {
            0 => bytes.insert(at, self.random.u8(..)),
            1 => _ = bytes.remove(at),
            2 => bytes.extend(self.noise(1 + at % 16)),
            3..=7 => bytes[at] ^= 1 << self.below(8),
            _ => bytes[at] ^= self.random.u8(1..),
        }
        *tree = Part::bytes(Role::Body, &bytes);
        Some(format!("a change at offset {at}, or at the end"))
    }
}
