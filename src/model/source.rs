//! Where training gets its rows.

use crate::observer::{Tracker, check_for_stop};
use crate::reader::labels::Label;
use crate::reader::{Options, ReadAhead, Reader, Record, Schema, Spelling};
use crate::{Error, Note, Observer, Progress, Result, Unit};
use std::fmt::Display;
use std::path::{Path, PathBuf};

/// Rows between reports to the observer.
const ROWS_BETWEEN_REPORTS: u64 = 256;

// The columns are settled on the head, which must end before any row is parsed ahead.
const _: () = assert!(super::head::ROWS < ReadAhead::DIRECT_ROWS);

/// Labelled rows, read once and in order.
pub trait Source {
    /// What a message calls it.
    fn name(&self) -> String;

    fn options(&self) -> &Options;

    fn spelling(&self) -> Spelling {
        self.options().spelling
    }

    /// A table's columns; `None` for LIBSVM.
    fn schema(&self) -> Option<Schema>;

    /// Classes that the model is to have, whether or not a row has them.
    fn declared_classes(&self) -> &[Label] {
        &[]
    }

    /// Whether the caller has said that more rows will follow.
    fn is_one_part(&self) -> bool {
        false
    }

    /// Reads the next row that is to be learnt from. Returns false at the end.
    fn next(&mut self, record: &mut Record) -> Result<bool>;

    /// The rows so far, with those that were passed over.
    fn rows_met(&self) -> u64;

    /// Leaves features out of the schema and of the later rows.
    fn drop_features(&mut self, keep: &[bool]);

    /// Allows later rows to come without the texts of their numbers.
    fn spare_texts_of_numbers(&mut self) {}

    /// Starts again, with all its features. Returns false if it cannot.
    fn rewind(&mut self) -> Result<bool>;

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

    /// Ends the work that was being reported, and starts it again.
    pub fn restart(&mut self) {
        self.tracker = self.tracker.take().map(Tracker::restarted);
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
    reader: ReadAhead,
    rows_met: u64,
    weightless_rows: u64,
    watch: Watch<'a>,
}

/// The note on rows that were passed over for having a weight of 0.
pub fn on_weightless(rows: u64, name: &str) -> Option<Note> {
    (rows > 0).then(|| Note::remark(format_args!("{name}: skipped {rows} row(s) of weight 0")))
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
        Ok(Self::new(path.into(), options, reader, Watch::start(observer, progress)))
    }

    fn new(path: PathBuf, options: Options, reader: Reader, watch: Watch<'a>) -> Self {
        Self {
            path,
            options,
            reader: ReadAhead::new(reader),
            rows_met: 0,
            weightless_rows: 0,
            watch,
        }
    }

    fn second_reader(&self) -> Result<Option<Reader>> {
        let is_ordinary = self.reader.inner().stored_bytes().is_some();
        is_ordinary.then(|| Reader::open(&self.path, &self.options)).transpose()
    }
}

impl Source for FileSource<'_> {
    fn name(&self) -> String {
        self.reader.inner().path().display().to_string()
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn schema(&self) -> Option<Schema> {
        self.reader.inner().schema().cloned()
    }

    fn next(&mut self, record: &mut Record) -> Result<bool> {
        // Skipped rows are watched too, so that a long run of them can be stopped.
        loop {
            let found = self.reader.next_or_skipped(record)?;
            self.watch.tick(self.reader.bytes_read(), !found)?;
            if !found {
                return Ok(false);
            }
            record.ordinal = self.rows_met;
            self.rows_met += 1;
            if !record.skipped && record.weight > 0.0 {
                return Ok(true);
            }
            self.weightless_rows += u64::from(!record.skipped);
        }
    }

    fn rows_met(&self) -> u64 {
        self.rows_met
    }

    fn drop_features(&mut self, keep: &[bool]) {
        self.reader.inner().drop_features(keep);
    }

    fn spare_texts_of_numbers(&mut self) {
        self.reader.inner().spare_texts_of_numbers();
    }

    fn rewind(&mut self) -> Result<bool> {
        let Some(reader) = self.second_reader()? else { return Ok(false) };
        self.reader = ReadAhead::new(reader);
        self.rows_met = 0;
        self.weightless_rows = 0;
        self.watch.restart();
        Ok(true)
    }

    fn reopen(&self) -> Result<Option<Box<dyn Source + '_>>> {
        let Some(reader) = self.second_reader()? else { return Ok(None) };
        let (path, options) = (self.path.clone(), self.options.clone());
        Ok(Some(Box::new(FileSource::new(path, options, reader, self.watch.silent()))))
    }

    fn place(&self, line: u64) -> String {
        format!("{}, line {line}", self.name())
    }

    fn fault(&self, line: u64, index: Option<u32>, problem: &dyn Display) -> Error {
        self.reader.inner().fault(line, index, problem)
    }

    fn target_advice(&self) -> String {
        format!("check that `{}` names the right column", self.spelling().name("target"))
    }

    fn notes(&self) -> Vec<Note> {
        let mut notes = self.reader.notes();
        notes.extend(on_weightless(self.weightless_rows, &self.name()));
        notes
    }
}
