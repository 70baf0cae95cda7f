//! Where a table starts, and whether its first row is a header.

use super::number::{is_text, looks_numeric};
use super::{Options, Wanted};
use crate::Result;
use crate::error::bad_input;
use crate::text::quoted;

/// One of the first rows of a file, split into cells. It has at least one.
pub struct SampledRow {
    pub line: u64,
    pub cells: Vec<String>,
}

pub struct Layout {
    /// How many of the sampled rows are a title.
    pub title_rows: usize,
    pub header: Option<Vec<String>>,
    /// The cells in a row.
    pub width: usize,
    /// Columns with no name and no values, as delimiters at the edge of a row leave.
    pub blank: Vec<bool>,
}

impl SampledRow {
    fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#')
    }

    fn has_text(&self) -> bool {
        self.cells.iter().any(|cell| is_text(cell))
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| looks_numeric(cell))
    }

    /// Whether it holds no data: it has no numbers, or is a comment.
    fn is_wordy(&self) -> bool {
        self.cells[0].starts_with("# ") || !self.has_number()
    }

    fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The cells as a header's names, without a comment's mark.
    fn names(&self) -> Vec<String> {
        let mut names = self.cells.clone();
        if let Some(name) = names[0].strip_prefix("# ") {
            names[0] = name.trim().to_owned();
        }
        names
    }
}

/// The count that comes up most; of equally common ones, the first.
fn commonest(rows: &[SampledRow], count: impl Fn(&SampledRow) -> usize) -> usize {
    let counts: Vec<usize> = rows.iter().map(count).collect();
    let frequency = |count: &usize| counts.iter().filter(|&other| other == count).count();
    counts.iter().copied().rev().max_by_key(frequency).unwrap_or(0)
}

/// The rows above the first that surely holds data: a title, comments and a header.
struct Preamble<'a> {
    rows: &'a [SampledRow],
    /// The cells of the row below them.
    data_width: usize,
    /// The filled cells of most rows of data.
    usual_filled: usize,
    /// A header has about as many filled cells as the data, and a title fewer than this.
    least_filled: usize,
}

impl<'a> Preamble<'a> {
    fn of(rows: &'a [SampledRow]) -> Self {
        let usual_filled = commonest(&rows[rows.len() / 2..], SampledRow::filled_cells);
        let least_filled = usual_filled.saturating_sub(1).max(2).min(usual_filled);
        // A short row that holds a number is part of the title only if words follow it.
        let may_be_title = |row: &SampledRow| {
            row.is_wordy() || (row.filled_cells() < least_filled && row.has_text())
        };
        let reach = rows.iter().take_while(|row| may_be_title(row)).count();
        let last_wordy = rows[..reach].iter().rposition(SampledRow::is_wordy);
        let length = last_wordy.map_or(0, |last| last + 1).min(rows.len() - 1);
        let data_width = rows[length].cells.len();
        Self { rows: &rows[..length], data_width, usual_filled, least_filled }
    }

    fn is_as_wide_as_data(&self, row: &SampledRow) -> bool {
        row.filled_cells() >= self.least_filled && row.cells.len() == self.data_width
    }

    /// The position of the row of words that names the columns.
    fn header(&self) -> Option<usize> {
        let next_to_data = self.rows.iter().rposition(SampledRow::has_text).filter(|&position| {
            let row = &self.rows[position];
            if row.is_comment() { self.is_as_wide_as_data(row) } else { row.filled_cells() >= 2 }
        });
        let may_be_header = |row: &SampledRow| row.has_text() && !row.is_comment();
        if self.usual_filled == 1 {
            return next_to_data.or(self.rows.iter().rposition(may_be_header));
        }
        let first_wide =
            self.rows.iter().position(|row| may_be_header(row) && self.is_as_wide_as_data(row));
        first_wide.or(next_to_data)
    }

    /// The position of the first row with no words. Rows of missing values are data, not titles.
    fn first_data(&self) -> usize {
        self.rows.iter().position(|row| !row.has_text()).unwrap_or(self.rows.len())
    }
}

impl Layout {
    /// `rows` is not empty.
    pub fn detect(rows: &[SampledRow], options: &Options) -> Result<Self> {
        let preamble = Preamble::of(rows);
        let first_data = preamble.first_data();
        let header_position = match (options.header, preamble.header()) {
            (Some(false), _) => None,
            (_, Some(position)) => Some(position),
            (Some(true), None) => Some(first_data),
            (None, None) => is_numeric_header(&rows[first_data..], options)?.then_some(first_data),
        };
        let title_rows = match header_position {
            Some(position) => position,
            None if options.header == Some(false) => {
                let wide = preamble.rows.iter().position(|row| preamble.is_as_wide_as_data(row));
                wide.unwrap_or(first_data)
            }
            None => first_data,
        };
        let table = &rows[title_rows..];
        let header = header_position.map(|position| rows[position].names());
        let width = match &header {
            Some(names) => names.len(),
            None => commonest(table, |row| row.cells.len()),
        };
        let blank = blank_columns(table, width, header.is_some());
        Ok(Self { title_rows, header, width, blank })
    }
}

/// With no header, an empty column between others is one of missing values, and is not blank.
fn blank_columns(table: &[SampledRow], width: usize, has_header: bool) -> Vec<bool> {
    let is_empty =
        |column: usize| table.iter().all(|row| row.cells.get(column).is_none_or(String::is_empty));
    let first_filled = (0..width).position(|column| !is_empty(column));
    let last_filled = (0..width).rposition(|column| !is_empty(column));
    let at_edge = |column| Some(column) < first_filled || Some(column) > last_filled;
    (0..width).map(|column| at_edge(column) || (has_header && is_empty(column))).collect()
}

/// Whether a first row that holds numbers is a header. It is an error if nothing tells.
fn is_numeric_header(rows: &[SampledRow], options: &Options) -> Result<bool> {
    let (first, rest) = (&rows[0], &rows[1..]);
    if has_wanted_names(first, &options.wanted) || (rest.is_empty() && !first.has_number()) {
        return Ok(true);
    }
    let numerals: Vec<&String> = first.cells.iter().filter(|cell| looks_numeric(cell)).collect();
    let counting = counts_up(&numerals);
    let words_above_numbers: Vec<usize> = (0..first.cells.len())
        .filter(|&column| is_text(&first.cells[column]) && is_numeric_column(rest, column))
        .collect();
    let line = first.line;
    let doubt = match words_above_numbers.first() {
        Some(_) if counting || words_above_numbers.len() >= numerals.len().max(2) => {
            return Ok(true);
        }
        Some(&column) => format!(
            "line {line}, column {}: {} is not a number, but its row holds numbers",
            column + 1,
            quoted(&first.cells[column])
        ),
        None if counting && numerals[0] == "0" => {
            format!("line {line}: 0, 1, 2, … could be column names or data")
        }
        None => return Ok(false),
    };
    let yes = options.setting("header", "true");
    let no = options.setting("header", "false");
    Err(bad_input!(
        "{doubt}; correct it, or use {yes} if the row is a header and {no} if it is data"
    ))
}

/// Whether `row` holds the names of the columns that the caller asks for.
fn has_wanted_names(row: &SampledRow, wanted: &Wanted) -> bool {
    let has =
        |name: &String| row.cells.iter().any(|cell| cell.to_lowercase() == name.to_lowercase());
    match wanted {
        Wanted::Examples { target } => {
            target.as_ref().is_some_and(|name| is_text(name) && has(name))
        }
        Wanted::Like { schema, .. } => {
            schema.names.as_ref().is_some_and(|names| names.iter().all(has))
        }
        Wanted::Assets | Wanted::Sparse { .. } => false,
    }
}

/// Whether these are three or more consecutive whole numbers.
fn counts_up(numerals: &[&String]) -> bool {
    let [first, _, _, ..] = numerals else { return false };
    let Ok(start) = first.parse::<i32>() else { return false };
    numerals.iter().zip(i64::from(start)..).all(|(cell, count)| **cell == count.to_string())
}

fn is_numeric_column(rows: &[SampledRow], column: usize) -> bool {
    let cells = || rows.iter().filter_map(|row| row.cells.get(column));
    cells().any(|cell| looks_numeric(cell)) && !cells().any(|cell| is_text(cell))
}
