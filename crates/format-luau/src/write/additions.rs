//! The checks of what an edit has added to a function.

use format_core::write::WriteError;
use format_core::write_error;

use super::{Constant, Function};
use crate::FeedbackSlot;
use crate::version::Dialect;

/// Refuses what was added to a function if the loader would trip over it.
pub(super) fn check_additions(function: &Function<'_>, dialect: Dialect) -> Result<(), WriteError> {
    if function.is_new && function.code.is_empty() {
        return Err(write_error!(BrokenCode, "there is no code"));
    }
    let constants = function.constants.iter().zip(&function.new_constants).enumerate();
    for (index, (constant, _)) in constants.filter(|(_, (_, is_new))| **is_new) {
        let (needed, parts) = (constant.first_version(), constant.parts());
        if dialect.version.number() < needed {
            return Err(write_error!(Unsupported, "constant {index} needs version {needed}"));
        }
        if let Some(part) = parts.iter().find(|part| part.index() >= index) {
            return Err(write_error!(
                InvalidReference,
                "constant {index} is made of constant {part}, which does not come before it"
            ));
        }
        if matches!(constant, Constant::Import(path) if path.packed() >> 30 == 0) {
            return Err(write_error!(InvalidReference, "constant {index} is an import of no name"));
        }
    }
    for slot in &function.feedback[function.stored_slots..] {
        if let FeedbackSlot::Construct(shape) = slot
            && shape.index() >= function.constants.len()
        {
            return Err(write_error!(
                InvalidReference,
                "a feedback slot names constant {shape}, which does not exist"
            ));
        }
    }
    Ok(())
}
