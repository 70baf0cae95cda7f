//! The LIBSVM format: `label index:value index:value … # comment`.

use super::number::{Cell, Numbers};
use super::text::Lines;
use super::{Options, Record, Wanted};
use crate::error::bad_input;
use crate::text::quoted;
use crate::{MAX_DIMENSION, Result};

fn tokens(line: &str) -> std::str::SplitWhitespace<'_> {
    line.split_once('#').map_or(line, |(data, _)| data).split_whitespace()
}

/// Whether a line is an optional label and then only `index:value` pairs.
pub fn resembles(line: &str) -> bool {
    let is_pair = |token: &str| {
        let indexed = |index: &str| {
            index == "qid"
                || index.trim_start_matches(['-', '+']).bytes().all(|byte| byte.is_ascii_digit())
        };
        token
            .split_once(':')
            .is_some_and(|(index, value)| indexed(index) && !value.contains([',', ';', ':', '|']))
    };
    tokens(line).any(is_pair) && tokens(line).skip(1).all(is_pair)
}

pub fn next(
    lines: &mut Lines,
    text: &mut String,
    options: &Options,
    record: &mut Record,
) -> Result<bool> {
    while let Some(line) = lines.next(text)? {
        if tokens(text).next().is_some() {
            record.start(line);
            parse(text, options, record).map_err(|(field, problem)| {
                bad_input!(
                    "{}, line {line}, column {}: {problem}",
                    lines.path().display(),
                    field + 1
                )
            })?;
            return Ok(true);
        }
    }
    Ok(false)
}

fn parse(line: &str, options: &Options, record: &mut Record) -> Result<(), (usize, String)> {
    let labelled = !matches!(options.wanted, Wanted::Sparse { labelled: false });
    let (mut numbers, mut sorted) = (Numbers::stated('.'), true);
    for (field, token) in tokens(line).enumerate() {
        let Some(colon) = token.bytes().position(|byte| byte == b':') else {
            if field > 0 || (labelled && token.contains(',')) {
                return Err((
                    field,
                    format!(
                        "{} is out of place; a row is one label and then `index:value` pairs",
                        quoted(token)
                    ),
                ));
            } else if labelled {
                record.label.text.push_str(token);
                record
                    .set_label(numbers.read(token), options)
                    .map_err(|problem| (field, problem))?;
            }
            continue;
        };
        let (index, value) = (&token[..colon], &token[colon + 1..]);
        if field == 0 && labelled {
            return Err((
                field,
                "the row has no label; put one before its first `index:value`".into(),
            ));
        }
        let index = match index.parse::<u32>() {
            Ok(index) if index as usize <= MAX_DIMENSION => index,
            _ if index == "qid" => continue,
            _ => {
                let rule = format!("a whole number from 0 to the limit of {MAX_DIMENSION}");
                return Err((
                    field,
                    format!(
                        "the index {} is not {rule}; renumber or hash the features",
                        quoted(index)
                    ),
                ));
            }
        };
        let value = match value.parse::<f64>() {
            Ok(value) if value.is_finite() => value,
            Ok(_) => return Err((field, options.complaint(Cell::NotFinite, token, None))),
            Err(_) => {
                return Err((
                    field,
                    format!(
                        "{} has no number for a value; correct it or remove the pair",
                        quoted(token)
                    ),
                ));
            }
        };
        sorted &= record.entries.last().is_none_or(|last| last.0 < index);
        record.entries.push((index, value));
    }
    if !sorted {
        record.entries.sort_unstable_by_key(|entry| entry.0);
        if let Some(pair) = record.entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let index = pair[0].0;
            let holds_it = |(_, token): &(usize, &str)| {
                token.split_once(':').is_some_and(|pair| pair.0.parse() == Ok(index))
            };
            let field = tokens(line).enumerate().filter(holds_it).nth(1).map_or(0, |found| found.0);
            return Err((field, format!("index {index} is repeated; keep one value for it")));
        }
    }
    Ok(())
}
