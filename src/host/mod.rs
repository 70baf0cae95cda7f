//! The command's ties to its process: failures, the terminal, signals and memory.

pub mod console;
mod failure;
pub mod memory;
pub mod signals;

pub(crate) use failure::{Context, Failure, Outcome, bad_input};
