//! Splitting a pass over the triangle among threads.
//!
//! The dimension alone fixes the parts and the order of their sums, so a result does not depend
//! on the number of threads.

use super::team::{self, MOST_PARTS};
use super::{LANES, Padded, Tile, add_scaled};
use std::ops::Range;

/// Below this a pass is too short to share.
const SHARED_FROM: usize = 384;
/// The square of the dimension for each part, which is then half a megabyte.
const PART_AREA: usize = 1 << 17;

/// Runs of rows of tiles, of about equal area.
#[derive(Clone)]
pub struct Parts {
    rows: Vec<Range<usize>>,
    /// The products of all the parts but the last, which writes to the result itself.
    partials: Vec<Padded>,
    /// The order of the last pass, which changes no sum.
    backwards: bool,
}

/// One thread's share of a pass.
#[derive(Default)]
pub struct Part<'a> {
    pub rows: Range<usize>,
    /// Those of its rows.
    pub tiles: &'a mut [Tile],
    /// Zeros to add its product to, for every row up to its last.
    pub product: &'a mut [f64],
}

fn tiles_above(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Parts {
    /// For products of up to `vectors` vectors at once. `None` if the matrix is small.
    pub fn new(dimension: usize, vectors: usize) -> Option<Self> {
        if dimension < SHARED_FROM {
            return None;
        }
        let count = (dimension.pow(2) / PART_AREA).next_power_of_two().clamp(2, MOST_PARTS);
        let lines = dimension.div_ceil(LANES);
        let edge = |part: usize| (lines * lines * part / count).isqrt();
        let rows: Vec<_> = (0..count).map(|part| edge(part)..edge(part + 1)).collect();
        let partial = |rows: &Range<usize>| Padded::zeros(rows.end * LANES * vectors);
        Some(Self {
            partials: rows[..count - 1].iter().map(partial).collect(),
            rows,
            backwards: false,
        })
    }

    /// Does `work` on each part, and leaves the sum of their products in `out`, which has
    /// `vectors` numbers for each row of the padded matrix.
    pub fn pass(
        &mut self,
        mut tiles: &mut [Tile],
        vectors: usize,
        out: &mut [f64],
        work: impl Fn(&mut Part<'_>) + Sync,
    ) {
        let length = |rows: &Range<usize>| rows.end * LANES * vectors;
        let mut parts: [Part<'_>; MOST_PARTS] = Default::default();
        let products = self.partials.iter_mut().map(|partial| &mut **partial).chain([&mut *out]);
        for ((part, rows), product) in parts.iter_mut().zip(&self.rows).zip(products) {
            let (own, rest) = tiles.split_at_mut(tiles_above(rows.end) - tiles_above(rows.start));
            tiles = rest;
            *part = Part { rows: rows.clone(), tiles: own, product: &mut product[..length(rows)] };
        }
        let parts = &mut parts[..self.rows.len()];
        let work = |part: &mut Part<'_>| {
            part.product.fill(0.0);
            work(part);
        };
        if vectors > 1 && team::threads_allowed() == 1 {
            return one_by_one(parts, work);
        }
        self.backwards = !self.backwards;
        team::share(parts, self.backwards, work);
        for (partial, rows) in self.partials.iter().zip(&self.rows) {
            add_scaled(&mut out[..length(rows)], 1.0, &partial[..length(rows)]);
        }
    }
}

/// The same sums on one thread. A block's partial products would outgrow the cache, so they
/// share one buffer, and each is added to the last part's at once.
fn one_by_one(parts: &mut [Part<'_>], work: impl Fn(&mut Part<'_>)) {
    let [others @ .., last] = parts else { return };
    work(last);
    let Some(longest) = others.last_mut() else { return };
    let buffer = std::mem::take(&mut longest.product);
    let row_length = last.product.len() / last.rows.end;
    for Part { rows, tiles, .. } in others {
        let product = &mut buffer[..rows.end * row_length];
        work(&mut Part { rows: rows.clone(), tiles, product });
        add_scaled(&mut last.product[..product.len()], 1.0, product);
    }
}
