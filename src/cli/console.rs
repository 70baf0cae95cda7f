//! Standard output for results; standard error for progress and warnings.

use crate::{Error, Note, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;

static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a line to standard error, clear of any progress bars.
pub fn tell(message: impl Display) {
    // Text from a user's file must not steer the terminal.
    let text = message.to_string().replace(|c: char| c.is_control() && c != '\n', "\u{fffd}");
    BARS.suspend(|| writeln!(io::stderr(), "{text}")).ok();
}

pub fn show(notes: &[Note]) {
    for note in notes {
        tell(note);
    }
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Writes a line to standard output.
pub fn print(text: impl Display) -> Result<()> {
    printed(writeln!(io::stdout(), "{text}")).map(drop)
}

/// Whether standard output is still being read. A closed pipe is no failure.
pub fn printed(result: io::Result<()>) -> Result<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Error::failed(format!("cannot write to standard output: {error}"))),
    }
}

/// A bar that shows only on a terminal, and goes when dropped.
pub fn progress(name: &str, length: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{msg:40!} {wide_bar} {human_pos}/{human_len} {eta:>4}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = BARS.add(ProgressBar::new(length).with_style(style).with_message(name.to_owned()));
    bar.tick();
    bar
}
