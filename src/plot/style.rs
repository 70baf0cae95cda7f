//! Colours and dashes, which follow the paper's where it has them.

use super::chart::Series;
use plotters::style::RGBColor;

/// Each kind of line has its own width, by which its dashes are added to the SVG afterwards.
/// Plotters would draw every dash as an element.
pub const DASHES: [(u32, &str); 6] =
    [(19, "90 45"), (26, "1 48"), (18, "110 40 1 40"), (10, "45 35"), (11, "1 25"), (9, "120 40")];
const SOLID: u32 = 20;
const BOUNDS: [u32; 3] = [DASHES[3].0, DASHES[4].0, DASHES[5].0];

#[derive(Clone, Copy, PartialEq)]
pub struct Style {
    pub colour: RGBColor,
    pub width: u32,
}

const PALETTE: [(&str, RGBColor, u32); 10] = [
    ("ons", RGBColor(26, 140, 50), SOLID),
    ("lightons", RGBColor(214, 39, 40), DASHES[1].0),
    ("oqns", RGBColor(31, 90, 200), DASHES[0].0),
    ("ogd", RGBColor(110, 110, 110), DASHES[2].0),
    ("lightons-core", RGBColor(240, 140, 0), DASHES[0].0),
    ("lightons-sketch", RGBColor(140, 80, 190), SOLID),
    ("coin-betting", RGBColor(0, 160, 175), DASHES[2].0),
    ("ons-ftl", RGBColor(140, 86, 50), SOLID),
    ("", RGBColor(220, 90, 175), DASHES[0].0),
    ("", RGBColor(160, 160, 20), SOLID),
];

/// A style for each name in a figure, in the legend's order.
pub struct Legend(pub Vec<(String, Style)>);

impl Legend {
    pub fn new<'a>(all: impl Iterator<Item = &'a Series> + Clone) -> Self {
        let mut lines: Vec<&Series> = Vec::new();
        for series in all.clone().filter(|series| series.bounds.is_none()) {
            lines.extend(lines.iter().all(|line| line.name != series.name).then_some(series));
        }
        // The first of each algorithm takes its own slot, and the rest take the free ones.
        let first_of = |kind: &str| lines.iter().position(|line| line.algorithm == kind);
        let taken =
            |slot: usize| PALETTE.get(slot).is_some_and(|entry| first_of(entry.0).is_some());
        let mut free: Vec<usize> =
            (0..lines.len() + PALETTE.len()).filter(|&slot| !taken(slot)).collect();
        // If any of the paper's colours is in use, the others come last, so as not to pass for another algorithm.
        free.sort_by_key(|&slot| (slot / PALETTE.len(), slot < 4 && (0..3).any(taken)));
        let mut free = free.into_iter();
        let mut legend = Self(Vec::new());
        for (index, line) in lines.iter().enumerate() {
            let own = PALETTE
                .iter()
                .position(|entry| entry.0 == line.algorithm && first_of(entry.0) == Some(index));
            let slot = own.or_else(|| free.next()).unwrap_or(0);
            // Past the palette, colours come round again with other dashes.
            let (colour, width) = (
                PALETTE[slot % PALETTE.len()].1,
                PALETTE[(slot + slot / PALETTE.len()) % PALETTE.len()].2,
            );
            legend.0.push((line.name.clone(), Style { colour, width }));
        }
        for (series, owner) in all.filter_map(|series| Some((series, series.bounds.as_ref()?))) {
            let colour = legend.style(owner).colour;
            let earlier = legend
                .0
                .iter()
                .filter(|(_, style)| style.colour == colour && BOUNDS.contains(&style.width))
                .count();
            if legend.0.iter().all(|(name, _)| *name != series.name) {
                legend.0.push((
                    series.name.clone(),
                    Style { colour, width: BOUNDS[earlier % BOUNDS.len()] },
                ));
            }
        }
        legend
    }

    pub fn style(&self, name: &str) -> Style {
        self.0
            .iter()
            .find(|entry| entry.0 == name)
            .map_or(Style { colour: RGBColor(0, 0, 0), width: SOLID }, |entry| entry.1)
    }
}
