//! Numbers several registers wide.
//!
//! A step is one long chain of dependent instructions. With each operation issued for four
//! registers in a row, the processor always has four chains to work on.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Shl, Shr, Sub};

use fearless_simd::prelude::*;

/// The registers in a wide number.
pub(super) const PARTS: usize = 4;

/// The pixels in a block, which one wide number holds a channel of.
pub(super) const fn block<S: Simd>() -> usize {
    PARTS * S::f32s::LEN
}

pub(super) const LARGEST_BLOCK: usize = 16 * PARTS;

/// An array of the expression for each part. A loop or a closure might not be unrolled, and the
/// parts would then leave their registers.
macro_rules! parts {
    (|$i:ident| $part:expr) => {
        parts!(|$i| $part, 0 1 2 3)
    };
    (|$i:ident| $part:expr, $($index:literal)+) => {
        [$({
            let $i: usize = $index;
            $part
        }),+]
    };
}
pub(super) use parts;

/// One channel of a block of pixels.
#[derive(Clone, Copy)]
pub(super) struct Floats<S: Simd>(pub [S::f32s; PARTS]);

#[derive(Clone, Copy)]
pub(super) struct Ints<S: Simd>(pub [S::i32s; PARTS]);

#[derive(Clone, Copy)]
pub(super) struct Mask<S: Simd>(S, [S::mask32s; PARTS]);

/// The three channels of a block of pixels.
pub(super) type Colors<S> = [Floats<S>; 3];

/// The expression for each channel of some colours. A closure might not be inlined.
macro_rules! channels {
    ($colors:expr, |$v:ident| $channel:expr) => {{
        let [a, b, c] = $colors;
        [
            {
                let $v = a;
                $channel
            },
            {
                let $v = b;
                $channel
            },
            {
                let $v = c;
                $channel
            },
        ]
    }};
}
pub(super) use channels;

/// A wide number whose parts are `V`, or one value for all its lanes.
pub(super) trait Operand<S: Simd, V>: Copy {
    fn part(self, simd: S, i: usize) -> V;
}

macro_rules! operands {
    ($wide:ident, $scalar:ty, $vector:ident, $($trait:ident $method:ident),+) => {
        impl<S: Simd> Operand<S, S::$vector> for $wide<S> {
            #[cfg_attr(optimised, inline(always))]
            fn part(self, _: S, i: usize) -> S::$vector {
                self.0[i]
            }
        }

        impl<S: Simd> Operand<S, S::$vector> for $scalar {
            #[cfg_attr(optimised, inline(always))]
            fn part(self, simd: S, _: usize) -> S::$vector {
                S::$vector::splat(simd, self)
            }
        }

        impl<S: Simd> $wide<S> {
            #[cfg_attr(optimised, inline(always))]
            pub(super) fn simd(self) -> S {
                self.0[0].token()
            }

            #[cfg_attr(optimised, inline(always))]
            pub(super) fn eq(self, other: impl Operand<S, S::$vector>) -> Mask<S> {
                Mask(self.simd(), parts!(|i| self.0[i].simd_eq(other.part(self.simd(), i))))
            }
        }

        $(impl<S: Simd, R: Operand<S, S::$vector>> $trait<R> for $wide<S> {
            type Output = Self;

            #[cfg_attr(optimised, inline(always))]
            fn $method(self, other: R) -> Self {
                Self(parts!(|i| $trait::$method(self.0[i], other.part(self.simd(), i))))
            }
        })+
    };
}
operands!(Floats, f32, f32s, Add add, Sub sub, Mul mul, Div div);
operands!(Ints, i32, i32s, Add add, Sub sub, BitAnd bitand, BitOr bitor);

/// Passes methods on to each part.
macro_rules! methods {
    ($($method:ident($($argument:ident),*)),+) => {$(
        #[cfg_attr(optimised, inline(always))]
        pub(super) fn $method(self, $($argument: impl Operand<S, S::f32s>),*) -> Self {
            Self(parts!(|i| self.0[i].$method($($argument.part(self.simd(), i)),*)))
        }
    )+};
}

macro_rules! comparisons {
    ($($method:ident = $of_parts:ident),+) => {$(
        #[cfg_attr(optimised, inline(always))]
        pub(super) fn $method(self, other: impl Operand<S, S::f32s>) -> Mask<S> {
            Mask(self.simd(), parts!(|i| self.0[i].$of_parts(other.part(self.simd(), i))))
        }
    )+};
}

impl<S: Simd> Floats<S> {
    methods!(abs(), sqrt(), floor(), round_ties_even(), min(other), max(other), copysign(sign));
    methods!(mul_add(factor, term), mul_sub(factor, term));
    comparisons!(lt = simd_lt, le = simd_le, gt = simd_gt, ge = simd_ge);

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn splat(simd: S, value: f32) -> Self {
        Self([S::f32s::splat(simd, value); PARTS])
    }

    /// The block at the start of `values`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn read(simd: S, values: &[f32]) -> Self {
        let (values, len) = (&values[..block::<S>()], S::f32s::LEN);
        Self(parts!(|i| S::f32s::from_slice(simd, &values[i * len..][..len])))
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn write(self, values: &mut [f32]) {
        let (values, len) = (&mut values[..block::<S>()], S::f32s::LEN);
        parts!(|i| self.0[i].store_slice(&mut values[i * len..][..len]));
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn to_bits(self) -> Ints<S> {
        Ints(parts!(|i| self.0[i].bitcast()))
    }

    /// Rounds towards zero.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn to_int(self) -> Ints<S> {
        Ints(parts!(|i| self.0[i].to_int()))
    }

    /// The larger of this and 0, which is 0 for NaN too.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn at_least_zero(self) -> Self {
        // Only x86's instruction gives its second operand for NaN.
        let is_x86 = cfg!(any(target_arch = "x86_64", target_arch = "x86"));
        if is_x86 { self.max(0.0) } else { self.gt(0.0).select(self, 0.0) }
    }

    /// Whether the sum of each lane's parts is finite.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn has_finite_sums(self) -> bool {
        let [a, b, c, d] = self.0;
        (((a + b) + (c + d)) * 0.0).simd_eq(0.0).all_true()
    }
}

impl<S: Simd> Ints<S> {
    /// The floats that have these bits.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn as_floats(self) -> Floats<S> {
        Floats(parts!(|i| self.0[i].bitcast()))
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn to_float(self) -> Floats<S> {
        Floats(parts!(|i| self.0[i].to_float()))
    }
}

impl<S: Simd> Mask<S> {
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn any(self) -> bool {
        let [a, b, c, d] = self.1;
        ((a | b) | (c | d)).any_true()
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn all(self) -> bool {
        let [a, b, c, d] = self.1;
        ((a & b) & (c & d)).all_true()
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn pick(self, yes: Colors<S>, no: Colors<S>) -> Colors<S> {
        [self.select(yes[0], no[0]), self.select(yes[1], no[1]), self.select(yes[2], no[2])]
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn select(
        self,
        yes: impl Operand<S, S::f32s>,
        no: impl Operand<S, S::f32s>,
    ) -> Floats<S> {
        Floats(parts!(|i| self.1[i].select(yes.part(self.0, i), no.part(self.0, i))))
    }
}

impl<S: Simd> Neg for Floats<S> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn neg(self) -> Self {
        Self(parts!(|i| -self.0[i]))
    }
}

impl<S: Simd> Sub<Floats<S>> for f32 {
    type Output = Floats<S>;

    #[cfg_attr(optimised, inline(always))]
    fn sub(self, other: Floats<S>) -> Floats<S> {
        Floats::splat(other.simd(), self) - other
    }
}

impl<S: Simd> Shl<u32> for Ints<S> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn shl(self, bits: u32) -> Self {
        Self(parts!(|i| self.0[i] << bits))
    }
}

impl<S: Simd> Shr<u32> for Ints<S> {
    type Output = Self;

    #[cfg_attr(optimised, inline(always))]
    fn shr(self, bits: u32) -> Self {
        Self(parts!(|i| self.0[i] >> bits))
    }
}
