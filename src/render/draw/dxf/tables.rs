//! The `TABLES` section: all nine tables, with the entries that a drawing may not be without.

use super::groups::{Groups, Handle, Handles};
use super::objects::Space;
use crate::plane::between;
use crate::render::draw::scene::BoundingBox;

pub struct Layer {
    pub name: String,
    /// By AutoCAD's numbers.
    pub colour: u8,
}

/// An entry's name, its handle if others refer to it, and the groups of its own type.
struct Entry<'a> {
    name: &'a str,
    handle: Option<Handle>,
    fields: Groups,
}

pub fn tables(
    layers: &[Layer],
    spaces: &[Space; 2],
    plot_style: Handle,
    view: BoundingBox,
    handles: &mut Handles,
) -> Groups {
    let mut groups = Groups::default();
    let mut add = |kind: &str, class: &str, entries: Vec<Entry>| {
        table(&mut groups, kind, class, entries, handles)
    };
    add("VPORT", "AcDbViewportTableRecord", vec![viewport(view)]);
    add(
        "LTYPE",
        "AcDbLinetypeTableRecord",
        ["ByBlock", "ByLayer", "Continuous"]
            .map(solid_line_type)
            .into(),
    );
    add(
        "LAYER",
        "AcDbLayerTableRecord",
        layers.iter().map(|each| layer(each, plot_style)).collect(),
    );
    add("STYLE", "AcDbTextStyleTableRecord", vec![text_style()]);
    add("VIEW", "AcDbViewTableRecord", Vec::new());
    add("UCS", "AcDbUCSTableRecord", Vec::new());
    add("APPID", "AcDbRegAppTableRecord", vec![Entry::named("ACAD")]);
    add(
        "DIMSTYLE",
        "AcDbDimStyleTableRecord",
        vec![Entry::named("Standard")],
    );
    add(
        "BLOCK_RECORD",
        "AcDbBlockTableRecord",
        spaces.iter().map(block_record).collect(),
    );
    groups
}

fn table(groups: &mut Groups, kind: &str, class: &str, entries: Vec<Entry>, handles: &mut Handles) {
    let table = handles.fresh();
    groups
        .put(0, "TABLE")
        .put(2, kind)
        .put(5, table)
        .put(330, Handle::NONE);
    groups.subclass("AcDbSymbolTable").put(70, entries.len());
    if kind == "DIMSTYLE" {
        groups.subclass("AcDbDimStyleTable");
    }
    for Entry {
        name,
        handle,
        fields,
    } in entries
    {
        groups.record(kind, handle.unwrap_or_else(|| handles.fresh()), table);
        groups
            .subclass("AcDbSymbolTableRecord")
            .subclass(class)
            .put(2, name)
            .append(&fields);
    }
    groups.put(0, "ENDTAB");
}

impl Entry<'_> {
    /// With no flags set.
    fn named(name: &str) -> Entry<'_> {
        let mut fields = Groups::default();
        fields.put(70, 0);
        Entry {
            name,
            handle: None,
            fields,
        }
    }
}

/// One window, which looks down on the whole drawing.
fn viewport(view: BoundingBox) -> Entry<'static> {
    let mut entry = Entry::named("*Active");
    let [width, height] = view.size();
    entry
        .fields
        .point_2d(10, [0.0; 2])
        .point_2d(11, [1.0; 2])
        .point_2d(12, between(view.low, view.high, 0.5));
    // From above, toward the origin.
    entry
        .fields
        .point_2d(16, [0.0; 2])
        .real(36, 1.0)
        .point_3d(17, [0.0; 2]);
    // Its height, and its width over that.
    entry.fields.real(40, width.max(height)).real(41, 1.0);
    entry
}

fn solid_line_type(name: &str) -> Entry<'_> {
    /// The only alignment that there is.
    const ALIGNMENT: u8 = b'A';
    let mut entry = Entry::named(name);
    // No description, and a pattern of no dashes and no length.
    entry
        .fields
        .put(3, "")
        .put(72, ALIGNMENT)
        .put(73, 0)
        .real(40, 0.0);
    entry
}

fn layer(layer: &Layer, plot_style: Handle) -> Entry<'_> {
    const DEFAULT_LINE_WEIGHT: i8 = -3;
    let mut entry = Entry::named(&layer.name);
    entry
        .fields
        .put(62, layer.colour)
        .put(6, "Continuous")
        .put(370, DEFAULT_LINE_WEIGHT)
        .put(390, plot_style);
    entry
}

fn text_style() -> Entry<'static> {
    let mut entry = Entry::named("Standard");
    // Of no fixed height, of normal width, upright and not mirrored.
    entry
        .fields
        .real(40, 0.0)
        .real(41, 1.0)
        .real(50, 0.0)
        .put(71, 0)
        .real(42, 1.0);
    // AutoCAD's own stroke font has no Greek or Cyrillic.
    entry.fields.put(3, "arial.ttf").put(4, "");
    entry
}

fn block_record(space: &Space) -> Entry<'static> {
    let mut fields = Groups::default();
    // It has no unit of its own, may be exploded, and may be scaled freely.
    fields
        .put(340, space.layout)
        .put(70, 0)
        .put(280, 1)
        .put(281, 0);
    Entry {
        name: space.block_name,
        handle: Some(space.block_record),
        fields,
    }
}
