//! Sorting where speed does not count.
//!
//! The standard sort is compiled anew for each caller, and is large. This one is compiled once.

use alloc::vec::Vec;
use core::cmp::Ordering;

/// Stable.
pub(crate) fn sort_by<T: Clone>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let unsorted = items.to_vec();
    let order = order(items.len(), &|a, b| compare(&unsorted[a], &unsorted[b]));
    for (item, index) in items.iter_mut().zip(order) {
        *item = unsorted[index].clone();
    }
}

#[inline(never)]
fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<_> = (0..count).collect();
    order.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
    order
}
