//! Counts of what a reader has passed over or filled in.

use super::Record;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    empty_rows: u64,
    skipped_rows: u64,
    rows_without_target: u64,
    pub filled_cells: u64,
}

impl Tally {
    #[inline]
    pub fn count(&mut self, record: &Record) {
        if record.skipped && record.is_empty {
            self.empty_rows += 1;
        } else if record.lacks_target {
            self.rows_without_target += 1;
        } else if record.skipped {
            self.skipped_rows += 1;
        } else {
            self.filled_cells += record.filled_cells;
        }
    }

    pub fn remarks(self) -> impl Iterator<Item = String> {
        let counts = [
            ("skipped", self.empty_rows, "empty row(s)"),
            ("skipped", self.skipped_rows, "row(s) with missing values"),
            ("skipped", self.rows_without_target, "row(s) with no target"),
            ("filled", self.filled_cells, "missing value(s)"),
        ];
        let found = counts.into_iter().filter(|&(_, count, _)| count > 0);
        found.map(|(action, count, what)| format!("{action} {count} {what}"))
    }
}
