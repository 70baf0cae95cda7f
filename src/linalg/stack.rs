//! Products with a few long vectors, several at a time so that the other operand is read less
//! often. Sketches that are too large to be played in blocks spend their time here.

use super::simd::{Simd, dispatch};
use super::{Isa, LANES, Line, Padded};
use std::ops::Range;

const GROUP: usize = 4;

/// The lines of a vector of this length, in strips that fit the first-level cache.
pub fn strips(len: usize) -> impl DoubleEndedIterator<Item = Strip> {
    let lines = len.div_ceil(LANES);
    (0..lines).step_by(Strip::LINES).map(move |start| Strip(start..lines.min(start + Strip::LINES)))
}

/// Some consecutive lines of a vector.
#[derive(Clone)]
pub struct Strip(Range<usize>);

impl Strip {
    const LINES: usize = 128;
    /// The most numbers in a strip.
    pub const LEN: usize = Self::LINES * LANES;

    /// This part of a vector, padding included.
    pub fn of<'a>(&self, vector: &'a Padded) -> &'a [f64] {
        vector.parts::<Line>()[self.0.clone()].as_flattened()
    }

    /// As [`Strip::of`]. The padding must be left zero.
    pub fn of_mut<'a>(&self, vector: &'a mut Padded) -> &'a mut [f64] {
        vector.parts_mut::<Line>()[self.0.clone()].as_flattened_mut()
    }

    /// `sums[i] += rows[i] · x` over this part of the rows, to which `x` corresponds.
    pub fn add_dots(&self, rows: &[Padded], x: &[f64], sums: &mut [f64]) {
        add_dots_on(Isa::current(), rows, self, x.as_chunks().0, sums);
    }

    /// `out += Σ weights[i] × rows[i]` over this part of the rows, to which `out` corresponds.
    pub fn add_rows(&self, rows: &[Padded], weights: &[f64], out: &mut [f64]) {
        add_rows_on(Isa::current(), rows, self, weights, out.as_chunks_mut().0);
    }
}

dispatch! {
    pub(super) fn add_dots_on(rows: &[Padded], strip: &Strip, x: &[Line], sums: &mut [f64])
        = add_dots
}
dispatch! {
    pub(super) fn add_rows_on(rows: &[Padded], strip: &Strip, weights: &[f64], out: &mut [Line])
        = add_rows
}

/// A full group's lines. A short group repeats its last row, which is then already in cache.
#[inline(always)]
fn lines<'a>(group: &'a [Padded], strip: &Strip, length: usize) -> [&'a [Line]; GROUP] {
    std::array::from_fn(|i| &group[i.min(group.len() - 1)].parts()[strip.0.clone()][..length])
}

#[inline(always)]
fn add_dots<S: Simd>(simd: S, rows: &[Padded], strip: &Strip, x: &[Line], sums: &mut [f64]) {
    for (group, sums) in rows.chunks(GROUP).zip(sums.chunks_mut(GROUP)) {
        let lines = lines(group, strip, x.len());
        let mut totals = [simd.splat(0.0); GROUP];
        for (at, x) in x.iter().enumerate() {
            for i in 0..GROUP {
                totals[i] = simd.mul_add(simd.load(&lines[i][at]), simd.load(x), totals[i]);
            }
        }
        for (sum, total) in sums.iter_mut().zip(totals).take(group.len()) {
            *sum += simd.sum(total);
        }
    }
}

#[inline(always)]
fn add_rows<S: Simd>(simd: S, rows: &[Padded], strip: &Strip, weights: &[f64], out: &mut [Line]) {
    for (group, weights) in rows.chunks(GROUP).zip(weights[..rows.len()].chunks(GROUP)) {
        let lines = lines(group, strip, out.len());
        let weights: [f64; GROUP] = std::array::from_fn(|i| weights.get(i).copied().unwrap_or(0.0));
        for (at, out) in out.iter_mut().enumerate() {
            let mut total = simd.load(out);
            for i in 0..GROUP {
                total = simd.mul_add(simd.splat(weights[i]), simd.load(&lines[i][at]), total);
            }
            *out = simd.unpack(total);
        }
    }
}
