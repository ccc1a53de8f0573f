//! The Rust API: compile once, set `let`s, evaluate, ask for poses.

use linkage::{Analysis, Design, Error, Mechanism};

const SLIDER_CRANK: &str = "units mm, deg
let r = 3 cm
let l = 100 mm +- 0.5 mm
let height = y(B)
ground A = (0, 0)
link crank(A, B) = r
link rod(B, C) = l
slider piston(C) along line(A, 0)
drive theta = angle(crank) at 0
branch piston ahead
query travel = stroke(slide(piston))
query top = max(slide(piston))
query gain = ratio(slide(piston), theta) as mm/rad
query lean = 1 mm / y(B)
";

/// The textbook's x = r cos θ + √(l² − r² sin² θ).
fn piston(r: f64, l: f64, degrees: f64) -> f64 {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    r * cosine + (l * l - (r * sine).powi(2)).sqrt()
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, within: f64) {
    let found = found.expect("a value");
    assert!(
        (found - expected).abs() <= within,
        "{found} is not {expected}"
    );
}

#[test]
fn one_mechanism_serves_many_designs_on_many_threads() {
    let mechanism = Mechanism::compile(SLIDER_CRANK);
    std::thread::scope(|scope| {
        for centimetres in [1.0, 2.5, 4.0] {
            let mut design = mechanism.design();
            scope.spawn(move || {
                design.set("r", 99.0).unwrap();
                design.set("r", centimetres).unwrap();
                assert_near(design.evaluate().value("travel"), 20.0 * centimetres, 1e-9);
            });
        }
    });
    assert_near(mechanism.design().evaluate().value("travel"), 60.0, 1e-9);
}

#[test]
fn a_let_that_is_set_keeps_its_tolerance() {
    let mechanism = Mechanism::compile(&SLIDER_CRANK.replace("query lean = 1 mm / y(B)", ""));
    let mut design = mechanism.design();
    design.set_text("l", "5 in").unwrap();
    let analysis = design.evaluate();
    let top = &analysis.queries()[1];
    assert_near(top.low(), 30.0 + 126.5, 1e-6);
    assert_near(top.high(), 30.0 + 127.5, 1e-6);
}

#[test]
fn a_value_that_does_not_suit_is_refused_and_changes_nothing() {
    let mechanism = Mechanism::compile(SLIDER_CRANK);
    let mut design = mechanism.design();
    assert_eq!(
        design.set("crank", 1.0),
        Err(Error::UnknownLet("crank".to_owned()))
    );
    for (refusal, cause) in [
        (design.set("r", f64::NAN), "finite"),
        (design.set("r", f64::MAX), "finite"),
        (design.set("height", 1.0), "measured"),
        (design.set_text("r", "30 deg"), "angle"),
    ] {
        let message = refusal.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_near(design.evaluate().value("travel"), 60.0, 1e-9);
}

#[test]
fn a_pose_is_the_textbooks_at_any_drive_value() {
    let mechanism = Mechanism::compile(SLIDER_CRANK);
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..20 {
        let (r, l) = (10.0 + 40.0 * random.f64(), 60.0 + 100.0 * random.f64());
        let mut design = mechanism.design();
        design.set("r", r / 10.0).unwrap();
        design.set("l", l).unwrap();
        let motion = design.motion();
        for theta in [0.0, 2000.0 * random.f64() - 1000.0, 360.0 * random.f64()] {
            let pose = motion.pose(&[("theta", theta)]).unwrap();
            let rod = -(r / l * theta.to_radians().sin()).asin().to_degrees();
            let slope =
                (piston(r, l, theta + 1e-4) - piston(r, l, theta - 1e-4)) / 2e-4_f64.to_radians();
            assert_near(pose.slide("piston"), piston(r, l, theta), 1e-9);
            assert_near(
                pose.position("B").map(|[_, y]| y),
                r * theta.to_radians().sin(),
                1e-9,
            );
            assert_near(pose.angle("crank"), theta, 1e-9);
            assert_near(pose.angle("rod"), rod, 1e-9);
            assert_near(pose.value("gain"), slope, 1e-5);
            assert_near(pose.value("travel"), 2.0 * r, 1e-9);
        }
    }
}

#[test]
fn what_has_no_value_in_a_pose_is_none() {
    let mechanism = Mechanism::compile(SLIDER_CRANK);
    let motion = mechanism.design().motion();
    let pose = motion.pose(&[("theta", 180.0)]).unwrap();
    assert_eq!(pose.value("lean"), None);
    assert_eq!((pose.position("Z"), pose.angle("piston")), (None, None));
    assert_near(
        motion.pose(&[("theta", 90.0)]).unwrap().value("lean"),
        1.0 / 30.0,
        1e-12,
    );
}

#[test]
fn a_pose_past_a_limit_is_refused_even_where_it_would_assemble() {
    let mechanism = Mechanism::compile(SLIDER_CRANK);
    let mut design = mechanism.design();
    design.set("r", 20.0).unwrap();
    // The rod stands square where 200 sin θ = 100, and would reach the line again at 150°.
    let Err(Error::Blocked(at)) = design.motion().pose(&[("theta", 180.0)]) else {
        panic!("the crank cannot get there");
    };
    assert_near(at.first().copied(), 30.0, 1e-7);
}

#[test]
fn a_request_that_makes_no_sense_is_refused() {
    let mechanism = Mechanism::compile(SLIDER_CRANK);
    let motion = mechanism.design().motion();
    let unknown = motion.pose(&[("phi", 0.0)]).unwrap_err();
    assert_eq!(unknown, Error::UnknownDrive("phi".to_owned()));
    for value in [f64::NAN, f64::INFINITY, 1e300] {
        assert!(matches!(
            motion.pose(&[("theta", value)]),
            Err(Error::InvalidValue(_))
        ));
    }
    for (good, bad) in [
        ("at 0", "at 90"),
        ("link rod(B, C) = l", "link rod(B, C) ="),
        (" at 0", ""),
    ] {
        let broken = Mechanism::compile(&SLIDER_CRANK.replace("3 cm", "30 cm").replace(good, bad));
        let pose = broken.design().motion().pose(&[("theta", 1.0)]);
        assert_eq!(pose.unwrap_err(), Error::NotAssembled, "{bad}");
    }
}

#[test]
fn several_drives_move_together_in_the_files_units() {
    let arm = Mechanism::compile(
        "units in, rad
         ground A = (1, 2)
         link upper(A, B) = 10
         link lower(B, C) = 6
         drive shoulder = angle(upper) at 0.25
         drive elbow = angle(upper, lower) at 0.5",
    );
    let motion = arm.design().motion();
    for (drives, [shoulder, elbow]) in [
        (&[][..], [0.25_f64, 0.5]),
        (&[("elbow", 2.0)], [0.25, 2.0]),
        (&[("elbow", -1.0), ("shoulder", 4.0)], [4.0, -1.0]),
    ] {
        let pose = motion.pose(drives).unwrap();
        let [x, y] = pose.position("C").unwrap();
        let lower = shoulder + elbow;
        assert_near(
            Some(x),
            1.0 + 10.0 * shoulder.cos() + 6.0 * lower.cos(),
            1e-9,
        );
        assert_near(
            Some(y),
            2.0 + 10.0 * shoulder.sin() + 6.0 * lower.sin(),
            1e-9,
        );
        assert_near(pose.angle("lower"), lower, 1e-9);
    }
}

/// Programs may rely on these, so no new field may take them away.
const _: fn() = || {
    fn shared<T: Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe>() {}
    shared::<(Analysis, Mechanism, Design, Error)>();
};
