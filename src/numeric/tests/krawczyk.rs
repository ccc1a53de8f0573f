//! Krawczyk's test, at regular and at singular poses: a pass must mean that there is a root, that
//! it is enclosed, and that it is the only one nearby.

use fastrand::Rng;

use super::enclosure::{Enclosure, for_every_enclosure};
use super::exact::{Exact, exact};
use super::linkages::{DYADS, Dyad};
use super::{between, decades, one_of, signed};
use crate::numeric::loops::prove_root;
use crate::numeric::{Germ, Quadratic, Real, Series, TaylorModel, UNIQUENESS_RADIUS};

for_every_enclosure!(a_proved_dyad_closes_within_its_enclosure);

/// The widest parameters reach past a limit, where the dyad does not close.
fn a_proved_dyad_closes_within_its_enclosure<T: Enclosure>() {
    let rng = &mut Rng::with_seed(1);
    let (mut proved, mut refused) = (0, 0);
    for dyad in DYADS.into_iter().cycle().take(360) {
        let centres = Dyad::random_parameters(rng);
        let solutions = dyad.solutions(centres.map(exact));
        let Some(solution) = solutions.get(rng.usize(..2)) else {
            let seed = [signed(rng), signed(rng)];
            let parameters = centres.map(T::constant);
            assert!(T::close_loops(&dyad.equations(), &parameters, &seed, &[]).is_none());
            continue;
        };
        let widths = [decades(rng, -16.0, -3.0), decades(rng, -3.0, -0.5)];
        let width = one_of(rng, &widths);
        let parameters = centres.map(|centre| T::random(rng, centre, width));
        let solution = solution.map(Exact::rounded);
        let seed = solution.map(|unknown| unknown + 1e-3 * signed(rng));
        let Some(unknowns) = T::close_loops(&dyad.equations(), &parameters, &seed, &[]) else {
            refused += 1;
            continue;
        };
        proved += 1;
        for _ in 0..6 {
            let point = T::point(rng);
            let members = parameters.map(|parameter| parameter.member(rng, &point));
            let truth = dyad.solution_near(members, &solution);
            let truth = truth.unwrap_or_else(|| panic!("{dyad:?} is open for {members:?}"));
            for (unknown, value) in unknowns.iter().zip(truth) {
                assert!(unknown.holds(&point, value, 1e3), "{dyad:?} {parameters:?}");
                assert!(unknown.width_at(&point) < 1e3 * width + 1e-11);
            }
        }
    }
    assert!(proved > 150 && refused > 3, "{proved} {refused}");
}

#[test]
fn a_square_root_is_enclosed_or_refused() {
    square_root_is_enclosed_or_refused::<Series<2>>();
    square_root_is_enclosed_or_refused::<Series>();
    square_root_is_enclosed_or_refused::<Quadratic>();
}

/// For x² = p, the bounds of the test are nearly reached. So here it has no room to be wrong.
fn square_root_is_enclosed_or_refused<M: Enclosure + TaylorModel>() {
    let rng = &mut Rng::with_seed(2);
    let mut proved = 0;
    for _ in 0..2000 {
        let width = decades(rng, -2.0, 0.3);
        let p = M::random(rng, 1.0, width);
        let start = M::constant(1.0 + width * one_of(rng, &[0.0, 0.3, -0.3]));
        let root = prove_root(
            vec![start],
            |x| vec![x[0] * x[0] - p],
            |x| vec![x[0] + x[0]],
        );
        let Some(root) = root else { continue };
        proved += 1;
        for _ in 0..4 {
            let point = M::point(rng);
            let value = p.member(rng, &point).sqrt();
            assert!(root[0].holds(&point, value, 1.0), "{p:?} {root:?}");
        }
    }
    assert!((1000..1950).contains(&proved), "{proved}");
}

/// x = p + y² and y = p + x² are each linear in their own unknown, so only the entries of the
/// Jacobian off its diagonal vary. Their least root is x = y = ½ − √(¼ − p).
#[test]
fn coupling_between_the_unknowns_counts() {
    let rng = &mut Rng::with_seed(3);
    let one: Series = Series::constant(1.0);
    let mut proved = 0;
    for _ in 0..200 {
        let radius = decades(rng, -3.0, 0.0);
        let p = Series::flat(0.0, radius);
        let root = prove_root(
            vec![Series::constant(0.0); 2],
            |u| vec![u[0] - u[1] * u[1] - p, u[1] - u[0] * u[0] - p],
            |u| vec![one, u[1].times(-2.0), u[0].times(-2.0), one],
        );
        let Some(root) = root else { continue };
        proved += 1;
        let value = exact(0.5) - (exact(0.25) - radius).sqrt();
        let point = Series::<8>::point(rng);
        assert!(root.iter().all(|x| x.holds(&point, value, 1.0)), "{radius}");
    }
    assert!(proved > 80, "{proved}");
}

#[test]
fn a_root_with_a_close_neighbour_is_refused() {
    let is_proved = |gap: f64| {
        let residuals = |x: &[Series]| vec![x[0] * x[0].plus(-gap)];
        let jacobian = |x: &[Series]| vec![x[0].times(2.0).plus(-gap)];
        prove_root(vec![Series::constant(0.0)], residuals, jacobian).is_some()
    };
    for share in [0.0, 1e-3, 0.5, 1.0, 2.0] {
        assert!(!is_proved(share * UNIQUENESS_RADIUS), "{share}");
    }
    assert!(is_proved(10.0 * UNIQUENESS_RADIUS));
}

#[test]
fn an_undefined_equation_proves_nothing() {
    let (zero, one): (Series, Series) = (Series::constant(0.0), Series::constant(1.0));
    for broken in [0, 1] {
        let residuals = |x: &[Series]| x.to_vec();
        let jacobian = |_: &[Series]| {
            let mut matrix = vec![one, zero, zero, one];
            matrix[3 * broken] = one.with_radius(f64::NAN);
            matrix
        };
        assert!(prove_root(vec![zero; 2], residuals, jacobian).is_none());
    }
}

/// Two links that lie stretched along the x axis at t = 0, and whose far end then moves.
struct StretchedDyad {
    lengths: [f64; 2],
    /// The far end's displacement along x and along y, as coefficients of 1, t and t².
    path: [[f64; 3]; 2],
}

impl StretchedDyad {
    /// With lengths whose sum is exact.
    fn new(rng: &mut Rng, path: [[f64; 3]; 2]) -> StretchedDyad {
        let lengths = [(); 2].map(|()| f64::from(rng.u8(20..64)) / 64.0);
        StretchedDyad { lengths, path }
    }

    fn parameters(&self) -> [Germ; 6] {
        let [a, b] = self.lengths;
        let [x, y] = self.path;
        let fixed = |value: f64| [value, 0.0, 0.0];
        let end = [[a + b + x[0], x[1], x[2]], y].map(|terms| terms.map(|term| -term));
        [fixed(a), fixed(0.0), fixed(b), fixed(0.0), end[0], end[1]].map(|terms| {
            let mut series = Series::constant(0.0);
            series.terms[..3].copy_from_slice(&terms);
            Germ::from(series)
        })
    }

    fn solutions_at(&self, t: f64) -> Vec<[Exact; 2]> {
        let value = |germ: Germ| {
            let terms = germ.factor().terms;
            (exact(terms[2]) * t + terms[1]) * t + terms[0]
        };
        Dyad::TwoLinks.solutions(self.parameters().map(value))
    }

    fn enclose(&self, slope: [f64; 2]) -> Option<Vec<Germ>> {
        let equations = Dyad::TwoLinks.equations();
        Germ::close_loops(&equations, &self.parameters(), &[0.0; 2], &slope)
    }
}

/// At a limit the end moves with t² alone. At a change point it also moves sideways with t.
#[test]
fn each_branch_is_enclosed_as_it_leaves_a_singular_pose() {
    let rng = &mut Rng::with_seed(4);
    let mut proved = [0; 2];
    for trial in 0..200 {
        let reach = decades(rng, -2.5, 0.0);
        let is_limit = trial % 2 == 0;
        let sideways = if is_limit { 0.0 } else { reach * signed(rng) };
        let inward = reach * reach * between(rng, 1.0, 2.0);
        let bend = reach * reach * signed(rng);
        let dyad = StretchedDyad::new(rng, [[0.0, 0.0, -inward], [0.0, sideways, bend]]);
        let branch = rng.usize(..2);
        let slope = dyad.solutions_at(1e-4)[branch].map(|angle| angle.rounded() * 1.1e4);
        let Some(unknowns) = dyad.enclose(slope) else {
            continue;
        };
        proved[trial % 2] += 1;
        for _ in 0..6 {
            let point = Germ::point(rng);
            let truth = dyad.solutions_at(point.t[0])[branch];
            for (unknown, value) in unknowns.iter().zip(truth) {
                // The closed form loses half its digits at the pose.
                assert!(unknown.holds(&point, value, 1e7), "{:?}", dyad.path);
                assert!(reach > 0.02 || unknown.width_at(&point) < 1e-9);
            }
        }
    }
    assert!(proved.iter().all(|&count| count > 50), "{proved:?}");
}

#[test]
fn a_singular_pose_that_no_smooth_motion_leaves_is_refused() {
    let rng = &mut Rng::with_seed(5);
    let mut is_proved = |along: [f64; 3]| {
        let dyad = StretchedDyad::new(rng, [along, [0.0; 3]]);
        dyad.enclose([0.05, -0.05]).is_some()
    };
    assert!(is_proved([0.0, 0.0, -1e-3]));
    // It is pulled apart.
    assert!(!is_proved([0.0, 0.0, 1e-3]));
    // Its angles go with √t, or it is pulled apart at first.
    assert!(!is_proved([0.0, -1e-6, -1e-3]));
    assert!(!is_proved([0.0, 1e-6, -1e-3]));
    // The pose does not close.
    assert!(!is_proved([1e-7, 0.0, -1e-3]));
    assert!(!is_proved([-1e-7, 0.0, -1e-3]));
}

#[test]
fn the_gap_to_a_singular_pose_is_the_missing_length() {
    let rng = &mut Rng::with_seed(6);
    let equations = Dyad::TwoLinks.equations();
    for _ in 0..50 {
        let [a, b] = [(); 2].map(|()| between(rng, 0.3, 1.0));
        let missing = 0.01 * signed(rng);
        let parameters = [a, 0.0, b, 0.0, -(a + b + missing), 0.0];
        let weakest = equations.weakest_direction(&parameters, &[0.0; 2]).unwrap();
        assert!(weakest.singular_value < 1e-15);
        let (seed, equation) = ([0.1 * signed(rng), 0.1 * signed(rng)], weakest.equation());
        let (pose, gap) = equations
            .nearest_singular(&parameters, &seed, &equation)
            .unwrap();
        assert!(pose.iter().all(|angle| angle.abs() < 1e-12), "{pose:?}");
        assert!(
            (gap * equation[0] + missing).abs() < 1e-14,
            "{gap} {missing}"
        );
    }
}
