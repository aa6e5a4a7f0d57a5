//! Which numbering of the opcodes a chunk uses: the stock one, a vendor's, the caller's or none.

use alloc::boxed::Box;

use crate::opcode::{Follower, OpcodeTable, Ranged, Role};
use crate::semantics::{Flow, Operation};
use crate::{Error, ErrorKind, Field, Instruction, Instructions, OpcodeMap, Variant};

/// The opcode table of one chunk.
#[derive(Clone, Debug)]
pub enum Numbering {
    Stock(&'static OpcodeTable),
    Vendor(&'static OpcodeTable, Variant),
    Own(Box<OpcodeTable>, Variant),
}

impl Numbering {
    #[inline]
    pub fn table(&self) -> &OpcodeTable {
        match self {
            Self::Stock(table) | Self::Vendor(table, _) => table,
            Self::Own(table, _) => table,
        }
    }

    /// The variant that the numbering alone implies.
    #[inline]
    pub fn variant(&self) -> Option<Variant> {
        match self {
            Self::Stock(_) => None,
            Self::Vendor(_, variant) | Self::Own(_, variant) => Some(*variant),
        }
    }

    pub fn is_unknown(&self) -> bool {
        self.variant() == Some(Variant::UnknownOpcodes)
    }

    /// The caller's numbering, for the chunk at `offset`.
    pub fn custom(stock: &OpcodeTable, map: &OpcodeMap, offset: usize) -> Result<Self, Error> {
        let table = stock.mapped(map).map_err(|(number, name)| {
            Error::new(ErrorKind::OpcodeMap, Field::Code, offset)
                .with_found(number.into())
                .with_detail(name)
        })?;
        Ok(Self::Own(Box::new(table), Variant::Custom))
    }

    /// Chooses by the code. `code(n, table)` gives function `n` of `functions`, read by `table`.
    ///
    /// A glance at two functions settles nearly every chunk. Only when it fails for every
    /// known numbering is all the code weighed, so that a few bad words are not taken for a
    /// renumbering.
    #[inline]
    pub fn detect<'c>(
        stock: &'static OpcodeTable,
        vendor: Option<(&'static OpcodeTable, Variant)>,
        functions: u32,
        main: u32,
        code: impl Fn(u32, &'static OpcodeTable) -> Code<'c>,
    ) -> Self {
        // A main function often starts with a few opcodes over and over; another adds variety.
        let other = u32::from(main == 0);
        let glance = |table| {
            code(main, table).passes_a_glance()
                && (functions == 1 || code(other, table).passes_a_glance())
        };
        if glance(stock) {
            return Self::Stock(stock);
        }
        let fits = |table| mostly_fits(&mut (0..functions).map(|n| code(n, table)));
        match vendor {
            Some((table, variant)) if glance(table) => Self::Vendor(table, variant),
            _ if fits(stock) => Self::Stock(stock),
            Some((table, variant)) if fits(table) => Self::Vendor(table, variant),
            _ => Self::unknown(stock),
        }
    }

    #[cold]
    fn unknown(stock: &OpcodeTable) -> Self {
        Self::Own(Box::new(stock.blanked()), Variant::UnknownOpcodes)
    }
}

/// A function's code, with the sizes of what its operands may name.
#[derive(Clone, Debug)]
pub struct Code<'c> {
    pub instructions: Instructions<'c>,
    pub words: u32,
    pub registers: u32,
    pub constants: u32,
    pub upvalues: u32,
    pub children: u32,
}

impl Code<'_> {
    /// The first value that is too large, for each role.
    #[inline]
    fn bounds(&self) -> [u32; Role::COUNT] {
        let mut bounds = [u32::MAX; Role::COUNT];
        bounds[Role::Register as usize] = self.registers;
        bounds[Role::Base as usize] = self.registers + 1;
        bounds[Role::Constant as usize] = self.constants;
        bounds[Role::ConstantFrom250 as usize] = self.registers;
        bounds[Role::ConstantFrom256 as usize] = self.registers;
        bounds[Role::ObjectConstant as usize] = self.constants;
        bounds[Role::NumberConstant as usize] = self.constants;
        bounds[Role::Upvalue as usize] = self.upvalues;
        bounds[Role::Child as usize] = self.children;
        bounds
    }

    /// How many of about the first `most` instructions no compiler would write, and how many were seen.
    #[inline(always)]
    pub fn misfits(&self, most: u32) -> (usize, usize) {
        let bounds = self.bounds();
        let (mut pc, mut misfits, mut seen) = (0, 0, 0);
        self.instructions.specialised(
            #[inline(always)]
            |code| {
                let end = code.words_for(most);
                while pc < end
                    && let Some((info, bits, words)) = code.row_at(pc)
                {
                    let plainly_fits = info.stands_alone
                        && bits as u32 & info.unused_bits == 0
                        && info
                            .ranges
                            .iter()
                            .all(|range| range.raw(bits) < bounds[range.role as usize]);
                    let (fits, next) =
                        if plainly_fits { (true, pc + words) } else { self.weigh(pc, &bounds) };
                    (pc, misfits, seen) = (next, misfits + usize::from(!fits), seen + 1);
                }
            },
        );
        (misfits, seen)
    }

    /// Whether a compiler could have written the instruction at `pc`, and the pc after it.
    #[inline(never)]
    fn weigh(&self, pc: u32, bounds: &[u32; Role::COUNT]) -> (bool, u32) {
        let Some(instruction) = self.instructions.at(pc) else { return (false, pc + 1) };
        let (info, bits) = (instruction.info(), instruction.bits());
        let in_bounds = |operand: &Ranged| match (operand.raw(bits), operand.role) {
            (value, role) if value < bounds[role as usize] => true,
            (value, Role::ConstantFrom250) => value.wrapping_sub(250) < self.constants,
            (value, Role::ConstantFrom256) => value.wrapping_sub(256) < self.constants,
            _ => false,
        };
        let fits = info.is_known()
            && !info.runtime_only
            && instruction.word() & info.unused_bits == 0
            && info.ranges.iter().all(in_bounds)
            && (!info.depends_on_its_place || self.is_in_place(instruction));
        (fits, instruction.end())
    }

    /// Whether `instruction` jumps inside the code, and is followed by what it must be.
    #[inline(always)]
    fn is_in_place(&self, instruction: Instruction) -> bool {
        let next = || self.instructions.at(instruction.end()).map(Instruction::operation);
        match instruction.info().follower {
            Follower::Jump => matches!(next(), Some(Operation::Jump { .. })),
            Follower::Metamethod => matches!(next(), Some(Operation::Metamethod { .. })),
            Follower::Call => matches!(next(), Some(Operation::Call { .. })),
            Follower::IterateLoop => matches!(next(), Some(Operation::IterateLoop { .. })),
            Follower::ExtraArg if instruction.info().reads_next_word(instruction.word()) => {
                next() == Some(Operation::ExtraArg)
            }
            _ => match instruction.operation().flow() {
                Flow::Jump(target) | Flow::Branch(target) => (target as u32) < self.words,
                Flow::Next | Flow::Exit => true,
            },
        }
    }

    /// Compilers end every function with a return or a tail call, or in Luau a jump back.
    #[inline]
    fn ends_properly(&self) -> bool {
        let Some(pc) = self.words.checked_sub(1) else { return false };
        let returns = self.instructions.row_at(pc).is_some_and(|(info, ..)| info.returns);
        debug_assert!(!returns || self.never_falls_through(pc));
        returns || self.never_falls_through(pc)
    }

    #[inline(never)]
    fn never_falls_through(&self, pc: u32) -> bool {
        self.instructions.at(pc).is_some_and(|last| match last.operation().flow() {
            Flow::Exit => true,
            Flow::Jump(target) => (0..self.words as i32).contains(&target),
            Flow::Next | Flow::Branch(_) => false,
        })
    }

    /// Whether the function starts and ends as a compiler's would.
    pub fn passes_a_glance(&self) -> bool {
        const GLANCE: u32 = 12;
        self.misfits(GLANCE).0 == 0 && self.ends_properly()
    }
}

/// Damage spoils a few instructions; a renumbering spoils every ending or a large share, and
/// leaves children that nothing makes a closure of.
#[cold]
fn mostly_fits(functions: &mut dyn Iterator<Item = Code<'_>>) -> bool {
    let (mut misfits, mut seen, mut some_end_properly) = (0, 0, false);
    for code in functions {
        let counts = code.misfits(u32::MAX);
        (misfits, seen) = (misfits + counts.0, seen + counts.1);
        let is_closure = |i: &Instruction| matches!(i.operation(), Operation::Closure { .. });
        let closures = code.instructions.clone().filter(is_closure).count();
        misfits += (code.children as usize).saturating_sub(closures);
        some_end_properly |= code.ends_properly();
    }
    seen == 0 || some_end_properly && (misfits < 3 || misfits * 10 < seen)
}
