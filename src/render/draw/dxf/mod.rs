//! A scene as DXF, in the file's length unit, with a layer for each link.
//!
//! `groups` is the format's syntax, and `entities` are the shapes. `file` puts them together with
//! the `tables` and `objects` that every drawing must have. The codes are those of Autodesk's DXF
//! Reference.

mod entities;
mod file;
mod groups;
mod objects;
mod tables;

use rustc_hash::FxHashMap;

use super::scene::{Colour, FONT_SIZE, Scene};
use entities::Entity;
use file::{File, PLAIN_COLOUR};

/// AutoCAD's numbers for colours like those of the SVG.
const COLOURS: [u8; Colour::COUNT] = [5, 30, 3, 200, 4, 52];

/// DXF measures text by its capitals, which are so much of a font's size.
const CAPITAL_HEIGHT: f64 = 0.72;

/// `unit` is the symbol of the scene's length unit. Layers of the same name become one.
pub fn dxf(scene: &Scene, unit: &str) -> Vec<u8> {
    let (mut file, mut layer_named) = (File::new(), FxHashMap::default());
    let text_height = CAPITAL_HEIGHT * FONT_SIZE * scene.pixel;
    for layer in &scene.layers {
        // Labels of many colours share a layer, so only a part's own layer has a colour.
        let is_part = !layer.name.contains('-');
        let colour = layer
            .colour
            .filter(|_| is_part)
            .map_or(PLAIN_COLOUR, |colour| COLOURS[colour.index()]);
        let id = *layer_named
            .entry(&layer.name)
            .or_insert_with(|| file.add_layer(&layer.name, colour));
        for entity in layer
            .shapes
            .iter()
            .filter_map(|(shape, _)| Entity::of(shape, text_height))
        {
            file.add(&entity, id);
        }
    }
    file.finish(unit, scene.bounds())
}
