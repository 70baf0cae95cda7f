//! What a caller can say about a data file.

use super::LearnerKind;
use crate::Result;
use crate::reader::{Missing, Options, Spelling, Wanted};

/// The format of a data file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// A table, with any delimiter.
    Csv,
    /// A table with tabs.
    Tsv,
    /// Rows of `label index:value index:value …`.
    Libsvm,
    /// Weka's format, dense or sparse.
    Arff,
}

/// How to read a data file. What is not set is detected, and what is unclear is an error.
/// The settings are checked when a file is opened.
///
/// ```
/// use lightons::model::{Missing, ReadOptions};
///
/// let reading = ReadOptions::new().ignore("customer").missing(Missing::Mean).decimal(',');
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct ReadOptions {
    pub(crate) spelling: Spelling,
    pub(crate) ignore: Vec<String>,
    pub(crate) header: Option<bool>,
    pub(crate) skip_rows: u64,
    // These are held as the command takes them, so that one place checks them for both.
    pub(crate) format: Option<String>,
    pub(crate) delimiter: Option<String>,
    pub(crate) decimal: Option<String>,
    pub(crate) encoding: Option<String>,
    pub(crate) missing: Option<String>,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            spelling: Spelling::Plain,
            ignore: Vec::new(),
            header: None,
            skip_rows: 0,
            format: None,
            delimiter: None,
            decimal: None,
            encoding: None,
            missing: None,
        }
    }
}

impl ReadOptions {
    /// Detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves a column out, by name or by number from 1. Call it again for another, or put
    /// commas between them.
    pub fn ignore(mut self, column: impl Into<String>) -> Self {
        self.ignore.push(column.into());
        self
    }

    /// What to do about a missing value. By default, the posterior learner takes the mean and
    /// adds an indicator, and LightONS refuses it. A model keeps the rule that it was last
    /// trained with, as its default for later files.
    pub fn missing(self, rule: Missing) -> Self {
        let rule = match rule {
            Missing::Error => "error".into(),
            Missing::Skip => "skip".into(),
            Missing::Mean => "mean".into(),
            Missing::Previous => "previous".into(),
            Missing::Fill(value) => value.to_string(),
        };
        Self { missing: Some(rule), ..self }
    }

    /// Whether the first row holds names.
    pub fn header(self, present: bool) -> Self {
        Self { header: Some(present), ..self }
    }

    /// The lines to pass over at the top.
    pub fn skip_rows(self, lines: u64) -> Self {
        Self { skip_rows: lines, ..self }
    }

    /// The file's format.
    pub fn format(self, format: FileFormat) -> Self {
        let name = match format {
            FileFormat::Csv => "csv",
            FileFormat::Tsv => "tsv",
            FileFormat::Libsvm => "libsvm",
            FileFormat::Arff => "arff",
        };
        Self { format: Some(name.into()), ..self }
    }

    /// The ASCII character between cells. A space stands for any run of spaces and tabs.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter.into()), ..self }
    }

    /// The decimal mark, `.` or `,`. The other may then group thousands.
    pub fn decimal(self, mark: char) -> Self {
        Self { decimal: Some(mark.into()), ..self }
    }

    /// A code page, such as `windows-1251`. By default, UTF-8 or UTF-16, else Windows-1252.
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Refuses a setting that no file could be read with.
    #[cfg(feature = "cli")]
    pub(crate) fn check(&self) -> Result<()> {
        self.for_reader(Wanted::Examples { target: None }, LearnerKind::Posterior).map(drop)
    }

    /// `None` if the learner is to do as it sees fit.
    pub(super) fn missing_rule(&self) -> Result<Option<Missing>> {
        let options = self.for_reader(Wanted::Examples { target: None }, LearnerKind::Posterior)?;
        Ok(self.missing.is_some().then_some(options.missing))
    }

    pub(super) fn for_reader(&self, wanted: Wanted, learner: LearnerKind) -> Result<Options> {
        let mut options = Options::new(wanted, self.spelling);
        if learner == LearnerKind::Posterior {
            options.mixed = true;
            options.missing = Missing::Mean;
        }
        options.ignore.clone_from(&self.ignore);
        options.header = self.header;
        options.skip_rows = self.skip_rows;
        options.set_from_text("format", self.format.as_deref())?;
        options.set_from_text("delimiter", self.delimiter.as_deref())?;
        options.set_from_text("decimal", self.decimal.as_deref())?;
        options.set_from_text("encoding", self.encoding.as_deref())?;
        options.set_from_text("missing", self.missing.as_deref())?;
        Ok(options)
    }
}
