//! A row's features as they stand in a table, for a caller that takes more than numbers.

use super::number::Cell;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;
use std::fmt;

/// What each cell holds, and its text. It is stored as a sequence of `(Cell, text)`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cells {
    /// The cells' texts, end to end.
    text: String,
    /// Each cell, and where its text ends.
    cells: Vec<(Cell, usize)>,
}

impl Cells {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// A cell past the end is missing.
    #[inline]
    pub fn get(&self, position: usize) -> Cell {
        self.cells.get(position).map_or(Cell::Missing, |&(cell, _)| cell)
    }

    /// The cell's text, without its quotes or surrounding spaces.
    pub fn text(&self, position: usize) -> &str {
        let Some(&(_, end)) = self.cells.get(position) else { return "" };
        let start = position.checked_sub(1).map_or(0, |previous| self.cells[previous].1);
        &self.text[start..end]
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(self.cells.as_slice())
    }

    pub fn retain(&mut self, keep: &[bool]) {
        let all = std::mem::take(self);
        for position in (0..all.len()).filter(|&position| keep[position]) {
            self.push(all.get(position), all.text(position));
        }
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
    }

    #[inline]
    pub fn push(&mut self, cell: Cell, text: &str) {
        self.text.push_str(text);
        self.cells.push((cell, self.text.len()));
    }

    /// As [`Cells::push`], for text in which a quote is written twice.
    pub(super) fn push_escaped(&mut self, cell: Cell, text: &str) {
        push_unescaped(&mut self.text, text);
        self.cells.push((cell, self.text.len()));
    }
}

/// Appends `escaped`, with one quote for each doubled one.
pub(super) fn push_unescaped(text: &mut String, mut escaped: &str) {
    while let Some(quote) = escaped.bytes().position(|byte| byte == b'"') {
        let (through_quote, rest) = escaped.split_at(quote + 1);
        text.push_str(through_quote);
        escaped = rest.strip_prefix('"').unwrap_or(rest);
    }
    text.push_str(escaped);
}

#[derive(Serialize, Deserialize)]
struct StoredCell<'a>(Cell, #[serde(borrow)] Cow<'a, str>);

impl Serialize for Cells {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |position| StoredCell(self.get(position), self.text(position).into());
        serializer.collect_seq((0..self.len()).map(stored))
    }
}

impl<'de> Deserialize<'de> for Cells {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(CellsVisitor)
    }
}

struct CellsVisitor;

impl<'de> Visitor<'de> for CellsVisitor {
    type Value = Cells;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a sequence of cells, each with its text")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<Cells, A::Error> {
        let mut cells = Cells::default();
        while let Some(StoredCell(cell, text)) = sequence.next_element()? {
            cells.push(cell, &text);
        }
        Ok(cells)
    }
}
