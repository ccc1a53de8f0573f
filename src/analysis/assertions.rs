//! The `assert` statement.

use super::evaluation::{Evaluation, Reading};
use super::show::Ruler;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{Assertion, DriveId, ExprId, Stage};
use crate::precision;
use crate::syntax::tree::Comparison;
use crate::text::quoted;

/// Values this close are equal for `<=` and unequal for `<`: the verdict must not hang on the last bit.
const ROUNDING: f64 = 1e-13;

impl Evaluation<'_> {
    /// Whether it is known to hold.
    pub fn check_assertion(&self, assertion: &Assertion, start: &Reading) -> bool {
        let [left, right] = assertion
            .sides
            .map(|side| self.read(start, self.node(side)));
        let within = assertion
            .within
            .map(|within| self.read(start, self.node(within)));
        if !(left - right + within.unwrap_or(0.0)).is_finite() || self.is_flooded() {
            return false;
        }
        if within.is_some_and(|within| within < 0.0) {
            self.report(Diagnostic::new(
                Code::InvalidValue,
                assertion.statement,
                "the value after `within` is negative",
            ));
            return false;
        }
        let (excess, allowed) = (left - right, self.allowed_miss(assertion, [left, right]).0);
        let (miss, wanted) = match assertion.comparison {
            Comparison::Less => (excess, "less than"),
            Comparison::AtMost => (excess, "at most"),
            Comparison::Greater => (-excess, "more than"),
            Comparison::AtLeast => (-excess, "at least"),
            Comparison::Equal => (excess.abs() - within.unwrap_or(0.0), "equal to"),
        };
        let holds = miss <= allowed;
        if !holds {
            self.report(self.failure(assertion, [left, right], within, wanted));
        }
        holds
    }

    /// By how much the sides may be on the wrong side of each other, and the size that this is a share of.
    pub fn allowed_miss(&self, assertion: &Assertion, [left, right]: [f64; 2]) -> (f64, f64) {
        // A measured value that should be zero is off by a share of the mechanism's size, not of itself.
        let measured = assertion
            .sides
            .iter()
            .map(|&side| &self.model.exprs[side])
            .find(|side| side.stage != Stage::Fixed);
        let natural = measured.map_or(0.0, |side| self.scale(side.dimension));
        let size = if left == 0.0 || right == 0.0 {
            natural.max((left + right).abs())
        } else {
            left.abs().max(right.abs())
        };
        let rounding = ROUNDING * size.max(natural);
        let allowed = match assertion.comparison {
            Comparison::Less | Comparison::Greater => (-rounding).next_down(),
            Comparison::Equal if assertion.within.is_none() => precision::EQUAL * size + rounding,
            _ => rounding,
        };
        (allowed, size.max(natural))
    }

    fn failure(
        &self,
        assertion: &Assertion,
        [left, right]: [f64; 2],
        within: Option<f64>,
        wanted: &str,
    ) -> Diagnostic {
        let miss = (left - right).abs() - within.unwrap_or(0.0);
        let is_tie = miss <= ROUNDING * left.abs();
        let ruler = Ruler::in_unit(&assertion.unit)
            .resolving(if is_tie { 0.0 } else { miss }, 2)
            .resolving(within.unwrap_or(0.0), 2);
        let [found, bound] = [left, right].map(|side| ruler.exact(side));
        let allowance = within.map_or(String::new(), |within| {
            format!(" within {}", ruler.exact(within))
        });
        let message = format!(
            "{} is {found}, not {wanted} {bound}{allowance}",
            quoted(assertion.spans[0].of(self.source))
        );
        let mut error = Diagnostic::new(Code::AssertionFailed, assertion.statement, message);
        error = error
            .with_label(assertion.spans[0], found)
            .with_label(assertion.spans[1], bound);
        let poses = self.poses_behind(assertion.sides);
        let described: Vec<String> = poses
            .iter()
            .map(|pose| self.pose(pose.iter().copied()))
            .collect();
        let place = if described.is_empty() {
            String::new()
        } else {
            format!(" at {}", described.join(" and at "))
        };
        let at = poses
            .iter()
            .flatten()
            .map(|&(drive, value)| self.in_file_unit(drive, value));
        let help = if is_tie {
            format!("the two are equal{place}")
        } else {
            format!("it misses by {}{place}", ruler.show(miss))
        };
        error.with_help(help).with_at(at)
    }

    /// The poses whose values the expressions use: those of `min`, `max` and `at`, or else the start.
    fn poses_behind(&self, roots: [ExprId; 2]) -> Vec<Vec<(DriveId, f64)>> {
        const MOST: usize = 4;
        let findings = self.findings.borrow();
        let mut poses: Vec<Vec<(DriveId, f64)>> = Vec::new();
        for pose in self
            .parts_of(roots)
            .iter()
            .filter_map(|part| findings.poses.get(part))
        {
            if !pose.is_empty() && !poses.contains(pose) && poses.len() < MOST {
                poses.push(pose.clone());
            }
        }
        let drives = self.plan.drives_behind(&roots.map(|root| self.node(root)));
        if poses.is_empty() && !drives.is_empty() {
            poses.push(
                drives
                    .into_iter()
                    .map(|drive| (drive, self.motion.start[drive]))
                    .collect(),
            );
        }
        poses
    }
}
