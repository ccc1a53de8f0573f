//! The `OBJECTS` section, and the `CLASSES` that it needs: what a drawing must have that is not
//! drawn.

use super::groups::{Groups, Handle, Handles};
use crate::render::draw::scene::BoundingBox;

/// A place to draw in. Every drawing has the model space and one sheet of paper.
pub struct Space {
    pub block_name: &'static str,
    pub layout_name: &'static str,
    /// Its entry in the table of blocks, which owns its entities.
    pub block_record: Handle,
    pub layout: Handle,
}

/// Declares the types of objects that are not built into the format.
pub fn classes() -> Groups {
    let mut groups = Groups::default();
    for (kind, class) in [
        ("ACDBDICTIONARYWDFLT", "AcDbDictionaryWithDefault"),
        ("ACDBPLACEHOLDER", "AcDbPlaceHolder"),
        ("LAYOUT", "AcDbLayout"),
    ] {
        groups
            .put(0, "CLASS")
            .put(1, kind)
            .put(2, class)
            .put(3, "ObjectDBX Classes");
        // No rights for a proxy, no count of instances, never a proxy, and no entity.
        groups.put(90, 0).put(91, 0).put(280, 0).put(281, 0);
    }
    groups
}

/// The root dictionary comes first. `plot_style` is the one that the layers name.
pub fn objects(
    spaces: &[Space; 2],
    plot_style: Handle,
    extents: BoundingBox,
    handles: &mut Handles,
) -> Groups {
    let [root, entity_groups, layouts, plot_styles] = [(); 4].map(|()| handles.fresh());
    let mut groups = Groups::default();

    groups.record("DICTIONARY", root, Handle::NONE);
    dictionary(
        &mut groups,
        &[
            ("ACAD_GROUP", entity_groups),
            ("ACAD_LAYOUT", layouts),
            ("ACAD_PLOTSTYLENAME", plot_styles),
        ],
    );
    dictionary(groups.record("DICTIONARY", entity_groups, root), &[]);

    dictionary(
        groups.record("DICTIONARY", layouts, root),
        &spaces.each_ref().map(|it| (it.layout_name, it.layout)),
    );
    for (tab, space) in spaces.iter().enumerate() {
        groups.record("LAYOUT", space.layout, layouts);
        plot_settings(&mut groups, tab == 0);
        layout(&mut groups, space, tab, extents);
    }

    dictionary(
        groups.record("ACDBDICTIONARYWDFLT", plot_styles, root),
        &[("Normal", plot_style)],
    );
    groups
        .subclass("AcDbDictionaryWithDefault")
        .put(340, plot_style);
    groups.record("ACDBPLACEHOLDER", plot_style, plot_styles);
    groups
}

fn dictionary(groups: &mut Groups, entries: &[(&str, Handle)]) {
    const KEEP_EXISTING_ENTRIES: u8 = 1;
    groups
        .subclass("AcDbDictionary")
        .put(281, KEEP_EXISTING_ENTRIES);
    for (name, handle) in entries {
        groups.put(3, name).put(350, handle);
    }
}

/// A3 in landscape, in mm.
const PAPER: [f64; 2] = [420.0, 297.0];

/// The whole sheet at full size, with no printer chosen.
fn plot_settings(groups: &mut Groups, is_model: bool) {
    const MODEL_FLAG: u16 = 1024;
    const IN_MILLIMETRES: u8 = 1;
    const WHOLE_LAYOUT: u8 = 5;
    const FULL_SIZE: u8 = 16;
    groups
        .subclass("AcDbPlotSettings")
        .put(1, "")
        .put(2, "none_device")
        .put(4, "")
        .put(6, "");
    for margin in 40..=43 {
        groups.real(margin, 0.0);
    }
    groups.real(44, PAPER[0]).real(45, PAPER[1]);
    for origin_or_window in [46, 47, 48, 49, 140, 141] {
        groups.real(origin_or_window, 0.0);
    }
    // The scale, as a fraction.
    groups.real(142, 1.0).real(143, 1.0);
    groups
        .put(70, if is_model { MODEL_FLAG } else { 0 })
        .put(72, IN_MILLIMETRES)
        .put(73, 0)
        .put(74, WHOLE_LAYOUT);
    groups
        .put(7, "")
        .put(75, FULL_SIZE)
        .real(147, 1.0)
        .real(148, 0.0)
        .real(149, 0.0);
}

fn layout(groups: &mut Groups, space: &Space, tab: usize, extents: BoundingBox) {
    groups
        .subclass("AcDbLayout")
        .put(1, space.layout_name)
        .put(70, 1)
        .put(71, tab);
    // Its limits, its base point and its extents.
    groups
        .point_2d(10, [0.0; 2])
        .point_2d(11, PAPER)
        .point_3d(12, [0.0; 2]);
    groups
        .point_3d(14, extents.low)
        .point_3d(15, extents.high)
        .real(146, 0.0);
    // Its coordinate system is the world's.
    groups
        .point_3d(13, [0.0; 2])
        .point_3d(16, [1.0, 0.0])
        .point_3d(17, [0.0, 1.0])
        .put(76, 0);
    groups.put(330, space.block_record);
}
