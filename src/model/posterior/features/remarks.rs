//! Telling the user what was done with the columns, and what is wrong with a cell.

use super::calendar::Style;
use super::census::Verdict;
use super::column::{Column, Encoding};
use super::table::Table;
use super::{Expected, Misfit};
use crate::Note;
use crate::model::source::Source;
use crate::reader::{Cell, Cells, Options, Schema};
use crate::text::{listed_up_to, quoted};

const MOST_NAMES: usize = 100;

pub fn on_leaving_out(
    verdict: &Verdict,
    position: usize,
    schema: &Schema,
    source: &dyn Source,
) -> Note {
    let key = format!("{:?}", schema.feature_key(position));
    let category = source.spelling().setting("category", &key);
    let numeric = source.spelling().setting("numeric", &key);
    let (what, ways_to_keep) = match verdict {
        Verdict::FreeText => ("free text", category),
        Verdict::Ids => ("ids, as its words hardly repeat", category),
        _ => ("ids", format!("{category} or {numeric}")),
    };
    Note::remark(format_args!(
        "{}: left out {}, which looks like {what}; to keep it use {ways_to_keep}",
        source.name(),
        quoted(&schema.feature_name(position))
    ))
}

/// What was done with a column, in words that columns treated alike share.
fn treatments(column: &Column) -> Vec<&'static str> {
    let mut treatments = Vec::new();
    match &column.encoding {
        Encoding::Empty(_) => return vec!["with no values so far"],
        Encoding::Number(..) => {}
        Encoding::Category(levels) => {
            treatments.push("taken as categories");
            if levels.is_full() {
                treatments.push("with too many levels, so that the later ones share a weight");
            }
            return treatments;
        }
        Encoding::Date(calendar) => {
            treatments.push(match calendar.has_hours() {
                true => "taken as dates (a trend, weekday, month and hour)",
                false => "taken as dates (a trend, weekday and month)",
            });
            match calendar.style {
                Style::DayFirst => treatments.push("read with the day first"),
                Style::MonthFirst => treatments.push("read with the month first"),
                Style::Clear | Style::Compact => {}
            }
        }
    }
    if column.missing.is_some() {
        treatments.push("with missing values, which take the mean and an indicator");
    }
    treatments
}

/// A note for each treatment, with the columns that had it.
pub fn on_table(table: &Table, schema: &Schema, source: &dyn Source) -> Vec<Note> {
    let mut groups = indexmap::IndexMap::<_, Vec<String>>::new();
    for (position, column) in table.0.iter().enumerate() {
        for treatment in treatments(column) {
            groups.entry(treatment).or_default().push(schema.feature_name(position));
        }
    }
    let note = |(treatment, names)| {
        let names = listed_up_to(MOST_NAMES, names);
        Note::remark(format_args!("{}: column(s) {treatment}: {names}", source.name()))
    };
    groups.into_iter().map(note).collect()
}

/// What is wrong with a cell, and the fix. `key` names its column, if its kind can still be
/// overruled.
pub fn complaint(misfit: &Misfit, cells: &Cells, key: Option<&str>, options: &Options) -> String {
    let cell = cells.get(misfit.position);
    let text = cells.text(misfit.position);
    let problem = match (misfit.expected, cell) {
        (Expected::Number, Cell::Text) => "is not a number",
        (Expected::Number, _) => return options.complaint(cell, text, key),
        (Expected::Date, _) => "is not a date, or has its day and month in another order",
        (Expected::ClearDate, _) => {
            let (text, when) = (quoted(text), if key.is_some() { "" } else { "train afresh and " });
            return format!(
                "the dates do not show whether the day or the month comes first in {text}; \
                 {when}use {} or {}",
                options.setting("day_first", "true"),
                options.setting("day_first", "false")
            );
        }
    };
    let Some(key) = key else { return format!("{} {problem}; correct it", quoted(text)) };
    format!(
        "{} {problem}; correct it, take the column as categories with {}, or leave it out with {}",
        quoted(text),
        options.setting("category", &format!("{key:?}")),
        options.ignoring(key)
    )
}
