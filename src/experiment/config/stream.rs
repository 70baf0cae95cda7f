//! The `[stream]` table.

use super::Section;
use crate::experiment::task::Source;
use crate::reader::{Options, Spelling, Wanted};
use crate::stream::LossKind;
use crate::stream::arms::World;
use crate::stream::file::{DataFile, FileSettings};
use crate::stream::prices::Values;
use crate::stream::synthetic::Synthetic;
use crate::{Link, MAX_DIMENSION, Result};
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Folded,
    Gaussian,
    Rotating,
    File,
    Bandit,
}

/// Reads `kind`, and refuses keys that it does not have.
pub fn kind(stream: &mut Section<'_>) -> Result<Kind> {
    let file_keys = [
        "path",
        "target",
        "values",
        "intercept",
        "standardize",
        "shuffle",
        "ignore",
        "header",
        "skip_rows",
    ];
    let file_keys = [&file_keys[..], &Options::TEXT_KEYS].concat();
    let kinds: [(&str, (Kind, &[&str])); 5] = [
        ("folded-gaussian", (Kind::Folded, &["dimension", "normalize"])),
        ("gaussian", (Kind::Gaussian, &["dimension", "truth_norm", "noise", "rank"])),
        ("rotating", (Kind::Rotating, &["dimension"])),
        ("file", (Kind::File, &file_keys)),
        ("bandit", (Kind::Bandit, &["dimension", "arms", "truth_norm", "link"])),
    ];
    let (kind, keys) = stream.choice("kind", None, &kinds)?;
    stream.allow(&[&["kind"], keys].concat())?;
    Ok(kind)
}

/// The data files of one config, each checked once however many runs read it.
pub struct Files {
    /// Where relative paths start.
    folder: PathBuf,
    scanned: HashMap<String, Arc<DataFile>>,
}

impl Files {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, scanned: HashMap::new() }
    }

    /// The source of rows, and its dimension. A folded stream's scale is left to be set.
    pub fn source(
        &mut self,
        stream: &mut Section<'_>,
        kind: Kind,
        loss: LossKind,
    ) -> Result<(Source, usize)> {
        if kind == Kind::File {
            let file = self.file(stream, loss)?;
            return Ok((Source::File(file.clone()), file.dimension));
        }
        let least = if kind == Kind::Rotating { 2 } else { 1 };
        let dimension = stream.count("dimension", None, least..=MAX_DIMENSION as u64)?;
        let source = match kind {
            Kind::Folded => Source::Synthetic(Synthetic::Folded {
                normalize: stream.or("normalize", true)?,
                lipschitz: 1.0,
                diameter: 1.0,
            }),
            Kind::Gaussian => Source::Synthetic(Synthetic::Gaussian {
                truth_norm: stream.size("truth_norm", 1.0)?,
                noise: stream.size("noise", if loss == LossKind::Squared { 0.1 } else { 0.0 })?,
                rank: stream
                    .get::<u64>("rank")?
                    .map(|_| stream.count("rank", None, 1..=dimension))
                    .transpose()?
                    .map(|rank| rank as usize),
            }),
            Kind::Bandit => Source::Bandit(World {
                arms: stream.count("arms", Some(20), 1..=1_000_000)? as usize,
                truth_norm: stream.size("truth_norm", 1.0)?,
                link: stream.choice(
                    "link",
                    Some("logistic"),
                    &[
                        ("logistic", Link::Logistic),
                        ("poisson", Link::Poisson),
                        ("gaussian", Link::Gaussian),
                    ],
                )?,
            }),
            _ => Source::Synthetic(Synthetic::Rotating),
        };
        Ok((source, dimension as usize))
    }

    fn file(&mut self, stream: &mut Section<'_>, loss: LossKind) -> Result<Arc<DataFile>> {
        let path = self.folder.join(stream.required::<String>("path")?);
        let [intercept, standardize, shuffle] =
            ["intercept", "standardize", "shuffle"].map(|key| stream.or(key, false));
        let (intercept, standardize, shuffle, target) =
            (intercept?, standardize?, shuffle?, stream.get("target")?);
        let (wanted, values) = if loss == LossKind::LogWealth {
            let given = [
                ("target", target.is_some()),
                ("intercept", intercept),
                ("standardize", standardize),
            ];
            if let Some((key, _)) = given.iter().find(|key| key.1) {
                return Err(stream.fault(key, "does not apply to a portfolio; remove it"));
            }
            (
                Wanted::Assets,
                Some(stream.choice(
                    "values",
                    Some("relatives"),
                    &[("relatives", Values::Relatives), ("prices", Values::Prices)],
                )?),
            )
        } else if stream.get::<String>("values")?.is_some() {
            return Err(stream.fault(
                "values",
                "applies only to portfolios; remove it, or use the `log-wealth` loss",
            ));
        } else {
            (Wanted::Examples { target }, None)
        };
        let mut options = Options::new(wanted, Spelling::ConfigKey);
        options.ignore = stream.get("ignore")?.unwrap_or_default();
        (options.header, options.skip_rows) =
            (stream.get("header")?, stream.get("skip_rows")?.unwrap_or(0));
        for key in Options::TEXT_KEYS {
            if let Some(value) = stream.get::<String>(key)? {
                options
                    .set(key, &value)
                    .map_err(|rule| stream.fault(key, format_args!("must be {rule}")))?;
            }
        }
        let identity = format!("{} {}", loss as u8, stream.resolved);
        if !self.scanned.contains_key(&identity) {
            let file = DataFile::scan(FileSettings {
                path,
                options,
                loss,
                values,
                intercept,
                standardize,
                shuffle,
            })?;
            self.scanned.insert(identity.clone(), Arc::new(file));
        }
        Ok(self.scanned[&identity].clone())
    }
}
