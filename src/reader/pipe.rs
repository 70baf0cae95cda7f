//! Sources that are still being written: pipes, terminals and the like.

use std::fs::File;
use std::time::Duration;

/// A second handle on a source that is not an ordinary file, to ask what has arrived.
pub struct Pipe {
    #[cfg(unix)]
    handle: File,
}

#[cfg(unix)]
impl Pipe {
    /// `None` for an ordinary file.
    pub fn of(file: &File) -> Option<Self> {
        let is_ordinary = file.metadata().ok()?.is_file();
        if is_ordinary { None } else { Some(Self { handle: file.try_clone().ok()? }) }
    }

    /// `None` if standard input is an ordinary file.
    pub fn of_standard_input() -> Option<Self> {
        use std::os::fd::AsFd;
        Self::of(&std::io::stdin().as_fd().try_clone_to_owned().ok()?.into())
    }

    /// Whether more bytes, or the end, arrive within `patience`.
    pub fn is_ready(&self, patience: Duration) -> bool {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};
        let timeout = Timespec::try_from(patience).unwrap_or_default();
        let mut watched = [PollFd::new(&self.handle, PollFlags::IN)];
        // Some systems cannot poll a terminal, and say so at once.
        poll(&mut watched, Some(&timeout)).is_ok()
            && watched[0].revents().intersects(PollFlags::IN | PollFlags::HUP)
    }
}

/// Elsewhere a pipe cannot be asked, so only what has been read from it counts as arrived.
#[cfg(not(unix))]
impl Pipe {
    pub fn of(file: &File) -> Option<Self> {
        (!file.metadata().is_ok_and(|file| file.is_file())).then_some(Self {})
    }

    pub fn of_standard_input() -> Option<Self> {
        Some(Self {})
    }

    pub fn is_ready(&self, _patience: Duration) -> bool {
        false
    }
}

/// Whether a line is sure to start a row: it is not blank, a comment or only delimiters.
pub fn starts_row(line: &[u8]) -> bool {
    let is_value = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'?' || *byte >= 0xc3;
    !line.trim_ascii_start().starts_with(b"#") && line.iter().any(is_value)
}

/// Whether `bytes` are sure to hold a whole row, which ends outside any quotes.
pub fn holds_row(bytes: &[u8]) -> bool {
    let mut start = 0;
    let mut quotes = 0;
    let mut has_started = false;
    for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
        let line = &bytes[start..end];
        has_started = has_started || starts_row(line);
        quotes += memchr::memchr_iter(b'"', line).count();
        if has_started && quotes % 2 == 0 {
            return true;
        }
        start = end + 1;
    }
    false
}
