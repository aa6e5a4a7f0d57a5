//! What call analysis needs of a common opcode, worked out from its row at compile time.
//!
//! An effect says as data what the row's `operation` says as code, for the words that it
//! [covers](Effect::covers). A test holds the two together.

use super::{Domain, Follower, Number, OpInfo, OperandSpec, Role, Shape, Wants};

/// An arm of the analysis's loop. Those that set a register set A.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// The loop asks for the operation.
    General,
    /// Copies the first slot.
    Load,
    /// Loads the first number.
    Integer,
    /// Indexes the first slot by the second.
    Get,
    /// The same, and copies the first slot to the register after A.
    Method,
    /// Indexes the register that the first number names by the second number.
    Item,
    /// Loads the constant in the first slot, whose path should be in the next word too.
    Import,
    /// Stores in the table in the first slot.
    Set,
    /// Stores in the global that the second slot names.
    SetGlobal,
    /// Assigns the upvalue that the first number names.
    SetUpvalue,
    /// Makes a new value.
    Compute,
    /// The same, and passes over its follower.
    ComputeAndSkip,
    /// The numbers are the arguments and the results, each plus one. The first argument is `gap`
    /// above A.
    Call,
    /// Joins the registers from the first number to the second, if that is higher. They count from
    /// `gap` times A.
    Concat,
    /// Stores as many registers in a table as the first number says, unless that is 0.
    List,
    /// Takes or skips the jump after it.
    Test,
    /// The first number is the distance, in this and the next three.
    Branch,
    /// Starts or repeats a `for`, for which the loop asks for the operation too.
    For,
    Jump,
    /// Closes the registers from A on, and jumps.
    Close,
    Return,
    Nothing,
    /// Prepares the `...`, which is nothing at the start of a function.
    Start,
    /// Makes a closure, for which the loop asks for the operation too.
    Closure,
}

impl Action {
    /// Whether it is one of `actions`, without a branch.
    #[inline]
    pub const fn is_among(self, actions: u32) -> bool {
        actions >> self as u32 & 1 != 0
    }

    pub const fn set(mut actions: &[Self]) -> u32 {
        let mut set = 0;
        while let [action, later @ ..] = actions {
            (set, actions) = (set | 1 << *action as u32, later);
        }
        set
    }
}

/// What an assignment or a store is, which its [`Shape`] leaves open. The default for an assignment
/// is that it makes a new value.
#[derive(Clone, Copy, Debug)]
pub enum Access {
    /// It loads its other operand.
    Load,
    /// It loads what this [`Slot`] always holds.
    LoadFixed(u16),
    /// It indexes its table, or else the globals, by its key.
    Get,
    /// It stores in the table that this operand names.
    Set(usize),
    /// It stores in the global that its last operand names.
    SetGlobal,
    /// None of these, and no new value either.
    Other,
}

/// An operand, as an index into one table of all that a function's operands can name.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    mask: u32,
    base: u16,
    shift: u8,
}

impl Slot {
    pub const GLOBALS: u16 = 0;
    pub const NIL: u16 = 1;
    pub const FALSE: u16 = 2;
    /// The slot after it stands for a forged value.
    pub const TRUE: u16 = 3;
    pub const UPVALUES: u16 = 8;
    pub const REGISTERS: u16 = Self::UPVALUES + 256;
    /// As operands number them: in LuaJIT, the objects from last to first.
    pub const CONSTANTS: u16 = Self::REGISTERS + 256;

    const fn fixed(base: u16) -> Self {
        Self { mask: 0, base, shift: 0 }
    }

    /// `bits` is the instruction's word, with the next above it.
    #[inline]
    pub fn index(&self, bits: u64) -> u64 {
        u64::from(bits.wrapping_shr(self.shift.into()) as u32 & self.mask) + u64::from(self.base)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Effect {
    pub action: Action,
    /// 2 if it always has an AUX word.
    pub words: u8,
    pub gap: u8,
    guard: [u32; 2],
    watch: [u32; 2],
    pub slots: [Slot; 2],
    pub numbers: [Number; 2],
}

/// A mask and a pattern.
const ALWAYS: [u32; 2] = [0, 0];
const NEVER: [u32; 2] = [0, 1];

impl Effect {
    /// Whether the action holds for this word.
    #[inline]
    pub fn covers(&self, word: u32) -> bool {
        word & self.guard[0] == self.guard[1]
    }

    /// The action if it holds for this word, and else the general one.
    #[inline]
    pub fn action_for(&self, word: u32) -> Action {
        if self.covers(word) { self.action } else { Action::General }
    }

    /// True of every word that jumps back, assigns an upvalue or makes a closure, and of few others.
    #[inline]
    pub fn needs_survey(&self, word: u32) -> bool {
        word & self.watch[0] == self.watch[1]
    }

    pub(super) const fn general(operands: &[OperandSpec], words: u8) -> Self {
        let (mut action, mut watch, mut rest) = (Action::General, NEVER, operands);
        while let [OperandSpec { bits, role, wants, .. }, later @ ..] = rest {
            let sign = ((bits.mask / 2 + 1) as u64) << bits.shift;
            watch = match (role, wants) {
                (Role::Jump, _) if bits.bias == 0 => watch,
                (Role::Jump, _) => [sign as u32, if bits.flip == 0 { 0 } else { sign as u32 }],
                (Role::JumpBack | Role::Upvalue, _) => ALWAYS,
                (Role::Child, _) | (_, Wants::Function) => {
                    action = Action::Closure;
                    ALWAYS
                }
                _ => watch,
            };
            rest = later;
        }
        let (slots, numbers) = ([Slot::fixed(0); 2], [Number::ZERO; 2]);
        Self { action, words, gap: 0, guard: ALWAYS, watch, slots, numbers }
    }

    #[inline]
    pub(super) const fn shaped(row: &OpInfo, shape: Shape) -> Self {
        let (mut effect, operands) = (row.effect, row.operands());
        effect.action = match shape {
            _ if matches!(effect.action, Action::Closure) => Action::Closure,
            Shape::Assign if matches!(row.follower, Follower::Any) => Action::Compute,
            Shape::Assign => Action::ComputeAndSkip,
            Shape::Method => return effect.indexing(Action::Method, operands),
            Shape::Import => return effect.reading(Action::Import, 0, operands[1]),
            Shape::Boolean { .. } if operands.len() == 3 => {
                // Any other value is true too, and any other distance a jump.
                let (value, distance) = (operands[1].bits, operands[2].bits);
                effect.slots[0] = Slot { mask: 1, base: Slot::FALSE, shift: value.shift };
                effect.guard[0] = (value.mask & !1) << value.shift | distance.place() as u32;
                Action::Load
            }
            Shape::Call { arguments, results, gap } => {
                (effect.numbers, effect.gap) = ([arguments, results], gap);
                Action::Call
            }
            Shape::Concat { first, last, from_a } => {
                (effect.numbers, effect.gap) = ([first, last], from_a as u8);
                Action::Concat
            }
            // Most set one register.
            Shape::Nils { gap: 0, from_a: true, .. } => {
                (effect.slots[0], effect.guard[0]) =
                    (Slot::fixed(Slot::NIL), operands[1].bits.place() as u32);
                Action::Load
            }
            Shape::List { count, .. } => {
                effect.numbers[0] = count;
                Action::List
            }
            Shape::Test { copies: false } => return effect.jumping(Action::Test, operands),
            Shape::Branch => return effect.jumping(Action::Branch, operands),
            // LuaJIT's `UCLO` has the shape of a jump, but cannot stand for one.
            Shape::Jump if operands.len() > 1 && !matches!(row.serves, Follower::Jump) => {
                Action::General
            }
            Shape::Jump => return effect.jumping(Action::Jump, operands),
            Shape::Loop { .. } | Shape::Enter { .. } | Shape::Iterate { .. }
                if matches!(operands, [_, OperandSpec { role: Role::Jump, .. }, ..]) =>
            {
                return effect.jumping(Action::For, operands);
            }
            Shape::Return { .. } => Action::Return,
            _ => Action::General,
        };
        effect
    }

    #[inline]
    pub(super) const fn doing(row: &OpInfo, access: Access) -> Self {
        let operands = row.operands();
        let mut effect = Self::general(operands, row.effect.words);
        match (access, operands) {
            (Access::Load, [_, operand]) if !matches!(operand.role, Role::Literal) => {
                return effect.reading(Action::Load, 0, *operand);
            }
            (Access::Load, [_, OperandSpec { bits, domain: Domain::Primitive, .. }]) => {
                effect.slots[0] = Slot { mask: 3, base: Slot::NIL, shift: bits.shift };
                (effect.action, effect.guard[0]) = (Action::Load, (bits.mask & !3) << bits.shift);
            }
            (Access::Load, [_, operand]) => {
                (effect.action, effect.numbers[0]) = (Action::Integer, Number::of(operand.bits));
            }
            (Access::LoadFixed(slot), _) => {
                (effect.action, effect.slots[0]) = (Action::Load, Slot::fixed(slot));
            }
            (Access::Get, _) => return effect.indexing(Action::Get, operands),
            (Access::Set(table), _) => return effect.reading(Action::Set, 0, operands[table]),
            (Access::SetGlobal, _) => return effect.indexing(Action::SetGlobal, operands),
            _ => {}
        }
        effect
    }

    /// Takes the table and the key from the operands after A. Luau's hints lie between them.
    const fn indexing(mut self, action: Action, operands: &[OperandSpec]) -> Self {
        match *operands {
            [_, key] | [_, OperandSpec { role: Role::Literal, .. }, key] => {
                self.slots[0] = Slot::fixed(Slot::GLOBALS);
                self.reading(action, 1, key)
            }
            [_, table, OperandSpec { role: Role::Literal, .. }, key, ..] | [_, table, key, ..] => {
                self.reading(action, 0, table).reading(action, 1, key)
            }
            _ => self,
        }
    }

    const fn reading(mut self, action: Action, slot: usize, operand: OperandSpec) -> Self {
        const K: u32 = 1 << 15;
        let bits = operand.bits;
        let (base, mask) = match operand.role {
            Role::Register => (Slot::REGISTERS, 0xFF),
            Role::Upvalue => (Slot::UPVALUES, 0xFF),
            Role::ConstantFrom256 => (Slot::REGISTERS, bits.mask),
            Role::Constant | Role::ObjectConstant => (Slot::CONSTANTS, bits.mask & !bits.flip),
            Role::ConstantIfK => {
                self.guard = [self.guard[0] | K, K];
                (Slot::CONSTANTS, bits.mask)
            }
            _ => return Self { action: Action::General, ..self },
        };
        self.guard[0] |= (((bits.mask & !mask) as u64) << bits.shift) as u32;
        self.slots[slot] = Slot { mask, base, shift: bits.shift };
        Self { action, watch: NEVER, ..self }
    }

    /// A flag above 1 decides a test, and a literal beside a jump closes upvalues.
    const fn jumping(mut self, action: Action, mut operands: &[OperandSpec]) -> Self {
        while let [OperandSpec { bits, role, domain, .. }, later @ ..] = operands {
            match (role, domain, action) {
                (Role::Jump, ..) => self.numbers[0] = Number::of(*bits),
                (Role::Literal, Domain::Flag, Action::Test) => {
                    self.guard[0] |= (bits.mask & !1) << bits.shift;
                }
                (Role::Literal, _, Action::Jump) => self.guard[0] |= bits.place() as u32,
                _ => {}
            }
            operands = later;
        }
        Self { action, ..self }
    }
}
