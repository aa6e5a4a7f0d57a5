//! The anomalies of one chunk.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::{Anomaly, AnomalyKind, Field};

/// How many of one kind are listed. A crafted chunk can have one for each byte.
const MOST_OF_A_KIND: u8 = 100;

/// One word that stays empty for compiler output, so a sound chunk allocates nothing for it.
#[derive(Clone, Debug, Default)]
pub struct AnomalyLog(Option<Box<Noted>>);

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
        let Noted { list, counts } = &mut **self.0.get_or_insert_default();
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

    #[inline]
    pub fn as_slice(&self) -> &[Anomaly] {
        self.0.as_ref().map_or(&[], |noted| &noted.list)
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
