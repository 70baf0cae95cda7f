//! How much memory a job may take.

use crate::Result;
use crate::error::bad_input;
use std::sync::LazyLock;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// Address space that a job's stack, allocator arena and OpenBLAS buffer reserve but barely touch.
const RESERVED_BY_A_JOB: f64 = 200e6;

/// The bytes that were free when first asked for.
struct Free {
    physical: f64,
    address_space: f64,
}

static FREE: LazyLock<Free> = LazyLock::new(|| {
    let mut system = System::new();
    system.refresh_memory();
    // A cgroup counts the page cache as used, so its limit is the better guide.
    let cgroup = system.cgroup_limits().map(|limits| limits.total_memory);
    let limits = [Some(system.available_memory()), cgroup];
    let physical = limits.into_iter().flatten().filter(|&bytes| bytes > 0).min();
    let address_space =
        address_space_limit().map(|limit| limit - mapped_bytes(&mut system).unwrap_or(0) as f64);
    Free {
        physical: physical.map_or(f64::INFINITY, |bytes| bytes as f64),
        address_space: address_space.unwrap_or(f64::INFINITY),
    }
});

#[cfg(unix)]
fn address_space_limit() -> Option<f64> {
    let limits = [rlimit::Resource::AS, rlimit::Resource::DATA]
        .map(|resource| resource.get().map_or(rlimit::INFINITY, |(soft, _)| soft));
    limits.into_iter().filter(|&limit| limit != rlimit::INFINITY).min().map(|limit| limit as f64)
}

#[cfg(not(unix))]
fn address_space_limit() -> Option<f64> {
    None
}

/// The address space that this process has taken already.
fn mapped_bytes(system: &mut System) -> Option<u64> {
    let pid = sysinfo::get_current_pid().ok()?;
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[pid]),
        false,
        ProcessRefreshKind::nothing().with_memory(),
    );
    system.process(pid).map(sysinfo::Process::virtual_memory)
}

/// How many jobs of this size fit at once.
pub fn jobs_that_fit(bytes: f64) -> usize {
    (FREE.physical / bytes).min(FREE.address_space / (bytes + RESERVED_BY_A_JOB)) as usize
}

/// Refuses a job that does not fit, naming the way out.
pub fn require(bytes: f64, way_out: &str) -> Result<()> {
    if jobs_that_fit(bytes) > 0 {
        return Ok(());
    }
    let free = FREE.physical.min(FREE.address_space - RESERVED_BY_A_JOB).max(0.0);
    Err(bad_input!(
        "this needs {} of memory, but only {} is available; {way_out}",
        size(bytes),
        size(free)
    ))
}

/// A number of bytes, for people.
pub fn size(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", (bytes / 1e6).ceil())
    } else {
        format!("{:.1} GB", bytes / 1e9)
    }
}
