//! The order of functions in a file: each comes before those that use it.

use alloc::vec;
use alloc::vec::Vec;

use format_core::write::WriteError;
use format_core::{FunctionId, write_error};

use super::model::Held;
use super::{Constant, Model};

/// Both lists are empty when every function keeps its place.
#[derive(Default)]
pub(super) struct Order {
    ids: Vec<FunctionId>,
    places: Vec<u32>,
}

const UNSEEN: u32 = u32::MAX;
/// The function waits for those that it uses.
const WAITING: u32 = u32::MAX - 1;

impl Order {
    /// Functions that are in a possible order already stay in it.
    pub(super) fn of(model: &Model<'_>) -> Result<Self, WriteError> {
        if model.changed.is_empty() {
            return Ok(Self::default());
        }
        let (mut ids, mut places) = (Vec::new(), vec![UNSEEN; model.function_count()]);
        let mut waiting = Vec::new();
        for root in model.ids() {
            let mut next = Some(root);
            loop {
                if let Some(id) = next {
                    match places.get_mut(id.index()) {
                        None => return Err(WriteError::no_function(id)),
                        Some(&mut WAITING) => {
                            return Err(write_error!(
                                InvalidReference,
                                "function {id} contains itself"
                            ));
                        }
                        Some(place @ &mut UNSEEN) => {
                            *place = WAITING;
                            waiting.push((id, uses(model.held(id)?).into_iter()));
                        }
                        Some(_) => {}
                    }
                }
                let Some((id, unvisited)) = waiting.last_mut() else { break };
                next = unvisited.next();
                if next.is_none() {
                    places[id.index()] = ids.len() as u32;
                    ids.push(*id);
                    waiting.pop();
                }
            }
        }
        Ok(Self { ids, places })
    }

    #[inline]
    pub(super) fn id_at(&self, place: u32) -> FunctionId {
        self.ids.get(place as usize).copied().unwrap_or(FunctionId::new(place))
    }

    #[inline]
    pub(super) fn place(&self, id: FunctionId) -> u32 {
        self.places.get(id.index()).copied().unwrap_or(id.get())
    }
}

fn uses(function: Held<'_>) -> Vec<FunctionId> {
    match function {
        Held::Stored(view) => {
            let closures = view.constants().filter_map(|constant| match constant {
                crate::Constant::Function(id) => Some(id),
                _ => None,
            });
            view.children().map(|child| child.id()).chain(closures).collect()
        }
        Held::Changed(function) => {
            let closures = function.constants.iter().filter_map(|constant| match constant {
                Constant::Function(id) => Some(*id),
                _ => None,
            });
            function.children.iter().copied().chain(closures).collect()
        }
    }
}
