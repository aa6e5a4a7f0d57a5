//! Which numbering of the opcodes a chunk uses: the stock one, a vendor's, the caller's or none.

use alloc::boxed::Box;

use super::opcode::Ranged;
use super::{Flow, Follower, OpcodeTable, Operation, Role};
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
        let choose = |accepts: &dyn Fn(&'static OpcodeTable) -> bool| {
            if accepts(stock) {
                return Some(Self::Stock(stock));
            }
            vendor
                .filter(|(table, _)| accepts(table))
                .map(|(table, variant)| Self::Vendor(table, variant))
        };
        // A main function often starts with a few opcodes over and over; another adds variety.
        let other = u32::from(main == 0);
        let glance = |table| {
            code(main, table).passes_a_glance()
                && (functions == 1 || code(other, table).passes_a_glance())
        };
        choose(&glance)
            .or_else(|| choose(&|table| mostly_fits((0..functions).map(|n| code(n, table)))))
            .unwrap_or_else(|| Self::Own(Box::new(stock.blanked()), Variant::UnknownOpcodes))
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

    /// Whether a compiler could have written `instruction` here.
    #[inline(always)]
    fn fits(&self, instruction: Instruction, bounds: &[u32; Role::COUNT]) -> bool {
        let (info, bits) = (instruction.info(), instruction.bits());
        let in_bounds = |operand: &Ranged| match (operand.raw(bits), operand.role) {
            (value, role) if value < bounds[role as usize] => true,
            (value, Role::ConstantFrom250) => value.wrapping_sub(250) < self.constants,
            (value, Role::ConstantFrom256) => value.wrapping_sub(256) < self.constants,
            _ => false,
        };
        info.is_known()
            && !info.runtime_only
            && instruction.word() & info.unused_bits == 0
            && info.ranges.iter().all(in_bounds)
            && (!info.depends_on_its_place || self.is_in_place(instruction.pc().get()))
    }

    /// How many of the first `most` instructions no compiler would write, and how many were seen.
    pub fn misfits(&self, most: usize) -> (usize, usize) {
        let bounds = self.bounds();
        self.instructions.first(most).fold(
            (0, 0),
            #[inline(always)]
            |(misfits, seen), instruction| {
                (misfits + usize::from(!self.fits(instruction, &bounds)), seen + 1)
            },
        )
    }

    /// Whether the instruction at `pc` jumps inside the code, and is followed by what it must be.
    #[inline(never)]
    fn is_in_place(&self, pc: u32) -> bool {
        let Some(instruction) = self.instructions.at(pc) else { return false };
        let next_pc = pc + 1 + u32::from(instruction.aux().is_some());
        let next = || self.instructions.at(next_pc).map(Instruction::operation);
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
        let last = self.words.checked_sub(1).and_then(|pc| self.instructions.at(pc));
        last.is_some_and(|last| match last.operation().flow() {
            Flow::Exit => true,
            Flow::Jump(target) => (0..self.words as i32).contains(&target),
            Flow::Next | Flow::Branch(_) => false,
        })
    }

    /// Whether the function starts and ends as a compiler's would.
    pub fn passes_a_glance(&self) -> bool {
        const GLANCE: usize = 12;
        self.ends_properly() && self.misfits(GLANCE).0 == 0
    }
}

/// Damage spoils a few instructions; a renumbering spoils every ending or a large share, and
/// leaves children that nothing makes a closure of.
#[cold]
fn mostly_fits<'c>(functions: impl Iterator<Item = Code<'c>>) -> bool {
    let (mut misfits, mut seen, mut some_end_properly) = (0, 0, false);
    for code in functions {
        let counts = code.misfits(usize::MAX);
        (misfits, seen) = (misfits + counts.0, seen + counts.1);
        let is_closure = |i: &Instruction| matches!(i.operation(), Operation::Closure { .. });
        let closures = code.instructions.clone().filter(is_closure).count();
        misfits += (code.children as usize).saturating_sub(closures);
        some_end_properly |= code.ends_properly();
    }
    seen == 0 || some_end_properly && (misfits < 3 || misfits * 10 < seen)
}
