//! Telling a file's format, numbers and encoding, and surviving files that are mangled.

#[cfg(feature = "cli")]
mod archives;
#[cfg(feature = "cli")]
mod forms;
mod mangled;
#[cfg(feature = "cli")]
mod prices;
#[cfg(feature = "cli")]
#[allow(dead_code)]
#[path = "../command/support.rs"]
mod support;
#[cfg(feature = "cli")]
mod ways;
