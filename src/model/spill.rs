//! Sorting more items than fit in memory, through a temporary file that has no name.

use crate::{Error, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Cursor, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::rc::Rc;

/// The bytes that are sorted at a time.
const RUN_BYTES: usize = 32 << 20;
/// The buffer of each run while they are merged.
const BUFFER_BYTES: usize = 16 << 10;

fn failure(error: impl Display) -> Error {
    Error::failed(format_args!(
        "cannot use a temporary file in {}: {error}; free some space, or set TMPDIR",
        std::env::temp_dir().display()
    ))
}

/// Takes items in any order, to give them back in that of their keys.
pub struct Spill {
    run_bytes: usize,
    bytes: Vec<u8>,
    /// The key of each item in `bytes`, and where it is.
    items: Vec<(u64, Range<usize>)>,
    file: Option<File>,
    /// Where each sorted run is in the file.
    runs: Vec<Range<u64>>,
}

impl Spill {
    pub fn new() -> Self {
        Self::with_runs_of(RUN_BYTES)
    }

    fn with_runs_of(run_bytes: usize) -> Self {
        Self { run_bytes, bytes: Vec::new(), items: Vec::new(), file: None, runs: Vec::new() }
    }

    pub fn push(&mut self, key: u64, item: &(impl Serialize + ?Sized)) -> Result<()> {
        let start = self.bytes.len();
        self.bytes = postcard::to_extend(item, std::mem::take(&mut self.bytes)).map_err(failure)?;
        self.items.push((key, start..self.bytes.len()));
        if self.bytes.len() + size_of_val(self.items.as_slice()) >= self.run_bytes {
            self.write_run().map_err(failure)?;
        }
        Ok(())
    }

    fn write_run(&mut self) -> io::Result<()> {
        let mut file = self.file.take().map_or_else(tempfile::tempfile, Ok)?;
        let start = file.stream_position()?;
        self.drain_into(BufWriter::with_capacity(1 << 16, &mut file))?;
        self.runs.push(start..file.stream_position()?);
        self.file = Some(file);
        Ok(())
    }

    fn drain_into(&mut self, mut sink: impl Write) -> io::Result<()> {
        self.items.sort_unstable_by_key(|(key, place)| (*key, place.start));
        for (key, place) in self.items.drain(..) {
            sink.write_all(&key.to_le_bytes())?;
            sink.write_all(&(place.len() as u64).to_le_bytes())?;
            sink.write_all(&self.bytes[place])?;
        }
        self.bytes.clear();
        sink.flush()
    }

    pub fn sorted(mut self) -> Result<Sorted> {
        let mut last_run = Vec::new();
        self.drain_into(&mut last_run).map_err(failure)?;
        let mut runs: Vec<Box<dyn Read>> = Vec::new();
        if let Some(file) = self.file.map(Rc::new) {
            for left in self.runs {
                let part = Part { file: file.clone(), left };
                runs.push(Box::new(BufReader::with_capacity(BUFFER_BYTES, part)));
            }
        }
        runs.push(Box::new(Cursor::new(last_run)));
        let mut sorted = Sorted { runs, next_keys: BinaryHeap::new(), item: Vec::new() };
        for run in 0..sorted.runs.len() {
            sorted.queue(run).map_err(failure)?;
        }
        Ok(sorted)
    }
}

/// A stretch of a file that others read too.
struct Part {
    file: Rc<File>,
    left: Range<u64>,
}

impl Read for Part {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.left.start))?;
        let length = file.take(self.left.end - self.left.start).read(buffer)?;
        self.left.start += length as u64;
        Ok(length)
    }
}

pub struct Sorted {
    runs: Vec<Box<dyn Read>>,
    /// The key that each unfinished run has just given.
    next_keys: BinaryHeap<Reverse<(u64, usize)>>,
    item: Vec<u8>,
}

impl Sorted {
    /// The next item, and its key.
    pub fn next<T: DeserializeOwned>(&mut self) -> Result<Option<(u64, T)>> {
        let Some(Reverse((key, run))) = self.next_keys.pop() else { return Ok(None) };
        self.read_item(run).map_err(failure)?;
        Ok(Some((key, postcard::from_bytes(&self.item).map_err(failure)?)))
    }

    fn read_item(&mut self, run: usize) -> io::Result<()> {
        let mut length = [0; 8];
        self.runs[run].read_exact(&mut length)?;
        self.item.resize(u64::from_le_bytes(length) as usize, 0);
        self.runs[run].read_exact(&mut self.item)?;
        self.queue(run)
    }

    fn queue(&mut self, run: usize) -> io::Result<()> {
        let mut key = [0; 8];
        if self.runs[run].read(&mut key[..1])? == 1 {
            self.runs[run].read_exact(&mut key[1..])?;
            self.next_keys.push(Reverse((u64::from_le_bytes(key), run)));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_come_back_in_order_from_memory_and_from_disk() {
        for run_bytes in [1, 1000, 100_000, RUN_BYTES] {
            let mut items: Vec<(u64, String)> =
                (0..3000).map(|i| (i * 7919 % 1009, "x".repeat(i as usize % 90))).collect();
            let mut spill = Spill::with_runs_of(run_bytes);
            for (key, item) in &items {
                spill.push(*key, item).unwrap();
                assert!(spill.bytes.len() < run_bytes);
            }
            let mut sorted = spill.sorted().unwrap();
            let found: Vec<(u64, String)> = std::iter::from_fn(|| sorted.next().unwrap()).collect();
            items.sort_by_key(|&(key, _)| key);
            assert_eq!(found, items);
        }
    }
}
