//! Stopping cleanly on Ctrl-C and SIGTERM.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on a signal asks for a stop, and a second Ctrl-C ends the process at once.
pub fn stop_cleanly() {
    // Where a handler cannot be set, the signal kills the process, which loses no finished work.
    flag::register_conditional_default(SIGINT, STOP.clone()).ok();
    for signal in [SIGINT, SIGTERM] {
        flag::register(signal, STOP.clone()).ok();
    }
}

/// Makes a file-size limit show as a write error, not kill the process.
pub fn survive_size_limits() {
    #[cfg(unix)]
    flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).ok();
}

pub fn stop_was_asked_for() -> bool {
    STOP.load(Ordering::Relaxed)
}
