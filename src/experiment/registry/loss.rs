//! The kinds of `[loss]`.

use super::Identity;
use crate::experiment::config::Section;
use crate::loss::{Analysed, Numerical, Visitor, visit_built_in};
use crate::{Loss, Result, Targets};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;

/// The keys that every loss has.
pub const LOSS_KEYS: [&str; 3] = ["kind", "lipschitz", "exp_concavity"];

/// A [`Loss`] that a config can name.
#[derive(Clone)]
#[must_use]
pub struct LossKind {
    pub(in crate::experiment) identity: Identity,
    configure: Arc<Configure>,
}

type Configure = dyn Fn(&mut Section<'_>) -> Result<Arc<dyn Analysed>> + Send + Sync;

impl LossKind {
    /// `targets` says what streams are to give the loss as `y`.
    ///
    /// The table's other keys are read into `S`, as for an
    /// [`AlgorithmKind`](super::AlgorithmKind::new). Unless the config sets `G` and `α`, they
    /// are derived from the loss's slope and curvature.
    ///
    /// Finished runs are kept even if a value that `build` captures has changed, so put any
    /// that varies in the keys or in the [`revision`](Self::revision).
    pub fn new<S, L>(
        name: &str,
        targets: Targets,
        build: impl Fn(&S) -> Result<L> + Send + Sync + 'static,
    ) -> Self
    where
        S: Serialize + DeserializeOwned,
        L: Loss + Send + 'static,
    {
        let configure = move |section: &mut Section<'_>| {
            let settings: S = section.settings(&LOSS_KEYS)?;
            let loss = build(&settings).map_err(|error| section.blame(error))?;
            Ok(Arc::new(Numerical { loss, targets }) as Arc<dyn Analysed>)
        };
        Self { identity: Identity::own(name), configure: Arc::new(configure) }
    }

    /// As [`AlgorithmKind::revision`](super::AlgorithmKind::revision).
    pub fn revision(mut self, revision: &str) -> Self {
        self.identity.set_revision(revision);
        self
    }

    pub(in crate::experiment) fn configure(
        &self,
        section: &mut Section<'_>,
    ) -> Result<Arc<dyn Analysed>> {
        self.identity.guard("loss", None, || (self.configure)(section))
    }
}

pub(super) fn built_in() -> Vec<LossKind> {
    struct Kinds(Vec<LossKind>);

    impl Visitor for Kinds {
        fn visit(&mut self, name: &str, loss: impl Analysed + 'static) {
            let loss: Arc<dyn Analysed> = Arc::new(loss);
            let configure =
                move |section: &mut Section<'_>| section.allow(&LOSS_KEYS).map(|()| loss.clone());
            let identity = Identity::built_in(name);
            self.0.push(LossKind { identity, configure: Arc::new(configure) });
        }
    }

    let mut kinds = Kinds(Vec::new());
    visit_built_in(&mut kinds);
    kinds.0
}
