//! The binary, as a user runs it.

mod bad_input;
mod formats;
mod paper;
mod plot;
mod public_data;
mod readers;
mod reference;
mod resume;
mod support;
mod sweeps;
mod train;
