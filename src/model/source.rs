//! Where training gets its rows.

use crate::observer::{Tracker, check_for_stop};
use crate::reader::{Options, Reader, Record, Schema, Spelling};
use crate::{Error, Note, Observer, Progress, Result, Unit};
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Rows between reports to the observer.
const ROWS_BETWEEN_REPORTS: u64 = 256;

/// Labelled rows, read once and in order.
pub trait Source {
    /// What a message calls it.
    fn name(&self) -> String;

    fn spelling(&self) -> Spelling;

    /// A table's columns; `None` for LIBSVM.
    fn schema(&self) -> Option<Schema>;

    /// Reads the next row that is to be learnt from. Returns false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool>;

    /// The same rows from the start, if they can be read twice.
    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>>;

    /// What a message calls the row with this [`Record::line`].
    fn place(&self, line: u64) -> String;

    /// A failure in a row: at the feature with this `index`, or else at the target.
    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error;

    /// What to check if the targets look wrong.
    fn target_advice(&self) -> String;

    /// What has been passed over, filled in or assumed so far.
    fn notes(&self) -> Vec<Note>;
}

/// Tells an observer of a source's progress now and then, and asks it whether to stop.
pub struct Watch<'a> {
    observer: &'a dyn Observer,
    /// `None` on a look ahead, which is no progress.
    tracker: Option<Tracker<'a>>,
    rows: u64,
}

impl<'a> Watch<'a> {
    pub fn start(observer: &'a dyn Observer, progress: Progress<'a>) -> Self {
        Self { observer, tracker: Some(Tracker::start(observer, progress)), rows: 0 }
    }

    /// One that stops with this one, but reports nothing.
    pub fn silent(&self) -> Self {
        Self { observer: self.observer, tracker: None, rows: 0 }
    }

    /// Counts an attempt to read a row, after which `done` units are done.
    pub fn tick(&mut self, done: u64, at_end: bool) -> Result<()> {
        self.rows += 1;
        if !at_end && !self.rows.is_multiple_of(ROWS_BETWEEN_REPORTS) {
            return Ok(());
        }
        if let Some(tracker) = &mut self.tracker {
            tracker.advance_to(done);
        }
        check_for_stop(self.observer)
    }
}

pub struct FileSource<'a> {
    path: PathBuf,
    options: Options,
    reader: Reader,
    watch: Watch<'a>,
}

impl<'a> FileSource<'a> {
    /// `name` is what the observer is told that the file is called.
    pub fn open(
        path: &Path,
        name: &'a str,
        options: Options,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let reader = Reader::open(path, &options)?;
        let progress = Progress { name, unit: Unit::Bytes, done: 0, total: reader.stored_bytes() };
        Ok(Self { path: path.into(), options, reader, watch: Watch::start(observer, progress) })
    }
}

impl Source for FileSource<'_> {
    fn name(&self) -> String {
        self.reader.path().display().to_string()
    }

    fn spelling(&self) -> Spelling {
        self.options.spelling
    }

    fn schema(&self) -> Option<Schema> {
        self.reader.schema().cloned()
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        // Skipped rows are watched too, so that a long run of them can be stopped.
        loop {
            let found = self.reader.next_or_skipped(record)?;
            self.watch.tick(self.reader.bytes_read(), !found)?;
            if !found || !record.skipped {
                return Ok(found);
            }
        }
    }

    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>> {
        if self.path == Path::new("-") || !self.path.is_file() {
            return Ok(None);
        }
        Ok(Some(Box::new(FileSource {
            path: self.path.clone(),
            options: self.options.clone(),
            reader: Reader::open(&self.path, &self.options)?,
            watch: self.watch.silent(),
        })))
    }

    fn place(&self, line: u64) -> String {
        format!("{}, line {line}", self.name())
    }

    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error {
        self.reader.fault(line, index, problem)
    }

    fn target_advice(&self) -> String {
        format!("check that `{}` names the right column", self.spelling().name("target"))
    }

    fn notes(&self) -> Vec<Note> {
        self.reader.notes()
    }
}
