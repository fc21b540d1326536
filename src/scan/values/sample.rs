//! What the inner loops need of a voxel's type.

use super::Number;

/// An integer or float in which voxels are stored.
pub(crate) trait Sample:
    bytemuck::Pod + PartialOrd + std::str::FromStr + Send + Sync
{
    /// Infinite for floats.
    const LOWEST: Self;
    const HIGHEST: Self;
    const IS_FLOAT: bool;

    fn number(self) -> Number;

    fn to_f64(self) -> f64;

    /// The least value of this type that is above `number`.
    fn least_above(number: Number) -> Option<Self>;

    /// The value of this type that equals `number`.
    fn exactly(number: Number) -> Option<Self>;
}

macro_rules! integer_samples {
    ($($type:ty),*) => {$(
        impl Sample for $type {
            const LOWEST: Self = Self::MIN;
            const HIGHEST: Self = Self::MAX;
            const IS_FLOAT: bool = false;

            #[inline(always)]
            fn number(self) -> Number {
                self.into()
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self as f64
            }

            fn least_above(number: Number) -> Option<Self> {
                number.floor().saturating_add(1).max(Self::MIN.into()).try_into().ok()
            }

            fn exactly(number: Number) -> Option<Self> {
                Self::try_from(number.floor()).ok().filter(|value| value.number() == number)
            }
        }
    )*};
}
integer_samples!(u8, i8, u16, i16, u32, i32, u64, i64);

macro_rules! float_samples {
    ($($type:ty),*) => {$(
        impl Sample for $type {
            const LOWEST: Self = Self::NEG_INFINITY;
            const HIGHEST: Self = Self::INFINITY;
            const IS_FLOAT: bool = true;

            #[inline(always)]
            fn number(self) -> Number {
                // Adding zero turns −0 into 0, so that it does not matter which is met first.
                (self + 0.0).into()
            }

            #[inline(always)]
            fn to_f64(self) -> f64 {
                self.into()
            }

            fn least_above(number: Number) -> Option<Self> {
                let nearest = number.to_f64() as Self;
                [nearest, nearest.next_up()].into_iter().find(|value| value.number() > number)
            }

            fn exactly(number: Number) -> Option<Self> {
                Some(number.to_f64() as Self).filter(|value| value.number() == number)
            }
        }
    )*};
}
float_samples!(f32, f64);

/// Evaluates `$body` with `$name` as the [`Sample`] type of `$dtype`.
macro_rules! with_sample {
    ($dtype:expr, $name:ident => $body:expr) => {{
        use $crate::scan::Dtype::*;
        match $dtype {
            Bool | U8 => {
                type $name = u8;
                $body
            }
            I8 => {
                type $name = i8;
                $body
            }
            U16 => {
                type $name = u16;
                $body
            }
            I16 => {
                type $name = i16;
                $body
            }
            U32 => {
                type $name = u32;
                $body
            }
            I32 => {
                type $name = i32;
                $body
            }
            U64 => {
                type $name = u64;
                $body
            }
            I64 => {
                type $name = i64;
                $body
            }
            F32 => {
                type $name = f32;
                $body
            }
            F64 => {
                type $name = f64;
                $body
            }
        }
    }};
}
pub(crate) use with_sample;
