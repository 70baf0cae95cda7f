//! The command's ties to its process: the terminal and signals.

pub mod console;
pub mod signals;
