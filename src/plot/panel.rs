//! Drawing one chart: its grid, its labels and its lines.

use super::axis::{Axis, Scale};
use super::chart::{Chart, Series};
use super::lettering::{
    Area, Drawing, INK, LABEL, TICK, TITLE, fitted, lettering, text_width, write,
};
use super::style::{Legend, Style};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

const GRID: RGBColor = RGBColor(228, 228, 228);

pub fn draw_chart(area: &Area<'_>, chart: &Chart, legend: &Legend) -> Drawing {
    let panel = Panel::new(area, chart);
    panel.draw_x_ticks()?;
    panel.draw_y_ticks()?;
    panel.draw_frame_and_labels()?;
    for series in &chart.series {
        let faint = legend.style(&series.name).colour.mix(0.2).stroke_width(8);
        for run in series.runs.iter().filter(|run| run.len() > 1) {
            panel.line(panel.pixels(run), faint)?;
        }
    }
    for series in &chart.series {
        panel.draw_mean(series, legend.style(&series.name))?;
    }
    Ok(())
}

struct Panel<'a, 'b> {
    area: &'a Area<'b>,
    chart: &'a Chart,
    x: Axis,
    y: Axis,
    height: i32,
    /// The edges of the frame.
    left: i32,
    right: i32,
    top: i32,
    bottom: i32,
}

impl<'a, 'b> Panel<'a, 'b> {
    fn new(area: &'a Area<'b>, chart: &'a Chart) -> Self {
        let extent = || chart.series.iter().flat_map(Series::extent);
        let x = Axis::covering(&chart.x_scale, extent().map(|(x, _)| x));
        let y = Axis::covering(&chart.y_scale, extent().map(|(_, y)| y));
        let (width, height) = area.dim_in_pixel();
        let widest_tick =
            y.ticks().iter().map(|(_, text)| text_width(text, TICK)).fold(400, i32::max);
        Self {
            area,
            chart,
            x,
            y,
            height: height as i32,
            left: 380 + widest_tick,
            right: width as i32 - 170,
            top: 320,
            bottom: height as i32 - 540,
        }
    }

    fn across(&self, share: f64) -> i32 {
        self.left + (share * f64::from(self.right - self.left)).round() as i32
    }

    fn up(&self, share: f64) -> i32 {
        self.bottom - (share * f64::from(self.bottom - self.top)).round() as i32
    }

    /// Those of the points that are on the axes.
    fn pixels(&self, points: &[(f64, f64)]) -> Vec<(i32, i32)> {
        let pixel =
            |&(x, y): &(f64, f64)| Some((self.across(self.x.place(x)?), self.up(self.y.place(y)?)));
        points.iter().filter_map(pixel).collect()
    }

    fn line(&self, pixels: impl Into<Vec<(i32, i32)>>, style: ShapeStyle) -> Drawing {
        self.area.draw(&PathElement::new(pixels, style))
    }

    fn draw_x_ticks(&self) -> Drawing {
        let ticks = self.x.ticks();
        let room = (self.right - self.left) / ticks.len().max(1) as i32;
        let crowded = ticks.iter().any(|(_, text)| text_width(text, TICK) > room)
            && !matches!(self.chart.x_scale, Scale::Categories(_));
        let stride = if crowded { 2 } else { 1 };
        for (share, text) in ticks.iter().step_by(stride).filter(|(_, text)| !text.is_empty()) {
            let x = self.across(*share);
            self.line([(x, self.top), (x, self.bottom + 35)], GRID.stroke_width(7))?;
            let text = fitted(text, TICK, room * stride as i32);
            write(self.area, &text, TICK, (x, self.bottom + 140), HPos::Center)?;
        }
        Ok(())
    }

    fn draw_y_ticks(&self) -> Drawing {
        for (share, text) in self.y.ticks() {
            let y = self.up(share);
            self.line([(self.left - 35, y), (self.right, y)], GRID.stroke_width(7))?;
            write(self.area, &text, TICK, (self.left - 60, y), HPos::Right)?;
        }
        Ok(())
    }

    fn draw_frame_and_labels(&self) -> Drawing {
        let Self { area, chart, left, right, top, bottom, .. } = *self;
        let corners = [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)];
        self.line(corners, INK.stroke_width(8))?;
        let middle = (left + right) / 2;
        let title = fitted(&chart.title, TITLE, right - left + 300);
        write(area, &title, TITLE, (middle, top - 150), HPos::Center)?;
        write(area, &chart.x_label, LABEL, (middle, bottom + 360), HPos::Center)?;
        let y_label = fitted(&chart.y_label, LABEL, self.height - 200);
        let sideways = lettering(LABEL, HPos::Center).transform(FontTransform::Rotate270);
        area.draw_text(&y_label, &sideways, (170, (top + bottom) / 2))
    }

    fn draw_mean(&self, series: &Series, Style { colour, width }: Style) -> Drawing {
        self.line(self.pixels(&series.points), colour.stroke_width(width))?;
        for &(x, least, greatest) in &series.spread {
            self.line(self.pixels(&[(x, least), (x, greatest)]), colour.stroke_width(12))?;
        }
        let is_lone_point = series.points.len() == 1;
        if is_lone_point || !series.spread.is_empty() {
            let radius = if is_lone_point { 55 } else { 30 };
            for centre in self.pixels(&series.points) {
                self.area.draw(&Circle::new(centre, radius, colour.filled()))?;
            }
        }
        Ok(())
    }
}
