//! Measuring and placing text. Sizes are in tenths of a pixel.

use super::font::FONT;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub const TITLE: f64 = 185.0;
pub const LABEL: f64 = 175.0;
pub const TICK: f64 = 155.0;
pub const INK: RGBColor = RGBColor(30, 30, 30);

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawing = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// How much wider a square letter is than the empty box that our font has for it, over the size.
const SQUARE_EXTRA: f64 = 0.35;

pub fn text_width(text: &str, size: f64) -> i32 {
    let measured = (FONT, size).into_font().box_size(text).map_or(0, |(width, _)| width as i32);
    let squares = text.chars().filter(|&letter| is_square(letter)).count();
    measured + (squares as f64 * SQUARE_EXTRA * size) as i32
}

/// Whether it is Chinese, Japanese or Korean.
fn is_square(letter: char) -> bool {
    matches!(
        u32::from(letter),
        0x2e80..=0x9fff | 0xac00..=0xd7a3 | 0xf900..=0xfaff | 0xff00..=0xff60 | 0x20000..=0x3ffff
    )
}

/// The text without characters that XML forbids, cut to fit.
pub fn fitted(text: &str, size: f64, width: i32) -> String {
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

pub fn wrapped(note: &str, width: i32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in note.split(' ') {
        match lines.last_mut().filter(|line| text_width(&format!("{line} {word}"), TICK) <= width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(fitted(word, TICK, width)),
        }
    }
    lines
}

pub fn lettering(size: f64, align: HPos) -> TextStyle<'static> {
    (FONT, size).into_font().color(&INK).pos(Pos::new(align, VPos::Center))
}

pub fn write(area: &Area<'_>, text: &str, size: f64, at: (i32, i32), align: HPos) -> Drawing {
    area.draw_text(text, &lettering(size, align), at)
}
