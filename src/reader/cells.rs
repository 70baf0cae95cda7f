//! A row's features as they stand in a table, for a caller that takes more than numbers.

use super::LARGEST_VALUE;
use super::number::Cell;
use crate::error::bad_input;
use serde::de::{SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

/// What each cell holds, and its text. It is stored as a sequence of `(Cell, text)`.
#[derive(Clone, Debug, Default)]
pub struct Cells {
    values: Vec<Packed>,
    /// Where each cell starts and ends in `text`. The limit on a row's length makes these fit.
    /// Empty if the reader was told that no text is needed, and then every text is empty too.
    spans: Vec<[u32; 2]>,
    text: String,
}

/// A [`Cell`] in one word: a number's own bits, or else those of a NaN.
#[derive(Clone, Copy, Debug)]
struct Packed(u64);

impl Packed {
    const OTHERS: [Cell; 4] = [Cell::Missing, Cell::NotFinite, Cell::Ambiguous, Cell::Text];
    const FIRST_OTHER: u64 = u64::MAX - 3;

    #[inline]
    fn of(cell: Cell) -> Self {
        Self(match cell {
            Cell::Number(value) => value.to_bits(),
            Cell::Missing => Self::FIRST_OTHER,
            Cell::NotFinite => Self::FIRST_OTHER + 1,
            Cell::Ambiguous => Self::FIRST_OTHER + 2,
            Cell::Text => Self::FIRST_OTHER + 3,
        })
    }

    #[inline]
    fn cell(self) -> Cell {
        match self.0.checked_sub(Self::FIRST_OTHER) {
            None => Cell::Number(f64::from_bits(self.0)),
            Some(other) => Self::OTHERS[other as usize],
        }
    }
}

#[inline]
fn span(range: &Range<usize>) -> [u32; 2] {
    [range.start as u32, range.end as u32]
}

impl Cells {
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// A cell past the end is missing.
    #[inline]
    pub fn get(&self, position: usize) -> Cell {
        self.values.get(position).map_or(Cell::Missing, |packed| packed.cell())
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Cell> {
        self.values.iter().map(|packed| packed.cell())
    }

    /// The cell's text, without its quotes or surrounding spaces.
    pub fn text(&self, position: usize) -> &str {
        self.spans
            .get(position)
            .map_or("", |&[start, end]| &self.text[start as usize..end as usize])
    }

    /// The memory that they take.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(self.values.as_slice()) + size_of_val(self.spans.as_slice())
    }

    pub fn retain(&mut self, keep: &[bool]) {
        let all = std::mem::take(self);
        for position in (0..all.len()).filter(|&position| keep[position]) {
            self.push(all.get(position), all.text(position));
        }
    }

    pub fn clear(&mut self) {
        self.values.clear();
        self.spans.clear();
        self.text.clear();
    }

    #[inline]
    pub fn push(&mut self, cell: Cell, text: &str) {
        let start = self.text.len();
        // Numbers in memory have no text, and even an empty copy is a call.
        if !text.is_empty() {
            self.text.push_str(text);
        }
        self.values.push(Packed::of(cell));
        self.spans.push(span(&(start..self.text.len())));
    }

    /// Adds missing cells, until there are `width`.
    #[inline]
    pub fn pad(&mut self, width: usize) {
        self.values.resize(width, Packed::of(Cell::Missing));
        self.spans.resize(width, [0; 2]);
    }

    /// Replaces a cell that has been padded.
    #[inline]
    pub fn set(&mut self, position: usize, cell: Cell, text: &str) {
        self.values[position] = Packed::of(cell);
        if !text.is_empty() {
            self.spans[position] = span(&(self.text.len()..self.text.len() + text.len()));
            self.text.push_str(text);
        }
    }

    /// Refuses more text than the spans can count, which only a caller in memory can give.
    pub fn check_length(&self) -> crate::Result<()> {
        let fits = u32::try_from(self.text.len()).is_ok();
        if fits { Ok(()) } else { Err(bad_input!("the row has over 4 GB of text; shorten it")) }
    }

    /// As [`Cells::push`], for text in which a quote is written twice.
    pub(super) fn push_escaped(&mut self, cell: Cell, text: &str) {
        let start = self.text.len();
        push_unescaped(&mut self.text, text);
        self.values.push(Packed::of(cell));
        self.spans.push(span(&(start..self.text.len())));
    }

    /// Makes them these numbers, with no text. Returns false, and leaves none, if one is NaN or
    /// past the limit.
    #[inline]
    pub fn set_numbers(&mut self, numbers: impl Iterator<Item = f64>) -> bool {
        self.clear();
        self.values.extend(numbers.map(|number| Packed(number.to_bits())));
        let fits = |packed: &Packed| f64::from_bits(packed.0).abs() <= LARGEST_VALUE;
        // Without an early exit, this takes several at a time.
        let all_fit = self.values.iter().fold(true, |so_far, packed| so_far & fits(packed));
        if !all_fit {
            self.values.clear();
        }
        all_fit
    }

    /// Gives those numbers their texts, from the `places` of all the row's cells.
    pub(super) fn set_texts(&mut self, row: &str, places: &[Range<usize>], columns: &[usize]) {
        self.spans.extend(columns.iter().map(|&column| span(&places[column])));
        self.text.push_str(row);
    }
}

/// The cells of many rows, end to end.
#[derive(Default)]
pub(super) struct Stacked(Cells);

/// Where a row's cells are among [`Stacked`] ones.
pub(super) struct Place {
    values: Range<usize>,
    spans: Range<usize>,
    text: Range<usize>,
}

impl Stacked {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn bytes(&self) -> usize {
        self.0.bytes()
    }

    #[inline]
    pub fn push(&mut self, row: &Cells) -> Place {
        let Cells { values, spans, text } = &mut self.0;
        let place = Place {
            values: values.len()..values.len() + row.values.len(),
            spans: spans.len()..spans.len() + row.spans.len(),
            text: text.len()..text.len() + row.text.len(),
        };
        values.extend_from_slice(&row.values);
        spans.extend_from_slice(&row.spans);
        text.push_str(&row.text);
        place
    }

    /// Fills a `row` that is empty.
    #[inline]
    pub fn read(&self, place: &Place, row: &mut Cells) {
        row.values.extend_from_slice(&self.0.values[place.values.clone()]);
        row.spans.extend_from_slice(&self.0.spans[place.spans.clone()]);
        row.text.push_str(&self.0.text[place.text.clone()]);
    }
}

impl PartialEq for Cells {
    fn eq(&self, other: &Self) -> bool {
        let agree = |at| self.get(at) == other.get(at) && self.text(at) == other.text(at);
        self.len() == other.len() && (0..self.len()).all(agree)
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
