//! The files that `linkage new` starts from.

pub struct Starter {
    /// What `linkage new` calls it.
    pub kind: &'static str,
    /// One line, for the list of starters.
    pub about: &'static str,
    pub text: &'static str,
}

const fn entry(kind: &'static str, about: &'static str, text: &'static str) -> Starter {
    Starter { kind, about, text }
}

pub const STARTERS: &[Starter] = &[
    entry(
        "four-bar",
        "A crank, a coupler with a traced point, and a rocker",
        include_str!("starters/four_bar.linkage"),
    ),
    entry(
        "slider-crank",
        "A crank, a rod and a piston",
        include_str!("starters/slider_crank.linkage"),
    ),
    entry(
        "cylinder",
        "An arm that a cylinder lifts",
        include_str!("starters/cylinder.linkage"),
    ),
    entry(
        "toggle-clamp",
        "A four-bar over a short travel",
        include_str!("../../examples/toggle_clamp.linkage"),
    ),
    entry(
        "quick-return",
        "A slotted lever that pulls a ram",
        include_str!("../../examples/quick_return.linkage"),
    ),
    entry(
        "five-bar",
        "A robot arm with two drives",
        include_str!("../../examples/five_bar_robot.linkage"),
    ),
    entry(
        "six-bar",
        "Two loops, one after the other",
        include_str!("../../examples/watt_six_bar.linkage"),
    ),
    entry(
        "walking-leg",
        "Jansen's leg",
        include_str!("../../examples/jansen_leg.linkage"),
    ),
    entry(
        "triangle",
        "A triangle on its own",
        include_str!("../../examples/triangle.linkage"),
    ),
];
