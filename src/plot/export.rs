//! A figure as an SVG with its font inside, and as a PNG of that SVG.

use super::chart::Figure;
use super::draw::{self, Size};
use super::font::FONT;
use super::style::DASHES;
use resvg::{tiny_skia, usvg};
use std::error::Error;
use std::sync::LazyLock;

/// PNG pixels to an SVG pixel.
const RESOLUTION: f32 = 2.0;

/// Gives the font to both the layout and the renderer, so that neither needs the system's.
static RENDERING: LazyLock<usvg::Options<'static>> = LazyLock::new(|| {
    plotters::style::register_font(
        FONT,
        plotters::style::FontStyle::Normal,
        dejavu::sans::regular(),
    )
    .ok();
    let mut options = usvg::Options::default();
    options.fontdb_mut().load_font_data(dejavu::sans::regular().to_vec());
    options
});

/// The SVG and the PNG.
pub fn render(figure: &Figure) -> Result<(String, Vec<u8>), Box<dyn Error>> {
    let options = &*RENDERING;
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
    let tree = usvg::Tree::from_str(&format!("{opening}{body}"), options)?;
    let size = tree.size().to_int_size().scale_by(RESOLUTION).ok_or("the figure has no size")?;
    let mut image =
        tiny_skia::Pixmap::new(size.width(), size.height()).ok_or("the figure is too large")?;
    image.fill(tiny_skia::Color::WHITE);
    resvg::render(
        &tree,
        tiny_skia::Transform::from_scale(RESOLUTION, RESOLUTION),
        &mut image.as_mut(),
    );
    let face = super::font::face(&body)?;
    Ok((format!("{opening}\n<style>{face}</style>{body}"), image.encode_png()?))
}
