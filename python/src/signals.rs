//! Long calls, which release the GIL and stop on Ctrl-C.

use crate::errors::{Failure, OrRaise};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

const BETWEEN_CHECKS: Duration = Duration::from_millis(50);
/// Fewer operations than this end too soon to be worth a thread.
const SHORT: f64 = 1e7;

/// Does `work` on another thread, since only the main one can run Python's signal handlers.
/// If one of them raises, this sets `stop`, waits for the work to heed it, and raises the same.
pub fn stoppably<T: Send>(
    py: Python<'_>,
    stop: &AtomicBool,
    work: impl FnOnce() -> lightons::Result<T> + Send,
) -> PyResult<T> {
    let caller = thread::current();
    let has_ended = AtomicBool::new(false);
    let outcome = thread::scope(|scope| {
        let builder = thread::Builder::new().stack_size(16 << 20);
        let worker = builder.spawn_scoped(scope, || {
            let outcome = work();
            has_ended.store(true, Ordering::Release);
            caller.unpark();
            outcome
        });
        let worker = worker.map_err(|error| {
            Failure::new_err(format!("cannot start a thread: {error}; raise the limit on them"))
        })?;
        let mut signal = Ok(());
        while signal.is_ok() && !has_ended.load(Ordering::Acquire) && !worker.is_finished() {
            py.detach(|| thread::park_timeout(BETWEEN_CHECKS));
            signal = py.check_signals();
        }
        stop.store(signal.is_err(), Ordering::Relaxed);
        // The work may need the GIL before it can end.
        let outcome = py.detach(|| worker.join());
        signal.map(|()| outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    outcome?.or_raise()
}

/// As [`stoppably`], but work of few `operations` is done on this thread.
pub fn stoppably_if_long<T: Send>(
    py: Python<'_>,
    operations: f64,
    work: impl FnOnce(&AtomicBool) -> lightons::Result<T> + Send,
) -> PyResult<T> {
    let stop = AtomicBool::new(false);
    if operations < SHORT {
        return py.detach(|| work(&stop)).or_raise();
    }
    stoppably(py, &stop, || work(&stop))
}
