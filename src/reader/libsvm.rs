//! The LIBSVM format: `label index:value index:value … # comment`.

use super::number::{Cell, CellParser};
use super::text::Lines;
use super::{ColumnFault, Options, Record, Wanted, pairs};
use crate::error::bad_input;
use crate::text::quoted;
use crate::{MAX_DIMENSION, Result};

pub fn tokens(line: &str) -> std::str::SplitWhitespace<'_> {
    line.split_once('#').map_or(line, |(data, _)| data).split_whitespace()
}

pub fn is_pair(token: &str) -> bool {
    let Some((index, value)) = token.split_once(':') else { return false };
    let digits = index.trim_start_matches(['-', '+']);
    let is_index = index == "qid" || digits.bytes().all(|byte| byte.is_ascii_digit());
    is_index && !value.contains([',', ';', ':', '|'])
}

/// Whether a line is an optional label and then only `index:value` pairs.
pub fn resembles(line: &str) -> bool {
    tokens(line).any(is_pair) && tokens(line).skip(1).all(is_pair)
}

/// Reads the next row. Returns false at the end.
pub fn next(
    lines: &mut Lines,
    text: &mut String,
    options: &Options,
    record: &mut Record,
) -> Result<bool> {
    while let Some(line) = lines.next(text)? {
        if tokens(text).next().is_some() {
            record.start(line);
            parse(text, options, record).map_err(|ColumnFault { column, problem }| {
                let path = lines.path().display();
                bad_input!("{path}, line {line}, column {}: {problem}", column + 1)
            })?;
            return Ok(true);
        }
    }
    Ok(false)
}

fn parse(line: &str, options: &Options, record: &mut Record) -> Result<(), ColumnFault> {
    let labelled = !matches!(options.wanted, Wanted::Sparse { labelled: false });
    let sorted = match parse_usual(line, labelled, options, record) {
        Some(sorted) => sorted,
        None => {
            record.start(record.line);
            parse_carefully(line, labelled, options, record)?
        }
    };
    if sorted { Ok(()) } else { sort(&mut record.entries, line) }
}

/// As [`parse_carefully`], but fast, and `None` for a row that is unusual or wrong.
fn parse_usual(line: &str, labelled: bool, options: &Options, record: &mut Record) -> Option<bool> {
    let is_in_label = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-._".contains(byte);
    let (label, rest) = line.split_at(line.bytes().take_while(is_in_label).count());
    if label.is_empty() || !rest.bytes().next().is_none_or(pairs::is_gap) {
        return if labelled { None } else { pairs::scan(line, &mut record.entries) };
    }
    if labelled {
        set_label(label, options, record).ok()?;
    }
    pairs::scan(rest, &mut record.entries)
}

/// Reads the label and the pairs. Returns whether the indices ascend.
fn parse_carefully(
    line: &str,
    labelled: bool,
    options: &Options,
    record: &mut Record,
) -> Result<bool, ColumnFault> {
    let mut sorted = true;
    for (column, token) in tokens(line).enumerate() {
        let fault = |problem| ColumnFault { column, problem };
        let Some(colon) = token.bytes().position(|byte| byte == b':') else {
            if column > 0 || (labelled && token.contains(',')) {
                return Err(fault(format!(
                    "{} is out of place; a row is one label and then `index:value` pairs",
                    quoted(token)
                )));
            }
            if labelled {
                set_label(token, options, record).map_err(fault)?;
            }
            continue;
        };
        if column == 0 && labelled {
            let problem = "the row has no label; put one before its first `index:value`";
            return Err(fault(problem.into()));
        }
        let index_text = &token[..colon];
        let index = match index_text.parse::<u32>() {
            Ok(index) if index as usize <= MAX_DIMENSION => index,
            _ if index_text == "qid" => continue,
            _ => return Err(fault(bad_index(index_text))),
        };
        let value = match token[colon + 1..].parse::<f64>() {
            Ok(value) if value.is_finite() => value,
            Ok(_) => return Err(fault(options.complaint(Cell::NotFinite, token, None))),
            Err(_) => {
                return Err(fault(format!(
                    "{} has no number for a value; correct it or remove the pair",
                    quoted(token)
                )));
            }
        };
        sorted &= record.entries.last().is_none_or(|&(previous, _)| previous < index);
        record.entries.push((index, value));
    }
    Ok(sorted)
}

fn set_label(token: &str, options: &Options, record: &mut Record) -> Result<(), String> {
    record.label.text.push_str(token);
    let cell = match CellParser::stated('.').read(token) {
        // Only tables write NaN for a missing value.
        Cell::Missing if token.parse::<f64>().is_ok() => Cell::NotFinite,
        cell => cell,
    };
    record.set_label(cell, options)
}

#[cold]
fn bad_index(text: &str) -> String {
    format!(
        "the index {} is not a whole number from 0 to the limit of {MAX_DIMENSION}; \
         renumber or hash the features",
        quoted(text)
    )
}

/// Sorts the entries of `line` by index, and refuses an index that is repeated.
fn sort(entries: &mut [(u32, f64)], line: &str) -> Result<(), ColumnFault> {
    entries.sort_unstable_by_key(|&(index, _)| index);
    let Some(repeat) = entries.windows(2).find(|pair| pair[0].0 == pair[1].0) else {
        return Ok(());
    };
    let (index, _) = repeat[0];
    let has_index =
        |token: &str| token.split_once(':').is_some_and(|(text, _)| text.parse() == Ok(index));
    let second = tokens(line).enumerate().filter(|(_, token)| has_index(token)).nth(1);
    Err(ColumnFault {
        column: second.map_or(0, |(column, _)| column),
        problem: format!("index {index} is repeated; keep one value for it"),
    })
}
