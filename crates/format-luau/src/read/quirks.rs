//! Choosing between the layouts that share a version number.

use format_core::input::{Rivals, Window};
use format_core::{Error, ErrorKind, Limits};

use super::chunk::pass;
use super::unread_as;
use crate::Chunk;
use crate::version::Dialect;

/// Reads `chunk` in its version's usual layout, and in the others only if that does not fit.
#[inline]
pub(super) fn read_best<'a>(chunk: &mut Chunk<'a>, limits: &Limits) -> Result<(), Error> {
    let window = chunk.window;
    match pass(chunk, limits) {
        Ok(()) if chunk.anomalies().is_empty() => Ok(()),
        result => retry(chunk, window, result, limits),
    }
}

/// The reading with the fewest anomalies wins, and failing all, the one that got furthest.
#[cold]
fn retry<'a>(
    chunk: &mut Chunk<'a>,
    window: Window<'a>,
    mut result: Result<(), Error>,
    limits: &Limits,
) -> Result<(), Error> {
    let usual = chunk.dialect;
    let may_lack_feedback = usual.version.number() == 12;
    let mut has_classes = chunk.index.has_class;
    let mut rivals = Rivals::default();
    rivals.note(&result);
    for (other_classes, no_feedback) in [(false, true), (true, false), (true, true)] {
        if other_classes && !has_classes || no_feedback && !may_lack_feedback {
            continue;
        }
        let dialect = Dialect {
            private_members: usual.private_members != other_classes,
            feedback: usual.feedback && !no_feedback,
            ..usual
        };
        let mut other = unread_as(window, dialect);
        let other_result = pass(&mut other, limits);
        rivals.note(&other_result);
        has_classes |= other.index.has_class;
        match (other_result, &result) {
            (Ok(()), _) if result.is_err() || other.anomalies().len() < chunk.anomalies().len() => {
                (*chunk, result) = (other, Ok(()));
            }
            (Err(error), Err(best)) => {
                let needed_len = error.needed_len().into_iter().chain(best.needed_len()).min();
                let error = if progress(&other, &error) > progress(chunk, best) {
                    *chunk = other;
                    error
                } else {
                    best.clone()
                };
                result = Err(error.with_needed_len(needed_len));
            }
            _ => {}
        }
    }
    chunk.anomalies.rivals = rivals;
    result
}

/// The wrong layout can stray past the point where the right one meets the end of the input, so
/// the offset counts last.
fn progress(partial: &Chunk<'_>, error: &Error) -> (usize, bool, usize) {
    (partial.functions().len(), error.kind() == ErrorKind::Truncated, error.offset())
}
