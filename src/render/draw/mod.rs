//! `linkage draw`: a scene of plain shapes, which each format then writes.

mod annotations;
mod construction;
mod diagram;
mod dxf;
mod html;
mod labels;
mod loads;
mod plot;
mod png;
mod scene;
mod svg;
mod symbols;

pub use diagram::{Animation, Diagram};
pub use dxf::dxf;
pub use html::html;
pub use plot::{Layout, plot};
pub use png::png;
pub use svg::{bare_svg, pixel_paths, svg};
