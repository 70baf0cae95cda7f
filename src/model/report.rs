//! What a call to train did.

use crate::Note;

/// What one call to train added to a [`Model`](super::Model).
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub(super) rows: u64,
    pub(super) progressive_loss: f64,
    pub(super) projections: u64,
    pub(super) notes: Vec<Note>,
}

impl Report {
    /// The rows that were learnt from. Skipped ones do not count.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The mean loss of each row before it was learnt from: the logistic loss, or half the
    /// squared error in the target's own units.
    pub fn progressive_loss(&self) -> f64 {
        self.progressive_loss
    }

    /// The Mahalanobis projections that the learner made.
    pub fn projections(&self) -> u64 {
        self.projections
    }

    /// What was passed over, filled in or found doubtful.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
