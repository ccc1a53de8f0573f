//! The values that an editor shows at the ends of lines.

use crate::analysis::findings::At;
use crate::analysis::solved::{Reading, Solved, finite};
use crate::analysis::{Query, Study, wording};
use crate::model::{
    BranchRule, Carrier, Centre, Dimension, DriveId, ExprId, PointId, ShownUnit, Triangle,
};
use crate::motion::Track;
use crate::numeric::{Graph, Node};
use crate::solve::{PlannedMass, Site};
use crate::text::{Span, fixed};

/// A value in this range gets the decimals that show two digits of it. A smaller one is rounding.
const SMALL: std::ops::Range<f64> = 1e-9..0.1;
/// Bounds that are no further apart than this, in the query's unit, are not worth showing.
const NO_SPREAD: f64 = 1e-7;

pub struct Hint {
    /// The hint stands at this statement's end.
    pub statement: Span,
    pub kind: HintKind,
    pub text: String,
    /// All of it, where the text is cut short.
    pub whole: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum HintKind {
    Angle,
    Slider,
    Triangle,
    Query,
    Summary,
    Branch,
    Load,
}

/// In the start pose, or with some drives `moved` if the mechanism gets there. Each hint that this
/// changes says so. A summary is cut to end within so many `columns`.
pub fn hints(
    study: &Study,
    (decimals, columns): (usize, usize),
    moved: &[(DriveId, f64)],
) -> Vec<Hint> {
    let mut writer = HintWriter {
        study,
        decimals,
        columns,
        moved: MovedPose::new(study, moved),
        hints: Vec::new(),
    };
    writer.links_and_sliders();
    writer.markers();
    writer.triangles();
    writer.masses();
    writer.springs();
    writer.queries();
    writer.drives();
    writer.followers();
    writer.branches();
    writer.hints.sort_by_key(|hint| hint.statement);
    writer.hints
}

/// The pose that the preview is scrubbed to.
struct MovedPose {
    reading: Reading,
    /// By node: whether those drives move it.
    moves: Vec<bool>,
    /// "theta = 60°".
    name: String,
}

struct HintWriter<'h> {
    study: &'h Study<'h>,
    decimals: usize,
    columns: usize,
    moved: Option<MovedPose>,
    hints: Vec<Hint>,
}

impl MovedPose {
    /// `None` if that is the start, or the mechanism does not get there.
    fn new(study: &Study, targets: &[(DriveId, f64)]) -> Option<MovedPose> {
        let (solved, model, plan) = (study.solved(), study.model, study.plan);
        let view = study.viewpoint(targets)?;
        let moves = view.moved.iter().map(|&drive| plan.moved_by(drive));
        let moves = moves.reduce(|a, b| a.iter().zip(b).map(|(a, b)| a | b).collect())?;
        let queries: Vec<ExprId> = model.queries.iter().map(|query| query.value).collect();
        let mut parts: Vec<Node> = plan
            .link_angles
            .iter()
            .chain(&plan.slides)
            .chain(&plan.drives)
            .copied()
            .collect();
        parts.extend(plan.markers.iter().flat_map(|at| [at.x, at.y]));
        parts.extend(
            model
                .springs
                .iter()
                .map(|spring| solved.node(spring.tension)),
        );
        parts.extend(
            model
                .triangles
                .keys()
                .filter_map(|id| plan.triangle_parts(id))
                .flatten(),
        );
        let read = |track: &Track, u: f64| {
            Some(Reading::on(
                solved,
                track,
                track.admit(u).ok()?,
                &queries,
                &parts,
            ))
        };
        Some(MovedPose {
            reading: solved.on_way_to(&view.drives, read)??,
            moves,
            name: study.words.pose(&At::within(&view.drives, &view.moved)),
        })
    }
}

impl HintWriter<'_> {
    fn links_and_sliders(&mut self) {
        let (model, plan) = (self.study.model, self.study.plan);
        for (link, &angle) in model.links.iter().zip(&plan.link_angles) {
            if let Some(text) = self.measure(angle, Dimension::ANGLE) {
                self.add(
                    link.statement,
                    HintKind::Angle,
                    format!("∠ {text}"),
                    &[angle],
                );
            }
        }
        for (slider, &slide) in model.sliders.iter().zip(&plan.slides) {
            if let Some(text) = self.measure(slide, Dimension::LENGTH) {
                self.add(
                    slider.statement,
                    HintKind::Slider,
                    format!("at {text}"),
                    &[slide],
                );
            }
        }
    }

    fn markers(&mut self) {
        let (model, plan) = (self.study.model, self.study.plan);
        for (marker, at) in model.markers.iter().zip(&plan.markers) {
            let parts = [at.x, at.y];
            if let [Some(x), Some(y)] = parts.map(|part| self.measure(part, Dimension::LENGTH)) {
                self.add(
                    marker.statement,
                    HintKind::Query,
                    format!("at ({x}, {y})"),
                    &parts,
                );
            }
        }
    }

    /// The parts that are not given.
    fn triangles(&mut self) {
        for (id, triangle) in self.study.model.triangles.iter_enumerated() {
            let Some(parts) = self.study.plan.triangle_parts(id) else {
                continue;
            };
            let solved = (0..6)
                .filter(|&part| triangle.given[part].is_none())
                .map(|part| {
                    let value = self.measure(parts[part], Triangle::dimension(part))?;
                    Some(format!("{} = {value}", Triangle::PARTS[part]))
                });
            if let Some(texts) = solved.collect::<Option<Vec<String>>>() {
                self.add(
                    triangle.statement,
                    HintKind::Triangle,
                    texts.join(", "),
                    &parts,
                );
            }
        }
    }

    /// The centre and the inertia that are taken, which the statement may leave unsaid.
    fn masses(&mut self) {
        let (model, plan) = (self.study.model, self.study.plan);
        for (stated, mass) in model.masses.iter().zip(&plan.masses) {
            if let Some(text) = self.centre_and_inertia(stated.carrier, mass) {
                self.add(stated.statement, HintKind::Load, text, &[]);
            }
        }
    }

    fn centre_and_inertia(&self, carrier: Carrier, mass: &PlannedMass) -> Option<String> {
        let model = self.study.model;
        let centre = match (carrier, mass.site) {
            (Carrier::Pin(point) | Carrier::Link(_, Centre::Point(point)), _) => {
                model.point_name(point).to_owned()
            }
            (Carrier::Block(slider), _) => model
                .point_name(model.sliders[slider].guide?.point)
                .to_owned(),
            (_, Site::OnLink(_, at)) => {
                let [x, y] = [at.x, at.y].map(|part| self.measure(part, Dimension::LENGTH));
                format!("({}, {})", x?, y?)
            }
            _ => return None,
        };
        Some(match mass.inertia {
            Graph::ZERO => format!("point mass at {centre}"),
            inertia => format!(
                "centre {centre}, inertia {}",
                self.measure(inertia, Dimension::INERTIA)?
            ),
        })
    }

    fn springs(&mut self) {
        for spring in &self.study.model.springs {
            let node = self.study.solved().node(spring.tension);
            if let Some(text) = self.measure(node, spring.spans.dimension().of_effort()) {
                self.add(
                    spring.statement,
                    HintKind::Load,
                    format!("= {text}"),
                    &[node],
                );
            }
        }
    }

    fn queries(&mut self) {
        let (model, results) = (self.study.model, self.study.analysis.queries());
        for (query, result) in model.queries.iter().zip(results) {
            let node = self.study.solved().node(query.value);
            if self.is_moved(node) && !model.exprs[query.value].tied_to_start {
                if let Some(text) = self.value(node, &query.unit) {
                    self.add(
                        query.statement,
                        HintKind::Query,
                        format!("= {text}"),
                        &[node],
                    );
                }
            } else if let Some(value) = result.value() {
                let value = number(value, &query.unit, self.decimals);
                let bounds = bounds(result, &query.unit, self.decimals).unwrap_or_default();
                self.add(
                    query.statement,
                    HintKind::Query,
                    format!("= {value}{bounds}"),
                    &[],
                );
            }
        }
    }

    fn drives(&mut self) {
        let Some(kinematics) = self.study.kinematics() else {
            return;
        };
        for (id, drive) in self.study.model.inputs().iter_enumerated() {
            let facts = wording::summary::brief(&self.study.words, kinematics, id, self.decimals);
            let line = drive.statement.of(self.study.source).lines().last();
            let room = self
                .columns
                .saturating_sub(line.map_or(0, |it| it.chars().count()));
            let (text, whole) = (shortened(&facts, room), facts.join(" · "));
            self.hints.extend((!facts.is_empty()).then(|| Hint {
                statement: drive.statement,
                kind: HintKind::Summary,
                whole: (whole != text).then_some(whole),
                text,
            }));
        }
    }

    fn followers(&mut self) {
        for id in self.study.model.followers() {
            let (drive, node) = (&self.study.model.drives[id], self.study.plan.drives[id]);
            if let Some(text) = self.measure(node, drive.dimension) {
                self.add(
                    drive.statement,
                    HintKind::Summary,
                    format!("= {text}"),
                    &[node],
                );
            }
        }
    }

    /// `open` and `crossed` name a side of a diagonal. Where the outline looks the other way round,
    /// a hint says so.
    fn branches(&mut self) {
        let (solved, start) = (self.study.solved(), &self.study.checked.start);
        for branch in &self.study.model.branches {
            let BranchRule::FourBar { point, open } = branch.rule else {
                continue;
            };
            if looks_crossed(solved, start, point) == Some(open) {
                let look = if open { "crossed" } else { "open" };
                let pose = if self.moved.is_some() {
                    "at the start"
                } else {
                    "in this pose"
                };
                self.add(
                    branch.statement,
                    HintKind::Branch,
                    format!("looks {look} {pose}"),
                    &[],
                );
            }
        }
    }

    /// `nodes` are those whose values the text shows.
    fn add(&mut self, statement: Span, kind: HintKind, mut text: String, nodes: &[Node]) {
        if text.is_empty() {
            return;
        }
        let is_moved = nodes.iter().any(|&node| self.is_moved(node));
        if let Some(moved) = self.moved.as_ref().filter(|_| is_moved) {
            text = format!("{text} ({})", moved.name);
        }
        self.hints.push(Hint {
            statement,
            kind,
            text,
            whole: None,
        });
    }

    fn is_moved(&self, node: Node) -> bool {
        self.moved
            .as_ref()
            .is_some_and(|moved| moved.moves[node.index()])
    }

    fn measure(&self, node: Node, dimension: Dimension) -> Option<String> {
        self.value(node, &self.study.model.units.shown(dimension))
    }

    fn value(&self, node: Node, unit: &ShownUnit) -> Option<String> {
        let reading = match &self.moved {
            Some(moved) => &moved.reading,
            None => &self.study.checked.start,
        };
        let value = finite(reading.value(self.study.solved(), node)? / unit.size)?;
        Some(number(value, unit, self.decimals))
    }
}

/// The first facts of a summary are the class and the reach, and the last the transmission angle. So
/// those between are left out first.
fn shortened(facts: &[String], room: usize) -> String {
    let mut kept = facts.to_vec();
    while kept.len() > 1 && kept.join(" · ").chars().count() > room {
        kept.remove(if kept.len() > 3 {
            kept.len() - 2
        } else {
            kept.len() - 1
        });
    }
    kept.join(" · ") + if kept.len() < facts.len() { " …" } else { "" }
}

/// `value` is in `unit`.
fn number(value: f64, unit: &ShownUnit, mut decimals: usize) -> String {
    if SMALL.contains(&value.abs()) && unit.symbol != "deg" {
        decimals = decimals.max((1.0 - value.abs().log10().floor()) as usize);
    }
    unit.attach(&fixed(value, decimals))
}

/// " (9.9 mm to 10.1 mm)". `None` where tolerances leave the value as it is.
fn bounds(query: &Query, unit: &ShownUnit, mut decimals: usize) -> Option<String> {
    if let Some((low, high)) = query.low().zip(query.high()) {
        let spread = Some(high - low).filter(|&spread| spread > NO_SPREAD)?;
        // Enough to tell the two apart.
        decimals = decimals.max(-spread.log10().floor().min(0.0) as usize);
    }
    let ends = [query.low(), query.high()].map(|bound| Some(number(bound?, unit, decimals)));
    let range = match ends {
        [Some(low), Some(high)] => format!("{low} to {high}"),
        [Some(low), None] => format!("at least {low}"),
        [None, Some(high)] => format!("at most {high}"),
        [None, None] => return None,
    };
    Some(format!(" ({range}{})", query.mark_of_bounds()))
}

/// Whether two sides of the four-bar's outline cross. `None` where it is flat or unsolved.
fn looks_crossed(solved: &Solved, start: &Reading, joint: PointId) -> Option<bool> {
    let four_bar = solved.plan.four_bar_at(solved.model, joint)?;
    let [a, b, c, d] = four_bar.points.map(|point| start.position(solved, point));
    let corners = [a?, b?, c?, d?];
    let turns = [0, 1, 2, 3].map(|corner: usize| {
        let [a, b, c] = [0, 1, 2].map(|step| corners[(corner + step) % 4]);
        (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])
    });
    let flat = solved.design.tolerance() * solved.design.size;
    // A crossed outline turns left twice and right twice.
    let left_turns = turns.iter().filter(|&&turn| turn > 0.0).count();
    turns
        .iter()
        .all(|turn| turn.abs() > flat)
        .then_some(left_turns == 2)
}
