//! Macros for the enums that have one variant for each enabled format.

/// Stands in for the variants when no format is enabled, so that lifetimes stay in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(unreachable_pub)]
pub struct Never<T>(pub(crate) core::convert::Infallible, core::marker::PhantomData<T>);

/// Evaluates `$body` with `$inner` bound to the content of whichever variant `$value` is.
macro_rules! each_format {
    ($value:expr, $enum:ident, |$inner:ident| $body:expr) => {
        match $value {
            #[cfg(feature = "lua5x")]
            $enum::Lua($inner) => $body,
            #[cfg(feature = "luajit")]
            $enum::LuaJit($inner) => $body,
            #[cfg(feature = "luau")]
            $enum::Luau($inner) => $body,
            #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
            $enum::Never(never) => match never.0 {},
        }
    };
}

/// Like `each_format`, and puts the result in the same variant of `$target`.
macro_rules! map_format {
    ($value:expr, $enum:ident => $target:ident, |$inner:ident| $body:expr) => {
        match $value {
            #[cfg(feature = "lua5x")]
            $enum::Lua($inner) => $target::Lua($body),
            #[cfg(feature = "luajit")]
            $enum::LuaJit($inner) => $target::LuaJit($body),
            #[cfg(feature = "luau")]
            $enum::Luau($inner) => $target::Luau($body),
            #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
            $enum::Never(never) => match never.0 {},
        }
    };
}

/// Declares an iterator over whichever format's iterator it holds. Items convert with `Into`.
///
/// `own fold` hands `fold` to that iterator. It is for those with a tight loop to offer: the caller's
/// closure is then used in several places, and only a small one is still inlined.
macro_rules! any_iterator {
    (
        $(#[$doc:meta])* $name:ident, $inner:ident, $item:ty,
        $lua:ty, $luajit:ty, $luau:ty $(, own $fold:ident)?
    ) => {
        $(#[$doc])*
        #[derive(Clone, Debug)]
        pub struct $name<'c, 'a>(pub(crate) $inner<'c, 'a>);

        #[derive(Clone, Debug)]
        pub(crate) enum $inner<'c, 'a> {
            #[cfg(feature = "lua5x")]
            Lua($lua),
            #[cfg(feature = "luajit")]
            LuaJit($luajit),
            #[cfg(feature = "luau")]
            Luau($luau),
            #[expect(dead_code, reason = "it only keeps both lifetimes in use")]
            Never(crate::dispatch::Never<&'c &'a ()>),
        }

        impl<'c, 'a> Iterator for $name<'c, 'a> {
            type Item = $item;

            #[inline(always)]
            fn next(&mut self) -> Option<$item> {
                any_iterator!(@each &mut self.0, $inner, |inner| inner.next().map(Into::into))
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                any_iterator!(@each &self.0, $inner, |inner| inner.size_hint())
            }

            $(#[inline]
            fn $fold<B, F: FnMut(B, $item) -> B>(self, start: B, mut step: F) -> B {
                any_iterator!(@each self.0, $inner, |inner| {
                    inner.fold(start, #[inline(always)] |sum, item| step(sum, item.into()))
                })
            })?
        }

        impl ExactSizeIterator for $name<'_, '_> {}
        impl core::iter::FusedIterator for $name<'_, '_> {}
    };
    (@each $value:expr, $enum:ident, |$inner:ident| $body:expr) => {
        match $value {
            #[cfg(feature = "lua5x")]
            $enum::Lua($inner) => $body,
            #[cfg(feature = "luajit")]
            $enum::LuaJit($inner) => $body,
            #[cfg(feature = "luau")]
            $enum::Luau($inner) => $body,
            $enum::Never(never) => match never.0 {},
        }
    };
}
