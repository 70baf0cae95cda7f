//! Colours and dashes, which follow the paper's where it has them.

use super::chart::Series;
use plotters::style::RGBColor;

/// Each kind of line has its own width, by which its dashes are added to the SVG afterwards.
/// Plotters would draw every dash as an element.
pub const DASHES: [(u32, &str); 6] = [
    (DASHED, "90 45"),
    (DOTTED, "1 48"),
    (DASH_DOTTED, "110 40 1 40"),
    (BOUNDS[0], "45 35"),
    (BOUNDS[1], "1 25"),
    (BOUNDS[2], "120 40"),
];
const SOLID: u32 = 20;
const DASHED: u32 = 19;
const DOTTED: u32 = 26;
const DASH_DOTTED: u32 = 18;
const BOUNDS: [u32; 3] = [10, 11, 9];

#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    pub colour: RGBColor,
    pub width: u32,
}

/// The line styles below [`FIRST_EXTRA`], and the slots that lines without a style share out.
/// Its length decides which those lines get, so a new style goes in [`EXTRAS`].
const PALETTE: [Style; 10] = [
    Style { colour: RGBColor(26, 140, 50), width: SOLID },
    Style { colour: RGBColor(214, 39, 40), width: DOTTED },
    Style { colour: RGBColor(31, 90, 200), width: DASHED },
    Style { colour: RGBColor(110, 110, 110), width: DASH_DOTTED },
    Style { colour: RGBColor(240, 140, 0), width: DASHED },
    Style { colour: RGBColor(140, 80, 190), width: SOLID },
    Style { colour: RGBColor(0, 160, 175), width: DASH_DOTTED },
    Style { colour: RGBColor(140, 86, 50), width: SOLID },
    Style { colour: RGBColor(220, 90, 175), width: DASHED },
    Style { colour: RGBColor(160, 160, 20), width: SOLID },
];
/// The line styles from [`FIRST_EXTRA`], which only a line that asks for one gets.
/// Results name a style by its place here, so add only at the end.
const EXTRAS: [Style; 4] = [
    Style { colour: RGBColor(0, 0, 0), width: SOLID },
    Style { colour: RGBColor(60, 165, 245), width: DOTTED },
    Style { colour: RGBColor(155, 15, 85), width: DASH_DOTTED },
    Style { colour: RGBColor(0, 85, 75), width: DASHED },
];
const FIRST_EXTRA: usize = 8;
/// The slots of the paper's three colours, and of those and its baseline's grey.
const PAPER_COLOURS: usize = 3;
const RESERVED: usize = 4;
/// The line style of a line that is no algorithm's, and its slot.
pub const COMPARATOR: usize = usize::MAX;
const COMPARATOR_SLOT: usize = 8;

/// A style for each name in a figure, in the legend's order.
pub struct Legend(pub Vec<(String, Style)>);

impl Legend {
    pub fn new<'a>(all: impl Iterator<Item = &'a Series> + Clone) -> Self {
        let mut lines: Vec<&Series> = Vec::new();
        for series in all.clone().filter(|series| series.bounds.is_none()) {
            if lines.iter().all(|line| line.name != series.name) {
                lines.push(series);
            }
        }
        let names = lines.iter().map(|line| line.name.clone());
        let mut legend = Self(names.zip(styles(&lines)).collect());
        for series in all {
            if let Some(owner) = &series.bounds {
                legend.add_bound(&series.name, owner);
            }
        }
        legend
    }

    fn add_bound(&mut self, name: &str, owner: &str) {
        if self.0.iter().any(|(known, _)| known == name) {
            return;
        }
        let colour = self.style(owner).colour;
        let is_its_bound = |style: &Style| style.colour == colour && BOUNDS.contains(&style.width);
        let earlier = self.0.iter().filter(|(_, style)| is_its_bound(style)).count();
        self.0.push((name.into(), Style { colour, width: BOUNDS[earlier % BOUNDS.len()] }));
    }

    pub fn style(&self, name: &str) -> Style {
        let found = self.0.iter().find(|(known, _)| known == name);
        found.map_or(Style { colour: RGBColor(0, 0, 0), width: SOLID }, |(_, style)| *style)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Wish {
    Slot(usize),
    Extra(Style),
}

fn wish(line: &Series) -> Option<Wish> {
    let number = line.line_style?;
    if number == COMPARATOR {
        return Some(Wish::Slot(COMPARATOR_SLOT));
    }
    let extra = number.checked_sub(FIRST_EXTRA).and_then(|place| EXTRAS.get(place));
    Some(extra.map_or(Wish::Slot(number), |style| Wish::Extra(*style)))
}

/// The first line that asks for a style gets it, and the rest take the free slots.
fn styles(lines: &[&Series]) -> Vec<Style> {
    let first_with = |wanted: Wish| lines.iter().position(|line| wish(line) == Some(wanted));
    let holder = |slot: usize| first_with(Wish::Slot(slot));
    let mut free: Vec<usize> =
        (0..lines.len() + PALETTE.len()).filter(|&slot| holder(slot).is_none()).collect();
    // Beside any of the paper's colours, its others come last, so as not to pass for an algorithm.
    let beside_the_paper = (0..PAPER_COLOURS).any(|slot| holder(slot).is_some());
    free.sort_by_key(|&slot| (slot / PALETTE.len(), slot < RESERVED && beside_the_paper));
    let mut free = free.into_iter();
    let granted = |(index, line): (usize, &&Series)| match wish(line)
        .filter(|&wanted| first_with(wanted) == Some(index))
    {
        Some(Wish::Extra(style)) => style,
        Some(Wish::Slot(slot)) => style(slot),
        None => style(free.next().unwrap_or(0)),
    };
    lines.iter().enumerate().map(granted).collect()
}

/// Past the palette, colours come round again with other dashes.
fn style(slot: usize) -> Style {
    let place = slot % PALETTE.len();
    let lap = slot / PALETTE.len();
    Style { width: PALETTE[(place + lap) % PALETTE.len()].width, ..PALETTE[place] }
}
