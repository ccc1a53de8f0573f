//! A scene as PNG, on white, at twice the SVG's size.

use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use super::scene::Scene;
use super::svg::light_svg;

const SCALE: f32 = 2.0;
/// In pixels. It bounds the memory that a picture with a very long label takes.
const LONGEST_SIDE: f32 = 8000.0;
/// The built-in font is trusted with the scripts up to Arabic, whose block ends here.
const LAST_BUILT_IN: char = '\u{6FF}';

/// The font is built in, so the picture is the same on a machine that has none. The machine's own
/// fonts are searched only for a name in a script that it lacks, since that takes a while.
pub fn png(scene: &Scene) -> Result<Vec<u8>, String> {
    let (svg, mut options) = (light_svg(scene), Options::default());
    for font in [dejavu::sans::regular(), dejavu::sans::bold()] {
        options.fontdb_mut().load_font_data(font.to_vec());
    }
    if svg.chars().any(|c| c.is_alphabetic() && c > LAST_BUILT_IN) {
        options.fontdb_mut().load_system_fonts();
    }
    let tree = Tree::from_str(&svg, &options).map_err(|error| error.to_string())?;
    let scale = SCALE.min(LONGEST_SIDE / tree.size().width().max(tree.size().height()));
    let [width, height] =
        [tree.size().width(), tree.size().height()].map(|length| (scale * length).ceil() as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or("the picture has no size")?;
    resvg::render(
        &tree,
        Transform::from_scale(scale, scale),
        &mut pixmap.as_mut(),
    );
    pixmap.encode_png().map_err(|error| error.to_string())
}
