//! The simplex and the box.

/// A domain given by bounds on each coordinate, and for the simplex a fixed sum.
pub(crate) enum Polytope {
    Simplex,
    Box { lower: Vec<f64>, upper: Vec<f64> },
}

impl Polytope {
    pub fn bounds(&self, index: usize) -> (f64, f64) {
        match self {
            Polytope::Simplex => (0.0, f64::INFINITY),
            Polytope::Box { lower, upper } => (lower[index], upper[index]),
        }
    }

    /// The Euclidean projection, in place.
    pub fn project(&self, point: &mut [f64]) {
        if let Polytope::Simplex = self {
            // Shifting the largest entry to 0 keeps the result accurate for far-away points.
            let largest = point.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            for value in point.iter_mut() {
                *value -= largest;
            }
            let threshold = simplex_threshold(point);
            for value in point.iter_mut() {
                *value -= threshold;
            }
        }
        for (index, value) in point.iter_mut().enumerate() {
            let (lower, upper) = self.bounds(index);
            *value = value.clamp(lower, upper);
        }
    }

    /// The least and the greatest `row · x`.
    pub fn span(&self, row: &[f64]) -> (f64, f64) {
        match self {
            Polytope::Simplex => {
                let least = row.iter().copied().fold(f64::INFINITY, f64::min);
                let greatest = row.iter().copied().fold(f64::NEG_INFINITY, f64::max);
                (least, greatest)
            }
            Polytope::Box { lower, upper } => {
                let mut least = 0.0;
                let mut greatest = 0.0;
                for (i, value) in row.iter().enumerate() {
                    let at_lower = value * lower[i];
                    let at_upper = value * upper[i];
                    least += at_lower.min(at_upper);
                    greatest += at_lower.max(at_upper);
                }
                (least, greatest)
            }
        }
    }
}

/// The `τ` with `Σ max(vᵢ − τ, 0) = 1`, by Michelot's iteration, which needs no sorting.
fn simplex_threshold(values: &[f64]) -> f64 {
    let mut threshold = f64::NEG_INFINITY;
    let mut kept = usize::MAX;
    loop {
        let above = values.iter().filter(|&&value| value > threshold);
        let (sum, count) = above.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
        if count >= kept {
            return threshold;
        }
        threshold = (sum - 1.0) / count as f64;
        kept = count;
    }
}
