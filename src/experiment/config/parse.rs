//! From a file or a text to a tree of values.

use crate::error::bad_input;
use crate::reader::Lines;
use crate::text::quoted;
use crate::{Error, Note, Result};
use std::path::Path;
use toml::{Table, Value};

const LARGEST_FILE: usize = 1 << 20;
const DEEPEST_NESTING: usize = 8;

/// A config file's text, from any encoding and with any line ending.
pub fn read(path: &Path, notes: &mut Vec<Note>) -> Result<String> {
    let mut lines = Lines::open(path, None)?;
    let mut line = String::new();
    let mut text = String::new();
    while lines.next(&mut line)?.is_some() {
        text.extend([&line, "\n"]);
        if text.len() > LARGEST_FILE {
            return Err(bad_input!(
                "{}: larger than the limit of 1 MiB for a config; \
                 split it, or keep data in a file of its own",
                path.display()
            ));
        }
    }
    if let Some(line) = lines.legacy_line {
        notes.push(Note::warning(format_args!(
            "{}: line {line} is not UTF-8, so it was read as Windows-1252; \
             if that is wrong, save it as UTF-8",
            path.display()
        )));
    }
    Ok(text)
}

/// Parses JSON if the text looks like it or is `named_json`, and otherwise TOML.
pub fn table(text: &str, named_json: bool) -> Result<Table> {
    // JSON goes into TOML's tree too, which refuses repeated keys and nulls.
    let tree: Value = if named_json || text.trim_start().starts_with('{') {
        serde_json::from_str(text).map_err(|error| malformed("JSON", &json_error(text, &error)))?
    } else {
        let mut table =
            text.parse().map_err(|error| malformed("TOML", &toml_error(text, &error)))?;
        super::spelling::keep_in_table(&mut table, text);
        Value::Table(table)
    };
    match tree {
        _ if depth(&tree) > DEEPEST_NESTING => Err(too_deep()),
        Value::Table(table) => Ok(table),
        _ => Err(bad_input!("a config is one object; put its keys inside `{{ }}`")),
    }
}

fn too_deep() -> Error {
    bad_input!("nested deeper than the limit of {DEEPEST_NESTING} levels; flatten it")
}

fn malformed(language: &str, problem: &str) -> Error {
    if problem.contains("recursion") {
        return too_deep();
    }
    bad_input!("not valid {language}: {}", problem.trim_end())
}

fn with_line(text: &str, line: usize, column: usize, problem: &str) -> String {
    let shown = quoted(text.lines().nth(line.saturating_sub(1)).unwrap_or("").trim());
    format!("line {line}, column {column}: {problem}; correct {shown}")
}

fn toml_error(text: &str, error: &toml::de::Error) -> String {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
    let column = before.rsplit('\n').next().unwrap_or("").chars().count() + 1;
    with_line(text, before.matches('\n').count() + 1, column, error.message())
}

fn json_error(text: &str, error: &serde_json::Error) -> String {
    let message = error.to_string();
    let problem = message.split(" at line ").next().unwrap_or(&message);
    with_line(text, error.line(), error.column(), problem)
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Table(table) => 1 + table.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
