//! Putting a row together from named values, and taking in the names that are new.

use super::{Online, sparse};
use crate::error::bad_input;
use crate::model::Value;
use crate::model::frame::free_name;
use crate::model::posterior::features::{self, Coverage, Guess, Misfit};
use crate::reader::{Cell, Cells, LARGEST_VALUE, Missing, Options, Spelling, Wanted};
use crate::text::quoted;
use crate::{Error, MAX_DIMENSION, Result};

/// A value whose name the model has not had.
#[derive(Clone)]
pub struct Stranger {
    name: String,
    cell: Cell,
    text: String,
}

pub(super) fn at_feature(name: &str, problem: impl std::fmt::Display) -> Error {
    bad_input!("the feature {}: {problem}", quoted(name))
}

fn repeated(name: &str) -> Error {
    at_feature(name, "two keys of the row are written so; rename one")
}

/// `is_new` says that a setting could still change the feature's kind.
pub(super) fn refusal(name: &str, misfit: &Misfit, cells: &Cells, is_new: bool) -> Error {
    let options = Options::new(Wanted::Sparse { labelled: false }, Spelling::Plain);
    let problem = features::complaint(misfit, cells, None, &options);
    if is_new {
        return at_feature(name, problem);
    }
    let category = Spelling::Plain.setting("category", &format!("{name:?}"));
    at_feature(name, format_args!("{problem}, or learn afresh with {category}"))
}

impl Online {
    /// Begins a row in which every feature is absent.
    #[inline]
    pub fn start_row(&mut self) {
        self.record.start(0);
        self.strangers.clear();
        if let Some(schema) = &self.description.schema {
            self.record.cells.pad(schema.features.len());
        }
    }

    /// A shortcut to [`set`](Self::set), for a place that it has returned. If this returns false,
    /// nothing was done, and `set` is needed after all.
    #[inline]
    pub fn set_quantity(&mut self, place: usize, value: f64) -> bool {
        let cells = &mut self.record.cells;
        let fits = place < cells.len()
            && cells.get(place) == Cell::Missing
            && value.abs() <= LARGEST_VALUE;
        if fits {
            cells.set(place, Cell::Number(value), "");
        }
        fits
    }

    /// Gives the row a value. If the feature is a column of quantities, returns its place.
    pub fn set(&mut self, name: &str, value: Value<'_>) -> Result<Option<usize>> {
        let is_table = self.description.schema.is_some();
        let position = is_table.then(|| self.keys.get_index_of(name)).flatten();
        let is_quantity = position.is_some_and(|position| self.fit.features.is_quantity(position));
        let mut buffer = String::new();
        let (cell, text) = value.read(is_quantity, &mut buffer).map_err(|value| {
            let problem = "is not a finite number of at most 1e150 in size; correct it";
            at_feature(name, format_args!("{value:e} {problem}"))
        })?;
        match position {
            _ if cell == Cell::Missing => Ok(()),
            Some(at) if self.record.cells.get(at) != Cell::Missing => Err(repeated(name)),
            Some(at) => {
                self.record.cells.set(at, cell, text);
                Ok(())
            }
            None if self.fit.settings.left_out.iter().any(|left_out| left_out == name) => Ok(()),
            None if is_table => self.meet(name, cell, text),
            None => self.set_entries(name, cell, text),
        }?;
        Ok(position.filter(|_| is_quantity))
    }

    pub(super) fn meet(&mut self, name: &str, cell: Cell, text: &str) -> Result<()> {
        if self.description.schema.as_ref().is_some_and(|schema| schema.names.is_none()) {
            let count = self.keys.len();
            let problem = format!("the model's {count} columns have no names; number them from 0");
            return Err(at_feature(name, problem));
        }
        self.strangers.push(Stranger { name: name.into(), cell, text: text.into() });
        Ok(())
    }

    pub(super) fn is_category(&self, name: &str) -> bool {
        self.options.categories.iter().any(|category| category == name)
    }

    pub(super) fn guess_for(&self, name: &str) -> Guess {
        Guess::before_any_value(self.is_category(name), self.options.day_first)
    }

    /// Ends the row, and encodes what the model knows of it.
    #[inline]
    pub(super) fn encode(&mut self) -> Result<Coverage> {
        self.check_health()?;
        self.record.cells.check_length()?;
        let entries = &mut self.record.entries;
        entries.sort_unstable_by_key(|&(index, _)| index);
        if let Some(pair) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let name = self.keys.get_index((pair[0].0 as usize).wrapping_sub(1));
            return Err(repeated(name.unwrap_or(&pair[0].0.to_string())));
        }
        sparse::fill(entries, &self.fit.settings.fillings);
        if self.missing == Some(Missing::Error)
            && let Some(position) = self.record.cells.iter().position(|cell| cell == Cell::Missing)
        {
            let problem = "the value is missing, which this model refuses; fill it in";
            return Err(at_feature(&self.keys[position], problem));
        }
        self.encode_record()
    }

    #[inline]
    pub(super) fn encode_record(&mut self) -> Result<Coverage> {
        let coverage = self.fit.features.encode(&self.record, self.missing, &mut self.scratch.row);
        coverage.map_err(|misfit| {
            refusal(&self.keys[misfit.position], &misfit, &self.record.cells, false)
        })
    }

    /// Refuses new features that could not be admitted.
    #[inline]
    pub(super) fn check_strangers(&self) -> Result<()> {
        if self.strangers.is_empty() {
            return Ok(());
        }
        if self.keys.len() + self.strangers.len() >= MAX_DIMENSION {
            return Err(bad_input!("there are over {MAX_DIMENSION} features; hash their names"));
        }
        let mut names = std::collections::HashSet::new();
        for Stranger { name, cell, text } in &self.strangers {
            if !names.insert(name) {
                return Err(repeated(name));
            }
            let mut alone = Cells::default();
            alone.push(*cell, text);
            features::check_first_value(self.guess_for(name), &alone)
                .map_err(|misfit| refusal(name, &misfit, &alone, true))?;
        }
        Ok(())
    }

    /// Gives each new name a column or an index, and puts its value in the record.
    pub(super) fn admit_strangers(&mut self) {
        for Stranger { name, cell, text } in std::mem::take(&mut self.strangers) {
            if self.description.schema.is_some() {
                self.add_column(&name);
                self.record.cells.push(cell, &text);
            } else if let Cell::Number(value) = cell {
                self.fit.settings.index_names.push(name.clone());
                self.record.entries.push((self.fit.settings.index_names.len() as u32, value));
            }
            self.keys.insert(name);
        }
    }

    fn add_column(&mut self, name: &str) {
        let guess = self.guess_for(name);
        let Some(schema) = &mut self.description.schema else { return };
        schema.add_feature(name);
        if let (Some(target), Some(names)) = (&mut schema.target_name, &schema.names)
            && target.eq_ignore_ascii_case(name)
        {
            *target = free_name(target, names);
        }
        self.fit.settings.hints.add(guess);
        self.fit.features.add_column(guess);
        for record in &mut self.fit.head {
            record.cells.pad(schema.features.len());
        }
    }
}
