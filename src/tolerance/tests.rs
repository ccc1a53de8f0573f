//! Property tests of the prover, on generated four-bars whose values have closed forms.
//!
//! Each value is tested twice: its enclosure on a box must hold the closed form at every sampled
//! set of parts, and the bound that the search makes of it must be outer and tight.

use std::ops::Range;

use fastrand::Rng;

use super::contraction::{self, BoundedPiece};
use super::deviations::{DeviationBox, value_at};
use super::graph::TolerancedGraph;
use super::prover::Prover;
use super::{Goal, Nominal, Parts, Proof, Stretch, motion_values};
use crate::ids::ti_vec;
use crate::model::{self, Dimension};
use crate::motion::{Machine, Motion};
use crate::numeric::{DEGREES_PER_RADIAN, Inputs, Interval, Node, TaylorModel};
use crate::solve::{self, Design, Input, Settings};
use crate::{precision, syntax};

/// For each property.
const DESIGNS: u64 = 8;
/// On each box, besides its corners.
const RANDOM_PARTS: usize = 30;
/// The crank's angle in the start pose.
const START: f64 = 90.0;
/// A whole turn, whose ends are no special poses.
const FULL_TURN: &str = "from -25 to 335";
/// What a closed form's own rounding may come to, in millimetres or degrees.
const ROUNDING: f64 = 1e-10;
/// A typical value of the queries.
const SIZE: f64 = 100.0;

#[test]
fn a_pose_value_is_enclosed() {
    for_designs(|rng| {
        let design = FourBar::crank_rocker(rng);
        design.check(rng, "y(C)", &|it| {
            it.rocker * it.rocker_angle(START).to_radians().sin()
        });
        let theta = uniform(rng, 0.0..330.0);
        let query = format!("at(angle(rocker), theta = {theta})");
        design.check(rng, &query, &|it| it.rocker_angle(theta));
    });
}

#[test]
fn a_value_with_a_kink_is_enclosed() {
    for_designs(|rng| {
        let design = FourBar::crank_rocker(rng);
        // Both bounds are at kinks, and neither is at a corner.
        let middle = design.nominal.rocker_angle(START);
        let cap = 0.2 * design.tolerances[2];
        let query = format!("min(abs(angle(rocker) - {middle} deg), {cap} deg)");
        design.check(rng, &query, &|it| {
            (it.rocker_angle(START) - middle).abs().min(cap)
        });
    });
}

#[test]
fn a_smooth_extreme_and_its_place_are_enclosed() {
    for_designs(|rng| {
        let design = FourBar::crank_rocker(rng);
        // The rocker turns back where the coupler lies folded over the crank.
        design.check(rng, "max(angle(rocker))", &|it| {
            180.0 - angle_between(it.frame, it.rocker, it.coupler - it.crank)
        });
        design.check(rng, "argmax(angle(rocker), theta)", &|it| {
            180.0 + angle_between(it.frame, it.coupler - it.crank, it.rocker)
        });
    });
}

#[test]
fn extremes_that_tie_or_lie_on_a_kink_are_enclosed() {
    for_designs(|rng| {
        let mut design = FourBar::crank_rocker(rng);
        // With this frame, the nominal transmission angle is as bad at 0° as at 180°.
        let it = &mut design.nominal;
        it.frame = (it.coupler.powi(2) + it.rocker.powi(2) - it.crank.powi(2)).sqrt();
        design.check(rng, "min(transmission(C))", &|it| {
            let [near, far] = [it.frame - it.crank, it.frame + it.crank]
                .map(|diagonal| angle_between(it.coupler, it.rocker, diagonal));
            near.min(180.0 - far)
        });
        design.check(rng, "max(transmission(C))", &|_| 90.0);
    });
}

#[test]
fn a_root_is_enclosed() {
    for_designs(|rng| {
        let design = FourBar::crank_rocker(rng);
        let anywhere = design.nominal.diagonal(uniform(rng, 40.0..140.0));
        // Some parts only just reach this one, so it is no smooth function of them.
        let [crank, _, _, frame] = design.tolerances;
        let beside_turning_point = design.nominal.diagonal(180.0) - 1.05 * (crank + frame);
        for diagonal in [anywhere, beside_turning_point] {
            let query = format!("solve(theta, distance(B, D) == {diagonal})");
            design.check(rng, &query, &|it| {
                angle_between(it.crank, it.frame, diagonal)
            });
        }
    });
}

#[test]
fn a_limit_is_enclosed() {
    for_designs(|rng| {
        let mut design = FourBar::crank_rocker(rng);
        design.travel = "";
        let it = &mut design.nominal;
        it.frame = it.coupler + it.rocker - uniform(rng, 0.3..0.6) * it.crank;
        design.check(rng, "upper_limit(theta)", &|it| {
            angle_between(it.crank, it.frame, it.coupler + it.rocker)
        });
    });
}

#[test]
fn parts_that_jam_are_never_proved_to_assemble() {
    let jams = |it: Lengths| it.frame + it.crank > it.coupler + it.rocker;
    for_designs(|rng| {
        let mut design = FourBar::crank_rocker(rng);
        let stack: f64 = design.tolerances.iter().sum();
        // The worst corner uses up this share of the room, give or take.
        let near_miss = 10f64.powf(uniform(rng, -4.0..-0.5));
        for (room, some_jam) in [(1.0 - near_miss, true), (1.0 + near_miss, false)] {
            let it = &mut design.nominal;
            it.frame = it.coupler + it.rocker - it.crank - room * stack;
            let source = design.source("x(C)");

            // With no trial to stop it, the proof alone must refuse.
            with_prover(&source, 0.0, |prover, _| {
                let verdict = prover.assembles(Stretch::Travel, &mut |_| false);
                assert_eq!(verdict, Ok(!some_jam), "{source}");
            });
            with_prover(&source, 0.0, |prover, _| {
                let trial = &mut |parts: &[f64]| jams(design.built(parts));
                let verdict = prover.assembles(Stretch::Travel, trial);
                assert_eq!(verdict.is_err(), some_jam, "{source}");
            });
        }
    });
}

#[test]
fn contraction_keeps_all_parts_above_the_level() {
    for_designs(|rng| {
        let design = FourBar::crank_rocker(rng);
        let value = |parts: &[f64]| design.built(parts).rocker_angle(START);
        let source = design.source("angle(rocker)");
        with_prover(&source, 0.0, |prover, node| {
            let (formula, start) = (prover.formula(&[node]), prover.current.start.clone());
            let pieces = prover.pieces(&formula, &start);
            let bounded = [BoundedPiece::new(&pieces[0], 1.0).unwrap()];
            let (space, relevant) = (&prover.space, formula.tolerances);
            // Each set of parts is tested against the highest level that it exceeds.
            for parts in samples(rng, &space.whole) {
                let level = value(&parts) - ROUNDING;
                let boxes = contraction::remaining(space, &space.whole, relevant, &bounded, level);
                let has_parts = |ranges: &DeviationBox| {
                    ranges
                        .iter()
                        .zip(&parts)
                        .all(|(it, &part)| it.contains(part))
                };
                let is_kept = boxes.unwrap().iter().any(has_parts);
                assert!(is_kept, "{parts:?} are cut away in\n{source}");
            }
        });
    });
}

/// The maximum at 0° is d³, whose polynomial is zero. The one at 180° is −0.9, so it lies below
/// that polynomial, and yet it is the greater for d = −1.
#[test]
fn a_maximum_within_the_remainder_of_another_is_kept() {
    let source = "units mm, deg
        ground A = (0, 0)
        link crank(A, B) = 10
        drive theta = angle(crank) from 0 to 210 at 90
        let d = 0 +- 1
        let w = cos(theta / 2)^2
        query q = max(w * d^3 - (1 - w) * 0.9 - 10 * sin(theta)^2) - 10 * d";
    let closed_form = |parts: &[f64]| parts[0].powi(3).max(-0.9) - 10.0 * parts[0];
    check_query(&mut Rng::with_seed(0), source, &closed_form);
}

/// A four-bar with its crank at the origin and its rocker on the x axis, assembled upward.
#[derive(Clone, Copy)]
struct Lengths {
    crank: f64,
    coupler: f64,
    rocker: f64,
    frame: f64,
}

struct FourBar {
    nominal: Lengths,
    /// In the order of the lengths.
    tolerances: [f64; 4],
    travel: &'static str,
}

impl Lengths {
    /// From the crank's pin to the rocker's pivot.
    fn diagonal(self, theta: f64) -> f64 {
        let (sine, cosine) = theta.to_radians().sin_cos();
        (self.frame - self.crank * cosine).hypot(self.crank * sine)
    }

    fn rocker_angle(self, theta: f64) -> f64 {
        let (sine, cosine) = theta.to_radians().sin_cos();
        let tilt = (self.crank * sine).atan2(self.frame - self.crank * cosine);
        180.0 - tilt.to_degrees() - angle_between(self.diagonal(theta), self.rocker, self.coupler)
    }
}

impl FourBar {
    /// The tolerances go up to far more than a workshop's, so that remainders matter.
    fn crank_rocker(rng: &mut Rng) -> FourBar {
        let widest = 10f64.powf(uniform(rng, -1.5..0.2));
        FourBar {
            nominal: Lengths {
                crank: uniform(rng, 20.0..30.0),
                coupler: uniform(rng, 80.0..100.0),
                rocker: uniform(rng, 60.0..80.0),
                frame: uniform(rng, 85.0..100.0),
            },
            tolerances: [(); 4].map(|()| widest * uniform(rng, 0.2..1.0)),
            travel: FULL_TURN,
        }
    }

    fn built(&self, parts: &[f64]) -> Lengths {
        Lengths {
            crank: self.nominal.crank + parts[0],
            coupler: self.nominal.coupler + parts[1],
            rocker: self.nominal.rocker + parts[2],
            frame: self.nominal.frame + parts[3],
        }
    }

    fn source(&self, query: &str) -> String {
        let Lengths {
            crank,
            coupler,
            rocker,
            frame,
        } = self.nominal;
        let ([first, second, third, fourth], travel) = (self.tolerances, self.travel);
        format!(
            "units mm, deg
             let a = {crank} mm +- {first} mm
             let b = {coupler} mm +- {second} mm
             let c = {rocker} mm +- {third} mm
             let g = {frame} mm +- {fourth} mm
             ground A = (0, 0)
             ground D = (g, 0)
             link crank(A, B) = a
             link coupler(B, C) = b
             link rocker(D, C) = c
             drive theta = angle(crank) {travel} at {START}
             branch C left of B -> D
             query q = {query}"
        )
    }

    fn check(&self, rng: &mut Rng, query: &str, closed_form: &dyn Fn(Lengths) -> f64) {
        check_query(rng, &self.source(query), &|parts| {
            closed_form(self.built(parts))
        });
    }
}

/// Compares a file's one query with its closed form, which is a function of the deviations.
fn check_query(rng: &mut Rng, source: &str, closed_form: &dyn Fn(&[f64]) -> f64) {
    let nominal_value = closed_form(&[0.0; 4]);
    with_prover(source, nominal_value, |prover, node| {
        let verdict = prover.assembles(Stretch::Travel, &mut |_| false);
        assert_eq!(verdict, Ok(true), "{source}");

        let whole = prover.space.whole.clone();
        for ranges in [whole.clone(), random_box_in(rng, &whole)] {
            if let Err(parts) = check_enclosure(rng, prover, node, &ranges, closed_form) {
                panic!("no piece holds the value for {parts:?} in\n{source}");
            }
        }

        for sense in [-1.0, 1.0] {
            let goal = Goal {
                node,
                sense,
                size: SIZE,
                enough: f64::NEG_INFINITY,
                reached: sense * nominal_value,
            };
            let found = prover.greatest(goal, &mut |_| false).unwrap();
            let value = |parts: &[f64]| sense * closed_form(parts);
            let (bound, at_worst) = (found.bound, value(&found.parts));
            for parts in samples(rng, &whole).iter().chain([&found.parts]) {
                let is_outer = value(parts) <= bound + ROUNDING;
                assert!(is_outer, "{parts:?} exceed {bound} in\n{source}");
            }
            let is_reached = found.reached <= at_worst + ROUNDING;
            assert!(is_reached, "{} is not reached in\n{source}", found.reached);
            let is_tight = bound - at_worst <= precision::TIGHT_BOUND * SIZE.max(bound.abs());
            assert!(is_tight, "{bound} is far above {at_worst} in\n{source}");
        }
    });
}

/// Tests what `pieces.rs` claims of a list of pieces. The error is a set of parts that breaks it.
fn check_enclosure(
    rng: &mut Rng,
    prover: &mut Prover<8>,
    node: Node,
    ranges: &[Interval],
    closed_form: &dyn Fn(&[f64]) -> f64,
) -> Result<(), Parts> {
    let formula = prover.formula(&[node]);
    prover.enter(ranges);
    motion_values::prepare(prover, &formula);
    let start = prover.current.start.clone();
    let pieces = prover.pieces(&formula, &start);
    let [negated_low, high] = [-1.0, 1.0].map(|it| prover.interval_bound(&formula, &start, it));

    for parts in samples(rng, ranges) {
        let mut place = [0.0; 8];
        for ((t, part), range) in place.iter_mut().zip(&parts).zip(ranges) {
            *t = (2.0 * part - range.low - range.high) / range.width();
        }
        let value = closed_form(&parts);
        let is_in_a_piece = pieces.iter().any(|piece| {
            let model = &piece.values[0];
            let is_near = (model.value(&place) - value).abs() <= model.radius() + ROUNDING;
            !piece.is_bounded() || (piece.may_hold_at(&place) && is_near)
        });
        if !is_in_a_piece || value > high + ROUNDING || -value > negated_low + ROUNDING {
            return Err(parts);
        }
    }
    Ok(())
}

/// Hands over a prover for a file with one drive, and the node of its first query. `nominal_value`
/// is that of the value of the motion in it, if it has one.
fn with_prover(source: &str, nominal_value: f64, test: impl FnOnce(&mut Prover<8>, Node)) {
    let mut diagnostics = Vec::new();
    let tree = syntax::parse(source, &mut diagnostics);
    let model = model::build(source, &tree, model::Purpose::Check, &mut diagnostics);
    let plan = solve::plan(&model, &mut diagnostics);
    assert!(diagnostics.is_empty(), "{diagnostics:?} in\n{source}");

    let settings = Settings::default();
    let mut design = Design::new(&plan, &model, &settings);
    let (start, upward) = (ti_vec![START], ti_vec![1.0]);
    let motion = Motion::begin(&plan, &model, &mut design, start.clone(), &start, &upward);
    for node in plan.graph.nodes(plan.pose_end..plan.graph.len()) {
        if let Some(Input::Motion(_)) = plan.input_at(node) {
            design.values[node.index()] = nominal_value;
        } else if !plan.graph.moves(node) {
            let only_node = node.index()..node.index() + 1;
            plan.graph
                .evaluate(only_node, &Inputs::NONE, &mut design.values);
        }
    }

    let nominal = Nominal {
        matched: Default::default(),
        machine: Machine {
            plan: &plan,
            design: &design,
        },
        model: &model,
        motion: &motion,
        settings: &settings,
        // So the prover has to find each extreme itself.
        poses: Default::default(),
        scale: &|dimension| match dimension {
            Dimension::LENGTH => design.size,
            Dimension::ANGLE => DEGREES_PER_RADIAN,
            _ => 1.0,
        },
    };
    let whole = model.tolerances.iter().map(|tolerance| {
        let [plus, minus] = tolerance.amounts.map(|it| design.formula(&plan, it));
        Interval::new(-minus, plus)
    });
    let toleranced = TolerancedGraph::new(&nominal);
    let query = &model.queries[0];
    let node = toleranced.formula(&nominal, query.value);
    let scope = super::Scope::everything(&toleranced, model.tolerances.len());
    test(
        &mut Prover::new(&nominal, &toleranced, &Vec::from_iter(whole), scope),
        node,
    );
}

/// All corners of a box, and some random parts in it.
fn samples(rng: &mut Rng, ranges: &[Interval]) -> Vec<Parts> {
    let mut samples = Vec::new();
    for corner in 0..1usize << ranges.len() {
        let end = |(k, range): (usize, &Interval)| [range.low, range.high][corner >> k & 1];
        samples.push(ranges.iter().enumerate().map(end).collect());
    }
    for _ in 0..RANDOM_PARTS {
        let inside = |range: &Interval| uniform(rng, range.low..range.high);
        samples.push(ranges.iter().map(inside).collect());
    }
    samples
}

fn random_box_in(rng: &mut Rng, whole: &[Interval]) -> DeviationBox {
    let part_of = |&range: &Interval| {
        let low = uniform(rng, -1.0..0.5);
        Interval::new(value_at(range, low), value_at(range, low + 0.5))
    };
    whole.iter().map(part_of).collect()
}

/// A triangle's angle between two sides, in degrees, by the law of cosines.
fn angle_between(first: f64, second: f64, opposite: f64) -> f64 {
    let cosine = (first.powi(2) + second.powi(2) - opposite.powi(2)) / (2.0 * first * second);
    cosine.acos().to_degrees()
}

fn for_designs(property: impl Fn(&mut Rng)) {
    for seed in 0..DESIGNS {
        property(&mut Rng::with_seed(seed));
    }
}

fn uniform(rng: &mut Rng, range: Range<f64>) -> f64 {
    range.start + rng.f64() * (range.end - range.start)
}
