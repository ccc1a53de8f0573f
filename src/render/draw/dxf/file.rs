//! A whole DXF file, in the version of AutoCAD 2007: the first whose text is UTF-8.
//!
//! From release 13 on, a file is a database. Each record has a handle and an owner, and AutoCAD
//! refuses a file that lacks one of the standard tables, blocks or dictionaries, although more
//! lenient readers supply them.

use rustc_hash::FxHashSet;

use super::entities::Entity;
use super::groups::{Groups, Handle, Handles};
use super::objects::{Space, classes, objects};
use super::tables::{Layer, tables};
use crate::ids::{TiVec, id};
use crate::render::draw::scene::BoundingBox;

/// White on a dark screen, and black on paper.
pub const PLAIN_COLOUR: u8 = 7;

/// A layer's name has at most 255 characters, which leaves room for a number.
const LONGEST_LAYER_NAME: usize = 200;

/// A file under way, which takes layers and entities.
pub struct File {
    handles: Handles,
    /// The model space first.
    spaces: [Space; 2],
    layers: TiVec<LayerId, Layer>,
    /// In upper case, since the names of layers have no letter case.
    taken_names: FxHashSet<String>,
    entities: Groups,
}

id!(
    /// A layer of a [`File`].
    LayerId
);

impl File {
    pub fn new() -> File {
        let mut handles = Handles::default();
        let spaces = [("*Model_Space", "Model"), ("*Paper_Space", "Layout1")].map(
            |(block_name, layout_name)| Space {
                block_name,
                layout_name,
                block_record: handles.fresh(),
                layout: handles.fresh(),
            },
        );
        // AutoCAD never plots a layer of this name.
        let taken_names = FxHashSet::from_iter(["DEFPOINTS".to_owned()]);
        let mut file = File {
            handles,
            spaces,
            layers: TiVec::new(),
            taken_names,
            entities: Groups::default(),
        };
        file.add_layer("0", PLAIN_COLOUR);
        file
    }

    /// A name that is taken gets a number, as in `crank-2`.
    pub fn add_layer(&mut self, name: &str, colour: u8) -> LayerId {
        let short: String = name.chars().take(LONGEST_LAYER_NAME).collect();
        let (mut name, mut count) = (short.clone(), 1);
        while !self.taken_names.insert(name.to_uppercase()) {
            count += 1;
            name = format!("{short}-{count}");
        }
        self.layers.push_and_get_key(Layer { name, colour })
    }

    pub fn add(&mut self, entity: &Entity, layer: LayerId) {
        self.entities.record(
            entity.kind(),
            self.handles.fresh(),
            self.spaces[0].block_record,
        );
        entity.write(
            self.entities
                .subclass("AcDbEntity")
                .put(8, &self.layers[layer].name),
        );
    }

    /// `unit` is the symbol of the coordinates' unit. The file opens with `extents` in view.
    pub fn finish(mut self, unit: &str, extents: BoundingBox) -> Vec<u8> {
        let plot_style = self.handles.fresh();
        let tables = tables(
            &self.layers.raw,
            &self.spaces,
            plot_style,
            extents,
            &mut self.handles,
        );
        let blocks = blocks(&self.spaces, &mut self.handles);
        let objects = objects(&self.spaces, plot_style, extents, &mut self.handles);

        let mut file = Groups::default();
        file.section("HEADER", &header(unit, extents, self.handles.fresh()));
        file.section("CLASSES", &classes())
            .section("TABLES", &tables)
            .section("BLOCKS", &blocks);
        file.section("ENTITIES", &self.entities)
            .section("OBJECTS", &objects)
            .put(0, "EOF");
        file.into_bytes()
    }
}

/// `next_handle` is above all that the file uses.
fn header(unit: &str, extents: BoundingBox, next_handle: Handle) -> Groups {
    let (unit_code, is_metric) = match unit {
        "in" => (1, false),
        "ft" => (2, false),
        "cm" => (5, true),
        "m" => (6, true),
        "km" => (7, true),
        "um" => (13, true),
        // Millimetres.
        _ => (4, true),
    };
    let mut groups = Groups::default();
    groups.put(9, "$ACADVER").put(1, "AC1021");
    groups.put(9, "$DWGCODEPAGE").put(3, "ANSI_1252");
    groups.put(9, "$EXTMIN").point_3d(10, extents.low);
    groups.put(9, "$EXTMAX").point_3d(10, extents.high);
    groups.put(9, "$HANDSEED").put(5, next_handle);
    groups.put(9, "$MEASUREMENT").put(70, u8::from(is_metric));
    groups.put(9, "$INSUNITS").put(70, unit_code);
    groups
}

/// Each space has a block, which is empty: its entities stand in their own section.
fn blocks(spaces: &[Space; 2], handles: &mut Handles) -> Groups {
    let mut groups = Groups::default();
    for Space {
        block_name,
        block_record,
        ..
    } in spaces
    {
        groups
            .record("BLOCK", handles.fresh(), *block_record)
            .subclass("AcDbEntity")
            .put(8, "0");
        groups
            .subclass("AcDbBlockBegin")
            .put(2, block_name)
            .put(70, 0)
            .point_3d(10, [0.0; 2]);
        groups.put(3, block_name).put(1, "");
        groups
            .record("ENDBLK", handles.fresh(), *block_record)
            .subclass("AcDbEntity")
            .put(8, "0");
        groups.subclass("AcDbBlockEnd");
    }
    groups
}
