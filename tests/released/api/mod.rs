//! Every public item of the Rust API. Most of this is checked by compiling it.

#![allow(clippy::type_complexity, reason = "signatures are spelled out on purpose")]

/// The types have these traits, and every auto trait.
macro_rules! implement {
    ($($type:ty),+ => $($bounds:tt)+) => {
        const _: () = {
            use std::panic::{RefUnwindSafe, UnwindSafe};
            const fn check<T>()
            where
                T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static + $($bounds)+,
            {
            }
            $(check::<$type>();)+
        };
    };
}

/// The struct has these public fields, of these types.
macro_rules! fields {
    ($type:ty { $($name:ident: $field:ty),+ $(,)? }) => {
        $(const _: fn($type) -> $field = |value| value.$name;)+
    };
}

/// The functions and constants have these types.
macro_rules! items {
    ($($item:expr => $type:ty;)+) => {
        $(const _: $type = $item;)+
    };
}

/// The enum starts with these variants, so that `as` gives the same numbers.
macro_rules! variants {
    ($type:ty: $($variant:ident),+) => {
        const _: () = {
            let numbers = [$(<$type>::$variant as usize),+];
            let mut place = 0;
            while place < numbers.len() {
                assert!(numbers[place] == place);
                place += 1;
            }
        };
    };
}

mod analysis;
mod fit;
mod probe;
mod volume;
