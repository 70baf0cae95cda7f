//! The learners. Each is a short composition of a [step](newton), a metric and a
//! [domain conversion](conversion), and does no I/O.

mod averaged;
pub(crate) mod bandit;
mod bounds;
mod coin_betting;
mod conversion;
mod lightons;
mod lightons_core;
mod look_ahead;
mod newton;
mod ogd;
mod ons;
mod ons_ftl;
mod oqns;
mod problem;
pub(crate) mod registry;
mod settings;
mod sketch;

#[cfg(test)]
mod conformance;

pub use averaged::Averaged;
pub use bandit::Bandit;
pub use bounds::{Bounds, History};
pub use coin_betting::CoinBetting;
pub use lightons::LightOns;
pub use lightons_core::LightOnsCore;
pub use look_ahead::LookAhead;
pub use ogd::Ogd;
pub use ons::Ons;
pub use ons_ftl::OnsFtl;
pub use oqns::Oqns;
pub use problem::Problem;
pub use settings::Settings;
pub use sketch::LightOnsSketch;

use crate::error::{finite, same_length};
use crate::gradient::Batch;
use crate::linalg::dot;
use crate::{Error, Gradient, Loss, Result, StateReader, StateWriter};
use std::sync::atomic::{AtomicU64, Ordering};

/// What happened in one round of [`Learner::learn`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// `row · point`, before the update.
    pub prediction: f64,
    /// The loss's derivative at the prediction.
    pub slope: f64,
    /// [`Learner::norm`] before the update.
    pub norm: f64,
    /// [`Learner::projections`] after the update.
    pub projections: u64,
}

/// An online learner: it holds a point, and moves it on each gradient.
///
/// To drive one, call [`update`](Self::update) or [`learn`](Self::learn). To write one,
/// implement [`point`](Self::point) and [`step`](Self::step).
///
/// A gradient of the wrong length, or one that is not finite, is refused and changes nothing.
/// After any other error, discard the learner.
pub trait Learner: Send {
    /// The point to play in the coming round.
    fn point(&self) -> &[f64];

    /// Takes one step, on a gradient that has been checked.
    fn step(&mut self, gradient: Gradient<'_>) -> Result<()>;

    /// The distance of the held point from the domain's centre. With a domain conversion,
    /// that is the paper's `y`, not the played `x`.
    fn norm(&self) -> f64 {
        crate::linalg::norm(self.point())
    }

    /// The Mahalanobis projections so far. For OQNS, its matrix inversions.
    fn projections(&self) -> u64 {
        0
    }

    /// What the theory promises for a run, if the [`Problem`]'s constants held throughout.
    fn bounds(&self, _history: &History) -> Bounds {
        Bounds::default()
    }

    /// Ends a round, given the loss's gradient at [`point`](Self::point).
    #[inline]
    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.point().len(), gradient.len())?;
        finite("the gradient", dot(gradient, gradient))?;
        self.step(Gradient::of(gradient))
    }

    /// Plays a round for each target, and appends what happened to `rounds`.
    ///
    /// `rows` holds one row after another. The result is that of calling
    /// [`update`](Self::update) on each, but in high dimensions batches of 16 rows
    /// or more are several times as fast.
    ///
    /// ```
    /// use lightons::{Domain, Learner, LightOns, Logistic, Problem, Settings};
    ///
    /// let problem = Problem::new(Domain::ball(2, 4.0)?, 1.0, 0.1, 3)?;
    /// let mut learner = LightOns::new(&problem, &Settings::new())?;
    /// let (rows, labels) = ([1.0, 0.0, 0.0, 1.0, 1.0, 0.0], [1.0, -1.0, 1.0]);
    /// let mut rounds = Vec::new();
    /// learner.learn(&rows, &labels, &Logistic, &mut rounds)?;
    /// assert!(rounds[2].prediction > 0.0);
    /// # Ok::<(), lightons::Error>(())
    /// ```
    fn learn(
        &mut self,
        rows: &[f64],
        targets: &[f64],
        loss: &dyn Loss,
        rounds: &mut Vec<Round>,
    ) -> Result<()> {
        static SERIALS: AtomicU64 = AtomicU64::new(0);
        let d = self.point().len();
        same_length(d * targets.len(), rows.len())?;
        let first = SERIALS.fetch_add(targets.len() as u64, Ordering::Relaxed);
        for (index, &target) in targets.iter().enumerate() {
            let rows = &rows[index * d..];
            let prediction = finite("the prediction", dot(&rows[..d], self.point()))?;
            let slope = finite("the loss's slope", loss.slope(prediction, target))?;
            let norm = self.norm();
            let batch = Batch { serial: first + index as u64, rows, along_row: true, loss, target };
            self.step(Gradient { scale: slope, direction: &rows[..d], batch: Some(batch) })?;
            rounds.push(Round { prediction, slope, norm, projections: self.projections() });
        }
        Ok(())
    }

    /// Writes everything that changes between rounds, so that an interrupted run can continue.
    ///
    /// The default is [`Error::Unsupported`]. A run of such a learner starts again instead.
    fn save_state(&self, _state: &mut StateWriter<'_>) -> Result<()> {
        Err(Error::Unsupported("this learner cannot save its state"))
    }

    /// Reads all that [`save_state`](Self::save_state) wrote, in the same order.
    ///
    /// It is called on a fresh learner, built from the same problem and settings as the saved
    /// one, and must leave it to continue exactly as that one would.
    fn restore_state(&mut self, _state: &mut StateReader<'_>) -> Result<()> {
        Err(Error::Unsupported("this learner cannot restore its state"))
    }
}

impl<L: Learner + ?Sized> Learner for Box<L> {
    fn point(&self) -> &[f64] {
        L::point(self)
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        L::step(self, gradient)
    }

    fn norm(&self) -> f64 {
        L::norm(self)
    }

    fn projections(&self) -> u64 {
        L::projections(self)
    }

    fn bounds(&self, history: &History) -> Bounds {
        L::bounds(self, history)
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        L::update(self, gradient)
    }

    fn learn(
        &mut self,
        rows: &[f64],
        targets: &[f64],
        loss: &dyn Loss,
        rounds: &mut Vec<Round>,
    ) -> Result<()> {
        L::learn(self, rows, targets, loss, rounds)
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        L::save_state(self, state)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        L::restore_state(self, state)
    }
}

/// Implements the methods of [`Learner`] that a wrapper leaves to the learner in `$field`.
macro_rules! forward {
    ($field:tt) => {
        #[inline]
        fn point(&self) -> &[f64] {
            self.$field.point()
        }
        #[inline]
        fn step(&mut self, gradient: $crate::Gradient<'_>) -> $crate::Result<()> {
            self.$field.step(gradient)
        }
        #[inline]
        fn norm(&self) -> f64 {
            self.$field.norm()
        }
        #[inline]
        fn projections(&self) -> u64 {
            self.$field.projections()
        }
        fn save_state(&self, state: &mut $crate::StateWriter<'_>) -> $crate::Result<()> {
            self.$field.save_state(state)
        }
        fn restore_state(&mut self, state: &mut $crate::StateReader<'_>) -> $crate::Result<()> {
            self.$field.restore_state(state)
        }
    };
}
use forward;

/// Shows a learner's outline, not its matrices.
macro_rules! debug_in_outline {
    ($($learner:ident),*) => {$(
        impl std::fmt::Debug for $learner {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut outline = formatter.debug_struct(stringify!($learner));
                outline.field("dimension", &self.point().len()).field("projections", &self.projections());
                outline.finish_non_exhaustive()
            }
        }
    )*};
}
debug_in_outline!(
    CoinBetting,
    LightOns,
    LightOnsCore,
    LightOnsSketch,
    LookAhead,
    Ogd,
    Ons,
    OnsFtl,
    Oqns
);
