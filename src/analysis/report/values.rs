//! Finds the part of a formula that has no value, and says why.

use rustc_hash::FxHashSet;

use crate::analysis::evaluation::{Evaluation, Reading};
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{DriveId, ExprId, Measure, Stage, Term};
use crate::motion::{Gauge, Track, Trouble};
use crate::numeric::{Binary, Graph, Node, Op, Unary};
use crate::solve::ClosureId;
use crate::text::{Span, quoted, significant};

impl Evaluation<'_> {
    pub fn report_fixed_values(&self) {
        let nothing = Reading::new(Vec::new(), Vec::new());
        for id in self
            .model
            .exprs
            .keys()
            .filter(|&id| self.model.exprs[id].stage == Stage::Fixed)
        {
            if let Some(cause) = self
                .cause(id, &nothing, true)
                .filter(|_| !self.is_flooded())
            {
                self.report(Diagnostic::new(
                    Code::InvalidValue,
                    self.model.exprs[id].span,
                    cause,
                ));
            }
        }
    }

    /// Reports where these expressions lose their value in a pose: the start, or the one described.
    pub fn blame(
        &self,
        roots: impl IntoIterator<Item = ExprId>,
        reading: &Reading,
        pose: Option<(String, Vec<f64>)>,
    ) -> bool {
        let roots = roots
            .into_iter()
            .filter(|&root| !self.read(reading, self.node(root)).is_finite());
        let mut found = false;
        for id in self.parts_of(roots) {
            let Some(cause) = self
                .cause(id, reading, pose.is_none())
                .filter(|_| !self.is_flooded())
            else {
                continue;
            };
            let (place, at) = pose
                .clone()
                .map_or((String::new(), Vec::new()), |(pose, at)| {
                    (format!(" at {pose}"), at)
                });
            self.report(
                Diagnostic::new(
                    Code::InvalidValue,
                    self.model.exprs[id].span,
                    format!("{cause}{place}"),
                )
                .with_at(at),
            );
            found = true;
        }
        found
    }

    pub fn blame_at_start(&self, root: ExprId) {
        let nodes = self.nodes_to_blame(root);
        let values = self.motion.values(self.machine(), &nodes);
        self.blame([root], &Reading::new(nodes, values), None);
    }

    pub fn blame_on(&self, track: &Track, u: f64, root: ExprId) -> bool {
        let nodes = self.nodes_to_blame(root);
        let mut gauge = Gauge::new(self.machine(), track, &nodes);
        if gauge.has_lost_a_direction() {
            let span = self.model.exprs[root].span;
            let message = format!(
                "the turns of a direction in {} could not be counted",
                quoted(span.of(self.source))
            );
            let help = "the work budget ran out; its two points may lie on each other, or all but";
            self.report(Diagnostic::new(Code::Undecided, span, message).with_help(help));
            return true;
        }
        let values = gauge.values(u);
        self.blame(
            [root],
            &Reading::new(nodes, values),
            Some(self.place_on(track, u)),
        )
    }

    pub fn report_trouble(&self, track: &Track, trouble: Trouble, of: ExprId, span: Span) {
        let text = quoted(self.model.exprs[of].span.of(self.source));
        let (u, fault) = match trouble {
            Trouble::Undecided(range) if range.width() == 0.0 => {
                let (pose, at) = self.place_on(track, track.path.tidy(range.low));
                let warning = Diagnostic::new(
                    Code::Undecided,
                    span,
                    format!("{text} could not be bounded at {pose}"),
                );
                let help =
                    "it may have no value in that one pose; a travel that stops short of it may do";
                return self.report(warning.with_help(help).with_at(at));
            }
            Trouble::Undecided(range) => {
                let [(from, _), (to, _)] = [range.low, range.high].map(|u| self.place_on(track, u));
                let warning = Diagnostic::new(
                    Code::Undecided,
                    span,
                    format!("{text} could not be bounded from {from} to {to}"),
                );
                return self.report(warning.with_help(
                    "the work budget ran out; a shorter travel or a simpler formula may do",
                ));
            }
            Trouble::Unbounded(u) => (u, "grows without bound"),
            Trouble::Undefined(u) => (u, "has no value"),
        };
        let u = track.path.tidy(u);
        if matches!(trouble, Trouble::Undefined(_))
            && (self.blame_on(track, u, of) || self.lacks_an_input(of))
        {
            return;
        }
        let (pose, at) = self.place_on(track, u);
        let is_advantage =
            |part: &ExprId| matches!(self.model.exprs[*part].term, Term::Advantage(..));
        let (text, fault) = match self
            .parts_of([of])
            .into_iter()
            .find(is_advantage)
            .filter(|&part| self.is_toggle(track, u, part))
        {
            Some(part) => (
                quoted(self.model.exprs[part].span.of(self.source)),
                "is unbounded, as the output stands still in a toggle",
            ),
            None => (text, fault),
        };
        self.report(
            Diagnostic::new(
                Code::InvalidValue,
                span,
                format!("{text} {fault} at {pose}"),
            )
            .with_at(at),
        );
    }

    fn is_toggle(&self, track: &Track, u: f64, advantage: ExprId) -> bool {
        !Gauge::new(self.machine(), track, &[self.node(advantage)])
            .value(u)
            .is_finite()
    }

    /// The expressions and what they are built from in the same pose, but for fixed values; operands first.
    pub fn parts_of(&self, roots: impl IntoIterator<Item = ExprId>) -> Vec<ExprId> {
        let (mut seen, mut open) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(id) = open.pop() {
            if self.model.exprs[id].stage != Stage::Fixed && seen.insert(id) {
                open.extend(self.operands(id));
            }
        }
        let mut parts = Vec::from_iter(seen);
        parts.sort_unstable();
        parts
    }

    /// The pose in words, and the values of the drives that move.
    pub fn place_on(&self, track: &Track, u: f64) -> (String, Vec<f64>) {
        let drives = track
            .path
            .drives(u)
            .enumerate()
            .map(|(drive, value)| (DriveId::new(drive), value))
            .filter(|(drive, _)| track.path.moves(*drive));
        let drives: Vec<(DriveId, f64)> = drives.collect();
        (
            self.pose(drives.iter().copied()),
            drives
                .iter()
                .map(|&(drive, value)| self.in_file_unit(drive, value))
                .collect(),
        )
    }

    fn operands(&self, id: ExprId) -> impl Iterator<Item = ExprId> {
        let term = &self.model.exprs[id].term;
        let given = if let Term::TrianglePart(triangle, _) = term {
            self.model.triangles[*triangle].given
        } else {
            [None; 6]
        };
        let loads = self
            .model
            .loads
            .iter()
            .filter(move |_| matches!(term, Term::Effort(_) | Term::Reaction(..)));
        term.operands()
            .chain(given.into_iter().flatten())
            .chain(loads.flat_map(|load| load.parts()).copied())
    }

    /// Whether an earlier error has taken away something that the expression needs in every pose.
    pub fn lacks_an_input(&self, of: ExprId) -> bool {
        let upstream = self.plan.graph.upstream(&[self.node(of)], |_| true);
        let is_missing = |&node: &Node| match self.plan.graph.op(node) {
            Op::Root(choice, _) => {
                self.motion.assembled.assembly.signs[ClosureId::new(choice as usize)].is_nan()
            }
            Op::Unknown { .. } if node.index() < self.plan.pose_end => {
                self.design.value(node).is_nan()
            }
            Op::Drive(drive) | Op::Phase(drive) => {
                self.motion.start[DriveId::new(drive as usize)].is_nan()
            }
            Op::Input(_) => !self.design.value(node).is_finite(),
            _ => {
                node.index() < self.plan.pose_end
                    && !self.plan.graph.moves(node)
                    && !self.design.value(node).is_finite()
            }
        };
        upstream.iter().any(is_missing)
    }

    fn nodes_to_blame(&self, root: ExprId) -> Vec<Node> {
        self.parts_of([root])
            .into_iter()
            .map(|part| self.node(part))
            .collect()
    }

    /// Why the expression has no value although its operands have; `None` if it has one, or the cause lies elsewhere.
    fn cause(&self, id: ExprId, reading: &Reading, is_start: bool) -> Option<String> {
        let (expr, value_of) = (&self.model.exprs[id], |id: ExprId| {
            self.read(reading, self.node(id))
        });
        if value_of(id).is_finite()
            || self.node(id) == Graph::NO_VALUE
            || self
                .operands(id)
                .any(|operand| !value_of(operand).is_finite())
        {
            return None;
        }
        let number = |id: ExprId| significant(value_of(id), 6);
        let text = quoted(expr.span.of(self.source));
        Some(match expr.term {
            Term::NoValue
            | Term::Let(..)
            | Term::Length(..)
            | Term::Toleranced(..)
            | Term::Motion(_) => return None,
            Term::Pivot(_) | Term::Nominal(_) => return None,
            Term::Advantage(..) | Term::Effort(_) | Term::Reaction(..)
                if self.lacks_an_input(id) =>
            {
                return None;
            }
            Term::Advantage(..) => {
                format!("{text} is unbounded, as the output stands still in a toggle")
            }
            Term::Effort(_) | Term::Reaction(..) => {
                format!("{text} is unbounded, as links line up in a dead point")
            }
            Term::TrianglePart(..) if is_start => return None,
            Term::Measure(_) | Term::Ratio(..) | Term::Rate(_) | Term::TrianglePart(..)
                if self.lacks_an_input(id) =>
            {
                return None;
            }
            Term::TrianglePart(triangle, _) => {
                format!(
                    "triangle {} cannot close",
                    quoted(&self.model.triangles[triangle].name)
                )
            }
            Term::Measure(
                Measure::Direction(..) | Measure::InteriorAngle(_) | Measure::Transmission(_),
            ) => {
                format!("{text} has no value, as two of its points coincide")
            }
            Term::Measure(_) if is_start => return None,
            Term::Measure(_) => format!("{text} grows without bound"),
            Term::Ratio(..) | Term::Rate(_) if value_of(id).is_infinite() => {
                format!("{text} is unbounded, as the motion locks")
            }
            Term::Ratio(..) | Term::Rate(_) => {
                format!("{text} has no value, as its argument has a kink")
            }
            Term::Asin(of) | Term::Acos(of) => {
                format!(
                    "no angle has a sine or cosine of {}",
                    significant(value_of(of), 12)
                )
            }
            Term::Unary(Unary::Sqrt, of) => {
                format!("{text} takes the root of a negative value, {}", number(of))
            }
            Term::Binary(Binary::Div, _, by) if value_of(by) == 0.0 => {
                format!("{text} divides by zero")
            }
            Term::Binary(Binary::Atan2, ..) => format!("{text} asks for the direction of (0, 0)"),
            Term::Binary(Binary::Pow, base, power) if value_of(id).is_nan() => {
                format!("{} has no power {}", number(base), number(power))
            }
            Term::Number(_) | Term::Unary(..) | Term::Binary(..) => {
                format!("{text} is too large to compute with")
            }
        })
    }
}
