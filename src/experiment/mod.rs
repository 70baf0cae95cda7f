//! Experiments: from a config to a plan of runs, and from the runs to a folder of results.

mod comparator;
mod config;
mod folder;
mod game;
mod log;
mod plan;
mod run;
mod schedule;
mod task;

pub use config::Override;
pub use plan::Experiment;
pub use schedule::{Finished, Schedule, Shard};
