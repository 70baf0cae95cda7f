//! Reading a config: the file, `--set`, sweeps, and the meaning of each key.

pub mod algorithm;
mod overrides;
pub mod problem;
pub mod resolved;
mod section;
pub mod stream;
pub mod sweep;

pub use overrides::Override;
pub use section::Section;

use crate::Result;
use crate::error::bad_input;
use crate::host::console;
use crate::reader::Lines;
use std::path::Path;
use toml::{Table, Value};

const LARGEST_FILE: usize = 1 << 20;
const DEEPEST_NESTING: usize = 8;

/// Parses a TOML or JSON config, in any encoding and with any line ending.
pub fn load(path: &Path) -> Result<Table> {
    let (mut lines, mut line, mut text) = (Lines::open(path, None)?, String::new(), String::new());
    while lines.next(&mut line)?.is_some() {
        text.extend([&line, "\n"]);
        if text.len() > LARGEST_FILE {
            return Err(bad_input!(
                "{}: larger than the limit of 1 MiB for a config; split it, or keep data in a file of its own",
                path.display()
            ));
        }
    }
    if let Some(line) = lines.legacy_line {
        console::warn(format_args!(
            "{}: line {line} is not UTF-8, so it was read as Windows-1252; if that is wrong, save it as UTF-8",
            path.display()
        ));
    }
    let nesting = format!("nested deeper than the limit of {DEEPEST_NESTING} levels; flatten it");
    let malformed = |language: &str, error: String| match error.contains("recursion") {
        true => bad_input!("{}: {nesting}", path.display()),
        false => bad_input!("{}: not valid {language}: {}", path.display(), error.trim_end()),
    };
    let json = text.trim_start().starts_with('{')
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    // JSON goes into TOML's tree too, which refuses repeated keys and nulls.
    let tree = if json {
        serde_json::from_str::<Value>(&text)
            .map_err(|error| malformed("JSON", json_error(&text, &error)))?
    } else {
        Value::Table(text.parse().map_err(|error| malformed("TOML", toml_error(&text, &error)))?)
    };
    match tree {
        _ if depth(&tree) > DEEPEST_NESTING => Err(bad_input!("{}: {nesting}", path.display())),
        Value::Table(table) => Ok(table),
        _ => Err(bad_input!(
            "{}: a config is one object; put its keys inside `{{ }}`",
            path.display()
        )),
    }
}

fn with_line(text: &str, line: usize, column: usize, problem: &str) -> String {
    let shown = crate::text::quoted(text.lines().nth(line.saturating_sub(1)).unwrap_or("").trim());
    format!("line {line}, column {column}: {problem}; correct {shown}")
}

fn toml_error(text: &str, error: &toml::de::Error) -> String {
    let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or("");
    let column = before.rsplit('\n').next().unwrap_or("").chars().count() + 1;
    with_line(text, before.matches('\n').count() + 1, column, error.message())
}

fn json_error(text: &str, error: &serde_json::Error) -> String {
    let message = error.to_string();
    with_line(
        text,
        error.line(),
        error.column(),
        message.split(" at line ").next().unwrap_or(&message),
    )
}

fn depth(value: &Value) -> usize {
    match value {
        Value::Array(items) => 1 + items.iter().map(depth).max().unwrap_or(0),
        Value::Table(table) => 1 + table.values().map(depth).max().unwrap_or(0),
        _ => 0,
    }
}
