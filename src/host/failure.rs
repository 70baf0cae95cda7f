//! Why a command failed, and so its exit status.

use std::fmt::Display;
use std::path::Path;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Failure {
    /// Bad usage or input.
    #[error("{0}")]
    Input(String),
    #[error("{0}")]
    Other(String),
    #[error("interrupted; run the same command again to continue")]
    Interrupted,
}

/// A [`Failure::Input`] with a formatted message.
macro_rules! bad_input {
    ($($message:tt)*) => { $crate::host::Failure::Input(format!($($message)*)) };
}
pub(crate) use bad_input;

impl Failure {
    pub fn exit_status(&self) -> u8 {
        if matches!(self, Failure::Input(_)) { 2 } else { 1 }
    }

    /// Puts the place in front of the message.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Failure::Input(message) => Failure::Input(format!("{place}: {message}")),
            Failure::Other(message) => Failure::Other(format!("{place}: {message}")),
            Failure::Interrupted => Failure::Interrupted,
        }
    }
}

impl From<crate::Error> for Failure {
    fn from(error: crate::Error) -> Self {
        match error {
            crate::Error::Io(_) => Failure::Other(error.to_string()),
            // The rest come from the user's constants or data.
            _ => Failure::Input(error.to_string()),
        }
    }
}

/// Names the file behind an error.
pub trait Context<T> {
    fn reading(self, path: &Path) -> Outcome<T>;
    fn writing(self, path: &Path) -> Outcome<T>;
}

impl<T, E: Display> Context<T> for Result<T, E> {
    fn reading(self, path: &Path) -> Outcome<T> {
        self.map_err(|error| {
            bad_input!(
                "cannot read {}: {error}; check the path and that the file is whole",
                path.display()
            )
        })
    }

    fn writing(self, path: &Path) -> Outcome<T> {
        self.map_err(|error| {
            Failure::Other(format!(
                "cannot write {}: {error}; check the folder and its free space",
                path.display()
            ))
        })
    }
}
