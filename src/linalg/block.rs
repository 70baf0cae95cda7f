//! The pass over the tiled triangle that serves a block of vectors.

use super::simd::{Simd, dispatch};
use super::{LANES, Line, Padded, Tile};

/// Vectors in a block. Sixteen make the pass compute-bound; more only add corrections.
pub const BLOCK: usize = 16;
const WIDTH: usize = BLOCK / LANES;
/// Tiles taken at a time, few enough to stay in the first-level cache for all three steps.
const GROUP: usize = 8;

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
    pub(super) fn block(tiles: &mut [Tile], w: &[UpdateStrip], count: usize, product: Product<'_>)
        = block_sweep
}

/// `M -= Σ w wᵀ` over `count` vectors, then `out += M x`, touching each tile once.
#[inline(always)]
fn block_sweep<S: Simd>(
    simd: S,
    mut tiles: &mut [Tile],
    w: &[UpdateStrip],
    count: usize,
    mut product: Product<'_>,
) {
    for i in 0..w.len() {
        let (row, rest) = tiles.split_at_mut(i + 1);
        tiles = rest;
        for (index, group) in row.chunks_mut(GROUP).enumerate() {
            let start = index * GROUP;
            let mut done = 0;
            while S::COLUMNS == 2 && done + 2 <= group.len() {
                update::<S, 2>(simd, &mut group[done..], &w[i], &w[start + done..], count);
                done += 2;
            }
            for j in done..group.len() {
                update::<S, 1>(simd, &mut group[j..], &w[i], &w[start + j..], count);
            }
            if let Some((x, out)) = &mut product {
                accumulate::<S, false>(simd, group, &x[start..], &mut out[i]);
                for (j, tile) in (start..i).zip(group.chunks(1)) {
                    accumulate::<S, true>(simd, tile, &x[i..], &mut out[j]);
                }
            }
        }
    }
}

/// Subtracts the updates from the first `TILES` tiles.
#[inline(always)]
fn update<S: Simd, const TILES: usize>(
    simd: S,
    tiles: &mut [Tile],
    w_row: &UpdateStrip,
    w_columns: &[UpdateStrip],
    count: usize,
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
            if part == 0 {
                simd.prefetch(&tiles[0][0], GROUP * LANES + k);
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
fn accumulate<S: Simd, const MIRRORED: bool>(
    simd: S,
    tiles: &[Tile],
    x: &[PanelStrip],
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
            for (tile, x) in tiles.iter().zip(x) {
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
