//! A user's file as a stream: checked whole once, then read again for each pass.

use super::prices::{Survey, Values};
use super::shuffle::{Shuffled, window_rows};
use super::{LossKind, Stream};
use crate::error::bad_input;
use crate::host::console;
use crate::reader::labels::Classes;
use crate::reader::moments::add_row;
use crate::reader::{Missing, Options, Reader, Record};
use crate::{Error, Result};
use std::path::PathBuf;
use std::sync::Arc;
use xxhash_rust::xxh3::Xxh3;

pub struct FileSettings {
    pub path: PathBuf,
    pub options: Options,
    pub loss: LossKind,
    /// Set for portfolios.
    pub values: Option<Values>,
    pub intercept: bool,
    pub standardize: bool,
    pub shuffle: bool,
}

/// A file that has been read through and found sound.
pub struct DataFile {
    pub settings: FileSettings,
    pub rounds: u64,
    pub dimension: usize,
    /// A hash of the values, which saving the file in another form leaves alone.
    pub digest: u64,
    first_index: usize,
    classes: Classes,
    /// Each index's mean and spread, if a setting needs them.
    moments: Vec<(f64, f64)>,
}

impl DataFile {
    pub fn scan(settings: FileSettings) -> Result<Self> {
        let path = settings.path.display();
        if settings.path.metadata().is_ok_and(|file| !file.is_file()) {
            return Err(bad_input!(
                "{path} is not an ordinary file, and an experiment reads its data more than once; name a file"
            ));
        }
        let (mut reader, mut record) =
            (Reader::open(&settings.path, &settings.options)?, Record::default());
        let (mut rows, mut first_index, mut last_index) = (0, 1, 0);
        let (mut classes, mut moments, mut survey, mut hash) =
            (Classes::default(), Vec::new(), Survey::default(), Xxh3::new());
        let mut bytes = Vec::new();
        while reader.next(&mut record)? {
            rows += 1;
            first_index = first_index.min(usize::from(!record.has_index_zero()));
            last_index = last_index.max(record.last_index());
            let target = match (settings.values, settings.loss) {
                (Some(values), _) => survey.add(&reader, &record, values).map(|()| Ok(0.0))?,
                (_, LossKind::Logistic) => classes
                    .admit(&record.label, "`loss.kind = \"squared\"`")
                    .map(|class| class as f64),
                _ => record.label.value(),
            };
            let target = target.map_err(|problem| reader.fault(record.line, None, problem))?;

            if settings.standardize || settings.options.missing == Missing::Mean {
                add_row(&mut moments, &record.entries)?;
            }
            bytes.clear();
            for (index, value) in record.entries.iter().chain([&(u32::MAX, target)]) {
                bytes.extend(index.to_le_bytes());
                bytes.extend(value.to_le_bytes());
            }
            hash.update(&bytes);
        }
        hash.update(&[classes.positive() as u8]);
        reader.notes().iter().for_each(console::tell);
        if let Some(values) = settings.values {
            survey.warn(&reader, values);
        }
        let rounds = rows - u64::from(settings.values == Some(Values::Prices) && rows > 0);
        let dimension = last_index + 1 - first_index + usize::from(settings.intercept);
        if rounds == 0 || dimension == 0 {
            return Err(bad_input!(
                "{path} has no usable {}; give a file with data",
                if rounds == 0 { "rows" } else { "features" }
            ));
        }
        let window = window_rows(dimension, rounds);
        if settings.shuffle && (window as u64) < rounds {
            console::warn(format_args!(
                "{path}: too large to shuffle whole, so rows are drawn from a window of {window}"
            ));
        }
        let moments = moments.iter().map(|column| column.over(rows)).collect();
        Ok(Self {
            settings,
            rounds,
            dimension,
            digest: hash.digest(),
            first_index,
            classes,
            moments,
        })
    }

    /// The numbers that an open stream keeps.
    pub fn size(&self) -> usize {
        if self.settings.shuffle {
            window_rows(self.dimension, self.rounds) * (self.dimension + 1)
        } else {
            0
        }
    }

    pub fn open(self: &Arc<Self>, seed: u64) -> Result<Box<dyn Stream>> {
        let stream = self.in_order()?;
        Ok(if self.settings.shuffle {
            Box::new(Shuffled::new(stream, self.dimension, self.rounds, seed))
        } else {
            Box::new(stream)
        })
    }

    pub fn in_order(self: &Arc<Self>) -> Result<FileStream> {
        let reader = Reader::open(&self.settings.path, &self.settings.options)?;
        Ok(FileStream {
            file: self.clone(),
            reader,
            record: Record::default(),
            prices: Vec::new(),
            started: false,
        })
    }
}

pub struct FileStream {
    file: Arc<DataFile>,
    reader: Reader,
    record: Record,
    /// The day before's prices.
    prices: Vec<f64>,
    started: bool,
}

impl FileStream {
    fn changed(&self) -> Error {
        bad_input!("{} changed while it was being read; run again", self.reader.path().display())
    }

    /// The next row as it stands in the file, with missing values filled in.
    fn read(&mut self, features: &mut [f64]) -> Result<()> {
        self.started = true;
        if !self.reader.next(&mut self.record)? {
            return Err(self.changed());
        }
        features.fill(0.0);
        for &(index, value) in &self.record.entries {
            let slot = features
                .get_mut((index as usize).wrapping_sub(self.file.first_index))
                .ok_or_else(|| self.changed())?;
            *slot = if value.is_nan() {
                self.file.moments.get(index as usize).map_or(0.0, |column| column.0)
            } else {
                value
            };
        }
        Ok(())
    }
}

impl Stream for FileStream {
    fn next(&mut self, row: &mut [f64]) -> Result<f64> {
        let FileSettings { loss, values, intercept, standardize, .. } = self.file.settings;
        let (features, constant) = row.split_at_mut(row.len() - usize::from(intercept));
        constant.fill(1.0);
        if values == Some(Values::Prices) && !self.started {
            self.read(features)?;
            self.prices = features.to_vec();
        }
        self.read(features)?;
        for (value, before) in features.iter_mut().zip(&mut self.prices) {
            *value /= std::mem::replace(before, *value);
        }
        if standardize {
            for (value, &(mean, spread)) in
                features.iter_mut().zip(self.file.moments.iter().skip(self.file.first_index))
            {
                *value = if spread > 0.0 { (*value - mean) / spread } else { 0.0 };
            }
        }
        let (label, classes) = (&self.record.label, &self.file.classes);
        let target = match loss {
            LossKind::Logistic => classes
                .position(label)
                .map(|class| if class == classes.positive() { 1.0 } else { -1.0 }),
            LossKind::Squared => label.number,
            LossKind::LogWealth => Some(0.0),
        };
        target.ok_or_else(|| self.changed())
    }

    fn seek(&mut self, rounds: u64, _: u64) -> Result<()> {
        if self.started {
            *self = self.file.in_order()?;
        }
        super::skip(self, self.file.dimension, rounds)
    }
}
