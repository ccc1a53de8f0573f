//! Each function, with the ways to call it.
//!
//! [`FUNCTIONS`] is also the list of the functions that exist: the model refuses any other name.
//! Hover, completion, signature help and the error for wrong arguments all come from an entry.

pub struct Function {
    pub name: &'static str,
    /// The parameters of each way to call it, and what that call gives.
    ///
    /// The editor reads from a parameter's name what may stand there. A capital letter or `origin`
    /// is a point, and a name that starts with `link`, `slider`, `drive` or `target` is one of those. `side`
    /// is `left` or `right`, and all else is a value.
    pub forms: &'static [(&'static str, &'static str)],
}

/// In any letter case. It also finds those that are parts of statements, such as `polar`.
pub fn function(name: &str) -> Option<&'static Function> {
    FUNCTIONS
        .iter()
        .chain(IN_STATEMENTS)
        .find(|function| function.name.eq_ignore_ascii_case(name))
}

/// In the order in which completion offers them.
pub const FUNCTIONS: &[Function] = &[
    entry(
        "angle",
        &[
            (
                "link",
                "The direction from the link's first point to its second. It never jumps by a turn.",
            ),
            (
                "link1, link2",
                "From the first link's direction to the second's.",
            ),
            ("P, Q", "The direction from P to Q."),
            ("P, Q, R", "The interior angle at Q, from 0° to 180°."),
            (
                "vector",
                "The direction of a velocity, an acceleration, a reaction or `shaking()`.",
            ),
        ],
    ),
    entry(
        "x",
        &[
            ("P", "The point's x coordinate, also written `P.x`."),
            (
                "vector",
                "The x of a velocity, an acceleration, a reaction or `shaking()`.",
            ),
        ],
    ),
    entry(
        "y",
        &[
            ("P", "The point's y coordinate, also written `P.y`."),
            (
                "vector",
                "The y of a velocity, an acceleration, a reaction or `shaking()`.",
            ),
        ],
    ),
    entry("distance", &[("P, Q", "How far apart two points are.")]),
    entry(
        "length",
        &[("link", "The distance of the link's first two points.")],
    ),
    entry(
        "slide",
        &[(
            "slider",
            "The slider's signed distance from its line's origin.",
        )],
    ),
    entry(
        "transmission",
        &[(
            "C",
            "The acute angle between the two links at C. At a slider's pin, 90° less that between rod and line.",
        )],
    ),
    entry(
        "sqrt",
        &[("value", "The square root; that of an area is a length.")],
    ),
    entry("abs", &[("value", "The value without its sign.")]),
    entry(
        "sin",
        &[("angle", "The sine. Write `pi/2 rad`, not `pi/2`.")],
    ),
    entry(
        "cos",
        &[("angle", "The cosine. Write `pi/2 rad`, not `pi/2`.")],
    ),
    entry("tan", &[("angle", "The tangent.")]),
    entry(
        "cot",
        &[("angle", "The cotangent: the cosine over the sine.")],
    ),
    entry("sec", &[("angle", "The secant: one over the cosine.")]),
    entry("csc", &[("angle", "The cosecant: one over the sine.")]),
    entry(
        "asin",
        &[("number", "The angle from −90° to 90° with this sine.")],
    ),
    entry(
        "acos",
        &[("number", "The angle from 0° to 180° with this cosine.")],
    ),
    entry(
        "atan",
        &[(
            "number",
            "The angle between −90° and 90° with this tangent.",
        )],
    ),
    entry(
        "atan2",
        &[(
            "y, x",
            "The direction of (x, y), above −180° and up to 180°.",
        )],
    ),
    entry("hypot", &[("a, b", "The root of a² + b².")]),
    entry("exp", &[("number", "Euler's number e to this power.")]),
    entry("ln", &[("number", "The natural logarithm.")]),
    entry("log10", &[("number", "The logarithm to the base 10.")]),
    entry("sign", &[("value", "−1, 0 or 1.")]),
    entry(
        "if",
        &[(
            "a < b, then, otherwise",
            "One of two values, by a test with `<`, `<=`, `>` or `>=`. The one that is not taken need have no value.",
        )],
    ),
    entry(
        "wrap",
        &[("angle", "The same direction, from 0° to below 360°.")],
    ),
    entry(
        "min",
        &[
            ("e", "The least value over the travel: proved, not sampled."),
            ("e, drive = a to b", OVER_A_STRETCH),
            ("a, b", "The lesser of the values."),
        ],
    ),
    entry(
        "max",
        &[
            (
                "e",
                "The greatest value over the travel: proved, not sampled.",
            ),
            ("e, drive = a to b", OVER_A_STRETCH),
            ("a, b", "The greater of the values."),
        ],
    ),
    entry(
        "stroke",
        &[
            ("e", "The greatest value over the travel, less the least."),
            ("e, drive = a to b", OVER_A_STRETCH),
        ],
    ),
    entry(
        "mean",
        &[
            ("e", "The average over the travel, by the drive's value."),
            ("e, drive = a to b", OVER_A_STRETCH),
        ],
    ),
    entry(
        "rms",
        &[
            ("e", "The root of the mean square over the travel."),
            ("e, drive = a to b", OVER_A_STRETCH),
        ],
    ),
    entry(
        "argmin",
        &[
            ("e", "The drive's value where e is least."),
            ("e, drive", "The same, for one of several drives."),
            ("e, drive = a to b", OVER_A_STRETCH),
        ],
    ),
    entry(
        "argmax",
        &[
            ("e", "The drive's value where e is greatest."),
            ("e, drive", "The same, for one of several drives."),
            ("e, drive = a to b", OVER_A_STRETCH),
        ],
    ),
    entry(
        "at",
        &[(
            "e, drive = value",
            "e in that pose, reached by moving from the start. It may lie outside the travel.",
        )],
    ),
    entry(
        "change",
        &[("e, drive = value", "e in that pose, less e at the start.")],
    ),
    entry(
        "solve",
        &[
            (
                "drive, e == value",
                "The drive's value in the travel, nearest to the start, where that holds.",
            ),
            (
                "drive = a to b, e == value",
                "The value in that stretch that is nearest to a.",
            ),
        ],
    ),
    entry(
        "lower_limit",
        &[(
            "drive",
            "Where the motion locks as the drive goes down from the start.",
        )],
    ),
    entry(
        "upper_limit",
        &[(
            "drive",
            "Where the motion locks as the drive goes up from the start.",
        )],
    ),
    entry(
        "clearance",
        &[(
            "shape1, shape2",
            "The gap between two shapes, points or links; zero or less where they overlap.",
        )],
    ),
    entry(
        "miss",
        &[(
            "target",
            "The root mean square of the rows' distances from their poses.",
        )],
    ),
    entry(
        "worst",
        &[(
            "target",
            "The largest of the rows' distances from their poses.",
        )],
    ),
    entry(
        "mobility",
        &[("", "The degrees of freedom without the drives.")],
    ),
    entry(
        "assemblies",
        &[(
            "",
            "In how many ways the mechanism can be put together at the start.",
        )],
    ),
    entry(
        "ratio",
        &[
            ("e", "The derivative of e by the drive."),
            ("e, drive", "The same, by one of several drives."),
        ],
    ),
    entry(
        "rate",
        &[(
            "e",
            "The derivative of e in time, from the drives' `speed`.",
        )],
    ),
    entry(
        "accel",
        &[(
            "e",
            "The second derivative of e in time, from the drives' `speed` and `accel`.",
        )],
    ),
    entry("velocity", &[("P", "How fast the point moves.")]),
    entry(
        "acceleration",
        &[("P", "The size of the point's acceleration.")],
    ),
    entry(
        "advantage",
        &[(
            "output, input",
            "The mechanical advantage: the size of d(input)/d(output), with angles in radians.",
        )],
    ),
    entry(
        "effort",
        &[(
            "drive",
            "The torque or force with which the drive holds the loads.",
        )],
    ),
    entry(
        "reaction",
        &[
            ("B", "The size of the force in the pin."),
            ("B, link", "The size of the pin's force on that link."),
            (
                "slider",
                "The guide's force on what slides, across the line and positive to its left.",
            ),
        ],
    ),
    entry(
        "shaking",
        &[(
            "",
            "The size of the force that inertia alone puts on the ground.",
        )],
    ),
];

/// These look like calls, but are fixed parts of statements and give no value.
const IN_STATEMENTS: &[Function] = &[
    entry(
        "polar",
        &[(
            "radius, angle",
            "Coordinates by a distance and a direction.",
        )],
    ),
    entry(
        "plate",
        &[(
            "P, Q, width",
            "The convex outline round discs of that diameter, at two or more places.",
        )],
    ),
    entry("disc", &[("P, diameter", "A circle.")]),
    entry(
        "polygon",
        &[(
            "P, Q, R",
            "An outline through three or more places, convex or not, in either sense.",
        )],
    ),
    entry(
        "sides",
        &[(
            "first, second, side",
            "A point by its distances from the link's first and second point, `left` or `right` of the link.",
        )],
    ),
    entry(
        "intersect",
        &[(
            "line1, line2",
            "A marker where two lines cross, each given with `line(…)`.",
        )],
    ),
    entry("centre", INSTANT_CENTRE),
    entry("center", INSTANT_CENTRE),
    entry(
        "line",
        &[
            (
                "origin, angle",
                "A fixed line, from coordinates or a ground point.",
            ),
            (
                "P, Q",
                "The line from P through Q, two points of one link or of the ground. It moves with them.",
            ),
        ],
    ),
];

const OVER_A_STRETCH: &str = "The same over that stretch of one drive. The others stay at their start, or where an enclosing `at` puts them.";

const INSTANT_CENTRE: &[(&str, &str)] = &[
    (
        "link",
        "A marker at the link's instant centre: the point that it turns about.",
    ),
    (
        "link1, link2",
        "The point where both have the same velocity. A slider stands for its block.",
    ),
];

const fn entry(name: &'static str, forms: &'static [(&'static str, &'static str)]) -> Function {
    Function { name, forms }
}
