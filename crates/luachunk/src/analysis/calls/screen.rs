//! Ruling a name out without the walk, for searches through many chunks.

use alloc::vec;

use format_core::opcode::{Action, Slot};

use super::walk::words::{Words, pair_at};
use crate::analysis::closures::descriptors;
use crate::analysis::dialect::{Dialect, outermost_first};
use crate::{Capture, Chunk, Constant, Function, Meaning};

impl Chunk<'_> {
    /// Whether a name in [`detailed_calls`](Self::detailed_calls) may start with a global that is
    /// `wanted`. It may if one is spelled in a constant, or the code can compute the key of a global.
    #[doc(hidden)]
    pub fn may_name_global(&self, wanted: &dyn Fn(&[u8]) -> bool) -> bool {
        let spells = |constant: Constant<'_>| {
            constant.as_string().is_some_and(|it| it == "_G" || wanted(&it))
        };
        self.functions().any(|function| {
            each_format!(function, Function, |own| own.constants().any(|it| spells(it.into())))
        }) || Dialect::of(self).has_env() && self.handles_environment()
    }

    /// Whether any word uses `_ENV` other than to index it by a constant or to store in it.
    fn handles_environment(&self) -> bool {
        // For each function, a bit for each upvalue that is `_ENV`. The last stands for all higher.
        let mut environments = vec![0u64; self.functions().len()];
        environments[self.main().id().index()] = 1;
        let mut words = Words::new(self);
        for function in outermost_first(self) {
            let own = environments[function.id().index()];
            let is_environment = |upvalue: u64| own >> upvalue.min(63) & 1 != 0;
            for child in function.children() {
                for (index, capture) in (0..256).zip(descriptors(child)) {
                    if matches!(capture, Capture::Upvalue(it) if is_environment(it.get().into())) {
                        environments[child.id().index()] |= 1 << u32::min(index, 63);
                    }
                }
            }
            let (code, words) = (words.layout.instructions(function), words.of(function));
            for (pc, bits) in (0..).map_while(|pc| Some((pc, pair_at(words, pc)?))) {
                let effect = &code.table().get(bits as u8).effect;
                let upvalue = effect.slots[0].index(bits).wrapping_sub(Slot::UPVALUES.into());
                let is_handled = match effect.action {
                    _ if effect.covers(bits as u32) && !effect.needs_survey(bits as u32) && upvalue >= 256 => false,
                    Action::Load if effect.covers(bits as u32) => is_environment(upvalue),
                    Action::Get if effect.covers(bits as u32) => {
                        is_environment(upvalue) && effect.slots[1].index(bits) < Slot::CONSTANTS.into()
                    }
                    Action::Set => false,
                    _ => code.at(pc as u32).into_iter().flat_map(|it| it.operands()).any(
                        |it| matches!(it.meaning(), Meaning::Upvalue(it) if is_environment(it.get().into())),
                    ),
                };
                if is_handled {
                    return true;
                }
            }
        }
        false
    }
}
