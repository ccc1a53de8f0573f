//! A scene as DXF, in the file's length unit, with a layer for each link.

use dxf::entities::{Arc, Circle, Entity, EntityType, Line, LwPolyline, Text};
use dxf::enums::{AcadVersion, DrawingUnits, HorizontalTextJustification, Units, VerticalTextJustification};
use dxf::{Color, Drawing, LwPolylineVertex};
use rustc_hash::FxHashMap;

use super::scene::{FONT_SIZE, Scene, Shape};
use crate::render::plane::{Point, between};

/// AutoCAD's numbers for colours like those of the SVG.
const COLOURS: [u8; 6] = [5, 30, 3, 200, 4, 52];
const PLAIN: u8 = 7;
/// The library's default transparency is no valid one.
const OPAQUE: i32 = 0x0200_00FF;
const MOST_TABLES: u64 = 9;

pub fn dxf(scene: &Scene, unit: &str) -> Result<Vec<u8>, String> {
    let mut drawing = Drawing::new();
    // The first version whose text is UTF-8.
    drawing.header.version = AcadVersion::R2007;
    drawing.header.default_drawing_units = match unit {
        "um" => Units::Microns,
        "cm" => Units::Centimeters,
        "m" => Units::Meters,
        "km" => Units::Kilometers,
        "in" => Units::Inches,
        "ft" => Units::Feet,
        _ => Units::Millimeters,
    };
    drawing.header.drawing_units =
        if ["in", "ft"].contains(&unit) { DrawingUnits::English } else { DrawingUnits::Metric };
    let bounds = scene.bounds();
    (drawing.header.minimum_drawing_extents, drawing.header.maximum_drawing_extents) =
        (point(bounds.low), point(bounds.high));
    let (mut names, mut spellings) = (FxHashMap::<&str, String>::default(), FxHashMap::<String, usize>::default());
    for layer in &scene.layers {
        let name = names.entry(&layer.name).or_insert_with(|| {
            // A layer's name has at most 255 characters, and no letter case.
            let short: String = layer.name.chars().take(200).collect();
            let count = spellings.entry(short.to_uppercase()).and_modify(|count| *count += 1).or_insert(1);
            let name = if *count > 1 { format!("{short}-{count}") } else { short };
            let colour = layer
                .colour
                .filter(|_| !layer.name.contains('-'))
                .map_or(PLAIN, |colour| COLOURS[colour % COLOURS.len()]);
            drawing.add_layer(dxf::tables::Layer {
                name: name.clone(),
                color: Color::from_index(colour),
                ..Default::default()
            });
            name
        });
        for (shape, _) in &layer.shapes {
            let mut entity = Entity::new(entity(shape, scene.pixel));
            entity.common.layer.clone_from(name);
            entity.common.transparency = OPAQUE;
            drawing.add_entity(entity);
        }
    }
    for view in drawing.view_ports_mut() {
        view.view_center = point(between(bounds.low, bounds.high, 0.5));
        view.view_height = bounds.size()[0].max(bounds.size()[1]);
    }
    let (mut bytes, first_handle) = (Vec::new(), drawing.header.next_available_handle.0);
    drawing.header.next_available_handle.0 += MOST_TABLES;
    drawing.save(&mut bytes).map_err(|error| error.to_string())?;
    Ok(with_table_handles(&String::from_utf8_lossy(&bytes), first_handle).into_bytes())
}

/// The format wants a handle after each table's name, which the library leaves out.
fn with_table_handles(text: &str, first_handle: u64) -> String {
    const HEAD: &str = "\n  0\r\nTABLE\r\n  2\r\n";
    let mut pieces = text.split(HEAD);
    let start = pieces.next().unwrap_or_default().to_owned();
    let with_handle = |(table, handle): (&str, u64)| {
        HEAD.to_owned() + &table.replacen("\r\n", &format!("\r\n  5\r\n{handle:X}\r\n"), 1)
    };
    start + &pieces.zip(first_handle..).map(with_handle).collect::<String>()
}

fn point([x, y]: Point) -> dxf::Point {
    dxf::Point::new(x, y, 0.0)
}

fn entity(shape: &Shape, pixel: f64) -> EntityType {
    match shape {
        Shape::Path(points) if points.len() == 2 => EntityType::Line(Line::new(point(points[0]), point(points[1]))),
        Shape::Path(points) | Shape::Polygon(points) => {
            let vertices = points.iter().map(|&[x, y]| LwPolylineVertex { x, y, ..Default::default() }).collect();
            let mut polyline = LwPolyline { vertices, ..Default::default() };
            polyline.set_is_closed(matches!(shape, Shape::Polygon(_)));
            EntityType::LwPolyline(polyline)
        }
        Shape::Circle(centre, radius) => EntityType::Circle(Circle::new(point(*centre), *radius)),
        Shape::Arc(centre, radius, from, sweep) => {
            EntityType::Arc(Arc::new(point(*centre), *radius, *from, from + sweep))
        }
        Shape::Text(centre, text) => EntityType::Text(Text {
            value: text.clone(),
            location: point(*centre),
            second_alignment_point: point(*centre),
            text_height: 0.72 * FONT_SIZE * pixel,
            horizontal_text_justification: HorizontalTextJustification::Center,
            vertical_text_justification: VerticalTextJustification::Middle,
            ..Default::default()
        }),
    }
}
