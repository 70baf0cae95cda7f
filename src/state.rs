//! Saving and restoring state, with one description for both directions.
//!
//! The order of a type's calls is part of the checkpoint and model formats.

use crate::Result;
use std::io::{Read, Write};

enum Direction<'a> {
    Save(&'a mut dyn Write),
    Restore(&'a mut dyn Read),
}

/// Writes each value that it is shown, or overwrites it with the stored one.
pub struct State<'a> {
    direction: Direction<'a>,
    dimension: usize,
}

impl<'a> State<'a> {
    pub(crate) fn saving(writer: &'a mut dyn Write, dimension: usize) -> Self {
        Self { direction: Direction::Save(writer), dimension }
    }

    /// `dimension` is the saved learner's. A fresh, wider one may take its state.
    pub(crate) fn restoring(reader: &'a mut dyn Read, dimension: usize) -> Self {
        Self { direction: Direction::Restore(reader), dimension }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.dimension
    }

    pub(crate) fn count(&mut self, value: &mut u64) -> Result<()> {
        let mut bytes = value.to_le_bytes();
        match &mut self.direction {
            Direction::Save(writer) => writer.write_all(&bytes)?,
            Direction::Restore(reader) => reader.read_exact(&mut bytes)?,
        }
        *value = u64::from_le_bytes(bytes);
        Ok(())
    }

    /// A count that will be used to index, so it may not exceed `most`.
    pub(crate) fn index(&mut self, value: &mut usize, most: usize) -> Result<()> {
        let mut count = *value as u64;
        self.count(&mut count)?;
        if count > most as u64 {
            return Err(std::io::Error::from(std::io::ErrorKind::InvalidData).into());
        }
        *value = count as usize;
        Ok(())
    }

    pub(crate) fn number(&mut self, value: &mut f64) -> Result<()> {
        let mut bits = value.to_bits();
        self.count(&mut bits)?;
        *value = f64::from_bits(bits);
        Ok(())
    }

    pub(crate) fn numbers(&mut self, values: &mut [f64]) -> Result<()> {
        values.iter_mut().try_for_each(|value| self.number(value))
    }

    /// A vector with one entry for each dimension.
    pub(crate) fn vector(&mut self, values: &mut [f64]) -> Result<()> {
        self.numbers(&mut values[..self.dimension])
    }

    /// A symmetric matrix, as the rows of its lower triangle.
    pub(crate) fn triangle(&mut self, matrix: &mut crate::linalg::Triangle) -> Result<()> {
        let mut row = vec![0.0; self.dimension];
        for length in 1..=self.dimension {
            matrix.read_row(&mut row[..length]);
            self.numbers(&mut row[..length])?;
            matrix.write_row(&row[..length]);
        }
        Ok(())
    }
}
