//! What a call to train did.

use crate::Note;

/// What one call to train added to a [`Model`](super::Model).
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub(super) rows: u64,
    pub(super) progressive_loss: f64,
    pub(super) baseline_loss: f64,
    pub(super) previous_target_loss: Option<f64>,
    pub(super) shuffled: bool,
    pub(super) projections: u64,
    pub(super) notes: Vec<Note>,
}

impl Report {
    /// The rows that were learnt from. Skipped ones do not count.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The mean loss of each row before it was learnt from: the log loss, or half the
    /// squared error in the target's own units.
    pub fn progressive_loss(&self) -> f64 {
        self.progressive_loss
    }

    /// The progressive loss of the running mean, or of the class shares so far.
    pub fn baseline_loss(&self) -> f64 {
        self.baseline_loss
    }

    /// With drift, the progressive loss of repeating the previous row's target.
    pub fn previous_target_loss(&self) -> Option<f64> {
        self.previous_target_loss
    }

    /// Whether the rows were learnt in a shuffled order.
    pub fn shuffled(&self) -> bool {
        self.shuffled
    }

    /// The Mahalanobis projections that LightONS made.
    pub fn projections(&self) -> u64 {
        self.projections
    }

    /// What was passed over, filled in or found doubtful.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
