//! What each keyword and each other fixed word means, for hover, completion and syntax errors.

pub struct Word {
    pub name: &'static str,
    /// For a keyword, a statement that shows its form. For any other word, the word itself.
    pub example: &'static str,
    /// What usually follows it, with numbered gaps as editors' snippets have them.
    pub template: &'static str,
    pub meaning: &'static str,
}

/// A keyword or another fixed word, in any letter case.
pub fn word(name: &str) -> Option<&'static Word> {
    STATEMENTS
        .iter()
        .chain(WORDS)
        .find(|word| word.name.eq_ignore_ascii_case(name))
}

/// One for each keyword, in the order in which completion offers them.
pub const STATEMENTS: &[Word] = &[
    statement(
        "units",
        "units mm, deg",
        " ${1:mm}, ${2:deg}",
        "The file's units of length and angle, and optionally of force. Literals take them, and results are shown in them.",
    ),
    statement(
        "let",
        "let r = 40 mm",
        " ${1:r} = ${2:40 mm}",
        "Names a value, which needs its unit. `--set` can replace it.",
    ),
    statement(
        "ground",
        "ground A = (0, 0)",
        " ${1:A} = (${2:0}, ${3:0})",
        "A fixed pivot.",
    ),
    statement(
        "joint",
        "joint B = (5, 16)",
        " ${1:B} = (${2:0}, ${3:0})",
        "Where a moving point is drawn. The drawing picks the assembly, and gives the lengths that are not stated.",
    ),
    statement(
        "link",
        "link crank(A, B) = 40",
        " ${1:crank}(${2:A}, ${3:B}) = ${4:40}",
        "A rigid link. Links are pinned together where they name the same point. Without a length, it is measured from the drawing.",
    ),
    statement(
        "point",
        "point P on coupler = (60, 30)",
        " ${1:P} on ${2:coupler} = (${3:0}, ${4:0})",
        "A further point of a link, in the link's frame: the origin at its first point, and x toward its second. Without `on` it is a marker, which is computed from the pose: by coordinates, `intersect(…)` or `centre(…)`.",
    ),
    statement(
        "slider",
        "slider piston(C) along line((0, 0), 0 deg)",
        " ${1:piston}(${2:C}) along line(${3:A}, ${4:0})",
        "Keeps a point on a line. With a link in the brackets, that link also keeps the line's direction.",
    ),
    statement(
        "drive",
        "drive theta = angle(crank) at 30 from 0 to 360",
        " ${1:theta} = angle(${2:crank}) from ${3:0} to ${4:360}",
        "An input. It sets `angle(link)`, `angle(link1, link2)`, `distance(P, Q)` or `slide(slider)`.",
    ),
    statement(
        "branch",
        "branch C left of B -> D",
        " ${1:C} ${2:open}",
        "Picks one of the ways to assemble the start pose. Every other pose follows by moving from there.",
    ),
    statement(
        "triangle",
        "triangle t(A = 30, b = 4, c = 5)",
        " ${1:t}(${2:A} = ${3:30}, ${4:b} = ${5:4}, ${6:c} = ${7:5})",
        "A triangle on its own, from three of its sides `a b c` and opposite angles `A B C`.",
    ),
    statement(
        "load",
        "load P = (0 N, -100 N)",
        " ${1:P} = (${2:0 N}, ${3:-100 N})",
        "A force on a point, or a torque on a link. On `distance(P, Q)`, `slide(slider)` or an `angle`, it pushes that to grow.",
    ),
    statement(
        "mass",
        "mass rod = 2 kg at (50, 0) inertia 1500 kg*mm^2",
        " ${1:rod} = ${2:2 kg}",
        "A mass on a link, a point or a slider. On a link without `at`, it is a uniform bar.",
    ),
    statement(
        "gravity",
        "gravity 9.81 m/s^2",
        " ${1:9.81 m/s^2}",
        "Gives the masses weight: downward, or along a vector.",
    ),
    statement(
        "spring",
        "spring coil(P, Q) = 2 N/mm free 80 mm",
        " ${1:coil}(${2:P}, ${3:Q}) = ${4:2 N/mm} free ${5:80}",
        "A spring between two points, along a slider, or on the angle of one link or two. Its name is its stiffness times its stretch.",
    ),
    statement(
        "query",
        "query gamma = angle(B, C, D)",
        " ${1:name} = $0",
        "A result, taken in the start pose. Elsewhere its name stands for its expression, so `max(name)` works.",
    ),
    statement(
        "assert",
        "assert min(transmission(C)) >= 40 deg",
        " ${1:value} >= $0",
        "A requirement, in the start pose. Use `min` or `max` for the whole travel.",
    ),
    statement(
        "allow",
        "allow change-point",
        " ${1:change-point}",
        "Silences a warning in this file.",
    ),
    statement(
        "shape",
        "shape body on arm = plate(A, B, 20)",
        " ${1:body} on ${2:arm} = plate(${3:A}, ${4:B}, $0)",
        "An outline on a link or on the `ground`: `plate(P, Q, …, width)`, `disc(P, diameter)` or `polygon(P, Q, R, …)`. A place is a point of that link, or `(x, y)` in its frame. `clearance` measures the gap between two.",
    ),
    statement(
        "target",
        "target path(P) = [(40, 90), (20, 95), (0, 85)]",
        " ${1:path}(${2:P}) = [(${3:0}, ${4:0})]",
        "Poses to pass through, in order. A column is a point or a formula; a drive in the first gives each row's pose. `miss` and `worst` say how near the mechanism comes.",
    ),
    statement(
        "vary",
        "vary crank, coupler from 10 to 200",
        " ${1:crank} from ${2:10} to ${3:200}",
        "What `linkage find` may change: `let`s and lengths in a range, points in a box, or with `vary branch C` a stated branch.",
    ),
    statement("minimize", "minimize miss(path)", " $0", LEAST_AIM),
    statement("minimise", "minimise miss(path)", " $0", LEAST_AIM),
    statement(
        "maximize",
        "maximize min(transmission(C))",
        " $0",
        GREATEST_AIM,
    ),
    statement(
        "maximise",
        "maximise min(transmission(C))",
        " $0",
        GREATEST_AIM,
    ),
];

const LEAST_AIM: &str = "The aim of `linkage find`: the value that it makes as small as it can.";
const GREATEST_AIM: &str = "The aim of `linkage find`: the value that it makes as large as it can.";

/// The fixed words inside statements.
const WORDS: &[Word] = &[
    entry(
        "at",
        " $0",
        "The start pose. By default it is the drawn value, else `from`. Of a mass, its centre.",
    ),
    entry(
        "from",
        " ${1:0} to $0",
        "One end of the travel, all of which is proved free.",
    ),
    entry(
        "to",
        " $0",
        "The other end of the travel, all of which is proved free.",
    ),
    entry(
        "speed",
        " $0",
        "How fast the drive moves, such as `10 rpm`. `rate` and `velocity` need it.",
    ),
    entry("accel", " $0", "The drive's acceleration; by default 0."),
    entry(
        "as",
        " $0",
        "Shows the result in this unit. It may drop radians.",
    ),
    entry(
        "within",
        " $0",
        "How far the two sides of `==` may differ; by default 1e-9 of their size.",
    ),
    entry(
        "follows",
        " $0",
        "Makes the drive a follower: a gear, a belt, a rack or a cam, whose value is this formula.",
    ),
    entry(
        "inertia",
        " $0",
        "The moment of inertia about the mass's centre.",
    ),
    entry(
        "free",
        " $0",
        "The length or the angle at which the spring bears nothing.",
    ),
    entry("on", " $0", "The link that carries the point."),
    entry(
        "along",
        " line(${1:A}, ${2:0})",
        "The line that the slider stays on.",
    ),
    entry(
        "open",
        "",
        "In a four-bar with crank pin B and rocker pivot D: left of the line from B to D.",
    ),
    entry(
        "crossed",
        "",
        "In a four-bar with crank pin B and rocker pivot D: right of the line from B to D.",
    ),
    entry(
        "left",
        " of $1 -> $0",
        "On the left, looking from the first point to the second.",
    ),
    entry(
        "right",
        " of $1 -> $0",
        "On the right, looking from the first point to the second.",
    ),
    entry(
        "of",
        " $1 -> $0",
        "The directed line that the side is judged by.",
    ),
    entry("above", "", "The solution with the point highest."),
    entry("below", "", "The solution with the point lowest."),
    entry(
        "near",
        " (${1:0}, ${2:0})",
        "The assembly that puts the point closest to there.",
    ),
    entry("ahead", "", "The solution with the larger `slide`."),
    entry("behind", "", "The solution with the smaller `slide`."),
    entry(
        "acute",
        "",
        "The triangle in which this angle is under 90°.",
    ),
    entry(
        "obtuse",
        "",
        "The triangle in which this angle is over 90°.",
    ),
];

const fn statement(
    name: &'static str,
    example: &'static str,
    template: &'static str,
    meaning: &'static str,
) -> Word {
    Word {
        name,
        example,
        template,
        meaning,
    }
}

const fn entry(name: &'static str, template: &'static str, meaning: &'static str) -> Word {
    statement(name, name, template, meaning)
}
