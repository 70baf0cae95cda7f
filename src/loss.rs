//! Losses of a linear prediction `z = row · point`.

/// A convex loss of a prediction `z` against a target `y`.
///
/// Where the loss is undefined, return NaN: the learner then stops with an error.
pub trait Loss: Sync {
    /// The loss.
    fn value(&self, z: f64, y: f64) -> f64;
    /// Its derivative in `z`. The gradient is this times the row.
    fn slope(&self, z: f64, y: f64) -> f64;
    /// Its second derivative in `z`.
    fn curvature(&self, z: f64, y: f64) -> f64;
}

/// `(z − y)² / 2`
#[derive(Clone, Copy, Debug)]
pub struct Squared;

impl Loss for Squared {
    fn value(&self, z: f64, y: f64) -> f64 {
        0.5 * (z - y) * (z - y)
    }
    fn slope(&self, z: f64, y: f64) -> f64 {
        z - y
    }
    fn curvature(&self, _: f64, _: f64) -> f64 {
        1.0
    }
}

/// `ln(1 + exp(−y z))`, for labels `y` of −1 and +1.
#[derive(Clone, Copy, Debug)]
pub struct Logistic;

impl Loss for Logistic {
    fn value(&self, z: f64, y: f64) -> f64 {
        softplus(-y * z)
    }
    fn slope(&self, z: f64, y: f64) -> f64 {
        -y * sigmoid(-y * z)
    }
    fn curvature(&self, z: f64, y: f64) -> f64 {
        y * y * sigmoid_slope(y * z)
    }
}

/// `−ln z`, where the row holds price relatives and the point is a portfolio. It has no target.
#[derive(Clone, Copy, Debug)]
pub struct LogWealth;

impl Loss for LogWealth {
    fn value(&self, z: f64, _: f64) -> f64 {
        -z.ln()
    }
    fn slope(&self, z: f64, _: f64) -> f64 {
        if z > 0.0 { -1.0 / z } else { f64::NAN }
    }
    fn curvature(&self, z: f64, _: f64) -> f64 {
        1.0 / (z * z)
    }
}

/// The mean `μ(z)` of a generalised linear model.
///
/// As a [`Loss`] it is the negative log-likelihood of the reward `y`, up to a term free of `z`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Link {
    /// Rewards of 0 or 1, with `μ(z) = 1 / (1 + exp(−z))`.
    #[default]
    Logistic,
    /// Counts, with `μ(z) = exp(z)`.
    Poisson,
    /// Real rewards of unit variance, with `μ(z) = z`.
    Gaussian,
}

impl Link {
    /// The expected reward `μ(z)`.
    pub fn mean(self, z: f64) -> f64 {
        match self {
            Link::Logistic => sigmoid(z),
            Link::Poisson => z.exp(),
            Link::Gaussian => z,
        }
    }

    /// The least and the greatest `μ′(z)` over `|z| ≤ reach`.
    pub(crate) fn slope_range(self, reach: f64) -> (f64, f64) {
        let slopes = [-reach, 0.0, reach].map(|z| self.curvature(z, 0.0));
        (slopes[0], slopes[1].max(slopes[2]))
    }

    /// The constant `ρ` with `|μ″| ≤ ρ μ′`.
    pub(crate) fn self_concordance(self) -> f64 {
        if self == Link::Gaussian { 0.0 } else { 1.0 }
    }
}

impl Loss for Link {
    fn value(&self, z: f64, y: f64) -> f64 {
        match self {
            Link::Logistic => softplus(z) - y * z,
            Link::Poisson => z.exp() - y * z,
            Link::Gaussian => Squared.value(z, y),
        }
    }
    fn slope(&self, z: f64, y: f64) -> f64 {
        self.mean(z) - y
    }
    fn curvature(&self, z: f64, _: f64) -> f64 {
        match self {
            Link::Logistic => sigmoid_slope(z),
            Link::Poisson => z.exp(),
            Link::Gaussian => 1.0,
        }
    }
}

pub(crate) fn sigmoid(z: f64) -> f64 {
    1.0 / (1.0 + (-z).exp())
}

fn sigmoid_slope(z: f64) -> f64 {
    let tail = (-z.abs()).exp();
    tail / ((1.0 + tail) * (1.0 + tail))
}

fn softplus(z: f64) -> f64 {
    z.max(0.0) + (-z.abs()).exp().ln_1p()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn derivatives_match_finite_differences() {
        let losses: [&dyn Loss; 6] =
            [&Squared, &Logistic, &LogWealth, &Link::Logistic, &Link::Poisson, &Link::Gaussian];
        let h = 1e-5;
        for loss in losses {
            for (z, y) in [(0.3, 1.0), (1.7, -1.0), (2.5, 1.0)] {
                let slope = (loss.value(z + h, y) - loss.value(z - h, y)) / (2.0 * h);
                let curvature = (loss.slope(z + h, y) - loss.slope(z - h, y)) / (2.0 * h);
                assert!((slope - loss.slope(z, y)).abs() < 1e-7);
                assert!((curvature - loss.curvature(z, y)).abs() < 1e-7);
            }
        }
    }

    #[test]
    fn logistic_loss_survives_huge_margins() {
        assert_eq!(Logistic.value(-1e4, 1.0), 1e4);
        assert_eq!(Logistic.value(1e4, 1.0), 0.0);
        assert_eq!(Logistic.slope(-1e4, 1.0), -1.0);
        assert_eq!(Logistic.slope(1e4, 1.0), 0.0);
        assert_eq!(Logistic.curvature(-1e4, 1.0), 0.0);
    }
}
