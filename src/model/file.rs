//! The model file: a [`Predictor`] as JSON, and then the learner's state.

use super::engine::Engine;
use super::{Model, Predictor};
use crate::error::Context;
use crate::reader::Spelling;
use crate::store::container::{Format, Opened};
use crate::store::{self, Durability};
use crate::{Error, Result};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

static FORMAT: Format =
    Format { name: "model", version: 1, remedy: "check the path, or train the model again" };

fn open(path: &Path) -> Result<(Predictor, Opened)> {
    let (predictor, state) = FORMAT.open::<Predictor>(path)?;
    if predictor.is_consistent() { Ok((predictor, state)) } else { Err(FORMAT.damaged(path)) }
}

#[cfg(feature = "cli")]
impl Predictor {
    /// Leaves the learner on disk, since it may be far larger than the weights.
    pub fn load(path: &Path) -> Result<Self> {
        open(path).map(|(predictor, _)| predictor)
    }
}

impl Model {
    pub(crate) fn load_with(path: &Path, spelling: Spelling) -> Result<Self> {
        let (predictor, state) = open(path)?;
        let dimension = predictor.weights.len();
        let mut engine = Engine::new(&predictor.constants, dimension, spelling)?;
        state.restore(dimension, |state| engine.learner_mut().restore_state(state))?;
        Ok(Self { predictor, engine })
    }
}

pub fn save(model: &Model, path: &Path) -> Result<()> {
    if let Some(obstacle) = obstacle_to_saving(path)? {
        return Err(Error::input(obstacle));
    }
    store::replace(path, Durability::Synced, |file| {
        FORMAT.write(file, &model.predictor, |state| model.engine.learner().save_state(state))
    })
}

/// Why a model cannot go to `path`, or would replace something else there.
pub fn obstacle_to_saving(path: &Path) -> Result<Option<String>> {
    if let Some(folder) = path.parent()
        && !folder.as_os_str().is_empty()
        && !folder.is_dir()
    {
        let folder = folder.display();
        return Ok(Some(format!("the folder {folder} does not exist; create it first")));
    }
    let Ok(existing) = path.metadata() else { return Ok(None) };
    if existing.is_file() && (existing.len() == 0 || is_model(path)?) {
        return Ok(None);
    }
    Ok(Some(format!(
        "{} exists and is not a lightons model; choose another name, or remove it",
        path.display()
    )))
}

fn is_model(path: &Path) -> Result<bool> {
    let mut file = BufReader::new(File::open(path).reading(path)?);
    Ok(FORMAT.version_of(&mut file).is_some())
}
