//! The effort of each drive in the start pose, by virtual work.

use super::document::Passage;
use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, symbol};
use crate::analysis::Ruler;
use crate::model::{Dimension, DriveId, Load};
use crate::numeric::Node;

const MOST_LOADS: usize = 40;

impl Explainer<'_, '_> {
    pub(super) fn virtual_work(&mut self) {
        let (model, works) = (self.study.model, &self.study.plan.works);
        if (1..=MOST_LOADS).contains(&model.loads.len()) {
            works
                .iter_enumerated()
                .filter_map(|(drive, work)| Some((drive, work.as_ref()?)))
                .for_each(|(drive, work)| {
                    self.effort(
                        drive,
                        work.effort,
                        &work
                            .ratios
                            .iter()
                            .map(|ratio| [ratio.x, ratio.y])
                            .collect::<Vec<_>>(),
                    );
                });
        }
    }

    fn effort(&mut self, drive: DriveId, effort: Node, ratios: &[[Node; 2]]) {
        let (study, model, name) = (
            self.study,
            self.study.model,
            &self.study.model.drives[drive].name,
        );
        let turns = model.drives[drive].dimension == Dimension::ANGLE;
        let (kind, result, per) = if turns {
            ("torque", Dimension::TORQUE, Dimension::NONE)
        } else {
            ("force", Dimension::FORCE, Dimension::LENGTH)
        };
        let quantity = |base: &str, index: &str, node: Node, dimension: Dimension| {
            let value = study.at_start(node);
            let is_noise = value.abs() < 1e-9 * study.scale(dimension);
            Quantity::new(
                symbol(base, index),
                value,
                &Ruler::new(model, dimension, 0.0).resolving(if is_noise { 0.0 } else { value }, 5),
            )
        };
        let effort = quantity(if turns { "T" } else { "F" }, name, effort, result);
        if !effort.value.is_finite() {
            return;
        }
        self.passages.push(Passage::Heading(format!(
            "The effort of {name}, by virtual work"
        )));
        let unit = if turns { "radian" } else { "unit" };
        self.say(format!(
            "With rigid links, no friction and no inertia, the drive and the loads together do no work in a small move. \
             A prime marks how far a point moves, or a link turns in radians, for each {unit} of {name}."
        ));
        let mut sum = Formula::NOTHING;
        for (load, ratios) in model.loads.iter().zip(ratios) {
            let (owner, bases, moved, dimension) = match *load {
                Load::Force(point, _) => (
                    self.name(point),
                    [["Fx", "x'"], ["Fy", "y'"]],
                    Dimension::LENGTH,
                    Dimension::FORCE,
                ),
                Load::Torque(link, _) => (
                    &*model.links[link].name,
                    [["T", "θ'"]; 2],
                    Dimension::NONE,
                    Dimension::TORQUE,
                ),
            };
            for ((&part, &ratio), [base, primed]) in load.parts().iter().zip(ratios).zip(bases) {
                let applied = quantity(base, owner, study.plan.formulas[part], dimension);
                if !applied.is_zero() {
                    let ratio = quantity(
                        primed,
                        owner,
                        ratio,
                        moved.times(per, -1.0).unwrap_or_default(),
                    );
                    self.state(&ratio);
                    sum = sum - applied.formula() * ratio.formula();
                }
            }
        }
        if sum.is_nothing() {
            self.state(&effort)
        } else {
            self.step(&effort, sum)
        }
        let sense = if effort.value > 0.0 {
            "growing"
        } else {
            "falling"
        };
        self.say(match effort.is_zero() {
            true => format!("The drive needs no {kind} to hold the loads here."),
            false => format!("To hold the loads, the drive's {kind} acts toward a {sense} {name}."),
        });
    }
}
