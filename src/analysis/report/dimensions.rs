//! Faults in the dimensions themselves: lengths, `sides` and triangles.

use crate::analysis::evaluation::Evaluation;
use crate::analysis::show::Ruler;
use crate::diagnostic::{Code, Diagnostic, Remedy};
use crate::limits;
use crate::model::{Dimension, ExprId, LinkId, Place, Triangle, TriangleId};
use crate::numeric::Real;
use crate::solve::triangle::{Case, alternatives};
use crate::solve::{Fault, TriangleFault};
use crate::text::{Span, quoted, significant};

/// A side of a triangle that cannot close.
struct Side {
    name: String,
    length: f64,
    span: Span,
    expr: ExprId,
}

impl Evaluation<'_> {
    pub fn report_faults(&self) {
        for &fault in self.design.faults.iter().take(2 * limits::DIAGNOSTICS) {
            self.report(match fault {
                Fault::Length(link, length) => {
                    let link = &self.model.links[link];
                    let error = self.bad_length(length, link.length_span);
                    if link.is_measured {
                        error.with_help("its two points are drawn in one place")
                    } else {
                        error
                    }
                }
                // A conflict has since taken the link's length away, and is the one cause.
                Fault::Sides(link, _) if self.length(link).is_nan() => continue,
                Fault::Sides(link, index) => self.open_sides(link, index),
                Fault::Triangle(id, fault) => self.triangle_fault(id, fault),
                Fault::Size => out_of_range(
                    self.model
                        .points
                        .first()
                        .map_or(Span::default(), |point| point.span),
                ),
            });
        }
    }

    fn bad_length(&self, length: f64, span: Span) -> Diagnostic {
        match length > 0.0 {
            true => out_of_range(span),
            false => Diagnostic::new(
                Code::InvalidValue,
                span,
                format!(
                    "a length must be positive, not {}",
                    self.lengths().exact(length)
                ),
            ),
        }
    }

    fn open_sides(&self, link: LinkId, index: usize) -> Diagnostic {
        let (link, model) = (&self.model.links[link], self.model);
        let [first, second, apex] =
            [0, 1, index].map(|index| model.point_name(link.points[index].point));
        let distances = if let Place::Sides { distances, .. } = link.points[index].place {
            distances
        } else {
            [link.length; 2]
        };
        let span = link.points[index].span;
        let side = |from: &str, to: &str, expr: ExprId, within: Span| {
            let span = Some(model.exprs[expr].span)
                .filter(|span| within.to(*span) == within)
                .unwrap_or(within);
            Side {
                name: format!("{from}-{to}"),
                length: self.design.formula(self.plan, expr),
                span,
                expr,
            }
        };
        let sides = [
            side(first, apex, distances[0], span),
            side(second, apex, distances[1], span),
            side(first, second, link.length, link.length_span),
        ];
        match sides
            .iter()
            .find(|side| !limits::LENGTHS.contains(&side.length))
        {
            Some(side) => self.bad_length(side.length, side.span),
            None => self.three_sides(&format!("{first}-{apex}-{second}"), span, sides),
        }
    }

    fn three_sides(&self, name: &str, span: Span, mut sides: [Side; 3]) -> Diagnostic {
        sides.sort_by(|a, b| a.length.total_cmp(&b.length));
        let [short, middle, long] = &sides;
        let (reach, miss) = (
            short.length + middle.length,
            long.length - short.length - middle.length,
        );
        let ruler = Ruler::new(self.model, Dimension::LENGTH, long.length).resolving(miss, 2);
        let error = Diagnostic::new(
            Code::InfeasibleTriangle,
            span,
            format!("triangle {name} cannot close"),
        );
        let error = sides.iter().fold(error, |error, side| {
            error.with_label(side.span, ruler.exact(side.length))
        });
        let (length, reach_text, miss) = (
            ruler.exact(long.length),
            ruler.exact(reach),
            ruler.show(miss),
        );
        let remedy = |side: &Side, range| Remedy::Side {
            name: side.name.clone(),
            expr: side.expr,
            range,
        };
        let lengthened = |side: &Side, other: &Side| {
            remedy(
                side,
                [long.length - other.length, long.length + other.length],
            )
        };
        error
            .with_remedies([
                remedy(long, [reach, middle.length - short.length]),
                lengthened(middle, short),
                lengthened(short, middle),
            ])
            .with_help(format!(
                "side {} is {length}, but the other two reach {reach_text}: {miss} short.",
                long.name
            ))
            .with_help(format!(
                "A side {} of {} would close it.",
                long.name,
                ruler.range(middle.length - short.length, reach)
            ))
    }

    fn triangle_fault(&self, id: TriangleId, fault: TriangleFault) -> Diagnostic {
        let (triangle, given) = (&self.model.triangles[id], self.triangle_parts(id));
        let (parts, name) = (given.map(|part| part.unwrap_or(0.0)), &triangle.name);
        let (lengths, angles) = (
            Ruler::new(
                self.model,
                Dimension::LENGTH,
                parts[0].max(parts[1]).max(parts[2]),
            ),
            self.angles(),
        );
        let describe = |solution: &[f64; 7]| {
            let part = |part: usize| {
                format!(
                    "{} = {}",
                    Triangle::PARTS[part],
                    if part < 3 { &lengths } else { &angles }.show(solution[part])
                )
            };
            [3, 4, 5, 0, 1, 2]
                .into_iter()
                .filter(|&part| given[part].is_none())
                .map(part)
                .collect::<Vec<_>>()
                .join(", ")
        };
        match (fault, triangle.branch) {
            (TriangleFault::Invalid(part @ 0..3), _) => {
                self.bad_length(parts[part], triangle.spans[part])
            }
            (TriangleFault::Invalid(part), _) => {
                let message = format!(
                    "a triangle's angle lies between {}, and is not {}",
                    angles.range(0.0, 180.0).replace(" to ", " and "),
                    angles.exact(parts[part])
                );
                Diagnostic::new(Code::InvalidValue, triangle.spans[part], message)
            }
            (TriangleFault::Unfit, Some(branch)) => {
                let (angle, found) = (Triangle::PARTS[branch.part], alternatives(&given)[0]);
                let message = format!(
                    "no triangle with these parts has {angle} {}",
                    format!("{:?}", branch.word).to_lowercase()
                );
                let error = Diagnostic::new(Code::NoAssembly, branch.statement, message)
                    .with_label(triangle.statement, describe(&found));
                error
                    .with_help(format!(
                        "{angle} is {}; change or remove this `branch`",
                        angles.show(found[branch.part])
                    ))
                    .with_remedies([Remedy::Remove])
            }
            (TriangleFault::Ambiguous, _) => {
                let ([acute, obtuse], other) = (
                    alternatives(&given),
                    if let Case::Opposite { other, .. } = Case::of(&given) {
                        other
                    } else {
                        0
                    },
                );
                let statement =
                    |word: &str| format!("branch {name}.{} {word}", Triangle::PARTS[other + 3]);
                Diagnostic::new(
                    Code::AmbiguousBranch,
                    triangle.statement,
                    format!("triangle {name} has two solutions"),
                )
                .with_help(format!(
                    "{} gives {}; this one is taken.",
                    quoted(&statement("acute")),
                    describe(&acute)
                ))
                .with_help(format!(
                    "{} gives {}.",
                    quoted(&statement("obtuse")),
                    describe(&obtuse)
                ))
                .with_remedies(["acute", "obtuse"].map(|word| Remedy::Add(statement(word))))
            }
            (TriangleFault::Infeasible | TriangleFault::Unfit, _) => {
                self.open_triangle(triangle, &given, lengths)
            }
        }
    }

    fn open_triangle(
        &self,
        triangle: &Triangle,
        given: &[Option<f64>; 6],
        lengths: Ruler,
    ) -> Diagnostic {
        let (parts, angles) = (given.map(|part| part.unwrap_or(0.0)), self.angles());
        let mut remedy = None;
        let help = match Case::of(given) {
            Case::ThreeSides => {
                let side = |side: usize| Side {
                    name: Triangle::PARTS[side].to_owned(),
                    length: parts[side],
                    span: triangle.spans[side],
                    expr: triangle.given[side].unwrap_or(ExprId::FIRST),
                };
                return self.three_sides(&triangle.name, triangle.statement, [0, 1, 2].map(side));
            }
            Case::Included(_) => {
                "two equal sides with no angle between them leave no third side.".to_owned()
            }
            Case::TwoAngles { missing_angle, .. } => {
                let (sum, third) = (
                    parts[3..].iter().sum::<f64>(),
                    Triangle::PARTS[missing_angle + 3],
                );
                format!(
                    "the angles add up to {}, which leaves nothing for {third}.\nThey must add up to less than {}.",
                    angles.exact(sum),
                    angles.show(180.0)
                )
            }
            Case::Opposite { angle, other } => {
                let [opposite, beside, corner] =
                    [angle, other, angle + 3].map(|part| Triangle::PARTS[part]);
                let is_acute = parts[angle + 3] < 90.0;
                let needed = if is_acute {
                    parts[other] * parts[angle + 3].sine_cosine().0
                } else {
                    parts[other]
                };
                let ruler = Ruler::in_unit(&lengths.unit)
                    .resolving(needed, 3)
                    .resolving(needed - parts[angle], 2);
                let (miss, least) = (
                    ruler.show(needed - parts[angle]),
                    ruler.show(ruler.round_toward(needed, 1.0)),
                );
                remedy = triangle.given[angle].map(|expr| Remedy::Side {
                    name: opposite.to_owned(),
                    expr,
                    range: [needed, 2.0 * needed],
                });
                match is_acute {
                    true => format!(
                        "side {opposite} must span the height {beside} sin {corner} = {}: it is {miss} short.\nA side {opposite} of {least} or more would close it.",
                        ruler.show(needed)
                    ),
                    false => format!(
                        "the side opposite {corner} must be the longest, but {opposite} is {miss} short of {beside}.\nA side {opposite} of more than {least} would close it."
                    ),
                }
            }
        };
        let error = Diagnostic::new(
            Code::InfeasibleTriangle,
            triangle.statement,
            format!("triangle {} cannot close", triangle.name),
        );
        let label = |error: Diagnostic, part: usize| {
            error.with_label(
                triangle.spans[part],
                if part < 3 { &lengths } else { &angles }.exact(parts[part]),
            )
        };
        (0..6)
            .filter(|&part| given[part].is_some())
            .fold(error.with_help(help).with_remedies(remedy), label)
    }
}

fn out_of_range(span: Span) -> Diagnostic {
    let [least, most] =
        [limits::LENGTHS.start(), limits::LENGTHS.end()].map(|end| significant(*end, 1));
    Diagnostic::new(
        Code::LimitExceeded,
        span,
        format!("lengths must lie between {least} and {most} times the file's unit"),
    )
}
