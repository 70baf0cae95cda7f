//! The binary, as a user runs it.

mod bad_input;
mod columns;
mod formats;
mod paper;
mod plot;
mod posterior;
mod public_data;
mod readers;
mod reference;
mod resume;
mod shop;
mod show;
mod support;
mod sweeps;
mod train;
