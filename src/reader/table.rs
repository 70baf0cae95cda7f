//! CSV, TSV and their kin.

use super::cells::Splitter;
use super::columns::Schema;
use super::layout::{Layout, Row};
use super::number::{Cell, Numbers};
use super::text::Lines;
use super::{Missing, Options, Record, Wanted};
use crate::error::bad_input;
use crate::text::quoted;
use crate::{Error, Result};

pub struct Table {
    splitter: Splitter,
    numbers: Numbers,
    layout: Layout,
    pub schema: Schema,
    /// The cells that a row needs: blank columns at its end may be left off.
    least_width: usize,
    blank_columns: Vec<usize>,
    /// The line of the last row read, if it starts with a word such as "Total".
    total_row: Option<u64>,
}

fn unescaped(cell: &str) -> String {
    cell.replace("\"\"", "\"")
}

impl Table {
    /// Reads past the title and the header. `sample` has been taken from `lines`.
    pub fn open(
        lines: &mut Lines,
        mut sample: Vec<(u64, String)>,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        // Excel's way of naming the delimiter.
        let declared = match sample[0].1.trim_matches('"').as_bytes() {
            [b's', b'e', b'p', b'=', delimiter] => Some(*delimiter),
            _ => None,
        };
        sample.drain(..usize::from(declared.is_some()));
        let mut splitter =
            options.delimiter.or(declared).map_or_else(|| Splitter::detect(&sample), Splitter::new);
        lines.put_back(sample.into_iter());
        let sample = lines.sample(|lines, row| splitter.next_row(lines, row))?;
        let path = lines.path().display().to_string();
        if sample.is_empty() {
            return Err(bad_input!("{path} has no rows; give a file with data"));
        }
        let mut cells_of = |(line, text): &(u64, String)| {
            splitter.split(text);
            (*line, splitter.texts(text).map(unescaped).collect())
        };
        let rows: Vec<Row> = sample.iter().map(&mut cells_of).collect();
        let layout =
            Layout::detect(&rows, options).map_err(|failure| bad_input!("{path}, {failure}"))?;
        if let Some((line, text)) = sample[..layout.titles].last() {
            notes.push(format!("skipped the title, up to line {line}: {}", quoted(text)));
        }
        let start = layout.titles + usize::from(layout.header.is_some());
        let schema =
            Schema::choose(&layout, rows.get(start), options, notes).map_err(|failure| {
                failure.at(format_args!("{path}, line {}", rows[layout.titles].0))
            })?;
        let used = || {
            schema
                .features
                .iter()
                .chain(schema.target.iter().filter(|_| !matches!(options.wanted, Wanted::Assets)))
        };
        let values = rows[start..]
            .iter()
            .flat_map(|(_, cells)| used().filter_map(|&column| cells.get(column)));
        let numbers = options.decimal.map_or_else(
            || Numbers::infer(values.map(String::as_str), splitter.delimiter == b';'),
            Numbers::stated,
        );
        lines.put_back(sample.into_iter().skip(start));
        let last_needed = layout.blank.iter().rposition(|blank| !blank).max(used().copied().max());
        let blank_columns = (0..layout.width)
            .filter(|&column| layout.blank[column] && !used().any(|&used| used == column))
            .collect();
        Ok(Self {
            splitter,
            numbers,
            least_width: last_needed.map_or(0, |last| last + 1),
            blank_columns,
            total_row: None,
            layout,
            schema,
        })
    }

    /// A column's number, and its name if it has one.
    pub fn describe(&self, column: usize) -> String {
        match self.name(column) {
            Some(name) => format!("column {} ({})", column + 1, quoted(name)),
            None => format!("column {}", column + 1),
        }
    }

    fn name(&self, column: usize) -> Option<&String> {
        self.layout.header.as_ref()?.get(column).filter(|name| !name.is_empty())
    }

    pub fn next(
        &mut self,
        lines: &mut Lines,
        text: &mut String,
        options: &Options,
        record: &mut Record,
    ) -> Result<bool> {
        let Some(line) = self.splitter.next_row(lines, text)? else {
            let problem = "the last row looks like a spreadsheet's total, not data; remove it";
            return self.total_row.map_or(Ok(false), |line| {
                Err(bad_input!("{}, line {line}, column 1: {problem}", lines.path().display()))
            });
        };
        let first = text[self.splitter.cells[0].clone()].trim_end_matches(':');
        let is_total = ["total", "totals", "grand total", "sum", "average"]
            .iter()
            .any(|word| first.eq_ignore_ascii_case(word));
        let is_class = self.schema.target == Some(0) && !matches!(options.wanted, Wanted::Assets);
        self.total_row = (is_total && !is_class).then_some(line);
        record.start(line);
        self.parse(text, options, record).map_err(|(column, problem)| -> Error {
            bad_input!(
                "{}, line {line}, {}: {problem}",
                lines.path().display(),
                self.describe(column)
            )
        })?;
        Ok(true)
    }

    fn parse(
        &mut self,
        text: &str,
        options: &Options,
        record: &mut Record,
    ) -> Result<(), (usize, String)> {
        let (cells, width) = (&self.splitter.cells, self.layout.width);
        let mut unused = self.blank_columns.iter().copied().chain(width..cells.len());
        let stray = unused.find(|&column| cells.get(column).is_some_and(|cell| !cell.is_empty()));
        if let Some(column) = stray.or((cells.len() < self.least_width).then_some(cells.len())) {
            let skip = options.setting("skip_rows", "N");
            let fix = format!(
                "give every row the same cells and quote any that hold the delimiter (lines above the table can be passed over with {skip})"
            );
            return Err((
                column,
                format!(
                    "the row has {} cells, but the table has {} columns; {fix}",
                    cells.len(),
                    self.least_width
                ),
            ));
        }
        for (index, &column) in self.schema.features.iter().enumerate() {
            let cell = &text[cells[column].clone()];
            let kind = self.numbers.read(cell);
            record.filled += u64::from(kind == Cell::Missing);
            let value = match (kind, options.missing) {
                (Cell::Number(value), _) | (Cell::Missing, Missing::Fill(value)) => value,
                (Cell::Missing, Missing::Skip | Missing::Mean) => {
                    record.skipped |= options.missing == Missing::Skip;
                    f64::NAN
                }
                (kind, _) => {
                    let name =
                        self.name(column).cloned().unwrap_or_else(|| (column + 1).to_string());
                    return Err((column, options.complaint(kind, cell, Some(&name))));
                }
            };
            record.entries.push((index as u32 + 1, value));
        }
        if let Some(column) = self.schema.target {
            let cell = &text[cells[column].clone()];
            record.label.text.push_str(cell);
            if cell.contains('"') {
                record.label.text = unescaped(cell);
            }
            if !matches!(options.wanted, Wanted::Assets) {
                record
                    .set_label(self.numbers.read(cell), options)
                    .map_err(|problem| (column, problem))?;
            }
        }
        Ok(())
    }
}
