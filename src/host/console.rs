//! Standard output for results; standard error for progress and warnings.

use super::{Failure, Outcome};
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

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Writes a line to standard output.
pub fn print(text: impl Display) -> Outcome {
    printed(writeln!(io::stdout(), "{text}")).map(drop)
}

/// Whether standard output is still being read. A closed pipe is no failure.
pub fn printed(result: io::Result<()>) -> Outcome<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Failure::Other(format!("cannot write to standard output: {error}"))),
    }
}

/// A bar that shows only on a terminal, and goes when dropped.
pub fn progress(name: &str, length: u64, quiet: bool) -> ProgressBar {
    if quiet {
        return ProgressBar::hidden();
    }
    let style =
        ProgressStyle::with_template("{msg:40!} {wide_bar} {human_pos}/{human_len} {eta:>4}");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = BARS.add(ProgressBar::new(length).with_style(style).with_message(name.to_owned()));
    bar.tick();
    bar
}

/// A number to about four digits, for people.
pub fn rounded(value: f64) -> String {
    match value.abs() {
        size if size < 1e9 && value.fract() == 0.0 => format!("{value}"),
        size if (1e-3..1e7).contains(&size) => {
            format!("{value:.*}", (3.0 - size.log10().floor()).max(0.0) as usize)
        }
        _ => format!("{value:.3e}"),
    }
}

/// A user's text in quotes, cut short if it is long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The first few of some names, in quotes.
pub fn listed<T: AsRef<str>>(names: impl IntoIterator<Item = T>) -> String {
    const MOST: usize = 20;
    let mut names: Vec<String> =
        names.into_iter().take(MOST + 1).map(|name| quoted(name.as_ref())).collect();
    if let Some(last) = names.get_mut(MOST) {
        *last = "…".into();
    }
    names.join(", ")
}
