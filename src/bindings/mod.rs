//! What the Python package needs beyond the public API. None of it is stable.

mod learners;

#[cfg(feature = "cli")]
pub use crate::cli::run_command;
pub use learners::{AnyLearner, bandit, build_learner, load_learner, thompson};

use crate::domain::Outline;
use crate::error::bad_input;
use crate::experiment::Record;
use crate::text::quoted;
use crate::{Domain, Error, Link, LogWealth, Logistic, Loss, Result, Squared};
use ndarray::ArrayView1;

/// The losses that Python can name, and whether each takes a given target.
type NamedLoss = (&'static dyn Loss, fn(f64) -> bool, &'static str);

/// The loss with this name, if the targets suit it.
pub fn loss_for(name: &str, targets: ArrayView1<'_, f64>) -> Result<&'static dyn Loss> {
    let (loss, takes, rule): NamedLoss = match name {
        "squared" => (&Squared, f64::is_finite, "a finite number"),
        "logistic" => (&Logistic, |target| target.abs() == 1.0, "-1 or 1"),
        "log-wealth" => (&LogWealth, |_| true, ""),
        "poisson" => (&Link::Poisson, |target| target >= 0.0, "at least 0"),
        _ => {
            return Err(bad_input!(
                "`loss` cannot be {}; use `squared`, `logistic`, `log-wealth` or `poisson`",
                quoted(name)
            ));
        }
    };
    match targets.iter().position(|&target| !takes(target)) {
        Some(row) => Err(bad_input!(
            "row {row}: the target is {}, but for the {name} loss it must be {rule}; correct it",
            targets[row]
        )),
        None => Ok(loss),
    }
}

/// A domain as text, less a custom one's projection.
pub fn domain_to_json(domain: &Domain) -> Result<String> {
    serde_json::to_string(&Outline::of(domain)).map_err(Error::failed)
}

/// The reverse of [`domain_to_json`]. `None` for a custom one.
pub fn domain_from_json(text: &str) -> Result<Option<Domain>> {
    serde_json::from_str::<Outline>(text).map_err(Error::input)?.domain()
}

/// A row of the summary, as a JSON object.
pub fn record_to_json(record: &Record) -> String {
    serde_json::Value::from(record.typed_cells()).to_string()
}
