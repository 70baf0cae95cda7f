//! Losses of a linear prediction `z = row · point`.

mod analysis;
mod link;
mod log_wealth;
mod logistic;
mod squared;

pub(crate) use analysis::{Analysed, Numerical};
pub use link::Link;
pub use log_wealth::LogWealth;
pub use logistic::Logistic;
pub use squared::Squared;

/// The losses that a config can name. To add one, write its file and list it here.
pub(crate) fn visit_built_in(visitor: &mut impl Visitor) {
    visitor.visit("squared", Squared);
    visitor.visit("logistic", Logistic);
    visitor.visit("log-wealth", LogWealth);
}

pub(crate) trait Visitor {
    fn visit(&mut self, name: &str, loss: impl Analysed + Copy + 'static);
}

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

/// What a loss expects as `y`, and so what a stream gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Targets {
    /// Any real number.
    Numbers,
    /// −1 or +1.
    Classes,
    /// None: a row holds price relatives, and the point is a portfolio.
    Portfolio,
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
