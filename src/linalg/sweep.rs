//! Passes over the tiled triangle that serve one vector.

use super::simd::{Crossing, Simd, dispatch};
use super::{LANES, Line, Tile};

/// The rows of tiles from which the triangle may be past the caches, and how far to look ahead.
const PREFETCHED_FROM: usize = 128;
const PREFETCHED_LINES: usize = 128;

dispatch! {
    pub fn multiply(tiles: &mut [Tile], first: usize, w: &[Line], x: &[Line], out: &mut [Line])
        = sweep::<_, false>
}
dispatch! {
    pub fn fused(tiles: &mut [Tile], first: usize, w: &[Line], x: &[Line], out: &mut [Line])
        = sweep::<_, true>
}
dispatch! {
    pub fn sparse(tiles: &[Tile], x: &[Line], occupied: &[usize], out: &mut [Line]) = sparse_product
}

dispatch!(pub fn quadratic(tiles: &[Tile], x: &[Line]) -> f64 = quadratic_form);

/// `xᵀ M x`, reading only the rows of tiles that meet a non-zero entry of `x`.
#[inline(always)]
fn quadratic_form<S: Simd>(simd: S, mut tiles: &[Tile], x: &[Line]) -> f64 {
    let zero = simd.splat(0.0);
    let mut total = zero;
    for (i, x_i) in x.iter().enumerate() {
        let (row, rest) = tiles.split_at(i + 1);
        tiles = rest;
        if *x_i == [0.0; LANES] {
            continue;
        }
        let mut sums = [zero; LANES];
        for (j, (tile, x_j)) in row.iter().zip(x).enumerate() {
            let x_j = simd.mul(simd.splat(if j < i { 2.0 } else { 1.0 }), simd.load(x_j));
            for r in 0..LANES {
                sums[r] = simd.mul_add(simd.load(&tile[r]), x_j, sums[r]);
            }
        }
        for r in 0..LANES {
            total = simd.mul_add(sums[r], simd.splat(x_i[r]), total);
        }
    }
    simd.sum(total)
}

/// `M -= w wᵀ` if `UPDATE`, then `out = M x`, touching each tile once.
///
/// A tile below the diagonal stands for its mirror image too, so it adds to two lines of `out`.
/// The tiles are those of the rows from `first` to the end of `out`, and earlier lines are added to.
#[inline(always)]
fn sweep<S: Simd, const UPDATE: bool>(
    simd: S,
    mut tiles: &mut [Tile],
    first: usize,
    w: &[Line],
    x: &[Line],
    out: &mut [Line],
) {
    let zero = simd.splat(0.0);
    for i in first..out.len() {
        let (row, rest) = tiles.split_at_mut(i);
        let Some((diagonal, rest)) = rest.split_first_mut() else { return };
        tiles = rest;
        let x_i = x[i];
        let w_i = w[i];
        let mut sums = [simd.zero_sum(); LANES];
        for (((tile, x_j), w_j), out_j) in row.iter_mut().zip(x).zip(w).zip(&mut *out) {
            if i >= PREFETCHED_FROM {
                for line in &*tile {
                    simd.prefetch(line, PREFETCHED_LINES);
                }
            }
            let column = Crossing { w: w_j, x: x_j };
            simd.sweep_tile::<UPDATE>(
                tile,
                Crossing { w: &w_i, x: &x_i },
                column,
                &mut sums,
                out_j,
            );
        }
        let mut diagonal_sum = zero;
        for r in 0..LANES {
            let line = simd.updated::<UPDATE>(&mut diagonal[r], w_i[r], simd.load(&w_i));
            diagonal_sum = simd.mul_add(line, simd.splat(x_i[r]), diagonal_sum);
        }
        out[i] = simd.unpack(simd.add(simd.totals(sums), diagonal_sum));
    }
}

/// `out = M x`, where only the lines of `x` listed in `occupied` (in order) are non-zero.
#[inline(always)]
fn sparse_product<S: Simd>(
    simd: S,
    mut tiles: &[Tile],
    x: &[Line],
    occupied: &[usize],
    out: &mut [Line],
) {
    let mut earlier = 0;
    for i in 0..x.len() {
        let (row, rest) = tiles.split_at(i + 1);
        tiles = rest;
        let mut sums = [simd.splat(0.0); LANES];
        for &j in &occupied[..earlier] {
            for (sum, line) in sums.iter_mut().zip(&row[j]) {
                *sum = simd.mul_add(simd.load(line), simd.load(&x[j]), *sum);
            }
        }
        out[i] = simd.unpack(simd.sum_each(sums));
        if occupied.get(earlier) != Some(&i) {
            continue;
        }
        earlier += 1;
        for (r, &value) in x[i].iter().enumerate() {
            if value != 0.0 {
                for (tile, out) in row.iter().zip(&mut *out) {
                    let sum = simd.mul_add(simd.load(&tile[r]), simd.splat(value), simd.load(out));
                    *out = simd.unpack(sum);
                }
            }
        }
    }
}
