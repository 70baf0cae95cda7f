//! The pass over the tiled triangle that serves a block of vectors.

use super::simd::{Simd, dispatch};
use super::{LANES, Line, Padded, Tile};
use std::ops::Range;

/// Vectors in a block. Sixteen make the pass compute-bound; more only add corrections.
pub const BLOCK: usize = 16;
const WIDTH: usize = BLOCK / LANES;
/// Tiles taken at a time, few enough to stay in the first-level cache for all three steps.
const GROUP: usize = 4;
/// The fewest rows of tiles that take turns at a group of columns, while its vectors are in the cache.
const BAND: usize = 8;

/// One line of each of a block's update vectors.
pub(super) type UpdateStrip = [Line; BLOCK];
/// Eight coordinates, each with its value in every vector of a block.
pub(super) type PanelStrip = [[Line; WIDTH]; LANES];

/// A block of vectors, stored coordinate by coordinate.
#[derive(Clone)]
pub struct Panel(pub(super) Padded);

impl Panel {
    /// A block of zero vectors.
    pub fn zeros(dimension: usize) -> Self {
        Self(Padded::zeros(dimension.next_multiple_of(LANES) * BLOCK))
    }

    /// Stores `vector` as the block's member `index`.
    pub fn set(&mut self, index: usize, vector: &[f64]) {
        for (coordinate, value) in self.0.parts_mut::<[f64; BLOCK]>().iter_mut().zip(vector) {
            coordinate[index] = *value;
        }
    }

    /// Copies the block's member `index` to `vector`.
    pub fn get(&self, index: usize, vector: &mut [f64]) {
        for (coordinate, value) in self.0.parts::<[f64; BLOCK]>().iter().zip(vector) {
            *value = coordinate[index];
        }
    }
}

/// A panel, and the panel that its product is added to.
pub(super) type Product<'a> = Option<(&'a [PanelStrip], &'a mut [PanelStrip])>;

dispatch! {
    pub(super) fn block(
        tiles: &mut [Tile], rows: Range<usize>, w: &[UpdateStrip], count: usize, product: Product<'_>
    ) = block_sweep
}

/// `M -= Σ w wᵀ` over `count` vectors, then `out += M x`, touching each tile of `rows` once.
#[inline(always)]
fn block_sweep<S: Simd>(
    simd: S,
    tiles: &mut [Tile],
    rows: Range<usize>,
    w: &[UpdateStrip],
    count: usize,
    mut product: Product<'_>,
) {
    let row_start = |row: usize| (row * (row + 1) - rows.start * (rows.start + 1)) / 2;
    // Spare rows join the bands, since a thin one would pay as much to fetch the vectors.
    let band = rows.len().div_ceil((rows.len() / BAND).max(1)).max(1);
    for top in rows.clone().step_by(band) {
        let bottom = rows.end.min(top + band);
        for start in (0..bottom).step_by(GROUP) {
            for i in top.max(start)..bottom {
                let place = row_start(i) + start;
                let next =
                    if i + 1 < bottom { place + i + 1 } else { row_start(top) + start + GROUP };
                let ahead = next.wrapping_sub(place).wrapping_mul(LANES);
                let group = &mut tiles[place..][..GROUP.min(i + 1 - start)];
                let mut done = 0;
                while S::COLUMNS == 2 && done + 2 <= group.len() {
                    update::<S, 2>(
                        simd,
                        &mut group[done..],
                        &w[i],
                        &w[start + done..],
                        count,
                        ahead,
                    );
                    done += 2;
                }
                for j in done..group.len() {
                    update::<S, 1>(simd, &mut group[j..], &w[i], &w[start + j..], count, ahead);
                }
                if let Some((x, out)) = &mut product {
                    accumulate::<S, false>(simd, group.iter().zip(&x[start..]), &mut out[i]);
                }
            }
            // A column of the band at a time, so that its sums are loaded and stored only once.
            let Some((x, out)) = &mut product else { continue };
            for j in start..(start + GROUP).min(bottom - 1) {
                let column = (top.max(j + 1)..bottom).map(|i| (&tiles[row_start(i) + j], &x[i]));
                accumulate::<S, true>(simd, column, &mut out[j]);
            }
        }
    }
}

/// Subtracts the updates from the first `TILES` tiles, and fetches those `ahead` lines on.
#[inline(always)]
fn update<S: Simd, const TILES: usize>(
    simd: S,
    tiles: &mut [Tile],
    w_row: &UpdateStrip,
    w_columns: &[UpdateStrip],
    count: usize,
    ahead: usize,
) {
    let tiles = &mut tiles[..TILES];
    let w_columns = &w_columns[..TILES];
    for part in 0..LANES / S::ROWS {
        let first = part * S::ROWS;
        let mut lines = [[simd.splat(0.0); TILES]; LANES];
        for r in 0..S::ROWS {
            for t in 0..TILES {
                lines[r][t] = simd.load(&tiles[t][first + r]);
            }
        }
        for k in 0..count.min(BLOCK) {
            if part == 0 && k < TILES * LANES {
                simd.prefetch(&tiles[0][0], ahead.wrapping_add(k));
            }
            for r in 0..S::ROWS {
                let factor = simd.splat(w_row[k][first + r]);
                for t in 0..TILES {
                    lines[r][t] = simd.mul_sub(factor, simd.load(&w_columns[t][k]), lines[r][t]);
                }
            }
        }
        for r in 0..S::ROWS {
            for t in 0..TILES {
                tiles[t][first + r] = simd.unpack(lines[r][t]);
            }
        }
    }
}

/// `out += Σ tile · x`, with each tile transposed if `MIRRORED`.
#[inline(always)]
fn accumulate<'a, S: Simd, const MIRRORED: bool>(
    simd: S,
    tiles_and_x: impl Iterator<Item = (&'a Tile, &'a PanelStrip)> + Clone,
    out: &mut PanelStrip,
) {
    for row_part in 0..LANES / S::ROWS {
        for column_part in 0..WIDTH / S::COLUMNS {
            let top = row_part * S::ROWS;
            let left = column_part * S::COLUMNS;
            let mut sums = [[simd.splat(0.0); WIDTH]; LANES];
            for r in 0..S::ROWS {
                for c in 0..S::COLUMNS {
                    sums[r][c] = simd.load(&out[top + r][left + c]);
                }
            }
            for (tile, x) in tiles_and_x.clone() {
                for k in 0..LANES {
                    for r in 0..S::ROWS {
                        let entry =
                            simd.splat(if MIRRORED { tile[k][top + r] } else { tile[top + r][k] });
                        for c in 0..S::COLUMNS {
                            sums[r][c] =
                                simd.mul_add(entry, simd.load(&x[k][left + c]), sums[r][c]);
                        }
                    }
                }
            }
            for r in 0..S::ROWS {
                for c in 0..S::COLUMNS {
                    out[top + r][left + c] = simd.unpack(sums[r][c]);
                }
            }
        }
    }
}
