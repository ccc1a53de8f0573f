//! `linkage draw`: kinematic diagrams and plots.
//!
//! A drawing is first a `Scene`, a list of plain shapes in layers, which each format then writes.
//! So the formats know nothing of mechanisms, and all show the same.
//!
//! ```text
//! Study ──► diagram ──┬──► Scene ──► svg ──► png, html, gallery
//!       └─► plot ─────┘          └─► dxf
//! ```
//!
//! `plot` lays its curves out on `axes`. `parts` makes a scene of its own, for a cutter.
//!
//! `diagram` picks the poses and the scale, and has the rest drawn on a `canvas`:
//!
//! | File | Draws |
//! |---|---|
//! | `links` | Bars and plates, in the start pose and in displaced ones |
//! | `symbols` | Supports, pins, sliders and cylinders |
//! | `traces` | The paths of points |
//! | `annotations` | Angle arcs and dimension lines |
//! | `loads` | Forces and torques |
//! | `springs`, `masses` | Coils, spirals and struts; centres of mass |
//! | `markers`, `followers` | Markers with their paths; what each follower follows |
//! | `outlines` | Shapes, and the nearest points of each clearance |
//! | `targets` | The rows of each target, and how far they are missed |
//! | `construction` | Compass circles, other assemblies, and the gaps of what does not close |
//! | `overlay` | Velocities and reactions, for a viewer that asks for them |
//! | `triangles` | The `triangle` statements |
//! | `labels` | The texts of all these, last, wherever there is room |
//!
//! A part that lacks a value is left out, and the rest is still drawn.

mod annotations;
mod axes;
mod canvas;
mod construction;
mod diagram;
mod dxf;
mod followers;
mod gallery;
mod html;
mod labels;
mod links;
mod loads;
mod markers;
mod masses;
mod outlines;
mod overlay;
mod parts;
mod plot;
mod png;
mod scene;
mod springs;
mod svg;
mod symbols;
mod targets;
mod traces;
mod triangles;

pub use diagram::{Animation, Diagram};
pub use dxf::dxf;
pub use gallery::{Entry, gallery};
pub use html::html;
pub use overlay::Overlay;
pub use parts::{Cutting, true_size_svg};
pub use plot::{Layout, Plot};
pub use png::png;
pub use scene::BoundingBox;
pub use svg::{bare_svg, pixel_paths, svg};
