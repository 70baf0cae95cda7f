//! A figure as an SVG with its font inside, and as a PNG of that SVG.

use super::chart::Figure;
use super::draw::{self, Size};
use super::font::FONT;
use super::raster;
use super::style::DASHES;
use plotters::style::{FontStyle, register_font};
use std::collections::BTreeSet;
use std::error::Error;
use std::sync::Once;

pub struct Rendered {
    pub svg: String,
    pub png: Vec<u8>,
    /// The letters that the PNG shows as empty boxes.
    pub missing_letters: BTreeSet<char>,
}

pub fn render(figure: &Figure) -> Result<Rendered, Box<dyn Error>> {
    // The layout measures text in our font, so that it is the same on every machine.
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        register_font(FONT, FontStyle::Normal, dejavu::sans::regular()).ok();
    });
    let (drawn, Size { width, height }) = draw::svg(figure)?;
    let mut body = drawn.split_once('>').map_or("", |(_, body)| body).to_owned();
    // Quotes in users' text are escaped, so these match only attributes.
    for (stroke, dashes) in DASHES {
        body = body.replace(
            &format!("stroke-width=\"{stroke}\""),
            &format!("stroke-width=\"{stroke}\" stroke-dasharray=\"{dashes}\""),
        );
    }
    let opening = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" \
         viewBox=\"0 0 {width} {height}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">",
        f64::from(width) / 10.0,
        f64::from(height) / 10.0,
    );
    let (image, missing_letters) = raster::with_any_font(&format!("{opening}{body}"))?;
    let face = super::font::face(&body)?;
    let svg = format!("{opening}\n<style>{face}</style>{body}");
    Ok(Rendered { svg, png: image.encode_png()?, missing_letters })
}
