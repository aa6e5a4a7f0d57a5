//! The anomalies of one chunk.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Rivals;
use crate::{Anomaly, AnomalyKind, Field};

/// How many of one kind are listed. A crafted chunk can have one for each byte.
const MOST_OF_A_KIND: u8 = 100;

/// It stays empty for compiler output, so a sound chunk allocates nothing for it.
#[derive(Clone, Debug, Default)]
pub struct AnomalyLog {
    /// Keeps only which kinds there are. See [`Settings::is_trial`](super::Settings::is_trial).
    pub is_trial: bool,
    /// Only a chunk that is not plainly what its header says has any.
    pub rivals: Rivals,
    kinds: u16,
    noted: Option<Box<Noted>>,
}

const _: () = assert!((AnomalyKind::More as u32) < u16::BITS);

/// All that a trial lists.
const UNLISTED: Anomaly =
    Anomaly { kind: AnomalyKind::More, field: Field::Functions, offset: 0, found: 0 };

#[derive(Clone, Debug, Default)]
struct Noted {
    /// By offset, but with [`AnomalyKind::More`] last.
    list: Vec<Anomaly>,
    counts: [u8; AnomalyKind::More as usize],
}

impl AnomalyLog {
    /// `offset` counts from the start of the input. `found` goes into the message.
    #[cold]
    #[inline(never)]
    pub fn note(&mut self, kind: AnomalyKind, field: Field, offset: usize, found: i64) {
        self.kinds |= 1 << kind as u32;
        if !self.is_trial {
            self.list(kind, field, offset, found);
        }
    }

    /// Notes each of `bytes`, which start at `offset`.
    pub fn note_each(&mut self, kind: AnomalyKind, field: Field, offset: usize, bytes: &[u8]) {
        let most = if self.is_trial { 1 } else { bytes.len() };
        for (offset, &byte) in (offset..).zip(bytes).take(most) {
            self.note(kind, field, offset, byte.into());
        }
    }

    #[inline(never)]
    fn list(&mut self, kind: AnomalyKind, field: Field, offset: usize, found: i64) {
        let Noted { list, counts } = &mut **self.noted.get_or_insert_default();
        let is_summary = |anomaly: &Anomaly| anomaly.kind == AnomalyKind::More;
        if let Some(count @ ..MOST_OF_A_KIND) = counts.get_mut(kind as usize) {
            *count += 1;
            let anomaly = Anomaly { kind, field, offset, found };
            let precedes = |other: &Anomaly| !is_summary(other) && other.offset <= offset;
            if list.last().is_none_or(precedes) {
                list.push(anomaly);
            } else {
                list.insert(list.partition_point(precedes), anomaly);
            }
        } else if let Some(summary) = list.last_mut().filter(|last| is_summary(last)) {
            (summary.offset, summary.found) = (summary.offset.min(offset), summary.found + 1);
        } else {
            list.push(Anomaly { kind: AnomalyKind::More, field, offset, found: 1 });
        }
    }

    /// Takes what another has noted. Unlike an assignment, it copies nothing for a sound chunk.
    #[inline]
    pub fn take_over(&mut self, other: Self) {
        if other.kinds != 0 {
            *self = other;
        }
    }

    #[inline]
    pub fn has(&self, kind: AnomalyKind) -> bool {
        self.kinds & 1 << kind as u32 != 0
    }

    #[inline]
    pub fn as_slice(&self) -> &[Anomaly] {
        let unlisted: &[Anomaly] = if self.kinds == 0 { &[] } else { &[UNLISTED] };
        self.noted.as_ref().map_or(unlisted, |noted| &noted.list)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_one_kind_is_counted_and_hides_no_other() {
        let mut log = AnomalyLog::default();
        for offset in 10..1010 {
            log.note(AnomalyKind::UndefinedTag, Field::Constants, offset, 7);
        }
        log.note(AnomalyKind::UnusedBytes, Field::Locals, 5000, 3);
        log.note(AnomalyKind::PrivateVersion, Field::Version, 3, 0x82);
        let [first, tags @ .., unused, more] = log.as_slice() else { panic!() };
        assert_eq!((first.offset, tags.len(), unused.offset), (3, 100, 5000));
        assert_eq!((more.kind, more.offset, more.found), (AnomalyKind::More, 110, 900));
    }
}
