//! The quick pass. It reads the code in order, and says only that it is sound or in doubt.

use format_core::opcode::Form;

use super::marks::{AWAITED, INNER, UNMARKED};
use super::tight::Tight;
use super::verifier::Verifier;

impl Verifier<'_, '_> {
    /// Whether the code is certainly sound. If not, it may leave findings that mean nothing.
    pub(super) fn skim(&mut self) -> bool {
        let before = self.found.len();
        let (mut pc, words) = (self.start_pass(false), self.marks.words());
        if words == 0 || self.frame >= UNMARKED {
            return false;
        }
        while self.found.len() == before && pc <= words {
            let tight = Tight {
                table: self.code.table(),
                slots: self.marks.slots(),
                names: &self.names,
                frame: self.frame,
                frame_shift: self.frame_shift,
                is_puc: self.dialect.lua != 0,
            };
            (pc, self.height) = tight.run(pc, self.height);
            if pc == words {
                return !self.marks.is_tangled && self.ends_properly(words - 1);
            }
            let Some(doubtful) = self.at(pc) else { break };
            let (end, runs_on) = self.inspect(doubtful);
            (pc, self.height) = (end, if runs_on { self.height } else { self.frame });
        }
        false
    }

    fn ends_properly(&self, pc: u32) -> bool {
        let last = self.code.table().get(self.code.word_at(pc).unwrap_or(0) as u8);
        let is_own = !self.marks.has(pc, INNER) || self.marks.has(pc, AWAITED);
        is_own && (last.returns || last.check.form == Form::Jump)
    }
}
