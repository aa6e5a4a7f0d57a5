//! What views of a checked chunk lend, and the tools with which they decode it.

pub(crate) mod string;
pub(crate) mod variable;

/// Implements `Iterator` for a view over a checked table. The type has a `left` count of entries;
/// the body decodes the next one.
#[doc(hidden)]
#[macro_export]
macro_rules! counted_iterator {
    ($view:ident<$($life:lifetime),*>, $item:ty, |$this:ident| $next:expr) => {
        impl<$($life),*> Iterator for $view<$($life),*> {
            type Item = $item;

            #[inline(always)]
            fn next(&mut self) -> Option<$item> {
                self.left = self.left.checked_sub(1)?;
                let $this = self;
                $next
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.left as usize, Some(self.left as usize))
            }
        }

        impl<$($life),*> ExactSizeIterator for $view<$($life),*> {}
        impl<$($life),*> core::iter::FusedIterator for $view<$($life),*> {}
    };
}

/// Runs a parser on bytes that `parse` has checked, and moves past what it read.
#[inline(always)]
pub fn advance<'a, T>(
    rest: &mut &'a [u8],
    parser: impl FnOnce(&'a [u8]) -> crate::parser::Parsed<'a, T>,
) -> Option<T> {
    let (after, value) = parser(rest).ok()?;
    *rest = after;
    Some(value)
}

/// Widens a float without touching a NaN's payload, so that it narrows to the same bits again.
#[inline]
pub fn widen(bits: u32) -> f64 {
    let value = f32::from_bits(bits);
    if !value.is_nan() {
        return value.into();
    }
    let (sign, payload) = (u64::from(bits >> 31), u64::from(bits & 0x7F_FFFF));
    f64::from_bits(sign << 63 | 0x7FF << 52 | payload << 29)
}
