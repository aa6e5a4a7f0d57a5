//! Chunks of any size, put together byte by byte as the reference loaders read them.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dialect {
    Lua51,
    Lua54,
    Lua55,
    LuaJit,
    Luau,
}

use Dialect::*;

pub(crate) const DIALECTS: [Dialect; 5] = [Lua51, Lua54, Lua55, LuaJit, Luau];

impl Dialect {
    pub(crate) fn header(self) -> &'static [u8] {
        match self {
            Lua51 => b"\x1bLuaQ\0\x01\x04\x04\x04\x08\0",
            Lua54 => b"\x1bLuaT\0\x19\x93\r\n\x1a\n\x04\x08\x08\x78\x56\0\0\0\0\0\0\0\0\0\0\0\x28\x77\x40\0",
            Lua55 => b"\x1bLuaU\0\x19\x93\r\n\x1a\n\x04\x88\xa9\xff\xff\x04\x78\x56\x34\x12\x08\x88\xa9\xff\xff\xff\xff\xff\xff\x08\0\0\0\0\0\x28\x77\xc0\0",
            LuaJit => b"\x1bLJ\x02\x08\0",
            Luau => b"\x06\x03",
        }
    }

    pub(crate) fn count(self, value: usize) -> Vec<u8> {
        let mut groups = vec![value as u8 & 0x7F];
        groups.extend(
            (1..10)
                .map(|n| value >> (7 * n))
                .take_while(|&rest| rest > 0)
                .map(|rest| rest as u8 & 0x7F),
        );
        if matches!(self, Lua54 | Lua55) {
            groups.reverse();
        }
        let last = groups.len() - 1;
        let marked = groups
            .iter()
            .enumerate()
            .map(|(n, group)| group | u8::from((n == last) == (self == Lua54)) << 7);
        if self == Lua51 { (value as u32).to_le_bytes().into() } else { marked.collect() }
    }

    fn string(self, text: &[u8]) -> Vec<u8> {
        match self {
            Lua51 | Lua55 => [&self.count(text.len() + 1), text, b"\0"].concat(),
            Lua54 => [&self.count(text.len() + 1), text].concat(),
            LuaJit => [&self.count(text.len() + 5), text].concat(),
            Luau => [&self.count(text.len()), text].concat(),
        }
    }

    /// `moves` moves of register 0 to itself, and a return.
    fn code(self, moves: usize) -> Vec<u32> {
        let (step, last) = match self {
            Lua51 => (0, 30 | 1 << 23),
            Lua54 | Lua55 => (0, 71),
            LuaJit => (18, 75 | 1 << 16),
            Luau => (6, 22 | 1 << 16),
        };
        std::iter::repeat_n(step, moves).chain([last]).collect()
    }

    /// One function with `size` string constants, locals and moves.
    pub(crate) fn wide(self, size: usize) -> Vec<u8> {
        let strings: Vec<_> = (0..size).map(|n| format!("s{n}").into_bytes()).collect();
        self.chunk(&strings, size, 1)
    }

    /// Functions nested `depth` deep, the innermost with the `strings` and `size` locals and moves.
    pub(crate) fn chunk(self, strings: &[Vec<u8>], size: usize, depth: usize) -> Vec<u8> {
        let n = |value| self.count(value);
        let mut out = self.header().to_vec();
        let content = |level| if level == 0 { (strings, size) } else { (&[][..], 0) };
        let words =
            |moves| self.code(moves).into_iter().flat_map(u32::to_le_bytes).collect::<Vec<_>>();
        match self {
            Lua51 | Lua54 | Lua55 => {
                for level in (0..depth).rev() {
                    let (strings, size) = content(level);
                    out.extend(n(0).repeat(if self == Lua55 { 2 } else { 3 }));
                    out.extend(if self == Lua51 { &[0, 0, 0, 2][..] } else { &[0, 0, 2] });
                    out.extend(n(size + 1));
                    if self == Lua55 {
                        out.resize(out.len().next_multiple_of(4), 0);
                    }
                    out.extend([words(size), n(strings.len())].concat());
                    out.extend(
                        strings.iter().flat_map(|text| [vec![4], self.string(text)].concat()),
                    );
                    out.extend(
                        [n(0).repeat(usize::from(self != Lua51)), n(usize::from(level > 0))]
                            .concat(),
                    );
                }
                for level in 0..depth {
                    let size = content(level).1;
                    out.extend(n(0).repeat([1, 2, 4][self as usize]));
                    out.extend(
                        [n(size), [self.string(b"v"), n(0), n(0)].concat().repeat(size), n(0)]
                            .concat(),
                    );
                }
            }
            LuaJit => {
                for level in 0..depth {
                    let ((strings, size), children) = (content(level), usize::from(level > 0));
                    let debug = [vec![0; size + 1], b"v\0\0\0".repeat(size), vec![0]].concat();
                    let sizes =
                        [strings.len() + children, 0, size + 1, debug.len(), 0, 0].map(n).concat();
                    let objects = strings.iter().flat_map(|text| self.string(text)).collect();
                    let body = [
                        vec![children as u8, 0, 2, 0],
                        sizes,
                        words(size),
                        objects,
                        vec![0; children],
                        debug,
                    ]
                    .concat();
                    out.extend([n(body.len()), body].concat());
                }
                out.push(0);
            }
            Luau => {
                out.extend(n(strings.len()));
                out.extend(strings.iter().flat_map(|text| self.string(text)));
                out.extend([vec![0], n(depth)].concat());
                for level in 0..depth {
                    let (strings, size) = content(level);
                    let prepare = 65_u32.to_le_bytes().to_vec();
                    out.extend(
                        [
                            vec![2, 0, 0, 1, 0, 0],
                            n(size + 2),
                            prepare,
                            words(size),
                            n(strings.len()),
                        ]
                        .concat(),
                    );
                    out.extend((1..=strings.len()).flat_map(|index| [vec![3], n(index)].concat()));
                    out.extend(
                        level.checked_sub(1).map_or(n(0), |child| [n(1), n(child)].concat()),
                    );
                    out.extend([vec![0, 0, 0, 1], n(size), [0; 4].repeat(size), n(0)].concat());
                }
                out.extend(n(depth - 1));
            }
        }
        out
    }
}
