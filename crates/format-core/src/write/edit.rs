//! Inserting, replacing and removing instructions, with jumps and lines kept right.

use alloc::vec::Vec;

use super::assembler::{Place, jump_operand};
use super::output::{decode, length, set_operand};
use super::renumber::{Renumbering, require_name};
use super::ties::{self, Tie, Word};
use super::{Assembler, WriteError};
use crate::opcode::{OpcodeTable, Role};
use crate::{ByteOrder, Instruction, Instructions, Meaning, Opcode, Pc, write_error};

/// One change to a function's code. A model's `edit` method applies any number of them at once, in
/// one pass; every pc is a place in the code as it was before.
#[derive(Clone, Copy, Debug)]
pub struct Edit<'e> {
    /// `None` is the end of the code.
    pc: Option<Pc>,
    removes: bool,
    code: Option<&'e Assembler>,
}

impl<'e> Edit<'e> {
    /// Puts `code` before the instruction at `pc`. Jumps to that instruction now go to `code`,
    /// except that a loop's entry still goes to its loop instruction.
    pub fn insert(pc: Pc, code: &'e Assembler) -> Self {
        Self { pc: Some(pc), removes: false, code: Some(code) }
    }

    /// Puts `code` after the last instruction.
    pub fn append(code: &'e Assembler) -> Self {
        Self { pc: None, removes: false, code: Some(code) }
    }

    /// Puts `code` in the place of the instruction at `pc` and its AUX or data word.
    pub fn replace(pc: Pc, code: &'e Assembler) -> Self {
        Self { pc: Some(pc), removes: true, code: Some(code) }
    }

    /// Removes the instruction at `pc` and its AUX or data word. Jumps to it go to the next one.
    pub fn remove(pc: Pc) -> Self {
        Self { pc: Some(pc), removes: true, code: None }
    }

    fn words(&self) -> usize {
        self.code.map_or(0, |code| code.lines.len())
    }
}

/// A function that is to be edited.
#[derive(Clone, Copy)]
#[allow(missing_debug_implementations, missing_docs)]
pub struct Subject<'s> {
    pub code: &'s [u8],
    /// One for each word, or none.
    pub lines: &'s [u32],
    /// The numbering of `code`.
    pub table: &'s OpcodeTable,
    /// This and the next three are the sizes of what new instructions may name.
    pub registers: u32,
    pub constants: u32,
    pub upvalues: u32,
    pub children: u32,
    /// How many of the constants are LuaJIT's objects.
    pub object_constants: u32,
    /// How many capturing instructions must follow one that makes a closure.
    pub captures: &'s dyn Fn(Instruction) -> u32,
}

#[derive(Debug)]
#[allow(missing_docs)]
pub struct Edited {
    pub code: Vec<u8>,
    /// Empty if the function had code but no lines, or neither it nor the new code had any.
    pub lines: Vec<u32>,
    pub moves: Moves,
}

/// Where the words of the old code went. It has an entry for the end of the code too.
#[derive(Debug)]
pub struct Moves(Vec<Move>);

#[derive(Clone, Copy, Debug)]
struct Move {
    /// The first word that was inserted before it.
    boundary: u32,
    /// The word itself, or what took its place.
    own: u32,
    is_kept: bool,
    is_gone: bool,
}

impl Moves {
    /// Where a range that started or ended at `pc` does so now.
    pub fn boundary(&self, pc: Pc) -> Pc {
        let last = self.0.len() - 1;
        Pc::new(match self.0.get(pc.index()) {
            Some(moved) => moved.boundary,
            None => self.0[last].own.saturating_add(pc.get() - last as u32),
        })
    }

    /// Where the instruction at `pc`, or its replacement, starts now. `None` if it was removed.
    pub fn instruction(&self, pc: Pc) -> Option<Pc> {
        self.0.get(pc.index()).filter(|moved| !moved.is_gone).map(|moved| Pc::new(moved.own))
    }

    /// Where `jump` must go in order to reach the old `target`.
    fn destination(&self, jump: Instruction, target: i64) -> Option<u32> {
        let moved = self.0.get(usize::try_from(target).ok()?)?;
        Some(if ties::jumps_to_partner(jump) { moved.own } else { moved.boundary })
    }
}

/// Longer code would overflow the signed pcs of every format.
const MOST_WORDS: usize = 1 << 29;

impl Subject<'_> {
    /// The instructions before which code can be inserted.
    #[inline]
    pub fn insertion_points(&self) -> Vec<Pc> {
        let words = ties::scan(&self.decode(self.code), self.code.len() / 4, self.captures);
        let free = words.iter().zip(0..).filter(|(word, _)| word.tie == Tie::Free);
        free.map(|(_, pc)| Pc::new(pc)).collect()
    }

    /// Applies all the edits or none, in linear time.
    #[inline]
    pub fn edit(&self, edits: &[Edit<'_>]) -> Result<Edited, WriteError> {
        let old = ties::scan(&self.decode(self.code), self.code.len() / 4, self.captures);
        let edits = sorted(edits, &old)?;
        let mut layout = self.lay_out(&edits)?;
        self.check_seams(&layout.moves, &old)?;
        self.fix_old_jumps(&mut layout)?;
        self.fix_new_jumps(&mut layout, &old)?;
        self.check_result(&layout, &old)?;
        let has_lines = match self.code {
            [] => layout.lines.iter().any(Option::is_some),
            _ => !self.lines.is_empty(),
        };
        let lines = layout.lines.iter().filter(|_| has_lines).map(|line| line.unwrap_or(0));
        Ok(Edited { lines: lines.collect(), code: layout.code, moves: layout.moves })
    }

    fn decode<'c>(&'c self, code: &'c [u8]) -> Instructions<'c> {
        decode(code, self.table).with_object_constants(self.object_constants)
    }

    #[inline]
    fn lay_out<'e>(&self, edits: &[(u32, Edit<'e>)]) -> Result<Layout<'e>, WriteError> {
        let (code, lines, origins, runs) = Default::default();
        let mut layout = Layout { code, lines, origins, runs, moves: Moves(Vec::new()) };
        let renumbering = self.renumbering(edits)?;
        let mut edits = edits.iter().peekable();
        let line = |pc: u32| self.lines.get(pc as usize).or(self.lines.last()).copied();
        let end = (self.code.len() as u32 / 4, 0);
        for (pc, words) in self.decode(self.code).map(|i| (i.pc().get(), length(i))).chain([end]) {
            let boundary = layout.end();
            let mut replaced_at = None;
            while let Some((_, edit)) = edits.next_if(|(at, _)| *at == pc) {
                let start = layout.end();
                replaced_at = edit.removes.then_some(start);
                let Some(run) = edit.code else { continue };
                layout.code.extend(&run.code);
                renumbering.apply(&mut layout.code[4 * start as usize..], ByteOrder::Little, 4)?;
                layout.lines.extend(run.lines.iter().map(|own| own.or(line(pc))));
                layout.runs.push((start, run));
            }
            let own = replaced_at.unwrap_or(layout.end());
            let (is_kept, is_gone) = (replaced_at.is_none(), replaced_at == Some(layout.end()));
            if is_kept {
                layout.code.extend(&self.code[4 * pc as usize..][..4 * words as usize]);
                layout.lines.extend((pc..pc + words).map(line));
            }
            layout.origins.resize(layout.lines.len(), pc);
            layout.moves.0.push(Move { boundary, own, is_kept, is_gone });
            if words == 2 {
                let own = (own + 1).min(layout.end());
                layout.moves.0.push(Move { boundary: own, own, is_kept, is_gone });
            }
        }
        Ok(layout)
    }

    /// From the stock numbering of the new code to the function's, if they are of one dialect.
    fn renumbering(&self, edits: &[(u32, Edit<'_>)]) -> Result<Renumbering<'_>, WriteError> {
        let mut tables =
            edits.iter().filter_map(|(_, edit)| Some::<&OpcodeTable>(edit.code?.table));
        let stock = tables.next().unwrap_or(self.table);
        let agrees = |ours: Opcode| {
            let (ours, theirs) = (ours.info(), stock.get(ours.number()));
            ours.name == theirs.name && ours.operands() == theirs.operands()
        };
        let is_ours = core::ptr::eq(stock, self.table) || self.table.opcodes().all(agrees);
        if !is_ours || tables.any(|table| !core::ptr::eq(table, stock)) {
            return Err(write_error!(Unsupported, "the new code is for another dialect"));
        }
        Ok(Renumbering::new(stock, self.table))
    }

    /// Refuses to part an instruction that stays from one that is tied to it.
    #[inline]
    fn check_seams(&self, moves: &Moves, old: &[Word]) -> Result<(), WriteError> {
        let anything_moves = moves.0.iter().zip(0..).any(|(moved, pc)| moved.own != pc);
        let mut previous: Option<Instruction> = None;
        for instruction in self.decode(self.code) {
            let (pc, name) = (instruction.pc(), instruction.opcode());
            let moved = moves.0[pc.index()];
            if moved.is_kept && anything_moves {
                // It might be a jump.
                require_name(instruction)?;
            }
            let tie = old[pc.index()].tie;
            if tie == Tie::Skipped && moved.is_kept && moved.boundary != moved.own {
                let error =
                    write_error!(BrokenCode, "a fast call would skip code inserted before {name}");
                return Err(error.at(pc));
            }
            let is_tied = matches!(tie, Tie::Follows | Tie::Capture);
            if let Some(leader) = previous.filter(|i| is_tied && moves.0[i.pc().index()].is_kept) {
                let skips_less = ties::skips(leader)
                    && moves.boundary(Pc::new(pc.get() + 1)).get() != moved.boundary + 1;
                if moved.boundary != moved.own || moved.is_gone || skips_less {
                    let leader = leader.opcode();
                    let error = write_error!(
                        BrokenCode,
                        "the edit would part {name} from the {leader} before it"
                    );
                    return Err(error.at(pc));
                }
            }
            previous = Some(instruction);
        }
        Ok(())
    }

    #[inline]
    fn fix_old_jumps(&self, layout: &mut Layout<'_>) -> Result<(), WriteError> {
        for jump in self.decode(self.code) {
            let moved = layout.moves.0[jump.pc().index()];
            let Some(target) = ties::target(jump).filter(|_| moved.is_kept) else { continue };
            let destination = layout.moves.destination(jump, target).ok_or_else(|| {
                write_error!(BrokenCode, "{} jumps out of the function", jump.opcode())
                    .at(jump.pc())
            })?;
            layout.aim(jump, moved.own, destination)?;
        }
        Ok(())
    }

    fn fix_new_jumps(&self, layout: &mut Layout<'_>, old: &[Word]) -> Result<(), WriteError> {
        for (start, run) in core::mem::take(&mut layout.runs) {
            for &(pc, label) in &run.jumps {
                let Some(jump) = decode(&run.code, run.table).at(pc) else { continue };
                let destination = match run.place(label)? {
                    Place::New(offset) => Some(start + offset),
                    Place::Old(target) => {
                        require_instruction(old, target)?;
                        layout.moves.destination(jump, target.get().into())
                    }
                    Place::Unbound => None,
                };
                let destination = destination.ok_or_else(|| {
                    write_error!(InvalidLabel, "the label of {} is never bound", jump.opcode())
                })?;
                layout.aim(jump, start + pc, destination)?;
            }
        }
        Ok(())
    }

    /// Refuses faults in the new instructions, and faults in the old that they did not have.
    #[inline]
    fn check_result(&self, layout: &Layout<'_>, old: &[Word]) -> Result<(), WriteError> {
        let code = self.decode(&layout.code);
        let new = ties::scan(&code, layout.lines.len(), self.captures);
        for instruction in code {
            let (now, origin) =
                (new[instruction.pc().index()], layout.origin(instruction.pc().get()));
            let moved = layout.moves.0[origin.index()];
            let is_old = moved.is_kept && moved.own == instruction.pc().get();
            let fault = match old.get(origin.index()).filter(|_| is_old) {
                Some(before) if (before.tie == Tie::Capture) != (now.tie == Tie::Capture) => {
                    Some(match now.tie {
                        Tie::Capture => "would be taken for a capture",
                        _ => "would no longer be a capture",
                    })
                }
                Some(before) => now.fault.filter(|_| before.fault.is_none()),
                None => {
                    self.check_operands(instruction).map_err(|error| error.at(origin))?;
                    now.fault
                }
            };
            if let Some(fault) = fault {
                return Err(write_error!(BrokenCode, "{} {fault}", instruction.opcode()).at(origin));
            }
        }
        Ok(())
    }

    #[inline]
    fn check_operands(&self, instruction: Instruction) -> Result<(), WriteError> {
        for operand in instruction.operands() {
            let (role, objects) = (operand.spec().role, self.object_constants);
            let (what, number, count) = match (role, operand.meaning()) {
                (Role::ObjectConstant, _) => ("object constant", operand.value() as u32, objects),
                (Role::NumberConstant, _) => {
                    ("number constant", operand.value() as u32, self.constants - objects)
                }
                (Role::Base, Meaning::Register(first)) if first.get() == self.registers => continue,
                (_, Meaning::Register(register)) => ("register", register.get(), self.registers),
                (_, Meaning::Constant(constant)) => ("constant", constant.get(), self.constants),
                (_, Meaning::Upvalue(upvalue)) => ("upvalue", upvalue.get(), self.upvalues),
                (_, Meaning::Child(child)) => ("child", child.get(), self.children),
                _ => continue,
            };
            if number >= count {
                let name = instruction.opcode();
                return Err(write_error!(
                    InvalidOperand,
                    "{name} names {what} {number}, but the function has {count}"
                ));
            }
        }
        Ok(())
    }
}

/// The new code while it is put together.
struct Layout<'e> {
    code: Vec<u8>,
    lines: Vec<Option<u32>>,
    /// For each word, the old pc at which it stands.
    origins: Vec<u32>,
    /// Where each run of new code starts.
    runs: Vec<(u32, &'e Assembler)>,
    moves: Moves,
}

impl Layout<'_> {
    fn end(&self) -> u32 {
        self.lines.len() as u32
    }

    fn origin(&self, pc: u32) -> Pc {
        Pc::new(self.origins[pc as usize])
    }

    /// Makes the copy of `jump` at `pc` go to `destination`.
    fn aim(&mut self, jump: Instruction, pc: u32, destination: u32) -> Result<(), WriteError> {
        let Some(spec) = jump_operand(jump.info()) else { return Ok(()) };
        let value = ties::distance(spec.role, pc, destination);
        set_operand(&mut self.code[4 * pc as usize..], jump.info().name, spec, value)
            .map_err(|error| error.at(self.origin(pc)))
    }
}

fn require_instruction(old: &[Word], pc: Pc) -> Result<(), WriteError> {
    match old.get(pc.index()) {
        Some(word) if word.tie != Tie::Data => Ok(()),
        _ => Err(write_error!(InvalidReference, "no instruction starts at pc {pc}")),
    }
}

/// The edits by pc. At one pc the insertions come first, in the order given.
fn sorted<'e>(edits: &[Edit<'e>], old: &[Word]) -> Result<Vec<(u32, Edit<'e>)>, WriteError> {
    if edits.iter().map(Edit::words).fold(old.len(), usize::saturating_add) > MOST_WORDS {
        return Err(write_error!(DoesNotFit, "the code would have over {MOST_WORDS} words"));
    }
    let end = Pc::new(old.len() as u32);
    let mut sorted = Vec::with_capacity(edits.len());
    for &edit in edits {
        let pc = edit.pc.unwrap_or(end);
        if edit.removes || pc != end {
            require_instruction(old, pc)?;
        }
        sorted.push((pc.get(), edit));
    }
    sorted.sort_by_key(|(pc, edit)| (*pc, edit.removes));
    match sorted.windows(2).find(|pair| pair[0].0 == pair[1].0 && pair[0].1.removes) {
        Some(pair) => Err(write_error!(
            InvalidReference,
            "two edits replace or remove the instruction at pc {}",
            pair[0].0
        )),
        None => Ok(sorted),
    }
}
