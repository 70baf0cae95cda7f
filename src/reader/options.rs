//! What a user can say about a data file, and how errors name those settings.

use super::number::Cell;
use super::{Schema, Spelling};
use crate::text::quoted;
use encoding_rs::Encoding;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Table,
    Libsvm,
}

/// What to do about an empty cell.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Missing {
    #[default]
    Error,
    Skip,
    /// The reader gives NaN, for the caller to replace.
    Mean,
    Fill(f64),
}

/// The columns that the caller needs.
#[derive(Clone)]
pub enum Wanted {
    /// Features and a target, which is the last column unless named.
    Examples { target: Option<String> },
    /// A column for each asset, perhaps after a column of dates.
    Assets,
    /// The columns of the table that a model was trained on.
    Like { schema: Schema, labelled: bool },
    /// LIBSVM rows, for a model that was trained on such.
    Sparse { labelled: bool },
}

#[derive(Clone)]
pub struct Options {
    pub wanted: Wanted,
    pub spelling: Spelling,
    pub ignore: Vec<String>,
    pub header: Option<bool>,
    pub skip_rows: u64,
    pub missing: Missing,
    pub format: Option<Format>,
    pub delimiter: Option<u8>,
    pub decimal: Option<char>,
    pub encoding: Option<&'static Encoding>,
}

impl Options {
    /// The settings that [`Options::set`] takes.
    pub const TEXT_KEYS: [&str; 5] = ["format", "delimiter", "decimal", "encoding", "missing"];

    pub fn new(wanted: Wanted, spelling: Spelling) -> Self {
        Self {
            wanted,
            spelling,
            ignore: Vec::new(),
            header: None,
            skip_rows: 0,
            missing: Missing::Error,
            format: None,
            delimiter: None,
            decimal: None,
            encoding: None,
        }
    }

    /// Sets one of [`Options::TEXT_KEYS`], or says what its value must be.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), &'static str> {
        match (key, value) {
            ("format", "csv") => self.format = Some(Format::Table),
            ("format", "tsv") => (self.format, self.delimiter) = (Some(Format::Table), Some(b'\t')),
            ("format", "libsvm") => self.format = Some(Format::Libsvm),
            ("format", "auto") => self.format = None,
            ("format", _) => return Err("`csv`, `tsv`, `libsvm` or `auto`"),
            ("delimiter", "tab" | "\\t") => self.delimiter = Some(b'\t'),
            ("delimiter", "space") => self.delimiter = Some(b' '),
            ("delimiter", _) if value.len() == 1 && value != "\"" => {
                self.delimiter = value.bytes().next()
            }
            ("delimiter", _) => {
                return Err("one ASCII character other than a quote, `tab` or `space`");
            }
            ("decimal", "." | ",") => self.decimal = value.chars().next(),
            ("decimal", _) => return Err("`.` or `,`"),
            ("encoding", _) => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                self.encoding = Some(
                    encoding
                        .ok_or("the name of an encoding, such as `windows-1251` or `shift_jis`")?,
                );
            }
            (_, "error") => self.missing = Missing::Error,
            (_, "skip") => self.missing = Missing::Skip,
            (_, "mean") => self.missing = Missing::Mean,
            _ => {
                let number = value.parse().ok().filter(|value: &f64| value.is_finite());
                self.missing =
                    Missing::Fill(number.ok_or("`error`, `skip`, `mean` or a number to fill in")?);
            }
        }
        Ok(())
    }

    /// A setting as the user would type it.
    pub fn setting(&self, key: &str, value: &str) -> String {
        self.spelling.setting(key, value)
    }

    /// The setting that leaves a column out.
    pub fn ignoring(&self, column: &str) -> String {
        let value = match self.spelling {
            Spelling::Flag | Spelling::Plain => format!("{column:?}"),
            Spelling::ConfigKey => format!("[{column:?}]"),
        };
        self.setting("ignore", &value)
    }

    /// What is wrong with a cell that is not a number, and the fix.
    pub(super) fn complaint(&self, kind: Cell, text: &str, feature: Option<&str>) -> String {
        let (text, skip) = (quoted(text), self.setting("missing", "\"skip\""));
        match (kind, feature) {
            (Cell::Missing, Some(_)) => {
                let fill = self.setting("missing", "\"mean\"");
                format!(
                    "the value is missing; fill it in, skip such rows with {skip}, or fill such cells with {fill} or a number"
                )
            }
            (Cell::Missing, None) => {
                format!("the target is missing; fill it in, or skip such rows with {skip}")
            }
            (Cell::NotFinite, _) => {
                format!("{text} is not a finite number; correct it or remove the row")
            }
            (Cell::Ambiguous, _) => {
                let [comma, point] = ["\",\"", "\".\""].map(|mark| self.setting("decimal", mark));
                format!(
                    "the decimal mark of {text} is unclear or differs from the rest; correct it, or use {comma} or {point}"
                )
            }
            (_, Some(column)) if !matches!(self.wanted, Wanted::Like { .. }) => {
                format!(
                    "{text} is not a number; correct it, or leave a text, date or id column out with {}",
                    self.ignoring(column)
                )
            }
            _ => format!("{text} is not a number; correct it"),
        }
    }
}
