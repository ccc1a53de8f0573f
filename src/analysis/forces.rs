//! What statics can tell only with the numbers: whether a reaction is determinate, and how large the loads are.

use nalgebra::{DMatrix, DVector};

use super::evaluation::Evaluation;
use crate::diagnostic::{Code, Diagnostic};
use crate::model::{ExprId, Load};
use crate::motion::Gauge;
use crate::numeric::Node;
use crate::solve::OpenForce;
use crate::text::quoted;

impl Evaluation<'_> {
    /// One, or NaN if the reaction is not the same in all solutions of the equations of equilibrium.
    pub fn determinacy(&self, reaction: ExprId) -> f64 {
        let parts = self
            .plan
            .statics
            .iter()
            .flat_map(|statics| statics.open_parts(reaction));
        let verdicts: Option<Vec<bool>> = parts.map(|part| self.is_determinate(&part)).collect();
        match verdicts.filter(|_| !self.is_unsound && !self.is_flooded()) {
            Some(verdicts) if !verdicts.contains(&false) => return 1.0,
            Some(_) => {
                let span = self.model.exprs[reaction].span;
                let message = format!(
                    "{} is statically indeterminate",
                    quoted(span.of(self.source))
                );
                let help = "redundant constraints share this force by their stiffness and fit, which rigid links do not have";
                let error = Diagnostic::new(Code::InvalidValue, span, message).with_help(help);
                self.report(error.with_help(
                    "`effort` is not affected; leave the spare constraint out to get a reaction",
                ));
            }
            None => {}
        }
        f64::NAN
    }

    /// The largest load as a force, in the start pose or near it; zero if there is none.
    pub fn typical_load(&self) -> f64 {
        *self.typical_load.get_or_init(|| {
            let arm = |load: &Load| {
                if let Load::Torque(..) = load {
                    self.design.size
                } else {
                    1.0
                }
            };
            let parts = self.model.loads.iter().flat_map(|load| {
                load.parts()
                    .iter()
                    .map(|&part| (self.node(part), arm(load)))
            });
            let (nodes, arms): (Vec<Node>, Vec<f64>) = parts.unzip();
            let sizes = self
                .in_ordinary_poses(&nodes)
                .into_iter()
                .flat_map(|values| values.into_iter().zip(&arms));
            sizes
                .map(|(value, arm)| value.abs() / arm)
                .filter(|size| size.is_finite())
                .fold(0.0, f64::max)
        })
    }

    /// `None` if the mechanism has no pose.
    fn is_determinate(&self, force: &OpenForce) -> Option<bool> {
        let (width, nodes) = (
            force.parts[0].len(),
            [force.parts.concat(), force.equations.concat()].concat(),
        );
        let mut is_determinate = true;
        for values in self.in_ordinary_poses(&nodes) {
            values.iter().all(|value| value.is_finite()).then_some(())?;
            let (parts, equations) = values.split_at(2 * width);
            // An orthonormal basis of the equations' rows.
            let basis = DMatrix::from_column_slice(width, force.equations.len(), equations)
                .qr()
                .q();
            for part in parts.chunks(width).map(DVector::from_column_slice) {
                is_determinate &=
                    (&basis * basis.tr_mul(&part) - &part).norm() <= 1e-7 * part.norm().max(1.0);
            }
        }
        Some(is_determinate)
    }

    /// The values in some poses that are chosen not to be special, or else at the start.
    pub fn in_ordinary_poses(&self, nodes: &[Node]) -> Vec<Vec<f64>> {
        let mut found = Vec::new();
        for track in self
            .plan
            .drives_behind(nodes)
            .into_iter()
            .filter_map(|drive| self.motion.axis(drive))
        {
            let mut gauge = Gauge::new(self.machine(), track, nodes);
            let places = [0.3711, -0.2293, 0.0137, -0.0119]
                .map(|step| track.path.home + step * track.path.scale);
            found.extend(
                places
                    .into_iter()
                    .filter(|&u| track.reach().contains(u))
                    .take(2)
                    .map(|u| gauge.values(u)),
            );
        }
        if found.is_empty() {
            vec![self.motion.values(self.machine(), nodes)]
        } else {
            found
        }
    }
}
