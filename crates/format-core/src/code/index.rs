//! Typed indices, so that a register is never taken for a constant.

use core::fmt;

macro_rules! index {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            /// Wraps a number, counted from 0.
            #[inline]
            pub const fn new(number: u32) -> Self {
                Self(number)
            }

            /// The number, counted from 0.
            #[inline]
            pub const fn get(self) -> u32 {
                self.0
            }

            /// The number, for indexing a slice.
            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

index! {
    /// A function's place among all the functions of its chunk, in file order.
    FunctionId
}
index! {
    /// A function's place among the children of its parent.
    ChildIndex
}
index! {
    /// A constant's place among the constants of its function, in file order.
    ConstantIndex
}
index! {
    /// An upvalue's place among the upvalues of its function.
    UpvalueIndex
}
index! {
    /// A slot of a function's frame.
    Register
}
index! {
    /// A place in a function's stored code, in words from 0. AUX and data words count.
    ///
    /// The listings of `luac` and `luajit` number the same places from 1.
    Pc
}
