//! Named rows that lack most names, as the entries of a LIBSVM model.

use super::Online;
use super::row::{at_feature, refusal};
use crate::model::posterior::features::{self, Expected, Misfit};
use crate::model::posterior::{Filling, Fit};
use crate::reader::{Cell, Cells, Record};
use crate::{MAX_DIMENSION, Result};
use indexmap::IndexSet;
use std::borrow::Cow;

/// With more names than this, rows that lack over three quarters of them are sparse.
const FEW_NAMES: usize = 100;

/// The kept rows of a table in sparse form.
pub struct Converted {
    pub head: Vec<Record>,
    pub index_names: Vec<String>,
    pub fillings: Vec<Filling>,
}

/// The LIBSVM index that a name spells, if it is written as that would be.
fn index_in(name: &str) -> Option<u32> {
    name.parse()
        .ok()
        .filter(|index: &u32| *index as usize <= MAX_DIMENSION && index.to_string() == name)
}

/// Gives sorted entries the mean and the indicator of each usual feature that they lack.
#[inline]
pub fn fill(entries: &mut Vec<(u32, f64)>, fillings: &[Filling]) {
    for filling in fillings {
        if entries.binary_search_by_key(&filling.index, |&(index, _)| index).is_ok() {
            continue;
        }
        for entry in [(filling.index, filling.mean), (filling.indicator, 1.0)] {
            if let Err(place) = entries.binary_search_by_key(&entry.0, |&(index, _)| index) {
                entries.insert(place, entry);
            }
        }
    }
}

/// For the features that most rows have. Those may be measurements, for which 0 is a wild value.
fn fillings(head: &[Record], keys: &mut IndexSet<String>) -> Vec<Filling> {
    let mut tallies = vec![(0, 0.0); keys.len()];
    for &(index, value) in head.iter().flat_map(|record| &record.entries) {
        let (count, sum) = &mut tallies[index as usize - 1];
        *count += 1;
        *sum += value;
    }
    let mut fillings = Vec::new();
    for (number, (count, sum)) in tallies.into_iter().enumerate() {
        // A numbered feature is as in a LIBSVM file, and a level is 0 where it is absent.
        let is_quantity = index_in(&keys[number]).is_none() && !keys[number].contains('=');
        if is_quantity && 2 * count > head.len() {
            let (indicator, _) = keys.insert_full(format!("{}=(missing)", keys[number]));
            fillings.push(Filling {
                index: number as u32 + 1,
                mean: sum / count as f64,
                indicator: indicator as u32 + 1,
            });
        }
    }
    fillings
}

impl Fit {
    /// Whether its indices stand for names, which no LIBSVM file or matrix has.
    pub fn has_index_names(&self) -> bool {
        !self.settings.index_names.is_empty()
    }

    /// If those names are all numbers, makes them its indices.
    pub fn take_names_as_indices(&mut self) {
        let names = self.settings.index_names.iter();
        let Some(indices) = names.map(|name| index_in(name)).collect::<Option<Vec<_>>>() else {
            return;
        };
        if indices.is_empty() || !self.features.renumber(&indices) {
            return;
        }
        for record in &mut self.head {
            for (index, _) in &mut record.entries {
                *index = indices[*index as usize - 1];
            }
            record.entries.sort_unstable_by_key(|&(index, _)| index);
        }
        self.settings.index_names.clear();
    }
}

impl Online {
    pub(super) fn should_be_sparse(&self) -> bool {
        let has_names = self.description.schema.as_ref().is_some_and(|table| table.names.is_some());
        let cells = || self.fit.head.iter().flat_map(|record| record.cells.iter());
        let present = cells().filter(|&cell| cell != Cell::Missing).count();
        has_names && self.keys.len() > FEW_NAMES && 4 * present < cells().count()
    }

    /// The names and numbers that stand for a cell: a level's own, or a date's several.
    fn entries_for<'n>(
        &self,
        name: &'n str,
        cell: Cell,
        text: &str,
    ) -> Result<Vec<(Cow<'n, str>, f64)>, Expected> {
        if let Some(terms) = features::date_terms(self.guess_for(name), name, cell, text) {
            return Ok(terms?.into_iter().map(|(name, value)| (name.into(), value)).collect());
        }
        Ok(vec![match (cell, features::level_key(cell, text, self.is_category(name)).as_deref()) {
            (Cell::Number(value), None) => (name.into(), value),
            (_, Some("true")) => (name.into(), 1.0),
            (_, Some("false")) => (name.into(), 0.0),
            (_, level) => (format!("{name}={}", level.unwrap_or_default()).into(), 1.0),
        }])
    }

    pub(super) fn set_entries(&mut self, name: &str, cell: Cell, text: &str) -> Result<()> {
        let entries = self.entries_for(name, cell, text).map_err(|expected| {
            let mut alone = Cells::default();
            alone.push(cell, text);
            refusal(name, &Misfit { position: 0, expected }, &alone, true)
        })?;
        for (name, value) in entries {
            let index = match self.keys.get_index_of(&*name) {
                Some(number) => number as u32 + 1,
                None if self.keys.is_empty() => self.plain_index(&name)?,
                None if value == 0.0 => continue,
                None => {
                    self.meet(&name, Cell::Number(value), "")?;
                    continue;
                }
            };
            self.record.entries.push((index, value));
        }
        Ok(())
    }

    /// For a model that was trained on a LIBSVM file or a matrix.
    fn plain_index(&self, name: &str) -> Result<u32> {
        let problem = match index_in(name) {
            Some(index) if index >= self.fit.first_index() => return Ok(index),
            Some(_) => "the model's indices start at 1; give a matrix's column j the key j + 1",
            None => "the model's features are LIBSVM indices; give one, with a number",
        };
        Err(at_feature(name, problem))
    }

    pub(super) fn converted_head(&self) -> Converted {
        let mut keys = IndexSet::new();
        let mut head = self.fit.head.clone();
        for record in &mut head {
            let cells = std::mem::take(&mut record.cells);
            for (position, cell) in cells.iter().enumerate() {
                if cell == Cell::Missing {
                    continue;
                }
                // A date in an unclear order is passed over here, and refused in later rows.
                let entries = self.entries_for(&self.keys[position], cell, cells.text(position));
                for (name, value) in entries.unwrap_or_default() {
                    let (number, _) = keys.insert_full(name.into_owned());
                    record.entries.push((number as u32 + 1, value));
                }
            }
            record.entries.sort_by_key(|&(index, _)| index);
            record.entries.dedup_by_key(|&mut (index, _)| index);
        }
        let fillings = fillings(&head, &mut keys);
        for record in &mut head {
            fill(&mut record.entries, &fillings);
        }
        Converted { head, index_names: keys.into_iter().collect(), fillings }
    }
}
