//! The symbols of the loads, and the steps to those that masses give: weight and inertia.

use super::explainer::{Explainer, Quantity};
use super::formula::{Formula, constant, symbol};
use crate::analysis::Ruler;
use crate::model::{Dimension, Driven};
use crate::numeric::Node;
use crate::solve::{Load, LoadCause, Site};
use crate::text::significant;

/// Of a mass or an acceleration. As many as the terms of the virtual work have.
const DIGITS: i32 = 5;

/// One component of a load in the start pose.
pub(super) struct LoadPart {
    pub applied: Quantity,
    /// The symbol of what it does work on: x, y, θ or s.
    pub coordinate: &'static str,
}

impl Explainer<'_, '_> {
    /// Each mass's weight and inertia. `None` if there are none, or one has no value.
    pub(super) fn loads_of_masses(&mut self) -> Option<()> {
        let (model, plan) = (self.study.model, self.study.plan);
        let is_of_mass = |load: &&Load| load.cause != LoadCause::Stated;
        plan.loads.iter().find(is_of_mass)?;
        self.heading("The loads of the masses");
        self.say(
            "A mass m weighs W = m·g. By d'Alembert's principle, its inertia acts like a force \
             D = −m·a at its centre, and a torque M = −I·α.",
        );
        for load in plan.loads.iter().filter(is_of_mass) {
            let (mass, by, sign, letter) = match load.cause {
                LoadCause::Weight(index) => {
                    (&plan.masses[index], plan.vector(model.gravity?.0), 1.0, "g")
                }
                LoadCause::Inertia(index) => (&plan.masses[index], load.acceleration, -1.0, "a"),
                LoadCause::Stated => continue,
            };
            let owner = self.owner_of(load);
            for (part, by) in self.parts_of(load)?.into_iter().zip([by.x, by.y]) {
                if part.applied.is_zero() {
                    continue;
                }
                let factors = if load.is_torque() {
                    let per_second_squared = Dimension::NONE.times(Dimension::TIME, -2.0)?;
                    [
                        ("I".to_owned(), mass.inertia, Dimension::INERTIA),
                        ("α".to_owned(), by, per_second_squared),
                    ]
                } else {
                    let letter = format!("{letter}{}", part.coordinate);
                    [
                        ("m".to_owned(), mass.mass, Dimension::MASS),
                        (letter, by, Dimension::ACCELERATION),
                    ]
                };
                let [first, second] = factors
                    .map(|(letter, node, dimension)| self.factor(&letter, &owner, node, dimension));
                let product = self.in_force_units(first? * second?);
                self.step(&part.applied, Formula::NOTHING.plus_signed(sign, product));
            }
        }
        Some(())
    }

    /// A force's x and y, or the one amount along a measure.
    pub(super) fn parts_of(&self, load: &Load) -> Option<Vec<LoadPart>> {
        let [force, torque] = match load.cause {
            LoadCause::Stated => ["F", "T"],
            LoadCause::Weight(_) => ["W"; 2],
            LoadCause::Inertia(_) => ["D", "M"],
        };
        let part = |letter: &str, coordinate, node, dimension| {
            let symbol = symbol(letter, &self.owner_of(load));
            let applied = self.quantity_at_start(symbol, node, dimension)?;
            Some(LoadPart {
                applied,
                coordinate,
            })
        };
        let (x, y) = (load.value.x, load.value.y);
        Some(match load.site {
            _ if load.is_torque() => vec![part(torque, "θ", x, Dimension::TORQUE)?],
            Site::Along(_) => vec![part(force, "s", x, Dimension::FORCE)?],
            _ => vec![
                part(&format!("{force}x"), "x", x, Dimension::FORCE)?,
                part(&format!("{force}y"), "y", y, Dimension::FORCE)?,
            ],
        })
    }

    /// The index of a load's symbols: what it acts on. Further masses on that are numbered.
    pub(super) fn owner_of(&self, load: &Load) -> String {
        let (LoadCause::Weight(index) | LoadCause::Inertia(index)) = load.cause else {
            return self.name_of_site(load.site);
        };
        let masses = &self.study.plan.masses;
        let name = self.name_of_site(masses[index].site);
        let earlier = masses[..index].iter();
        match earlier
            .filter(|it| self.name_of_site(it.site) == name)
            .count()
        {
            0 => name,
            count => format!("{name}{}", count + 1),
        }
    }

    fn name_of_site(&self, site: Site) -> String {
        let model = self.study.model;
        match site {
            Site::Pin(point) => self.name(point).to_owned(),
            Site::Block(slider) | Site::Along(Driven::Slide(slider)) => {
                model.sliders[slider].name.clone()
            }
            Site::OnLink(link, _) | Site::Along(Driven::Angle { link, .. }) => {
                model.links[link].name.clone()
            }
            Site::Along(Driven::Distance(from, to)) => self.pair_name(from, to),
            Site::Along(Driven::RelativeAngle(first, second)) => {
                format!("{}_{}", model.links[first].name, model.links[second].name)
            }
        }
    }

    /// States a mass or an acceleration, in kilograms, seconds and the file's length.
    fn factor(
        &mut self,
        letter: &str,
        owner: &str,
        node: Node,
        dimension: Dimension,
    ) -> Option<Formula> {
        let value = self.study.value_at_start(node)?;
        let ruler = Ruler::new(self.study.model, dimension, 0.0).resolving(value, DIGITS);
        let quantity = Quantity::new(symbol(letter, owner), value, &ruler);
        self.state(&quantity);
        Some(quantity.formula())
    }

    /// A product of such factors, divided by what the file's unit of force is in their units.
    fn in_force_units(&self, product: Formula) -> Formula {
        match self.study.model.units.shown(Dimension::FORCE).size {
            1.0 => product,
            size => product / constant(significant(size, 6)),
        }
    }
}
