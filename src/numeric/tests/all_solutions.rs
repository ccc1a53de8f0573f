//! Branch and prune must miss no solution, and invent none.

use std::f64::consts::TAU;

use fastrand::Rng;

use super::exact::{Exact, exact};
use super::linkages::{DYADS, Dyad, term};
use super::{between, decades, one_of, signed};
use crate::numeric::{LoopEquations, Solution};

#[test]
fn a_dyad_has_just_the_solutions_of_its_closed_form() {
    let rng = &mut Rng::with_seed(1);
    let mut counts = [0; 3];
    for dyad in DYADS.into_iter().cycle().take(900) {
        let mut parameters = Dyad::random_parameters(rng);
        // A short vector b makes a long slide.
        let shortening = one_of(rng, &[1.0, 1.0, 0.01]);
        parameters[2] *= shortening;
        parameters[3] *= shortening;
        let expected = dyad.solutions(parameters.map(exact));
        let found = finished(&dyad.equations(), &parameters);
        assert_eq!(found.len(), expected.len(), "{dyad:?} {parameters:?}");
        for solution in expected {
            let solution = solution.map(Exact::rounded);
            assert!(is_among(&found, dyad.equations().angles, &solution));
        }
        assert!(found.iter().all(|one| !one.is_double && !one.is_mobile));
        counts[found.len()] += 1;
    }
    assert!(counts[0] > 100 && counts[2] > 100, "{counts:?}");
}

#[test]
fn near_a_limit_there_are_two_solutions_then_a_double_one_then_none() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..100 {
        let [a, b] = [(); 2].map(|()| between(rng, 0.3, 1.0));
        let (sine, cosine) = (4.0 * signed(rng)).sin_cos();
        let doubles = |excess: f64| -> Vec<bool> {
            let span = a + b + excess;
            let parameters = [a, 0.0, b, 0.0, span * cosine, span * sine];
            let found = finished(&Dyad::TwoLinks.equations(), &parameters);
            found.iter().map(|solution| solution.is_double).collect()
        };
        let excess = decades(rng, -8.0, -2.0);
        assert_eq!(doubles(-excess), [false, false], "{a} {b} {excess}");
        assert_eq!(doubles(0.0), [true], "{a} {b}");
        assert!(doubles(excess).is_empty(), "{a} {b} {excess}");
    }
}

/// In a triad, each of two loops runs through the same first link and the same platform. It has up
/// to six solutions. One is planted, and a scan of the first link's angle finds the others.
#[test]
fn no_assembly_of_a_triad_is_missed() {
    let rng = &mut Rng::with_seed(3);
    let [link, platform, second, third] = [0, 1, 2, 3].map(Some);
    let first_loop = [link, platform, second, None].map(|angle| term(0, angle, None));
    let second_loop = [link, platform, third, None].map(|angle| term(2, angle, None));
    let equations = LoopEquations {
        angles: 4,
        unknowns: 4,
        terms: [first_loop, second_loop].concat(),
    };
    let mut most = 0;
    for _ in 0..40 {
        let mut loops = [(); 2].map(|()| [(); 4].map(|()| [signed(rng), signed(rng)]));
        loops[1][0] = loops[0][0];
        // With every angle at zero, both loops close.
        for [a, b, c, ground] in &mut loops {
            *ground = [0, 1].map(|k| -(a[k] + b[k] + c[k]));
        }
        let parameters = loops.as_flattened().as_flattened();
        let found = finished(&equations, parameters);
        assert!(is_among(&found, 4, &[0.0; 4]), "{loops:?}");
        for angle in scan_triad(loops) {
            let is_there = |one: &Solution| apart(one.unknowns[0], angle) < 2.0 * SCAN_STEP;
            assert!(found.iter().any(is_there), "{loops:?} {angle}");
        }
        for solution in &found {
            assert!(largest_residual(&equations, parameters, &solution.unknowns) < 1e-12);
        }
        // Solutions appear in pairs.
        assert!([2, 4, 6].contains(&found.len()), "{loops:?}");
        most = most.max(found.len());
    }
    assert!(most >= 4);
}

#[test]
fn a_curve_of_solutions_is_mobile() {
    // Two equal links between pivots that coincide can turn together.
    let found = finished(&Dyad::TwoLinks.equations(), &[0.7, 0.0, 0.7, 0.0, 0.0, 0.0]);
    assert!(found.iter().all(|solution| solution.is_mobile));
    for angle in (0..60).map(|k| f64::from(k) * TAU / 60.0) {
        assert!(found.iter().any(|one| apart(one.unknowns[0], angle) < 0.1));
    }
}

#[test]
fn two_rails_cross_or_coincide_or_miss() {
    let equations = LoopEquations {
        angles: 0,
        unknowns: 2,
        terms: [Some(0), Some(1), None]
            .map(|slide| term(0, None, slide))
            .to_vec(),
    };
    let crossing = [1.0, 0.0, 1.0, 0.5, 3.0, -400.0];
    let found = finished(&equations, &crossing);
    assert!(found.len() == 1 && is_among(&found, 0, &[-803.0, 800.0]));
    let fitted = equations.with_slides(&crossing, Vec::new()).unwrap();
    assert!(is_among(&found, 0, &fitted));

    let coinciding = finished(&equations, &[1.0, 0.0, 2.0, 0.0, 3.0, 0.0]);
    assert!(coinciding.iter().any(|solution| solution.is_mobile));
    assert!(finished(&equations, &[1.0, 0.0, 2.0, 0.0, 3.0, 1e-6]).is_empty());
}

fn finished(equations: &LoopEquations, parameters: &[f64]) -> Vec<Solution> {
    let all = equations.all_solutions(parameters);
    assert!(!all.is_unfinished, "{parameters:?}");
    all.found
}

/// The angle between two directions, in radians.
fn apart(a: f64, b: f64) -> f64 {
    let difference = (a - b).rem_euclid(TAU);
    difference.min(TAU - difference)
}

fn is_among(found: &[Solution], angles: usize, wanted: &[f64]) -> bool {
    found.iter().any(|solution| {
        let mut pairs = solution.unknowns.iter().zip(wanted).enumerate();
        pairs.all(|(k, (&a, &b))| {
            (if k < angles {
                apart(a, b)
            } else {
                (a - b).abs()
            }) < 1e-8
        })
    })
}

fn turned([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    let (sine, cosine) = angle.sin_cos();
    [x * cosine - y * sine, x * sine + y * cosine]
}

/// Of equations without slides.
fn largest_residual(equations: &LoopEquations, parameters: &[f64], unknowns: &[f64]) -> f64 {
    let mut sums = vec![0.0; unknowns.len()];
    for (term, vector) in equations.terms.iter().zip(parameters.chunks(2)) {
        let angle = term.angle.map_or(0.0, |angle| unknowns[angle]);
        let [x, y] = turned([vector[0], vector[1]], angle);
        sums[term.row] += x;
        sums[term.row + 1] += y;
    }
    sums.into_iter().map(f64::abs).fold(0.0, f64::max)
}

const SCAN_STEP: f64 = TAU / 2000.0;

/// The first link's angles at which, with the first loop closed, the third link just fits.
fn scan_triad(loops: [[[f64; 2]; 4]; 2]) -> Vec<f64> {
    let length = |[x, y]: [f64; 2]| x.hypot(y);
    let direction = |[x, y]: [f64; 2]| y.atan2(x);
    let sum = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
    let [
        [link, arm, second, ground],
        [_, other_arm, third, other_ground],
    ] = loops;
    // NaN where the first loop cannot close.
    let misfit = |angle: f64, sign: f64| {
        let link = turned(link, angle);
        let open = sum(link, ground);
        let cosine = (length(second).powi(2) - length(open).powi(2) - length(arm).powi(2))
            / (2.0 * length(open) * length(arm));
        let platform = direction(open) + sign * cosine.acos() - direction(arm);
        length(sum(sum(link, other_ground), turned(other_arm, platform))) - length(third)
    };
    let mut angles = Vec::new();
    for sign in [1.0, -1.0] {
        let steps = (0..2000).map(|k| f64::from(k) * SCAN_STEP);
        angles.extend(steps.filter(|&at| misfit(at, sign) * misfit(at + SCAN_STEP, sign) < 0.0));
    }
    angles
}
