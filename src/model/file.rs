//! The model file. Each learner has its own versions of it.

use super::{Fit, Model, lightons, posterior};
use crate::error::Context;
use crate::reader::Spelling;
use crate::store::container::{Format, Opened};
use crate::store::{self, Durability};
use crate::{Error, Result};
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::Path;

const fn format(version: u32) -> Format {
    Format { name: "model", version, remedy: "check the path, or train the model again" }
}

/// LightONS's, which every release reads.
pub static VERSION_1: Format = format(1);
/// The posterior learner's.
pub static VERSION_2: Format = format(2);
/// As version 1, for a sketch that is larger than the dimension and so keeps the whole matrix.
pub static VERSION_3: Format = format(3);

/// How much of a model to load.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Whole,
    /// Enough to predict and to list its coefficients.
    #[cfg(feature = "cli")]
    Weights,
}

/// Where a stored model is.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    File(&'a Path),
    Bytes(&'a [u8]),
}

impl Origin<'_> {
    pub fn open<H: DeserializeOwned>(self, format: &'static Format) -> Result<(H, Opened)> {
        match self {
            Origin::File(path) => format.open(path),
            Origin::Bytes(bytes) => format.open_reader(bytes),
        }
    }
}

pub fn load(path: &Path, extent: Extent, spelling: Spelling) -> Result<Model> {
    read(Origin::File(path), extent, spelling)
}

pub fn read(origin: Origin<'_>, extent: Extent, spelling: Spelling) -> Result<Model> {
    let version = match origin {
        Origin::File(path) => version_of(path)?,
        Origin::Bytes(mut bytes) => VERSION_2.version_of(&mut bytes),
    };
    if matches!(version, Some(1 | 3)) {
        let (description, fit) = lightons::load(origin, extent, spelling)?;
        return Ok(Model { description, fit: Fit::LightOns(fit) });
    }
    let (description, fit) = posterior::load(origin)?;
    Ok(Model { description, fit: Fit::Posterior(Box::new(fit)) })
}

pub fn save(model: &Model, path: &Path) -> Result<()> {
    if let Some(obstacle) = obstacle_to_saving(path)? {
        return Err(Error::input(obstacle));
    }
    store::replace(path, Durability::Synced, |file| write(model, file))
}

pub fn write(model: &Model, file: &mut dyn Write) -> io::Result<()> {
    match &model.fit {
        Fit::LightOns(fit) => lightons::write(&model.description, fit, file),
        Fit::Posterior(fit) => posterior::write(&model.description, fit, file),
    }
}

/// Why a model cannot go to `path`, or would replace something else there.
pub fn obstacle_to_saving(path: &Path) -> Result<Option<String>> {
    let Ok(existing) = path.metadata() else { return Ok(store::missing_folder(path)) };
    if existing.is_file() && (existing.len() == 0 || version_of(path)?.is_some()) {
        return Ok(None);
    }
    Ok(Some(format!(
        "{} exists and is not a lightons model; choose another name, or remove it",
        path.display()
    )))
}

fn version_of(path: &Path) -> Result<Option<u32>> {
    let mut file = BufReader::new(File::open(path).reading(path)?);
    Ok(VERSION_2.version_of(&mut file))
}
