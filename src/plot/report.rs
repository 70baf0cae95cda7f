//! `report.html`: one file, with no script and no outside link.

use super::Drawn;
use super::results::Results;
use crate::Result;
use crate::error::bad_input;
use crate::store::summary::{Row, Spread};
use crate::text::rounded;
use base64::prelude::{BASE64_STANDARD, Engine};
use std::path::Path;

const GENERATOR: &str = "<meta name=\"generator\" content=\"lightons\">";

fn escaped(text: &str) -> String {
    [("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ("\"", "&quot;")]
        .iter()
        .fold(text.to_owned(), |text, (from, to)| text.replace(from, to))
}

pub fn write(
    folder: &Path,
    joint_figures: &[(String, String)],
    experiments: &[Drawn],
) -> Result<()> {
    let path = folder.join("report.html");
    if std::fs::read(&path).is_ok_and(|old| {
        !old.is_empty() && memchr::memmem::find(&old, GENERATOR.as_bytes()).is_none()
    }) {
        return Err(bad_input!(
            "{} was not written by lightons; move it away, and plot again",
            path.display()
        ));
    }
    let title = match experiments {
        [only] => escaped(only.results.title()),
        _ => "Experiments".into(),
    };
    let mut body = format!("<h1>{title}</h1>\n");
    if experiments.len() > 1 {
        let link = |(index, drawn): (usize, &Drawn)| {
            format!("<a href=\"#e{index}\">{}</a>", escaped(&drawn.results.manifest.name))
        };
        body += &format!(
            "<nav>{}</nav>\n",
            experiments.iter().enumerate().map(link).collect::<Vec<_>>().join(" · ")
        );
    }
    body += &images("figures", joint_figures);
    for (index, Drawn { results, figures, .. }) in experiments.iter().enumerate() {
        if experiments.len() > 1 {
            body += &format!(
                "<h2 id=\"e{index}\">{}: {}</h2>\n",
                escaped(&results.manifest.name),
                escaped(results.title())
            );
        }
        body.extend([
            status(results),
            images("figures", &figures[..1]),
            images("panels", &figures[1..]),
            summary(results),
            against_bounds(results),
            config(results),
        ]);
    }
    let page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n{GENERATOR}\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}</body>\n</html>\n",
        include_str!("report.css")
    );
    super::deliver(&path, page.as_bytes())
}

fn images(class: &str, figures: &[(String, String)]) -> String {
    let image = |(name, svg): &(String, String)| {
        format!(
            "<img alt=\"{}\" src=\"data:image/svg+xml;base64,{}\">\n",
            escaped(name),
            BASE64_STANDARD.encode(svg)
        )
    };
    format!("<div class=\"{class}\">\n{}</div>\n", figures.iter().map(image).collect::<String>())
}

fn status(results: &Results) -> String {
    let (manifest, missing) = (&results.manifest, &results.missing);
    let (version, kernel) = (escaped(&manifest.program_version), escaped(&manifest.kernel));
    let mut text = format!(
        "<p>{} of {} runs, by lightons {version} on the {kernel} kernel.</p>\n",
        manifest.runs.len() - missing.len(),
        manifest.runs.len()
    );
    if !missing.is_empty() {
        text += &format!("<p class=\"alert\">Missing runs: {}</p>\n", escaped(&missing.join(", ")));
    }
    text
}

/// A table whose first column is a name. A row with a flag set is marked.
fn table(columns: &[String], rows: impl Iterator<Item = (Vec<String>, bool)>) -> String {
    let cells = |tag: &str, texts: &[String]| {
        texts.iter().map(|text| format!("<{tag}>{}</{tag}>", escaped(text))).collect::<String>()
    };
    let rows: String = rows
        .map(|(row, alert)| {
            format!(
                "<tr{}>{}</tr>\n",
                if alert { " class=\"alert\"" } else { "" },
                cells("td", &row)
            )
        })
        .collect();
    format!(
        "<div class=\"table\"><table>\n<tr>{}</tr>\n{rows}</table></div>\n",
        cells("th", columns)
    )
}

fn summary(results: &Results) -> String {
    let mut columns = vec![
        "regret",
        "total_loss",
        "wealth",
        "excess_risk",
        "estimate_error",
        "sketch_error",
        "projections",
        "learner_seconds",
    ];
    columns.retain(|column| results.has(column));
    let shown = |spread: Spread| match spread.deviation {
        Some(deviation) if deviation > 0.0 => {
            format!("{} ± {}", rounded(spread.mean), rounded(deviation))
        }
        _ => rounded(spread.mean),
    };
    let rows = results.variants.iter().map(|variant| {
        let values =
            columns.iter().map(|column| variant.spread(column).map(shown).unwrap_or_default());
        (
            [variant.legend(None), variant.rows.len().to_string()]
                .into_iter()
                .chain(values)
                .collect(),
            false,
        )
    });
    let heads: Vec<String> = ["algorithm", "seeds"]
        .iter()
        .chain(&columns)
        .map(|column| results.axis_label(column))
        .collect();
    let mut note = "Mean ± standard deviation over seeds.".to_owned();
    note.extend(
        results.manifest.plot.regret_scale.map(|scale| {
            format!(" Tables give the true regret; the curves show {scale} times it.")
        }),
    );
    note.extend(results.caveat("regret").map(|caveat| format!(" {caveat}.")));
    format!("<h3>Summary</h3>\n<p>{}</p>\n{}", escaped(&note), table(&heads, rows))
}

/// How a run stands against its bounds, and whether that needs attention.
fn verdict(row: &Row) -> (&'static str, bool) {
    let pairs = [
        ("regret", "regret_bound"),
        ("projections", "projection_bound"),
        ("excess_risk", "excess_risk_bound"),
    ];
    let within: Vec<bool> = pairs
        .iter()
        .filter_map(|(value, bound)| Some(row.number(value)? <= row.number(bound)?))
        .collect();
    match (within.is_empty(), within.contains(&false), row.text("assumptions_hold") == "false") {
        (true, ..) => ("no bound applies", false),
        (_, false, false) => ("within", false),
        (_, false, true) => ("within, but an assumption is broken", true),
        (_, true, false) => ("exceeded", true),
        (_, true, true) => ("exceeded; an assumption is broken", true),
    }
}

fn against_bounds(results: &Results) -> String {
    let mut columns = vec![
        "regret",
        "regret_bound",
        "projections",
        "projection_bound",
        "excess_risk",
        "excess_risk_bound",
        "max_gradient_norm",
    ];
    columns.retain(|column| results.has(column));
    let runs = results
        .variants
        .iter()
        .flat_map(|variant| variant.rows.iter().map(move |row| (variant, row)));
    let rows = runs.map(|(variant, row)| {
        let (text, alert) = verdict(row);
        let values =
            columns.iter().map(|column| row.number(column).map(rounded).unwrap_or_default());
        (
            [variant.legend(None), row.text("seed").into()]
                .into_iter()
                .chain(values)
                .chain([text.into()])
                .collect(),
            alert,
        )
    });
    let heads: Vec<String> = ["algorithm", "seed"]
        .iter()
        .chain(&columns)
        .chain(&["bounds"])
        .map(|column| results.axis_label(column))
        .collect();
    format!("<h3>Each run against its bounds</h3>\n{}", table(&heads, rows))
}

fn config(results: &Results) -> String {
    let config = &results.manifest.config;
    let text = toml::to_string(config).unwrap_or_else(|_| format!("{config:#}"));
    format!(
        "<h3>Config</h3>\n<p>Save this as <code>config.toml</code>, and run <code>lightons run config.toml</code>.</p>\n<pre>{}</pre>\n",
        escaped(&text)
    )
}
