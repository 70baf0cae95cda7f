//! Laying a figure out, in tenths of a pixel since plotters rounds to whole units.

use super::chart::Figure;
use super::lettering::{Area, Drawing, LABEL, TICK, fitted, text_width, wrapped, write};
use super::panel::draw_chart;
use super::style::{Legend, Style};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const PANEL: Size = Size { width: 4200, height: 3200 };
/// A lone panel is larger, to leave its legend room.
const LONE_PANEL: Size = Size { width: 5200, height: 3700 };
const LEGEND_ROW: i32 = 230;
const SWATCH: i32 = 380;
const MOST_LEGEND_ENTRIES: usize = 60;

#[derive(Clone, Copy)]
pub struct Size {
    pub width: i32,
    pub height: i32,
}

/// The figure as SVG, and its size.
pub fn svg(figure: &Figure) -> Result<(String, Size), String> {
    let layout = Layout::new(figure);
    let size = layout.size();
    let mut text = String::new();
    let backend = SVGBackend::with_string(&mut text, (size.width as u32, size.height as u32));
    layout.draw(backend.into_drawing_area()).map_err(|error| error.to_string())?;
    Ok((text, size))
}

struct Layout<'a> {
    figure: &'a Figure,
    legend: Legend,
    panel: Size,
    width: i32,
    legend_rows: Vec<Vec<(String, Style)>>,
    /// The lines below the legend.
    notes: Vec<String>,
}

impl<'a> Layout<'a> {
    fn new(figure: &'a Figure) -> Self {
        let charts = || figure.0.iter().flatten();
        let legend = Legend::new(charts().flat_map(|chart| &chart.series));
        let panel = if charts().count() == 1 { LONE_PANEL } else { PANEL };
        let width = panel.width * figure.0.iter().map(Vec::len).max().unwrap_or(1) as i32;
        let mut notes: Vec<String> = charts().filter_map(|chart| chart.caveat.clone()).collect();
        if legend.0.len() > MOST_LEGEND_ENTRIES {
            let unlisted = legend.0.len() - MOST_LEGEND_ENTRIES;
            notes.push(format!("{unlisted} more series are not in the legend"));
        }
        notes.dedup();
        let notes = notes.iter().flat_map(|note| wrapped(note, width - 200)).collect();
        Self { figure, legend_rows: legend_rows(&legend, width), legend, panel, width, notes }
    }

    fn legend_top(&self) -> i32 {
        self.panel.height * self.figure.0.len() as i32 + LEGEND_ROW / 2
    }

    fn size(&self) -> Size {
        let lines = (self.legend_rows.len() + self.notes.len()) as i32;
        Size { width: self.width, height: self.legend_top() + LEGEND_ROW * lines }
    }

    fn draw(&self, area: Area<'_>) -> Drawing {
        area.fill(&WHITE)?;
        let Size { width, height } = self.panel;
        for (row, charts) in (0..).zip(&self.figure.0) {
            for (column, chart) in (0..).zip(charts) {
                let panel = area.clone().shrink((column * width, row * height), (width, height));
                draw_chart(&panel, chart, &self.legend)?;
            }
        }
        let mut y = self.legend_top();
        for entries in &self.legend_rows {
            let mut x = (self.width - row_width(entries)) / 2 + 110;
            for (name, style) in entries {
                let stroke = style.colour.stroke_width(style.width);
                area.draw(&PathElement::new([(x, y), (x + SWATCH, y)], stroke))?;
                write(&area, name, LABEL, (x + SWATCH + 80, y), HPos::Left)?;
                x += entry_width(name);
            }
            y += LEGEND_ROW;
        }
        for note in &self.notes {
            write(&area, note, TICK, (self.width / 2, y), HPos::Center)?;
            y += LEGEND_ROW;
        }
        area.present()
    }
}

fn entry_width(name: &str) -> i32 {
    SWATCH + 300 + text_width(name, LABEL)
}

fn row_width(entries: &[(String, Style)]) -> i32 {
    entries.iter().map(|(name, _)| entry_width(name)).sum()
}

fn legend_rows(legend: &Legend, width: i32) -> Vec<Vec<(String, Style)>> {
    let mut rows: Vec<Vec<(String, Style)>> = Vec::new();
    for (name, style) in legend.0.iter().take(MOST_LEGEND_ENTRIES) {
        let name = fitted(name, LABEL, width - entry_width(""));
        match rows.last_mut().filter(|row| row_width(row) + entry_width(&name) <= width) {
            Some(row) => row.push((name, *style)),
            None => rows.push(vec![(name, *style)]),
        }
    }
    rows
}
