//! The binary, as a user runs it.

mod bad_input;
mod bounds;
mod columns;
mod constants;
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
mod trust;
mod untuned;
