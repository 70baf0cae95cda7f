//! The algorithms that a config can name.

use super::*;

/// To add an algorithm, give its file an `ALGORITHM` and list it here.
/// The conformance suite then covers it.
pub const ALGORITHMS: &[Algorithm] = &[
    ogd::ALGORITHM,
    ons::ALGORITHM,
    oqns::ALGORITHM,
    lightons::ALGORITHM,
    lightons_core::ALGORITHM,
    sketch::ALGORITHM,
    coin_betting::ALGORITHM,
    look_ahead::ALGORITHM,
    ons_ftl::ALGORITHM,
];

/// A learner's entry.
pub struct Algorithm {
    /// Its `kind` in a config.
    pub name: &'static str,
    /// Its name in a figure.
    pub title: &'static str,
    /// The [`Settings`] that it reads.
    pub keys: &'static [&'static str],
    /// Whether it always plays inside the domain.
    pub proper: bool,
    /// Whether its guarantee rests on `α`, not on convexity alone.
    pub needs_exp_concavity: bool,
    /// Checks the settings, without allocating the learner.
    pub setup: fn(&Problem, &Settings) -> Result<Setup>,
    pub build: fn(&Problem, &Settings) -> Result<Box<dyn Learner>>,
}

/// What a learner will be, known before it is built.
pub struct Setup {
    /// Its constants, with the defaults filled in.
    pub constants: Vec<(&'static str, f64)>,
    /// About how many numbers it keeps in memory.
    pub numbers: f64,
}
