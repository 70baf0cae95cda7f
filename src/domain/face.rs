//! The Cholesky factor of a Hessian's free rows and columns, as coordinates join and leave.

use crate::linalg::{dot, lapack};
use crate::{Error, Result};

/// A pivot below this share of its diagonal entry is mostly rounding error.
const LEAST_PIVOT: f64 = 1e-13;

#[derive(Clone)]
pub(super) struct Face {
    /// Row-major and lower triangular, with a row for each free coordinate.
    factor: Vec<f64>,
    dimension: usize,
    /// The cosine and sine of each rotation in a removal.
    rotations: Vec<(f64, f64)>,
}

fn check_pivot(square: f64, diagonal: f64) -> Result<()> {
    if square > 0.0 && square >= LEAST_PIVOT * diagonal {
        Ok(())
    } else {
        Err(Error::IllConditioned)
    }
}

impl Face {
    pub fn new(dimension: usize) -> Self {
        let factor = vec![0.0; dimension * dimension];
        Self { factor, dimension, rotations: vec![(0.0, 0.0); dimension] }
    }

    /// Factors afresh, in `O(n³)`.
    pub fn reset(&mut self, hessian: &[f64], free: &[usize]) -> Result<()> {
        let d = self.dimension;
        let n = free.len();
        if n == 0 {
            return Ok(());
        }
        for (row, &i) in free.iter().enumerate() {
            for (column, &j) in free[..=row].iter().enumerate() {
                self.factor[row * n + column] = hessian[i * d + j];
            }
        }
        lapack::cholesky(&mut self.factor[..n * n], n)?;
        // Spreading the rows out leaves them room to grow.
        for (row, &i) in free.iter().enumerate().rev() {
            self.factor.copy_within(row * n..=row * n + row, row * d);
            check_pivot(self.factor[row * (d + 1)].powi(2), hessian[i * (d + 1)])?;
        }
        Ok(())
    }

    /// Takes in the last of `free`, in `O(n²)`.
    pub fn append(&mut self, hessian: &[f64], free: &[usize]) -> Result<()> {
        let d = self.dimension;
        let Some((&new, earlier)) = free.split_last() else { return Ok(()) };
        let (above, rest) = self.factor.split_at_mut(earlier.len() * d);
        let row = &mut rest[..free.len()];
        for (j, (&i, pivot_row)) in earlier.iter().zip(above.chunks(d)).enumerate() {
            row[j] = (hessian[new * d + i] - dot(&row[..j], &pivot_row[..j])) / pivot_row[j];
        }
        let (border, pivot) = row.split_at_mut(earlier.len());
        let diagonal = hessian[new * (d + 1)];
        let square = diagonal - dot(border, border);
        pivot[0] = square.sqrt();
        check_pivot(square, diagonal)
    }

    /// Lets go of the coordinate at `place` of `count`, in `O(n²)`.
    pub fn remove(&mut self, place: usize, count: usize) {
        let d = self.dimension;
        // Each later row moves up, and rotations clear the entry that it has past the diagonal.
        for i in place..count - 1 {
            self.factor.copy_within((i + 1) * d..(i + 1) * d + i + 2, i * d);
            let row = &mut self.factor[i * d..][..i + 2];
            let mut carried = row[place];
            for j in place..i {
                let (cosine, sine) = self.rotations[j];
                row[j] = cosine * carried + sine * row[j + 1];
                carried = cosine * row[j + 1] - sine * carried;
            }
            row[i] = carried.hypot(row[i + 1]);
            self.rotations[i] = (carried / row[i], row[i + 1] / row[i]);
        }
    }

    /// Multiplies `x`, which has an entry for each free coordinate, by the inverse.
    pub fn solve(&self, x: &mut [f64]) {
        lapack::cholesky_solve(&self.factor, self.dimension, x);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, assert_close, outer, slice};
    use ndarray::{Array2, Axis};
    use ndarray_linalg::Solve;

    #[test]
    fn it_solves_as_the_plain_submatrix_does_whatever_joins_and_leaves() {
        let mut random = Random::new(1);
        let d = 13;
        let hessian = (0..9).fold(Array2::eye(d) * 0.1, |sum, _| sum + outer(&random.vector(d)));
        let entries = hessian.as_slice().unwrap();
        let mut free = vec![4, 0, 9, 7, 12];
        let mut face = Face::new(d);
        face.reset(entries, &free).unwrap();
        for _ in 0..400 {
            let coordinate = (random.uniform() * d as f64) as usize;
            match free.iter().position(|&i| i == coordinate) {
                Some(_) if free.len() == 1 => continue,
                Some(place) => {
                    face.remove(place, free.len());
                    free.remove(place);
                }
                None => {
                    free.push(coordinate);
                    face.append(entries, &free).unwrap();
                }
            }
            let right = random.vector(free.len());
            let block = hessian.select(Axis(0), &free).select(Axis(1), &free);
            let mut found = right.to_vec();
            face.solve(&mut found);
            assert_close(&found, slice(&block.solve(&right).unwrap()), 1e-10);
        }
    }
}
