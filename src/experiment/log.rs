//! A run's per-round CSV, while it is being written.

use crate::Result;
use crate::error::Context;
use crate::store::container::Hashing;
use crate::store::receipt::Extent;
use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

/// Every round up to this one is logged.
const UNTHINNED: u64 = 10_000;

/// One logged round.
pub struct Line {
    pub round: u64,
    pub loss: f64,
    /// This round's, and the total.
    pub regret: Option<(f64, f64)>,
    pub norm: f64,
    pub projections: u64,
    /// The value of the extra column, if there is one.
    pub extra: Option<f64>,
}

/// Which rounds are logged.
#[derive(Clone, Copy)]
pub struct Thinning {
    pub every: Option<u64>,
    pub last: u64,
}

impl Thinning {
    /// By default, long runs keep the rounds that have three significant digits.
    fn next_after(self, round: u64) -> u64 {
        let step = self
            .every
            .unwrap_or_else(|| if round < UNTHINNED { 1 } else { 10u64.pow(round.ilog10() - 2) });
        (round + 1).next_multiple_of(step).min(self.last)
    }
}

pub struct Log {
    path: PathBuf,
    file: Hashing<File>,
    pending: Vec<u8>,
    thinning: Thinning,
    next: u64,
}

impl Log {
    pub fn create(path: &Path, thinning: Thinning, extra_column: Option<&str>) -> Result<Self> {
        let extra = extra_column.map(|name| format!(",{name}")).unwrap_or_default();
        let pending =
            format!("round,loss,instant_regret,regret,norm,projections{extra}\n").into_bytes();
        Ok(Self {
            path: path.into(),
            file: Hashing::new(File::create(path).writing(path)?),
            pending,
            thinning,
            next: thinning.next_after(0),
        })
    }

    /// Goes on from a checkpoint at `round`. `None` if the file does not start with `extent`.
    pub fn resume(path: &Path, thinning: Thinning, round: u64, extent: Extent) -> Option<Self> {
        let file = OpenOptions::new().read(true).write(true).open(path).ok()?;
        let read = Hashing::of((&file).take(extent.length))
            .ok()
            .filter(|read| Extent::of(read) == extent)?;
        file.set_len(extent.length).ok()?;
        let file = Hashing { inner: file, hash: read.hash, length: read.length };
        Some(Self {
            path: path.into(),
            file,
            pending: Vec::new(),
            thinning,
            next: thinning.next_after(round),
        })
    }

    #[inline]
    pub fn wants(&self, round: u64) -> bool {
        round == self.next
    }

    pub fn push(&mut self, line: &Line) -> Result<()> {
        let out = &mut self.pending;
        let (instant_regret, regret) = line.regret.unzip();
        write!(out, "{}", line.round).writing(&self.path)?;
        for value in [Some(line.loss), instant_regret, regret, Some(line.norm)] {
            push_cell(out, value);
        }
        write!(out, ",{}", line.projections).writing(&self.path)?;
        if line.extra.is_some() {
            push_cell(out, line.extra);
        }
        out.push(b'\n');
        self.next = self.thinning.next_after(line.round);
        if self.pending.len() >= 1 << 16 {
            self.flush(false)?;
        }
        Ok(())
    }

    /// Hands everything to the system, and to the disk if `sync`.
    pub fn flush(&mut self, sync: bool) -> Result<Extent> {
        self.file.write_all(&self.pending).writing(&self.path)?;
        self.pending.clear();
        if sync {
            self.file.inner.sync_all().writing(&self.path)?;
        }
        Ok(Extent::of(&self.file))
    }
}

/// A value that is absent or not finite leaves its cell empty.
fn push_cell(out: &mut Vec<u8>, value: Option<f64>) {
    out.push(b',');
    if let Some(value) = value.filter(|value| value.is_finite()) {
        out.extend(ryu::Buffer::new().format_finite(value).as_bytes());
    }
}
