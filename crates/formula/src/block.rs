//! Executes instructions over a block of points.
//!
//! Points are taken eight at a time. The last eight of a line overlap the eight before, so no loop
//! has a scalar remainder.

use crate::line::Inputs;
use crate::operation::{Binary, SAFE_SQUARES, Unary, select};
use crate::program::{Instruction, Work};
use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

pub(crate) const LANES: usize = 8;
/// Groups of lanes in a register: enough to hide the cost of decoding, few enough for the cache.
pub(crate) const GROUPS: usize = 32;

type Lanes = [f64; LANES];

#[derive(Clone, Default)]
#[repr(align(64))]
pub(crate) struct Register([Lanes; GROUPS]);

/// Scales and shifts the input, or its square, straight into the output.
#[inline(always)]
pub(crate) fn direct<S: Simd, const SQUARE: bool>(
    simd: S,
    input: &[f64],
    scale: f64,
    shift: f64,
    out: &mut [f64],
) {
    let input = &input[..out.len()];
    let Some(last) = out.len().checked_sub(LANES) else {
        for (out, &a) in out.iter_mut().zip(input) {
            *out = if SQUARE { a * a } else { a } * scale + shift;
        }
        return;
    };
    for group in 0..out.len().div_ceil(LANES) {
        let first = (group * LANES).min(last);
        let a = f64x8::from_slice(simd, &input[first..first + LANES]);
        let result = if SQUARE { a * a } else { a } * scale + shift;
        result.store_slice(&mut out[first..first + LANES]);
    }
}

/// The stretch of a line that the registers hold.
pub(crate) struct Block<'a, 'f, S> {
    pub(crate) simd: S,
    pub(crate) inputs: Inputs<'a, 'f>,
    pub(crate) scalars: &'a [f64],
    pub(crate) points: usize,
    pub(crate) start: usize,
    pub(crate) groups: usize,
}

impl<S: Simd> Block<'_, '_, S> {
    #[inline(always)]
    pub(crate) fn store(&self, result: &Register, out: &mut [f64]) {
        let result = &result.0[..self.groups];
        if self.points < LANES {
            return out.copy_from_slice(&result[0][..self.points]);
        }
        let out = &mut out[self.start.min(self.points - LANES)..];
        let Some((last, whole)) = result.split_last() else { return };
        for (out, &lanes) in out.as_chunks_mut::<LANES>().0.iter_mut().zip(whole) {
            f64x8::simd_from(self.simd, lanes).store_slice(out);
        }
        let end = out.len().min(self.groups * LANES);
        out[end - LANES..end].copy_from_slice(last);
    }

    #[inline(always)]
    fn load(&self, input: &[f64], scale: f64, shift: f64, target: &mut [Lanes]) {
        let Some((last, whole)) = target.split_last_mut() else { return };
        let input = &input[..self.points];
        if self.points < LANES {
            *last = [0.0; LANES];
            return direct::<S, false>(self.simd, input, scale, shift, &mut last[..self.points]);
        }
        for (target, &lanes) in whole.iter_mut().zip(input[self.start..].as_chunks::<LANES>().0) {
            *target = (f64x8::simd_from(self.simd, lanes) * scale + shift).into();
        }
        let end = self.points.min(self.start + self.groups * LANES);
        *last = (f64x8::from_slice(self.simd, &input[end - LANES..end]) * scale + shift).into();
    }

    #[inline(always)]
    pub(crate) fn execute(&self, instruction: &Instruction, registers: &mut [Register]) {
        let (simd, groups) = (self.simd, self.groups);
        let (scale, shift) = (self.scalars[instruction.scale], self.scalars[instruction.shift]);
        let (before, rest) = registers.split_at_mut(instruction.target);
        let (target, after) = rest.split_at_mut(1);
        let target = &mut target[0].0[..groups];

        // These are macros because a closure that is not inlined loses the wide instructions.
        macro_rules! register {
            ($index:expr) => {
                &before.get($index).unwrap_or_else(|| &after[$index - before.len() - 1]).0[..groups]
            };
        }
        macro_rules! vectors {
            ($($operand:ident),* => $value:expr) => {{
                $(let $operand = register!($operand);)*
                for group in 0..groups {
                    $(let $operand = f64x8::simd_from(simd, $operand[group]);)*
                    target[group] = ($value * scale + shift).into();
                }
            }};
        }
        // A plain loop, which the compiler vectorises where the operation allows.
        macro_rules! numbers {
            ($count:expr, $($operand:ident),* => $value:expr) => {{
                let count = $count;
                $(let $operand = &register!($operand).as_flattened()[..count];)*
                let target = &mut target.as_flattened_mut()[..count];
                for point in 0..count {
                    $(let $operand = $operand[point];)*
                    target[point] = $value * scale + shift;
                }
            }};
        }

        use Binary::{Add, And, Divide, Less, LessOrEqual, Max, Min, Multiply, Or, Subtract};
        let padded = groups * LANES;
        // A function with no vector form costs a call for each point, so it skips the padding.
        let unpadded = if self.points < LANES { self.points } else { padded };
        match instruction.work {
            Work::Load(input) => self.load(self.inputs.get(input), scale, shift, target),
            Work::Spread(id) => target.fill([self.scalars[id]; LANES]),
            Work::Copy(a) => vectors!(a => a),
            Work::Binary(Add, a, b) => vectors!(a, b => a + b),
            Work::Binary(Subtract, a, b) => vectors!(a, b => a - b),
            Work::Binary(Multiply, a, b) => vectors!(a, b => a * b),
            Work::Binary(Divide, a, b) => vectors!(a, b => a / b),
            Work::Unary(Unary::Abs, a) => vectors!(a => a.abs()),
            Work::Unary(Unary::Sqrt, a) => vectors!(a => a.sqrt()),
            Work::Unary(Unary::Sin, a) if angles_fit(simd, register!(a)) => {
                numbers!(padded, a => elementary::sin(a));
            }
            Work::Unary(Unary::Cos, a) if angles_fit(simd, register!(a)) => {
                numbers!(padded, a => elementary::cos(a));
            }
            Work::Binary(Binary::Hypot, a, b) if squares_fit(simd, register!(a), register!(b)) => {
                vectors!(a, b => (a * a + b * b).sqrt());
            }
            Work::Unary(Unary::Exp, a) => numbers!(padded, a => elementary::exp(a)),
            Work::Unary(Unary::Sign, a) => numbers!(padded, a => Unary::Sign.apply(a)),
            Work::Unary(Unary::Floor, a) => numbers!(padded, a => a.floor()),
            Work::Binary(Min, a, b) => numbers!(padded, a, b => Min.apply(a, b)),
            Work::Binary(Max, a, b) => numbers!(padded, a, b => Max.apply(a, b)),
            Work::Binary(Less, a, b) => numbers!(padded, a, b => Less.apply(a, b)),
            Work::Binary(LessOrEqual, a, b) => numbers!(padded, a, b => LessOrEqual.apply(a, b)),
            Work::Binary(And, a, b) => numbers!(padded, a, b => And.apply(a, b)),
            Work::Binary(Or, a, b) => numbers!(padded, a, b => Or.apply(a, b)),
            Work::Select(test, a, b) => numbers!(padded, test, a, b => select(test, a, b)),
            Work::Unary(operation, a) => numbers!(unpadded, a => any_unary(operation, a)),
            Work::Binary(operation, a, b) => {
                numbers!(unpadded, a, b => any_binary(operation, a, b))
            }
        }
    }
}

/// Whether the vectorised sine and cosine accept all of a register. They pass NaN on.
#[inline(always)]
fn angles_fit<S: Simd>(simd: S, register: &[Lanes]) -> bool {
    let mut beyond = mask64x8::splat(simd, false);
    for &lanes in register {
        beyond |= f64x8::simd_from(simd, lanes).abs().simd_gt(elementary::ANGLE_LIMIT);
    }
    !beyond.any_true()
}

#[inline(always)]
fn squares_fit<S: Simd>(simd: S, a: &[Lanes], b: &[Lanes]) -> bool {
    let mut fit = mask64x8::splat(simd, true);
    for (&a, &b) in a.iter().zip(b) {
        let (a, b) = (f64x8::simd_from(simd, a), f64x8::simd_from(simd, b));
        let sum = a * a + b * b;
        fit &= sum.simd_ge(*SAFE_SQUARES.start()) & sum.simd_le(*SAFE_SQUARES.end());
    }
    fit.all_true()
}

// Kept out of line, so that their loops are not copied for each operation and instruction set.
#[inline(never)]
pub(crate) fn any_unary(operation: Unary, a: f64) -> f64 {
    operation.apply(a)
}

#[inline(never)]
fn any_binary(operation: Binary, a: f64, b: f64) -> f64 {
    operation.apply(a, b)
}
