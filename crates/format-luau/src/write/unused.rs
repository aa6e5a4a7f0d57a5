//! Dropping the strings that nothing uses.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::ConstantIndex;
use format_core::write::{WriteError, map_constants, places, retain};

use super::{Constant, Function, Model, encode};
use crate::FeedbackSlot;

impl Model<'_> {
    /// Removes the string constants that no instruction or other constant names, and then the
    /// entries of the string table that nothing refers to. It gives the number of those entries.
    ///
    /// It fails at an opcode without a name, which might name any constant, and where encoding would.
    #[inline]
    pub fn drop_unused_strings(&mut self) -> Result<usize, WriteError> {
        let before = encode::string_count(self)?;
        for id in self.ids() {
            self.function_mut(id)?.drop_unused_strings().map_err(|error| error.in_function(id))?;
        }
        self.keep_only_used_strings();
        Ok(before.saturating_sub(encode::string_count(self)?))
    }
}

impl Function<'_> {
    #[inline]
    fn drop_unused_strings(&mut self) -> Result<(), WriteError> {
        let is_string = |constant: &Constant<'_>| matches!(constant, Constant::String(_));
        let mut kept: Vec<bool> = self.constants.iter().map(|k| !is_string(k)).collect();
        let mut keep = |index: ConstantIndex| {
            if let Some(kept) = kept.get_mut(index.index()) {
                *kept = true;
            }
        };
        map_constants(&self.code, self.table, |_, index| {
            keep(ConstantIndex::new(index));
            index
        })?;
        self.map_import_paths(|_, path| {
            path.names().for_each(&mut keep);
            path
        });
        self.constants.iter().flat_map(Constant::parts).for_each(&mut keep);
        self.shapes().for_each(|shape| keep(*shape));
        if !kept.contains(&false) {
            return Ok(());
        }

        let places = places(&kept);
        let place = |index: u32| places.get(index as usize).copied().unwrap_or(index);
        let moved = |index: ConstantIndex| ConstantIndex::new(place(index.get()));
        self.code = Cow::Owned(map_constants(&self.code, self.table, |_, index| place(index))?);
        self.map_import_paths(|_, path| path.map(moved));
        self.constants.iter_mut().for_each(|constant| constant.map_parts(moved));
        self.shapes().for_each(|shape| *shape = moved(*shape));
        retain(&mut self.constants, &kept);
        retain(&mut self.new_constants, &kept);
        Ok(())
    }

    /// The constants that feedback slots name.
    fn shapes(&mut self) -> impl Iterator<Item = &mut ConstantIndex> {
        self.feedback.iter_mut().filter_map(|slot| match slot {
            FeedbackSlot::Construct(shape) => Some(shape),
            FeedbackSlot::Call(_) => None,
        })
    }
}
