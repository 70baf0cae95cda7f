//! Rows on their way from one thread to another.

use super::Record;
use super::cells::{Place, Stacked};
use super::tally::Tally;
use std::ops::Range;

/// Rows end to end. Another core streams these few buffers far faster than it would fetch
/// several small ones for each row.
#[derive(Default)]
pub struct Batch {
    rows: Vec<Row>,
    labels: String,
    entries: Vec<(u32, f64)>,
    cells: Stacked,
}

/// What a caller sees of a [`Record`], with places in the batch for its buffers.
struct Row {
    line: u64,
    weight: f64,
    skipped: bool,
    label_number: Option<f64>,
    label_text: Range<usize>,
    entries: Range<usize>,
    cells: Place,
    tally: Tally,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// The memory that its values take.
    pub fn bytes(&self) -> usize {
        self.labels.len() + size_of_val(self.entries.as_slice()) + self.cells.bytes()
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.labels.clear();
        self.entries.clear();
        self.cells.clear();
    }

    /// `tally` is the reader's, just after this row.
    #[inline]
    pub fn push(&mut self, record: &Record, tally: Tally) {
        // Every field is named, so that a new one cannot be lost here.
        let Record {
            line,
            weight,
            skipped,
            ref label,
            ref entries,
            ref cells,
            ordinal: _,
            lacks_target: _,
            is_empty: _,
            filled_cells: _,
        } = *record;
        self.rows.push(Row {
            line,
            weight,
            skipped,
            label_number: label.number,
            label_text: self.labels.len()..self.labels.len() + label.text.len(),
            entries: self.entries.len()..self.entries.len() + entries.len(),
            cells: self.cells.push(cells),
            tally,
        });
        self.labels.push_str(&label.text);
        self.entries.extend_from_slice(entries);
    }

    /// Copies out a row, and returns the tally that came with it.
    #[inline]
    pub fn read(&self, position: usize, record: &mut Record) -> Tally {
        let row = &self.rows[position];
        record.start(row.line);
        record.weight = row.weight;
        record.skipped = row.skipped;
        record.label.number = row.label_number;
        record.label.text.push_str(&self.labels[row.label_text.clone()]);
        record.entries.extend_from_slice(&self.entries[row.entries.clone()]);
        self.cells.read(&row.cells, &mut record.cells);
        row.tally
    }
}
