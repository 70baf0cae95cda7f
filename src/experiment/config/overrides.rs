//! `--set KEY=VALUE`.

use super::algorithm::ALGORITHMS;
use crate::Result;
use crate::error::bad_input;
use crate::text::quoted;
use toml::{Table, Value};

#[derive(Clone)]
pub struct Override {
    key: String,
    value: Value,
}

impl std::str::FromStr for Override {
    type Err = &'static str;

    /// The value is TOML if it can be, and otherwise text.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) =
            text.split_once('=').ok_or("write KEY=VALUE, as in stream.dimension=100")?;
        let parsed = value.trim().parse().ok().filter(|parsed: &Value| !parsed.is_datetime());
        Ok(Self { key: key.trim().into(), value: parsed.unwrap_or_else(|| value.into()) })
    }
}

impl Override {
    pub fn apply(&self, config: &mut Table) -> Result<()> {
        let key = self.key.replace('[', ".").replace(']', "");
        let (table, key) = match key.split_once('.') {
            None => (Some(config), key.as_str()),
            Some(("algorithm", rest)) => return self.apply_to_algorithms(config, rest),
            Some((section, key)) => {
                (config.entry(section).or_insert_with(|| Table::new().into()).as_table_mut(), key)
            }
        };
        let table = table.ok_or_else(|| {
            bad_input!(
                "--set {}: that is not a key within a table; check its name",
                quoted(&self.key)
            )
        })?;
        table.insert(key.into(), self.value.clone());
        Ok(())
    }

    /// `KEY` sets every algorithm that has the key. `LABEL.KEY` and `INDEX.KEY` set one.
    fn apply_to_algorithms(&self, config: &mut Table, path: &str) -> Result<()> {
        let (chosen, key) =
            path.rsplit_once('.').map_or((None, path), |(chosen, key)| (Some(chosen), key));
        let entries =
            config.get_mut("algorithm").and_then(Value::as_array_mut).into_iter().flatten();
        let mut applied = false;
        for (index, entry) in entries.filter_map(Value::as_table_mut).enumerate() {
            let text = |key| entry.get(key).and_then(Value::as_str);
            let wanted = match chosen {
                Some(chosen) => {
                    text("label").or(text("kind")) == Some(chosen) || chosen.parse() == Ok(index)
                }
                None => ALGORITHMS.iter().any(|algorithm| {
                    text("kind") == Some(algorithm.name)
                        && super::algorithm::keys(algorithm, true).contains(&key)
                }),
            };
            if wanted {
                entry.insert(key.into(), self.value.clone());
                applied = true;
            }
        }
        let forms = "algorithm.KEY, algorithm.LABEL.KEY or algorithm.INDEX.KEY, counting from 0";
        if applied {
            Ok(())
        } else {
            Err(bad_input!("--set {} matches no algorithm; write {forms}", quoted(&self.key)))
        }
    }
}
