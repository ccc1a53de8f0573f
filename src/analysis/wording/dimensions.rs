//! Lengths, tolerances and triangles that no mechanism can have.

use super::{Head, Words};
use crate::analysis::findings::{
    DimensionFinding, GivenTriangle, Side, TriangleFlaw, TriangleName,
};
use crate::analysis::ruler::Ruler;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::model::{Amount, Expr, ExprId, LinkId, ShapeId, Term, Triangle, TriangleId};
use crate::solve::ShapeFault;
use crate::syntax::tree::BranchWord;
use crate::text::{quoted, significant};

pub(super) fn word(words: &Words, head: Head, finding: &DimensionFinding) -> Diagnostic {
    match finding {
        DimensionFinding::Length { value, is_drawn } => {
            let error = if *value > 0.0 {
                out_of_range(head)
            } else {
                let length = words.lengths().exact(*value);
                head.says(format!("a length must be positive, not {length}"))
            };
            if *is_drawn {
                error.with_help("its two points are drawn in one place")
            } else {
                error
            }
        }
        DimensionFinding::TooLarge => out_of_range(head),
        DimensionFinding::NegativeTolerance => head
            .says("a tolerance cannot be negative")
            .with_help("write both amounts without a sign: `+- (0.2, 0.1)` is plus 0.2, minus 0.1"),
        DimensionFinding::Negative(expr, value) => negative(words, head, *expr, *value),
        DimensionFinding::Shape(id, fault) => bad_shape(words, head, *id, *fault),
        DimensionFinding::Angle(angle) => {
            let ruler = words.angles();
            let (range, angle) = (
                ruler.range(0.0, 180.0).replace(" to ", " and "),
                ruler.exact(*angle),
            );
            head.says(format!(
                "a triangle's angle lies between {range}, and is not {angle}"
            ))
        }
        DimensionFinding::OpenSides(name, sides) => open_sides(words, head, *name, sides),
        DimensionFinding::Triangle(given, flaw) => {
            TriangleWords::new(words, given).word(head, flaw)
        }
    }
}

fn bad_shape(words: &Words, head: Head, id: ShapeId, fault: ShapeFault) -> Diagnostic {
    let shape = &words.model.shapes[id];
    let (name, outline) = (quoted(&shape.name), shape.outline.as_ref());
    match (fault, outline) {
        (ShapeFault::Width(width), Some(outline)) if width <= 0.0 => {
            let (size, width) = (outline.kind.size(), words.lengths().exact(width));
            head.says(format!("a {size} must be positive, not {width}"))
        }
        (ShapeFault::TooFewCorners, _) => head.says(format!(
            "polygon {name} has fewer than three different corners"
        )),
        (ShapeFault::Crossing(edges), Some(outline)) => {
            let [first, second] = edges.map(|start| outline.places[start].1);
            head.says(format!("polygon {name} crosses or touches itself"))
                .with_label(first, "the edge from here")
                .with_label(second, "meets the edge from here")
                .with_help("list the corners in their order round the outline, in either sense")
        }
        _ => out_of_range(head),
    }
}

fn negative(words: &Words, head: Head, expr: ExprId, value: f64) -> Diagnostic {
    let Expr {
        term, dimension, ..
    } = &words.model.exprs[expr];
    let unit = words.model.units.shown(*dimension);
    let value = unit.attach(&significant(value / unit.size, 6));
    let (what, help) = match term {
        Term::NonNegative(Amount::Mass, _) => (
            "a mass",
            "a counterweight is a mass with its centre on the other side",
        ),
        Term::NonNegative(Amount::Inertia, _) => {
            ("a moment of inertia", "leave it out for a point mass")
        }
        Term::NonNegative(Amount::Gravity, _) => (
            "gravity",
            "one number is its size, and it acts downward; for another direction, write `gravity (x, y) m/s^2`",
        ),
        Term::NonNegative(Amount::Stiffness, _) => (
            "a stiffness",
            "a spring both pulls and pushes; for any other law, write a `load`",
        ),
        _ => ("a free length", "`free 0` is the least"),
    };
    head.says(format!("{what} cannot be negative, and this is {value}"))
        .with_help(help)
}

/// "a", or "B-P" on a link.
pub fn side_name(words: &Words, triangle: TriangleName, side: usize) -> String {
    match triangle {
        TriangleName::Stated(_) => Triangle::PARTS[side].to_owned(),
        TriangleName::OnLink(link, apex) => {
            let [first, second, apex] = corners(words, link, apex);
            let [from, to] = [[first, apex], [second, apex], [first, second]][side];
            format!("{from}-{to}")
        }
    }
}

/// The statements that pick the solution with this angle acute, and with it obtuse.
pub fn triangle_branch_statement(words: &Words, triangle: TriangleId, angle: usize) -> [String; 2] {
    let (name, angle) = (&words.model.triangles[triangle].name, angle_name(angle));
    ["acute", "obtuse"].map(|word| format!("branch {name}.{angle} {word}"))
}

fn out_of_range(head: Head) -> Diagnostic {
    let [least, most] =
        [limits::LENGTHS.start(), limits::LENGTHS.end()].map(|end| significant(*end, 1));
    head.says(format!(
        "lengths must lie between {least} and {most} times the file's unit"
    ))
}

fn open_sides(words: &Words, head: Head, triangle: TriangleName, sides: &[Side; 3]) -> Diagnostic {
    let name = match triangle {
        TriangleName::Stated(id) => words.model.triangles[id].name.clone(),
        TriangleName::OnLink(link, apex) => {
            let [first, second, apex] = corners(words, link, apex);
            format!("{first}-{apex}-{second}")
        }
    };
    let [short, middle, long] = sides.map(|side| side.length);
    let (reach, miss) = (short + middle, long - short - middle);
    let ruler = Ruler::lengths(words.model, long).resolving(miss, 2);
    let mut error = head.says(format!("triangle {name} cannot close"));
    for side in sides {
        error = error.with_label(side.span, ruler.exact(side.length));
    }
    let (side, closing) = (
        side_name(words, triangle, sides[2].index),
        ruler.range(middle - short, reach),
    );
    let (long, reach, miss) = (ruler.exact(long), ruler.exact(reach), ruler.show(miss));
    error
        .with_help(format!(
            "side {side} is {long}, but the other two reach {reach}: {miss} short."
        ))
        .with_help(format!("A side {side} of {closing} would close it."))
}

fn corners<'a>(words: &Words<'a>, link: LinkId, apex: usize) -> [&'a str; 3] {
    [0, 1, apex].map(|index| words.point(words.model.links[link].points[index].point))
}

fn angle_name(angle: usize) -> &'static str {
    Triangle::PARTS[angle + 3]
}

/// A `triangle` statement, with rulers that suit its own size.
struct TriangleWords<'w> {
    words: &'w Words<'w>,
    given: &'w GivenTriangle,
    stated: &'w Triangle,
    lengths: Ruler,
    angles: Ruler,
}

impl<'w> TriangleWords<'w> {
    fn new(words: &'w Words, given: &'w GivenTriangle) -> TriangleWords<'w> {
        let longest = given.parts[..3]
            .iter()
            .flatten()
            .copied()
            .fold(0.0, f64::max);
        TriangleWords {
            words,
            given,
            stated: &words.model.triangles[given.id],
            lengths: Ruler::lengths(words.model, longest),
            angles: words.angles(),
        }
    }

    fn word(&self, head: Head, flaw: &TriangleFlaw) -> Diagnostic {
        let help = match *flaw {
            TriangleFlaw::Unfit {
                branch,
                ref solution,
            } => return self.unfit(head, branch, solution),
            TriangleFlaw::Ambiguous {
                angle,
                ref solutions,
            } => return self.ambiguous(head, angle, solutions),
            TriangleFlaw::NoThirdSide => {
                "two equal sides with no angle between them leave no third side.".to_owned()
            }
            TriangleFlaw::NoThirdAngle { angle } => {
                let sum = self
                    .angles
                    .exact(self.given.parts[3..].iter().flatten().sum());
                let (third, straight) = (angle_name(angle), self.angles.show(180.0));
                format!(
                    "the angles add up to {sum}, which leaves nothing for {third}.\n\
                     They must add up to less than {straight}."
                )
            }
            TriangleFlaw::ShortSide {
                side,
                beside,
                needed,
            } => self.short_side(side, beside, needed),
        };
        let name = &self.stated.name;
        let mut error = head
            .says(format!("triangle {name} cannot close"))
            .with_help(help);
        for (part, value) in self.given.parts.into_iter().enumerate() {
            if let Some(value) = value {
                error = error.with_label(self.stated.spans[part], self.ruler(part).exact(value));
            }
        }
        error
    }

    fn short_side(&self, side: usize, beside: usize, needed: f64) -> String {
        let [length, angle] =
            [side, side + 3].map(|part| self.given.parts[part].unwrap_or_default());
        let (corner, [side, beside]) = (
            angle_name(side),
            [side, beside].map(|side| Triangle::PARTS[side]),
        );
        let ruler = Ruler::in_unit(&self.lengths.unit)
            .resolving(needed, 3)
            .resolving(needed - length, 2);
        let (miss, least) = (
            ruler.show(needed - length),
            ruler.show(ruler.round_toward(needed, 1.0)),
        );
        if angle < 90.0 {
            let height = ruler.show(needed);
            format!(
                "side {side} must span the height {beside} sin {corner} = {height}: it is {miss} \
                 short.\nA side {side} of {least} or more would close it."
            )
        } else {
            format!(
                "the side opposite {corner} must be the longest, but {side} is {miss} short of \
                 {beside}.\nA side {side} of more than {least} would close it."
            )
        }
    }

    fn unfit(
        &self,
        head: Head,
        (part, word): (usize, BranchWord),
        solution: &[f64; 7],
    ) -> Diagnostic {
        let (angle, value) = (Triangle::PARTS[part], self.angles.show(solution[part]));
        let word = if word == BranchWord::Acute {
            "acute"
        } else {
            "obtuse"
        };
        head.says(format!("no triangle with these parts has {angle} {word}"))
            .with_label(self.stated.statement, self.solved_parts(solution))
            .with_help(format!(
                "{angle} is {value}; change or remove this `branch`"
            ))
    }

    fn ambiguous(&self, head: Head, angle: usize, solutions: &[[f64; 7]; 2]) -> Diagnostic {
        let [acute, obtuse] =
            triangle_branch_statement(self.words, self.given.id, angle).map(|it| quoted(&it));
        let [first, second] = solutions
            .each_ref()
            .map(|solution| self.solved_parts(solution));
        head.says(format!("triangle {} has two solutions", self.stated.name))
            .with_help(format!("{acute} gives {first}; this one is taken."))
            .with_help(format!("{obtuse} gives {second}."))
    }

    /// The parts that are not given, the angles first.
    fn solved_parts(&self, solution: &[f64; 7]) -> String {
        let solved = [3, 4, 5, 0, 1, 2]
            .into_iter()
            .filter(|&part| self.given.parts[part].is_none());
        let each = |part: usize| {
            format!(
                "{} = {}",
                Triangle::PARTS[part],
                self.ruler(part).show(solution[part])
            )
        };
        solved.map(each).collect::<Vec<_>>().join(", ")
    }

    fn ruler(&self, part: usize) -> &Ruler {
        if part < 3 {
            &self.lengths
        } else {
            &self.angles
        }
    }
}
