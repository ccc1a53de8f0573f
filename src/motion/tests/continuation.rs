//! A track ends where the closed forms say, and its cells enclose the true motion.

use fastrand::Rng;

use super::geometry::{CrankLoop, SixBar, argmax, direction, distance, uniform};
use super::{Built, SIZE, samples};
use crate::motion::{End, TrackReader};
use crate::numeric::Interval;

/// In degrees: about the 1e-9 of a radian that the manual promises.
const PLACED: f64 = 1e-7;

#[track_caller]
fn assert_limit(built: &Built, end: usize, expected: f64) {
    let found = built.track().ends[end];
    let is_right = match found {
        End::Limit(limit) => (limit.at - expected).abs() < PLACED,
        End::Open(at) => at.is_infinite() && at == expected,
        End::Undecided(_) | End::Unrepeated(_) | End::Broken(_) => false,
    };
    assert!(
        is_right,
        "{found:?} should be at {expected}\n{}",
        built.source
    );
}

/// Checks the proof itself: a cell is accepted only if each margin's enclosure, with its error
/// bound, is positive. The cells beside a singular pose are left out, as they were cut afterward.
#[track_caller]
fn assert_margins_are_proved(built: &Built) {
    let cells = &built.track().cells;
    for margin in built
        .plan
        .closures
        .iter()
        .flat_map(|closure| &closure.margins)
    {
        let mut reader = TrackReader::new(built.machine(), built.track(), &[margin.node]);
        for row in cells.windows(3) {
            if row.iter().all(|cell| cell.local_chart.is_none()) {
                let range = reader.enclose(&row[1]).range;
                assert!(
                    range.low > 0.0,
                    "{range:?} on {:?}\n{}",
                    row[1],
                    built.source
                );
            }
        }
    }
}

#[test]
fn limits_and_change_points_are_the_closed_form_ones() {
    let mut rng = Rng::with_seed(1);
    let (mut limits, mut change_points) = (0, 0);
    for _ in 0..600 {
        let mechanism = CrankLoop::generate(&mut rng);
        let built = Built::new(&mechanism.source(), &[], &[mechanism.start]);
        let (track, reach) = (built.track(), mechanism.reach());
        assert_limit(&built, 0, reach.low);
        assert_limit(&built, 1, reach.high);

        let expected = mechanism.change_points(mechanism.travel());
        let passes = track.passes(&track.change_points, mechanism.travel());
        let found: Vec<f64> = passes.map(|place| place.at).collect();
        let agree = found.len() == expected.len()
            && found
                .iter()
                .zip(&expected)
                .all(|(a, b)| (a - b).abs() < PLACED);
        assert!(agree, "{found:?} should be {expected:?}\n{}", built.source);
        limits += usize::from(reach.high.is_finite());
        change_points += usize::from(!expected.is_empty());
    }
    assert!(
        limits > 100 && change_points > 100,
        "{limits}, {change_points}"
    );
}

#[test]
fn every_cell_encloses_the_true_pose() {
    let mut rng = Rng::with_seed(2);
    let (mut regular, mut on_charts) = (0, 0);
    for _ in 0..200 {
        let mechanism = CrankLoop::generate(&mut rng);
        let built = Built::new(&mechanism.source(), &["x(C)", "y(C)"], &[mechanism.start]);
        let cells: Vec<_> = built.track().cells_over(mechanism.travel()).collect();
        for pair in cells.windows(2) {
            let gap = pair[1].shifted_span().low - pair[0].shifted_span().high;
            assert!(gap.abs() < 1e-12, "{pair:?}\n{}", built.source);
        }
        for axis in 0..2 {
            let mut reader = built.reader(axis);
            for cell in &cells {
                let enclosure = reader.enclose(cell);
                // A cell may prove its margins and still be too wide for the pose's own series.
                if enclosure.radius.is_nan() {
                    continue;
                }
                for t in samples(enclosure.domain, 8) {
                    let pose = mechanism.pose(cell.u_at(t));
                    let (truth, range) = (pose.c[axis], enclosure.range);
                    let holds = (enclosure.value(t) - truth).abs() <= enclosure.radius + pose.error
                        && Interval::new(range.low - pose.error, range.high + pose.error)
                            .contains(truth);
                    assert!(holds, "{truth} at t = {t} of {cell:?}\n{}", built.source);
                }
                regular += usize::from(cell.local_chart.is_none());
                on_charts += usize::from(cell.local_chart.is_some());
            }
        }
    }
    assert!(regular > 2000 && on_charts > 400, "{regular}, {on_charts}");
}

/// The second dyad's margin stands on the first's root, so its error bound on a wide cell is far
/// deeper than the jam.
#[test]
fn a_shallow_jam_of_a_second_dyad_is_never_passed() {
    let mut rng = Rng::with_seed(3);
    for trial in 0..200 {
        let mut six_bar = SixBar::generate(&mut rng);
        let span = |theta: f64| distance(six_bar.joints(theta)[2], six_bar.g);
        let rough = (0..360)
            .map(f64::from)
            .max_by(|&a, &b| span(a).total_cmp(&span(b)))
            .unwrap();
        let widest = argmax(span, rough - 1.0, rough + 1.0);
        let shortfall = [1e-3, 1e-5, -1e-5][trial % 3];
        let arms = span(widest) - shortfall;

        // Where the span first equals the arms, on the way to its widest from one side.
        let jam = |side: f64| {
            argmax(
                |theta| -(span(theta) - arms).abs(),
                widest + side.min(0.0),
                widest + side.max(0.0),
            )
        };
        let expected = [jam(5.0) - 360.0, jam(-5.0)];
        six_bar.arms = [0.5 * arms; 2];
        let start = widest - uniform(&mut rng, 30.0, 330.0);
        let built = Built::new(&six_bar.source(start, "crank"), &[], &[start]);
        assert_margins_are_proved(&built);

        for (end, expected) in built.track().ends.into_iter().zip(expected) {
            // The lengths are measured from a drawing, and so shallow a jam magnifies their
            // rounding.
            let is_right = match end {
                End::Limit(limit) => shortfall > 0.0 && (limit.at - expected).abs() < 1e-5,
                End::Open(at) => shortfall < 0.0 && at.is_infinite(),
                End::Undecided(_) | End::Unrepeated(_) | End::Broken(_) => false,
            };
            assert!(
                is_right,
                "{end:?}, short by {shortfall} at {expected}\n{}",
                built.source
            );
        }
    }
}

/// Driven from its output, the six-bar has no closed form. But its poses are those that the crank
/// gives, and its limits are where the output then turns back.
#[test]
fn a_group_keeps_its_assembly_up_to_its_limits() {
    let mut rng = Rng::with_seed(4);
    let mut tried = 0;
    while tried < 12 {
        let (six_bar, theta) = (SixBar::generate(&mut rng), uniform(&mut rng, 0.0, 360.0));
        let raw_output = |theta: f64| direction(six_bar.g, six_bar.joints(theta)[3]);
        let start = raw_output(theta);
        let output =
            |theta: f64| start + (raw_output(theta) - start + 180.0).rem_euclid(360.0) - 180.0;

        // The crank's angles where the output is least and greatest, next to the start.
        let rising = (output(theta + 1e-3) - start).signum();
        let turning_points = [-1.0, 1.0].map(|sense: f64| {
            let (step, mut at) = (0.5 * sense * rising, theta);
            while sense * (output(at + step) - output(at)) > 0.0 {
                at += step;
            }
            argmax(|theta| sense * output(theta), at - 0.5, at + 0.5)
        });
        if turning_points.iter().any(|turn| (turn - theta).abs() < 5.0) {
            continue;
        }
        tried += 1;

        let built = Built::new(
            &six_bar.source(theta, "output"),
            &["x(B)", "y(B)"],
            &[start],
        );
        assert!(
            !built.motion.assembled.assembly.unknowns.is_empty(),
            "{}",
            built.source
        );
        assert_limit(&built, 0, output(turning_points[0]));
        assert_limit(&built, 1, output(turning_points[1]));

        let between = Interval::between(turning_points[0], turning_points[1]);
        for axis in 0..2 {
            let mut reader = built.reader(axis);
            for theta in samples(Interval::new(between.low + 0.1, between.high - 0.1), 20) {
                let found = reader.value_at(output(theta)).unwrap();
                let truth = six_bar.joints(theta)[0][axis];
                assert!(
                    (found - truth).abs() < 1e-8 * SIZE,
                    "{found}, {truth}\n{}",
                    built.source
                );
            }
        }
    }
}
