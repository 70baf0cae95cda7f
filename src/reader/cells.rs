//! Lines to cells.
//!
//! The `csv` crate cannot bound a record's size, count lines that end in a lone CR, or see a
//! quote after a space, so the splitting is done here.

use super::number::looks_numeric;
use super::text::{LONGEST_LINE, Lines};
use crate::Result;
use crate::error::bad_input;
use std::ops::Range;

const MOST_COLUMNS: usize = 500_000;

/// Splits rows at one delimiter. A space stands for any run of spaces and tabs.
pub struct Splitter {
    pub delimiter: u8,
    /// The last row's cells, without quotes or surrounding spaces.
    pub cells: Vec<Range<usize>>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, cells: Vec::new() }
    }

    /// The delimiter that splits most of the sample's lines and leaves the most numbers.
    pub fn detect(sample: &[(u64, String)]) -> Self {
        let score = |delimiter| {
            let (mut splitter, mut split_lines, mut numbers) = (Self::new(delimiter), 0, 0);
            let last_lines = &sample[sample.len() / 2..];
            for (_, line) in last_lines {
                splitter.split(line);
                split_lines += usize::from(splitter.cells.len() > 1);
                numbers += splitter.texts(line).filter(|text| looks_numeric(text)).count();
            }
            (2 * split_lines >= last_lines.len()).then_some(numbers)
        };
        // Of equal scores the last wins.
        let best = [b',', b'|', b';', b'\t']
            .into_iter()
            .filter_map(|delimiter| Some((delimiter, score(delimiter)?)))
            .max_by_key(|pair| pair.1);
        Self::new(best.map(|pair| pair.0).or(score(b' ').map(|_| b' ')).unwrap_or(b','))
    }

    pub fn texts<'a>(&'a self, line: &'a str) -> impl Iterator<Item = &'a str> {
        self.cells.iter().map(|cell| &line[cell.clone()])
    }

    /// Finds the cells of `line`. Returns false if it ends inside quotes.
    pub fn split(&mut self, line: &str) -> bool {
        let delimiter = self.delimiter;
        let bytes = if delimiter == b' ' { line.trim_end() } else { line }.as_bytes();
        let blank = |byte: u8| byte == b' ' || (byte == b'\t' && delimiter != b'\t');
        let ends_cell = |byte: u8| byte == delimiter || (delimiter == b' ' && byte == b'\t');
        let skip = |from: usize, stop: &dyn Fn(u8) -> bool| {
            bytes[from..].iter().position(|&byte| stop(byte)).map_or(bytes.len(), |at| from + at)
        };
        self.cells.clear();
        let mut start = 0;
        while start <= bytes.len() {
            start = skip(start, &|byte| !blank(byte));
            let mut quote_end = None;
            if bytes.get(start) == Some(&b'"') {
                let Some(close) = closing_quote(bytes, start + 1) else { return false };
                quote_end = Some(close + 1);
            }
            let end = skip(quote_end.unwrap_or(start), &ends_cell);
            let mut cell = trimmed(line, start..end);
            if quote_end == Some(cell.end) {
                cell = trimmed(line, cell.start + 1..cell.end - 1);
            }
            self.cells.push(cell);
            start = end + 1;
        }
        true
    }

    /// Reads and splits the next row that is not blank. A quoted cell may span lines.
    pub fn next_row(&mut self, lines: &mut Lines, row: &mut String) -> Result<Option<u64>> {
        while let Some(number) = lines.next(row)? {
            let (mut closed, mut more) = (self.split(row), String::new());
            for _ in 0..1000 {
                if closed || row.len() > LONGEST_LINE || lines.next(&mut more)?.is_none() {
                    break;
                }
                row.extend(["\n", &more]);
                closed = more.contains('"') && self.split(row);
            }
            if !closed {
                let (path, column) = (lines.path().display(), self.cells.len() + 1);
                return Err(bad_input!(
                    "{path}, line {number}, column {column}: a quote is never closed; close or remove it"
                ));
            }
            if self.cells.len() > MOST_COLUMNS {
                let path = lines.path().display();
                return Err(bad_input!(
                    "{path}, line {number}: more than the limit of {MOST_COLUMNS} columns; use the LIBSVM format"
                ));
            }
            if self.cells.iter().any(|cell| !cell.is_empty()) {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }
}

/// The first quote from `from` on that is not doubled.
fn closing_quote(bytes: &[u8], mut from: usize) -> Option<usize> {
    loop {
        let at = from + memchr::memchr(b'"', &bytes[from..])?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        from = at + 2;
    }
}

#[inline]
fn trimmed(line: &str, cell: Range<usize>) -> Range<usize> {
    let rest = line[cell.clone()].trim_start();
    let start = cell.end - rest.len();
    start..start + rest.trim_end().len()
}
