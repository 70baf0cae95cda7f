//! The first rows, which fix the scales but cannot be waited for.
//!
//! The model keeps them, and learns them afresh each time that their number doubles, and last
//! when they are enough. From there on it is the model that one pass over them would give.

use super::Online;
use super::sparse::Converted;
use crate::learner::posterior::{Row, Target};
use crate::model::description::Description;
use crate::model::head;
use crate::model::journal::Journal;
use crate::model::posterior::features::{Coverage, Features, Hints};
use crate::model::posterior::{Fit, Settings, targets};
use crate::reader::labels::Label;
use crate::reader::{Record, Spelling};
use crate::{Error, Result};

/// The kept rows, as a fit will take them.
struct Material {
    description: Description,
    settings: Settings,
    features: Features,
    /// The rows, if they change their form.
    sparse_head: Option<Vec<Record>>,
}

impl Online {
    #[inline]
    pub(super) fn is_young(&self) -> bool {
        self.description.rows == 0 || !self.fit.head.is_empty()
    }

    /// Keeps the row that has just been learnt.
    pub(super) fn keep_row(&mut self, target: Target) {
        let mut record = self.record.clone();
        record.label = match target {
            Target::Value(value) => Label::named(&value.to_string()),
            Target::Class(class) => self.description.classes.0[class].clone(),
        };
        self.fit.head.push(record);
        let rows = self.fit.head.len();
        if rows < head::ROWS && !(rows.is_power_of_two() && 2 * rows < head::ROWS) {
            return;
        }
        let material = if self.should_be_sparse() { self.as_sparse() } else { self.as_it_is() };
        // New scales can fail only on extreme values, and then the old ones still serve.
        self.relearn(material).ok();
        if !head::may_be_kept(&self.fit.head) {
            self.fit.head = Vec::new();
        }
    }

    fn as_it_is(&self) -> Material {
        let Fit { settings, features, head, .. } = &self.fit;
        Material {
            description: self.description.clone(),
            settings: settings.clone(),
            features: features.fitted_again(head, self.missing),
            sparse_head: None,
        }
    }

    fn as_sparse(&self) -> Material {
        let Converted { head, index_names, fillings } = self.converted_head();
        Material {
            description: Description { schema: None, ..self.description.clone() },
            settings: Settings {
                hints: Hints::default(),
                index_names,
                fillings,
                ..self.fit.settings.clone()
            },
            features: Features::of_sparse_rows(&head),
            sparse_head: Some(head),
        }
    }

    /// Changes nothing unless it succeeds.
    fn relearn(&mut self, material: Material) -> Result<()> {
        let Material { description, settings, features, sparse_head } = material;
        let head = sparse_head.as_ref().unwrap_or(&self.fit.head);
        let mut description =
            Description { rows: 0, total_weight: 0.0, total_loss: 0.0, ..description };
        let mut fit = Fit::untrained(head, features, &description, settings, self.missing)?;
        let mut row = Row::default();
        let mut journal = Journal::unkept();
        for record in head {
            let target = targets::admit(&record.label, &mut description, false, Spelling::Plain)
                .map_err(Error::input)?;
            let misfit = |_| Error::failed("a kept row does not suit its column");
            // A level can depend on others that came after it.
            if fit.features.encode(record, self.missing, &mut row).map_err(misfit)?
                == Coverage::Partial
            {
                fit.features.admit(record, self.missing);
                fit.features.encode(record, self.missing, &mut row).map_err(misfit)?;
            }
            fit.learn(&mut description, record, &row, target, &mut journal)?;
        }
        if sparse_head.is_some() {
            self.keys = fit.settings.index_names.iter().cloned().collect();
        }
        fit.head = sparse_head.unwrap_or_else(|| std::mem::take(&mut self.fit.head));
        self.description = description;
        self.fit = fit;
        Ok(())
    }
}
