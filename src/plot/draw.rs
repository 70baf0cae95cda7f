//! Laying a figure out, in tenths of a pixel since plotters rounds to whole units.

use super::axis::Axis;
use super::chart::{Chart, Figure, Points};
use super::font::FONT;
use super::style::{Legend, Style};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const PANEL: (i32, i32) = (4200, 3200);
/// A lone panel is larger, to leave its legend room.
const LONE_PANEL: (i32, i32) = (5200, 3700);
const TITLE: f64 = 185.0;
const LABEL: f64 = 175.0;
const TICK: f64 = 155.0;
const LEGEND_ROW: i32 = 230;
const SWATCH: i32 = 380;
const MOST_LEGEND_ENTRIES: usize = 60;
const INK: RGBColor = RGBColor(30, 30, 30);
const GRID: RGBColor = RGBColor(228, 228, 228);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawing = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// The figure as SVG, and its size in tenths of a pixel.
pub fn svg(figure: &Figure) -> Result<(String, (i32, i32)), String> {
    let charts = || figure.0.iter().flatten();
    let legend = Legend::new(charts().flat_map(|chart| &chart.series));
    let panel = if charts().count() == 1 { LONE_PANEL } else { PANEL };
    let width = panel.0 * figure.0.iter().map(Vec::len).max().unwrap_or(1) as i32;
    let rows = legend_rows(&legend, width);
    let mut notes: Vec<String> = charts().filter_map(|chart| chart.caveat.clone()).collect();
    notes.extend(legend.0.get(MOST_LEGEND_ENTRIES).map(|_| {
        format!("{} more series are not in the legend", legend.0.len() - MOST_LEGEND_ENTRIES)
    }));
    notes.dedup();
    let notes: Vec<String> = notes.iter().flat_map(|note| wrapped(note, width - 200)).collect();
    let top = panel.1 * figure.0.len() as i32 + LEGEND_ROW / 2;
    let size = (width, top + LEGEND_ROW * (rows.len() + notes.len()) as i32);

    let mut text = String::new();
    let draw = |area: Area<'_>| -> Drawing {
        area.fill(&WHITE)?;
        for (row, charts) in (0..).zip(&figure.0) {
            for (column, chart) in (0..).zip(charts) {
                draw_chart(
                    &area.clone().shrink((column * panel.0, row * panel.1), panel),
                    chart,
                    &legend,
                )?;
            }
        }
        let mut heights = (top..).step_by(LEGEND_ROW as usize);
        for (entries, y) in rows.iter().zip(&mut heights) {
            let mut x =
                (width - entries.iter().map(|entry| entry_width(&entry.0)).sum::<i32>()) / 2 + 110;
            for (name, style) in entries {
                area.draw(&PathElement::new(
                    [(x, y), (x + SWATCH, y)],
                    style.colour.stroke_width(style.width),
                ))?;
                write(&area, name, LABEL, (x + SWATCH + 80, y), HPos::Left)?;
                x += entry_width(name);
            }
        }
        notes
            .iter()
            .zip(heights)
            .try_for_each(|(note, y)| write(&area, note, TICK, (width / 2, y), HPos::Center))?;
        area.present()
    };
    draw(SVGBackend::with_string(&mut text, (size.0 as u32, size.1 as u32)).into_drawing_area())
        .map_err(|error| error.to_string())?;
    Ok((text, size))
}

fn text_width(text: &str, size: f64) -> i32 {
    (FONT, size).into_font().box_size(text).map_or(0, |size| size.0 as i32)
}

/// The text without characters that XML forbids, cut to fit.
fn fitted(text: &str, size: f64, width: i32) -> String {
    let allowed =
        |letter: &char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    let mut text: String = text.chars().filter(allowed).take(300).collect();
    while text_width(&text, size) > width && text.chars().count() > 2 {
        text.pop();
        text.pop();
        text.push('…');
    }
    text
}

fn wrapped(note: &str, width: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in note.split(' ') {
        match lines.last_mut().filter(|line| text_width(&format!("{line} {word}"), TICK) <= width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(fitted(word, TICK, width)),
        }
    }
    lines
}

fn entry_width(name: &str) -> i32 {
    SWATCH + 300 + text_width(name, LABEL)
}

fn legend_rows(legend: &Legend, width: i32) -> Vec<Vec<(String, Style)>> {
    let mut rows: Vec<Vec<(String, Style)>> = Vec::new();
    for (name, style) in legend.0.iter().take(MOST_LEGEND_ENTRIES) {
        let entry = (fitted(name, LABEL, width - entry_width("")), *style);
        match rows.last_mut().filter(|row| {
            row.iter().chain([&entry]).map(|entry| entry_width(&entry.0)).sum::<i32>() <= width
        }) {
            Some(row) => row.push(entry),
            None => rows.push(vec![entry]),
        }
    }
    rows
}

fn lettering(size: f64, align: HPos) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK).pos(Pos::new(align, VPos::Center))
}

fn write(area: &Area<'_>, text: &str, size: f64, at: (i32, i32), align: HPos) -> Drawing {
    area.draw_text(text, &lettering(size, align), at)
}

fn draw_chart(area: &Area<'_>, chart: &Chart, legend: &Legend) -> Drawing {
    let extent = || chart.series.iter().flat_map(|series| series.extent());
    let x = Axis::covering(&chart.x_scale, extent().map(|point| point.0));
    let y = Axis::covering(&chart.y_scale, extent().map(|point| point.1));
    let (x_ticks, y_ticks) = (x.ticks(), y.ticks());
    let (width, height) = (area.dim_in_pixel().0 as i32, area.dim_in_pixel().1 as i32);
    let left = 380 + y_ticks.iter().map(|tick| text_width(&tick.1, TICK)).fold(400, i32::max);
    let (right, top, bottom) = (width - 170, 320, height - 540);
    let across = |share: f64| left + (share * f64::from(right - left)).round() as i32;
    let up = |share: f64| bottom - (share * f64::from(bottom - top)).round() as i32;
    let line =
        |points: Vec<(i32, i32)>, style: ShapeStyle| area.draw(&PathElement::new(points, style));

    let room = (right - left) / x_ticks.len().max(1) as i32;
    let crowded = x_ticks.iter().any(|tick| text_width(&tick.1, TICK) > room)
        && !matches!(chart.x_scale, super::axis::Scale::Categories(_));
    for (share, text) in
        x_ticks.iter().step_by(1 + usize::from(crowded)).filter(|tick| !tick.1.is_empty())
    {
        line(vec![(across(*share), top), (across(*share), bottom + 35)], GRID.stroke_width(7))?;
        write(
            area,
            &fitted(text, TICK, room * (1 + i32::from(crowded))),
            TICK,
            (across(*share), bottom + 140),
            HPos::Center,
        )?;
    }
    for (share, text) in &y_ticks {
        line(vec![(left - 35, up(*share)), (right, up(*share))], GRID.stroke_width(7))?;
        write(area, text, TICK, (left - 60, up(*share)), HPos::Right)?;
    }
    line(
        vec![(left, top), (right, top), (right, bottom), (left, bottom), (left, top)],
        INK.stroke_width(8),
    )?;
    let middle = (left + right) / 2;
    write(
        area,
        &fitted(&chart.title, TITLE, right - left + 300),
        TITLE,
        (middle, top - 150),
        HPos::Center,
    )?;
    write(area, &chart.x_label, LABEL, (middle, bottom + 360), HPos::Center)?;
    let sideways = lettering(LABEL, HPos::Center).transform(FontTransform::Rotate270);
    area.draw_text(
        &fitted(&chart.y_label, LABEL, height - 200),
        &sideways,
        (170, (top + bottom) / 2),
    )?;

    let pixel = |&(at, value): &(f64, f64)| Some((across(x.place(at)?), up(y.place(value)?)));
    let pixels = |points: &Points| points.iter().filter_map(pixel).collect::<Vec<_>>();
    for series in &chart.series {
        let faint = legend.style(&series.name).colour.mix(0.2).stroke_width(8);
        series
            .runs
            .iter()
            .filter(|run| run.len() > 1)
            .try_for_each(|run| line(pixels(run), faint))?;
    }
    for series in &chart.series {
        let Style { colour, width } = legend.style(&series.name);
        line(pixels(&series.points), colour.stroke_width(width))?;
        series.spread.iter().try_for_each(|&(at, low, high)| {
            line(pixels(&vec![(at, low), (at, high)]), colour.stroke_width(12))
        })?;
        if !series.spread.is_empty() || series.points.len() == 1 {
            let radius = if series.points.len() == 1 { 55 } else { 30 };
            pixels(&series.points)
                .into_iter()
                .try_for_each(|centre| area.draw(&Circle::new(centre, radius, colour.filled())))?;
        }
    }
    Ok(())
}
