//! Where a table starts, and whether its first row is a header.

use super::number::{Cell, Numbers, looks_numeric};
use super::{Options, Wanted};
use crate::Result;
use crate::error::bad_input;
use crate::text::quoted;

/// A sampled row: its line number and its cells.
pub type Row = (u64, Vec<String>);

pub struct Layout {
    /// The sampled rows that are a title.
    pub titles: usize,
    pub header: Option<Vec<String>>,
    /// The cells in a row.
    pub width: usize,
    /// Columns with no name and no values, as delimiters at the edge of a row leave.
    pub blank: Vec<bool>,
}

fn is_comment(cells: &[String]) -> bool {
    cells[0].starts_with('#')
}

fn is_text(cell: &str) -> bool {
    Numbers::default().read(cell) == Cell::Text
}

/// Whether a row holds no data: it has no numbers, or is a comment.
fn is_wordy(cells: &[String]) -> bool {
    cells[0].starts_with("# ") || !cells.iter().any(|cell| looks_numeric(cell))
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The value that comes up most; of equally common ones, the first.
fn commonest(values: &[usize]) -> usize {
    let count = |value: &&usize| values.iter().filter(|other| other == value).count();
    values.iter().rev().max_by_key(count).copied().unwrap_or(0)
}

impl Layout {
    /// `rows` is not empty.
    pub fn detect(rows: &[Row], options: &Options) -> Result<Self> {
        // A header has about as many cells as the data, and a title fewer.
        let usual = commonest(
            &rows[rows.len() / 2..].iter().map(|(_, cells)| filled(cells)).collect::<Vec<_>>(),
        );
        let least = usual.saturating_sub(1).max(2).min(usual);
        // A short row that holds a number is part of the title only if words follow it.
        let may_be_title = |(_, cells): &&Row| {
            is_wordy(cells) || (filled(cells) < least && cells.iter().any(|cell| is_text(cell)))
        };
        let reach = rows.iter().take_while(may_be_title).count();
        let preamble = rows[..reach]
            .iter()
            .rposition(|(_, cells)| is_wordy(cells))
            .map_or(0, |last| last + 1)
            .min(rows.len() - 1);
        let body = &rows[preamble..];

        let candidates = || (0..preamble).filter(|&i| rows[i].1.iter().any(|cell| is_text(cell)));
        let uncommented = || candidates().filter(|&i| !is_comment(&rows[i].1));
        let next_to_data = candidates().next_back().filter(|&i| {
            let cells = &rows[i].1;
            if is_comment(cells) {
                cells.len() == body[0].1.len() && filled(cells) >= least
            } else {
                filled(cells) >= 2
            }
        });
        let full = |&i: &usize| filled(&rows[i].1) >= least && rows[i].1.len() == body[0].1.len();
        let mut found = if usual == 1 {
            next_to_data.or(uncommented().next_back())
        } else {
            uncommented().find(full).or(next_to_data)
        };
        // Rows of missing values are data, not titles.
        let first_data = (0..preamble)
            .find(|&i| !rows[i].1.iter().any(|cell| is_text(cell)))
            .unwrap_or(preamble);
        found = match options.header {
            Some(false) => None,
            Some(true) => found.or(Some(first_data)),
            None if found.is_none() && numeric_header(&rows[first_data..], options)? => {
                Some(first_data)
            }
            None => found,
        };
        let titles = match found {
            Some(header) => header,
            None if options.header == Some(false) => (0..preamble).find(full).unwrap_or(first_data),
            None => first_data,
        };
        let table = &rows[titles..];
        let width = if found.is_some() {
            table[0].1.len()
        } else {
            commonest(&table.iter().map(|row| row.1.len()).collect::<Vec<_>>())
        };
        let empty = |column: usize| {
            table.iter().all(|(_, cells)| cells.get(column).is_none_or(String::is_empty))
        };
        let (first, last) =
            ((0..width).position(|i| !empty(i)), (0..width).rposition(|i| !empty(i)));
        let at_edge = |column| Some(column) < first || Some(column) > last;
        let blank = (0..width)
            .map(|column| at_edge(column) || (found.is_some() && empty(column)))
            .collect();
        let header = found.map(|i| {
            let mut names = rows[i].1.clone();
            if let Some(name) = names[0].strip_prefix("# ") {
                names[0] = name.trim().to_owned();
            }
            names
        });
        Ok(Self { titles, header, width, blank })
    }
}

/// Whether a first row that holds numbers is a header. It is an error if nothing tells.
fn numeric_header(rows: &[Row], options: &Options) -> Result<bool> {
    let ((line, first), rest) = (&rows[0], &rows[1..]);
    let has = |name: &String| first.iter().any(|cell| cell.to_lowercase() == name.to_lowercase());
    let named = match &options.wanted {
        Wanted::Examples { target } => {
            target.as_ref().is_some_and(|name| is_text(name) && has(name))
        }
        Wanted::Like { schema, .. } => {
            schema.names.as_ref().is_some_and(|names| names.iter().all(has))
        }
        Wanted::Assets | Wanted::Sparse { .. } => false,
    };
    if named || (rest.is_empty() && !first.iter().any(|cell| looks_numeric(cell))) {
        return Ok(true);
    }
    let numbers: Vec<&String> = first.iter().filter(|cell| looks_numeric(cell)).collect();
    let counts_from = |start: i64| {
        numbers.len() >= 2
            && numbers.iter().zip(start..).all(|(cell, count)| **cell == count.to_string())
    };
    let counting = numbers
        .first()
        .and_then(|cell| cell.parse::<i32>().ok())
        .is_some_and(|start| counts_from(start.into()));
    let numeric_below = |column: usize| {
        let mut below = rest.iter().filter_map(|(_, cells)| cells.get(column));
        below.clone().any(|cell| looks_numeric(cell)) && !below.any(|cell| is_text(cell))
    };
    let odd: Vec<_> = first
        .iter()
        .enumerate()
        .filter(|(column, cell)| is_text(cell) && numeric_below(*column))
        .collect();
    let doubt = match odd.first() {
        Some(_) if (counting && numbers.len() >= 3) || odd.len() >= numbers.len().max(2) => {
            return Ok(true);
        }
        Some((column, cell)) => {
            format!(
                "line {line}, column {}: {} is not a number, but its row holds numbers",
                column + 1,
                quoted(cell)
            )
        }
        None if counting && numbers.len() >= 3 && numbers[0] == "0" => {
            format!("line {line}: 0, 1, 2, … could be column names or data")
        }
        None => return Ok(false),
    };
    let (yes, no) = (options.setting("header", "true"), options.setting("header", "false"));
    Err(bad_input!(
        "{doubt}; correct it, or use {yes} if the row is a header and {no} if it is data"
    ))
}
