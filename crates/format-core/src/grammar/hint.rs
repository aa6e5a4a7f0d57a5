//! Hints for the processor and the optimiser, for passes that skim over most of their input.

use core::hint::black_box;

/// Fetches into the cache about as much as a function takes. The pass jumps over code and lines,
/// which the processor's own prefetching follows badly.
#[inline(always)]
pub fn read_ahead(bytes: &[u8], at: usize) {
    const LINE: usize = 64;
    if bytes.len() >= 10 * LINE
        && at <= bytes.len() - 10 * LINE
        && let Some(ahead) = bytes[at..].first_chunk::<{ 10 * LINE }>()
    {
        let lines = (2..10).map(|line| &ahead[line * LINE]);
        #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
        lines.for_each(safe_arch::prefetch_t0);
        #[cfg(not(all(target_arch = "x86_64", target_feature = "sse")))]
        black_box(lines.fold(0, |all, byte| all | byte));
    }
}

/// Hides a constant from the optimiser. In `at + constant + length` it would add the constant last,
/// after the wait for `length`, and so make each link of a chain of strings a cycle longer.
#[inline(always)]
pub fn opaque(constant: usize) -> usize {
    black_box(constant)
}

/// Marks the branch that calls it as rare, and keeps it from becoming a conditional move.
#[cold]
#[inline(always)]
pub fn unlikely() {}
