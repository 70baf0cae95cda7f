//! Which of a table's columns are the features and the target.

use super::layout::{Layout, Row};
use super::number::looks_numeric;
use super::{Options, Wanted};
use crate::Result;
use crate::error::bad_input;
use crate::text::{listed, quoted};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};

/// The columns in use, by position from 0. A model file keeps this.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Schema {
    pub width: usize,
    pub features: Vec<usize>,
    pub target: Option<usize>,
    /// The features' names, if the table has a header.
    pub names: Option<Vec<String>>,
    pub target_name: Option<String>,
}

/// Finds columns by name: exactly, or else in any letter case.
struct Finder<'a> {
    layout: &'a Layout,
    options: &'a Options,
    by_folded_name: HashMap<String, Vec<usize>>,
}

fn folded(name: &str) -> String {
    name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

impl<'a> Finder<'a> {
    fn new(layout: &'a Layout, options: &'a Options) -> Self {
        let mut by_folded_name = HashMap::<_, Vec<_>>::new();
        for (column, name) in layout.header.iter().flatten().enumerate() {
            by_folded_name.entry(folded(name)).or_default().push(column);
        }
        Self { layout, options, by_folded_name }
    }

    fn by_name(&self, name: &str) -> Result<Option<usize>> {
        let (Some(header), Some(alike)) =
            (&self.layout.header, self.by_folded_name.get(&folded(name)))
        else {
            return Ok(None);
        };
        let exact: Vec<usize> =
            alike.iter().copied().filter(|&column| header[column] == name).collect();
        match if exact.is_empty() { alike.as_slice() } else { &exact } {
            [first, second, ..] => Err(bad_input!(
                "columns {} and {} of the header are both named {}; rename one",
                first + 1,
                second + 1,
                quoted(name)
            )),
            only => Ok(only.first().copied()),
        }
    }

    fn absent(&self, name: &str, role: &str) -> crate::Error {
        match &self.layout.header {
            Some(header) if header.iter().all(|name| name.is_ascii()) => {
                bad_input!(
                    "no column is named {} ({role}); the header has {}",
                    quoted(name),
                    listed(header)
                )
            }
            Some(header) => {
                let fix = self.options.setting("encoding", "\"windows-1251\"");
                bad_input!(
                    "no column is named {} ({role}); the header has {}; if these look garbled, name the code page, as in {fix}",
                    quoted(name),
                    listed(header)
                )
            }
            None => bad_input!(
                "there is no header to find {} in ({role}); give the column's number, from 1 to {}",
                quoted(name),
                self.layout.width
            ),
        }
    }

    /// A column given by its name, or by its number from 1.
    fn given(&self, name: &str, role: &str) -> Result<usize> {
        let numbered = name
            .trim()
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=self.layout.width).contains(number));
        self.by_name(name)?
            .or(numbered.map(|number| number - 1))
            .ok_or_else(|| self.absent(name, role))
    }
}

impl Schema {
    /// `first` is the first row of data, if there is one.
    pub fn choose(
        layout: &Layout,
        first: Option<&Row>,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let finder = Finder::new(layout, options);
        let ignored = options
            .ignore
            .iter()
            .map(|name| finder.given(name, "to ignore"))
            .collect::<Result<HashSet<_>>>()?;
        let mut features: Vec<usize> = (0..layout.width)
            .filter(|column| !layout.blank[*column] && !ignored.contains(column))
            .collect();
        let name_of = |column: usize| layout.header.as_ref().map(|header| header[column].clone());
        let target;
        match &options.wanted {
            Wanted::Examples { target: Some(name) } => {
                target = Some(finder.given(name, "the target")?)
            }
            Wanted::Examples { target: None } | Wanted::Sparse { .. } => {
                target = features.last().copied()
            }
            Wanted::Assets => {
                // The dates stand in for a target, so that their order can be checked.
                target = features.first().copied().filter(|&column| {
                    is_date(name_of(column), first.and_then(|row| row.1.get(column)))
                });
                notes.extend(target.map(|column| {
                    format!("column {} is taken as dates, not as an asset", column + 1)
                }));
            }
            Wanted::Like { schema, labelled } => {
                (features, target) = schema.find_in(&finder, features, *labelled, notes)?
            }
        }
        features.retain(|&column| Some(column) != target);
        if features.is_empty() {
            let fix = options.setting("delimiter", "\";\"");
            return Err(bad_input!(
                "no feature columns were found; add one, or if the cells were split wrongly use, say, {fix}"
            ));
        }
        let names: Option<Vec<String>> = features.iter().map(|&column| name_of(column)).collect();
        for (column, name) in features.iter().zip(names.iter().flatten()) {
            if name.is_empty() {
                let fix = options.ignoring(&(column + 1).to_string());
                return Err(bad_input!(
                    "column {} of the header has no name; name it, or leave it out with {fix}",
                    column + 1
                ));
            }
            finder.by_name(name)?;
        }
        Ok(Self {
            width: layout.width,
            features,
            target,
            names,
            target_name: target.and_then(name_of),
        })
    }

    /// This schema's features and target in another table, whose usable columns are `present`.
    fn find_in(
        &self,
        finder: &Finder<'_>,
        mut present: Vec<usize>,
        labelled: bool,
        notes: &mut Vec<String>,
    ) -> Result<(Vec<usize>, Option<usize>)> {
        if let (Some(names), Some(header)) = (&self.names, &finder.layout.header) {
            let needed = |name: &String, role| {
                finder.by_name(name)?.ok_or_else(|| finder.absent(name, role))
            };
            let features = names
                .iter()
                .map(|name| needed(name, "a feature of the model"))
                .collect::<Result<Vec<_>>>()?;
            let target = match &self.target_name {
                Some(name) if labelled => Some(needed(name, "the model's target")?),
                Some(name) => finder.by_name(name)?,
                None => None,
            };
            let used: HashSet<usize> = features.iter().copied().chain(target).collect();
            present.retain(|column| !used.contains(column));
            if !present.is_empty() {
                notes.push(format!(
                    "left out, as the model does not use them: {}",
                    listed(present.iter().map(|&column| &header[column]))
                ));
            }
            return Ok((features, target.filter(|_| labelled)));
        }
        if self.names.is_some() || finder.layout.header.is_some() {
            notes.push(
                "only one of this file and the training file has a header, so columns are matched by position".into(),
            );
        }
        let (width, count) = (finder.layout.width, self.features.len());
        let without_target = |&column: &usize| {
            column - usize::from(self.target.is_some_and(|target| target < column))
        };
        if !labelled && present.len() == count {
            Ok((present, None))
        } else if width == self.width {
            Ok((self.features.clone(), self.target.filter(|_| labelled)))
        } else if !labelled && width + 1 == self.width {
            Ok((self.features.iter().map(without_target).collect(), None))
        } else {
            Err(bad_input!(
                "rows have {width} cells, but the model was trained on rows of {} with {count} features; give the same columns",
                self.width
            ))
        }
    }
}

fn is_date(name: Option<String>, first_value: Option<&String>) -> bool {
    let by_name = name.is_some_and(|name| {
        ["", "date", "day", "time", "datetime", "timestamp"].contains(&folded(&name).as_str())
    });
    let compact = |value: &str| {
        value.parse::<u32>().is_ok_and(|day| {
            (18000101..22000101).contains(&day) && day % 100 <= 31 && day % 10000 <= 1231
        })
    };
    by_name
        || first_value.is_some_and(|value| {
            compact(value)
                || (!looks_numeric(value) && value.bytes().filter(u8::is_ascii_digit).count() >= 4)
        })
}
