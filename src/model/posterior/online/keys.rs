//! From a feature's name to its place in a record.

use std::collections::HashMap;

/// Names, numbered from 0 in the order that they were added.
#[derive(Clone, Default)]
pub struct Keys {
    names: Vec<String>,
    numbers: HashMap<String, usize>,
    /// The number of each key of the last row. Most rows repeat them, which spares the hashing.
    last_row: Vec<usize>,
    turn: usize,
}

impl Keys {
    pub fn of(names: impl IntoIterator<Item = String>) -> Self {
        let mut keys = Self::default();
        names.into_iter().for_each(|name| keys.add(name));
        keys
    }

    pub fn add(&mut self, name: String) {
        self.numbers.insert(name.clone(), self.names.len());
        self.names.push(name);
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn start_row(&mut self) {
        self.turn = 0;
    }

    #[inline]
    pub fn find(&mut self, name: &str) -> Option<usize> {
        let guess = self.last_row.get(self.turn).filter(|&&number| self.names[number] == name);
        let number = *guess.or_else(|| self.numbers.get(name))?;
        match self.last_row.get_mut(self.turn) {
            Some(remembered) => *remembered = number,
            None => self.last_row.push(number),
        }
        self.turn += 1;
        Some(number)
    }
}
