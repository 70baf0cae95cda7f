//! From a row's label to the learner's target.

use crate::learner::posterior::Target;
use crate::model::Objective;
use crate::model::description::Description;
use crate::model::source::Source;
use crate::reader::labels::{Label, MOST_CLASSES};
use crate::reader::{Record, Spelling};
use crate::text::quoted;
use crate::{Note, Result};
use std::collections::HashSet;

/// Whole numbers look like class codes if there are at most this many of them.
const MOST_CODES: usize = 20;
/// And if each comes up this often, on average.
const ROWS_FOR_A_CODE: usize = 5;
/// With this many classes among the first rows, most of them new, the target is not classes.
const IMPLAUSIBLE_CLASSES: usize = 100;

/// The label's target. It may become a new class, and a third of those makes the loss softmax.
#[inline]
pub fn admit(
    label: &Label,
    description: &mut Description,
    classes_are_open: bool,
    spelling: Spelling,
) -> Result<Target, String> {
    if description.loss == Objective::Squared {
        return label.number.map(Target::Value).ok_or_else(|| {
            let softmax = spelling.setting("loss", "softmax");
            let text = quoted(&label.text);
            format!("the target {text} is not a number; correct it, or for classes use {softmax}")
        });
    }
    match description.classes.position(label) {
        Some(class) => Ok(Target::Class(class)),
        None => add_class(label, description, classes_are_open, spelling).map(Target::Class),
    }
}

/// Makes a class of a label that a program has named, even if only its letter case is new.
pub fn declare(
    label: &Label,
    description: &mut Description,
    are_open: bool,
) -> Result<usize, String> {
    match description.classes.0.iter().position(|class| class.text == label.text) {
        Some(class) => Ok(class),
        None => add_class(label, description, are_open, Spelling::Plain),
    }
}

fn add_class(
    label: &Label,
    description: &mut Description,
    classes_are_open: bool,
    spelling: Spelling,
) -> Result<usize, String> {
    let classes = &mut description.classes;
    if classes.0.len() == 2 && classes_are_open {
        description.loss = Objective::Softmax;
    }
    if description.loss == Objective::Logistic && classes.0.len() == 2 {
        let [squared, softmax] = ["squared", "softmax"].map(|loss| spelling.setting("loss", loss));
        return classes.admit(label, &format!("{squared}, or for more classes {softmax}"));
    }
    if classes.0.len() == MOST_CLASSES {
        return Err(format!(
            "{} is past the limit of {MOST_CLASSES} classes; merge the rare ones, or check the target",
            quoted(&label.text)
        ));
    }
    classes.0.push(label.clone());
    Ok(classes.0.len() - 1)
}

/// Refuses words that were taken for classes, but hardly repeat.
pub fn check_plausible(classes: usize, rows: usize, source: &dyn Source) -> Result<()> {
    if classes < IMPLAUSIBLE_CLASSES || 2 * classes <= rows {
        return Ok(());
    }
    Err(crate::error::bad_input!(
        "{}: the target has {classes} different words in the first {rows} rows; {}, \
         or if they are all classes use {}",
        source.name(),
        source.target_advice(),
        source.spelling().setting("loss", "softmax")
    ))
}

/// A note, if a regression's targets are a few whole numbers.
pub fn on_class_codes(head: &[Record], spelling: Spelling) -> Option<Note> {
    let mut codes = HashSet::new();
    for record in head {
        let code = record.label.number.filter(|number| number.fract() == 0.0)?;
        codes.insert(code as i64);
    }
    let most = MOST_CODES.min(head.len() / ROWS_FOR_A_CODE);
    (3..=most).contains(&codes.len()).then(|| {
        Note::remark(format_args!(
            "the target is taken as a quantity, but has only {} whole values; \
             if they are classes, use {}",
            codes.len(),
            spelling.setting("loss", "softmax")
        ))
    })
}
