//! The round loops: they play a learner against a stream and keep the score.

mod bandit;
mod online;
mod risk;
mod tally;

use super::log::Log;
use super::plan::Run;
use super::task::Source;
use crate::store::summary::Row;
use crate::{Error, Result};
use crate::{StateReader, StateWriter};
use serde::{Deserialize, Serialize};

/// What a finished run has to say.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Report {
    pub summary: Row,
    pub warnings: Vec<String>,
    /// The averaged iterate, which goes to a file of its own.
    #[serde(skip)]
    pub average: Option<Vec<f64>>,
}

pub trait Game {
    /// The per-round column that this kind of run adds.
    fn extra_column(&self) -> Option<&'static str>;

    /// The rounds played.
    fn rounds(&self) -> u64;

    /// Gets ready to play, from the start or from a restored state.
    fn prepare(&mut self) -> Result<()>;

    /// Plays one batch. Batches are the same whether or not a run is interrupted.
    fn advance(&mut self, log: &mut Log) -> Result<()>;

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()>;

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()>;

    fn finish(&self) -> Result<Report>;
}

pub fn new(run: &Run) -> Result<Box<dyn Game + '_>> {
    Ok(match run.task.source {
        Source::Bandit(world) => Box::new(bandit::BanditGame::new(run, world)?),
        _ => Box::new(online::OnlineGame::new(run)?),
    })
}

fn failed(round: u64, error: crate::Error) -> Error {
    Error::failed(format!("round {round}: {error}"))
}
