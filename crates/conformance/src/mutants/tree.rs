//! A chunk as a tree of its stored fields, which can be changed and written out again. Counts and
//! sizes follow what they describe, so that a change in one place leaves the rest readable.

/// What a part of a chunk is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Header,
    Function,
    /// What the size before a LuaJIT or Luau function covers.
    Body,
    /// A function's flags, its frame size, and the like.
    Shape,
    Code,
    Constants,
    /// LuaJIT's second list of constants.
    Numbers,
    Tag,
    Value,
    Upvalues,
    Children,
    /// The list that has an item for each word of code.
    Lines,
    Debug,
}

/// How a number is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Coding {
    /// In this many bytes, the lowest first.
    Fixed(usize),
    Leb128,
    /// Highest group first; the high bit marks the last byte.
    Lua54,
    /// Highest group first; the high bit marks all but the last byte.
    Lua55,
}

/// What a number is measured from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Nothing,
    /// The items of the next list that has this role.
    Items(Role),
    /// The bytes of the next list that has this role.
    Bytes(Role),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Number {
    pub coding: Coding,
    pub measure: Measure,
    /// Added to what is measured.
    pub value: u64,
    /// Groups of zeros that a varint does not need.
    pub padding: usize,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Bytes(Vec<u8>),
    Number(Number),
    /// Items of one kind.
    List(Vec<Part>),
    /// The fields of one thing.
    Record(Vec<Part>),
    /// This byte, repeated up to a multiple of four from the start of the chunk.
    Alignment(u8),
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub role: Role,
    pub content: Content,
}

impl Part {
    pub(super) fn bytes(role: Role, bytes: &[u8]) -> Self {
        Self { role, content: Content::Bytes(bytes.into()) }
    }

    pub(super) fn children(&self) -> &[Self] {
        match &self.content {
            Content::List(parts) | Content::Record(parts) => parts,
            _ => &[],
        }
    }

    pub(super) fn children_mut(&mut self) -> Option<&mut Vec<Self>> {
        match &mut self.content {
            Content::List(parts) | Content::Record(parts) => Some(parts),
            _ => None,
        }
    }

    /// Calls `visit` on this part and then on all below it.
    pub(super) fn visit(&mut self, visit: &mut dyn FnMut(&mut Self)) {
        visit(self);
        self.children_mut().into_iter().flatten().for_each(|part| part.visit(visit));
    }

    /// The items of this function's own list that has `role`.
    pub(super) fn list_mut(&mut self, role: Role) -> Option<&mut Vec<Self>> {
        if self.role == role && matches!(self.content, Content::List(_)) {
            return self.children_mut();
        }
        let own = self.children_mut()?.iter_mut().filter(|part| part.role != Role::Children);
        own.into_iter().find_map(|part| part.list_mut(role))
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.write(&[], &mut out);
        out
    }

    fn write(&self, later: &[Self], out: &mut Vec<u8>) {
        match &self.content {
            Content::Bytes(bytes) => out.extend(bytes),
            Content::Number(number) => number.write(later, out),
            Content::List(parts) | Content::Record(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    part.write(&parts[index + 1..], out);
                }
            }
            Content::Alignment(byte) => out.resize(out.len().next_multiple_of(4), *byte),
        }
    }
}

impl Number {
    fn write(self, later: &[Part], out: &mut Vec<u8>) {
        let next = |role| {
            let is_group =
                |part: &Part| matches!(part.content, Content::List(_) | Content::Record(_));
            later.iter().find(|part| part.role == role && is_group(part))
        };
        let measured = match self.measure {
            Measure::Nothing => None,
            Measure::Items(role) => next(role).map(|list| list.children().len()),
            Measure::Bytes(role) => next(role).map(|list| list.encode().len()),
        };
        let value = self.value.wrapping_add(measured.unwrap_or(0) as u64);
        if let Coding::Fixed(width) = self.coding {
            return out.extend(&value.to_le_bytes()[..width]);
        }
        let needed = (u64::BITS - value.leading_zeros()).div_ceil(7).max(1);
        let mut groups: Vec<u8> = (0..needed).map(|n| (value >> (7 * n)) as u8 & 0x7F).collect();
        groups.resize(groups.len() + self.padding, 0);
        if self.coding != Coding::Leb128 {
            groups.reverse();
        }
        let last = groups.len() - 1;
        let is_marked = |index| (index == last) == (self.coding == Coding::Lua54);
        out.extend(groups.iter().enumerate().map(|(n, group)| group | u8::from(is_marked(n)) << 7));
    }
}
