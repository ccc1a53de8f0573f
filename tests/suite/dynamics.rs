//! Masses, springs and inertia, against the laws of motion on the oracle's own poses.

use std::fmt::Write;

use fastrand::Rng;

use crate::oracle::{Chain, Point, Step, direction, distance, nearest_turn, polar};
use crate::support::{Checked, Draw, check, slider_crank, trials};

/// In mm/s².
const GRAVITY: Point = [1500.0, -9810.0];
/// A newton in kg·mm/s².
const NEWTON: f64 = 1000.0;
/// Of the differences, in seconds. The crank turns by at most a fifth of a degree in it.
const TICK: f64 = 4e-4;

struct Body {
    ends: [usize; 2],
    mass: f64,
    /// As a distance and an angle in the link's frame.
    centre: [f64; 2],
    inertia: f64,
}

/// A random chain with a mass on every link and block, a spring, a strut and a torsion spring.
struct Machine {
    chain: Chain,
    bodies: Vec<Body>,
    /// The slider's number, its pin, and its mass.
    blocks: Vec<(usize, usize, f64)>,
    /// In degrees and seconds.
    speed: f64,
    accel: f64,
    /// Both run from the first pivot to the last point.
    stiffness: f64,
    thrust: f64,
    /// On the last link, in N·mm for each degree, and free at −20°.
    torsion: f64,
    /// If the crank follows a pinion: how many times as fast it turns.
    ratio: Option<f64>,
}

fn derivative(of: impl Fn(f64) -> f64, at: f64) -> f64 {
    let step = |count: f64| of(at + count * TICK) - of(at - count * TICK);
    (45.0 * step(1.0) - 9.0 * step(2.0) + step(3.0)) / (60.0 * TICK)
}

fn second_derivative(of: impl Fn(f64) -> f64) -> f64 {
    derivative(|time| derivative(&of, time), 0.0)
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

impl Machine {
    fn random(rng: &mut Rng) -> Machine {
        let dyads = rng.usize(1..=3);
        let chain = Chain::random(rng, dyads);
        let body = |(p, q, _)| Body {
            ends: [p, q],
            mass: rng.between(0.1, 3.0),
            centre: [rng.between(0.0, 60.0), rng.between(-180.0, 180.0)],
            inertia: rng.between(0.0, 4000.0),
        };
        let bodies = chain.links().into_iter().map(body).collect();
        let mut blocks = Vec::new();
        for (index, step) in chain.steps.iter().enumerate() {
            match *step {
                Step::Piston { .. } => blocks.push((index, index, rng.between(0.1, 2.0))),
                Step::Lever { pin, .. } => blocks.push((index, pin, rng.between(0.1, 2.0))),
                _ => {}
            }
        }
        Machine {
            chain,
            bodies,
            blocks,
            speed: rng.sign() * rng.between(100.0, 500.0),
            accel: rng.between(-3000.0, 3000.0),
            stiffness: rng.between(0.0, 0.5),
            thrust: rng.between(-30.0, 30.0),
            torsion: rng.between(0.0, 20.0),
            ratio: rng.bool().then(|| [-2.0, 0.5, 3.0][rng.usize(..3)]),
        }
    }

    fn last(&self) -> usize {
        self.chain.steps.len() - 1
    }

    fn source(&self) -> String {
        let ratio = self.ratio.unwrap_or(1.0);
        let clauses = format!(
            "speed {} deg/s accel {} deg/s^2",
            self.speed / ratio,
            self.accel / ratio
        );
        let mut text = self.chain.source(&clauses);
        if self.ratio.is_some() {
            let pinion = format!(
                "follows {ratio} * motor + {}\nground G = (0, -200)\nlink pinion(G, H) = 10\ndrive motor = angle(pinion) at 0",
                self.chain.start
            );
            text = text.replace(&format!("at {:e}", self.chain.start), &pinion);
        }
        for Body {
            ends: [p, q],
            mass,
            centre: [reach, angle],
            inertia,
        } in &self.bodies
        {
            writeln!(
                text,
                "mass L{p}_{q} = {mass} kg at polar({reach}, {angle}) inertia {inertia} kg*mm^2"
            )
            .unwrap();
        }
        for (slider, _, mass) in &self.blocks {
            writeln!(text, "mass S{slider} = {mass} kg").unwrap();
        }
        let ([p, q], last) = (self.bodies.last().unwrap().ends, self.last());
        text + &format!(
            "gravity ({}, {}) mm/s^2\nspring coil(P0, P{last}) = {} N/mm free 50\nload distance(P0, P{last}) = {} N\n\
             spring hinge(L{p}_{q}) = {} N*mm/deg free -20\nallow change-point, near-change-point\n",
            GRAVITY[0], GRAVITY[1], self.stiffness, self.thrust, self.torsion
        )
    }

    fn pose(&self, time: f64) -> Vec<Point> {
        self.chain
            .pose(self.chain.start + self.speed * time + 0.5 * self.accel * time * time)
    }

    /// In degrees, without a jump near the start.
    fn angle(&self, body: &Body, time: f64) -> f64 {
        let angle_at = |time| {
            let pose = self.pose(time);
            direction(pose[body.ends[0]], pose[body.ends[1]])
        };
        nearest_turn(angle_at(time), angle_at(0.0))
    }

    fn centre(&self, body: &Body, time: f64) -> Point {
        polar(
            self.pose(time)[body.ends[0]],
            body.centre[0],
            self.angle(body, time) + body.centre[1],
        )
    }

    fn span(&self, time: f64) -> f64 {
        let pose = self.pose(time);
        distance(pose[0], pose[self.last()])
    }

    /// Kinetic and potential, in N·mm. The strut's constant thrust has a potential too.
    fn energy(&self, time: f64) -> f64 {
        let of_point = |mass: f64, place: &dyn Fn(f64) -> Point| -> f64 {
            let part = |axis: usize| {
                0.5 * derivative(|time| place(time)[axis], time).powi(2)
                    - GRAVITY[axis] * place(time)[axis]
            };
            mass * (part(0) + part(1)) / NEWTON
        };
        let mut sum =
            0.5 * self.stiffness * (self.span(time) - 50.0).powi(2) - self.thrust * self.span(time);
        let twist = self.angle(self.bodies.last().unwrap(), time) + 20.0;
        sum += 0.5 * self.torsion * twist * twist.to_radians();
        for body in &self.bodies {
            let turning = derivative(|time| self.angle(body, time), time).to_radians();
            sum += of_point(body.mass, &|time| self.centre(body, time))
                + 0.5 * body.inertia * turning * turning / NEWTON;
        }
        for &(_, pin, mass) in &self.blocks {
            sum += of_point(mass, &|time| self.pose(time)[pin]);
        }
        sum
    }

    fn points_of(&self, body: &Body) -> Vec<usize> {
        let is_on_it = |point: &usize| matches!(self.chain.steps[*point], Step::Fixed { on, .. } if on == body.ends);
        (0..=self.last())
            .filter(is_on_it)
            .chain(body.ends)
            .collect()
    }
}

/// In newtons.
fn mass_times_acceleration(mass: f64, place: impl Fn(f64) -> Point) -> Point {
    [0, 1].map(|axis| mass * second_derivative(|time| place(time)[axis]) / NEWTON)
}

/// Asks for both components of each vector.
fn with_components(source: String, vectors: &[String]) -> (Checked, Vec<Point>) {
    let queries = vectors.iter().enumerate();
    let queries: String = queries
        .map(|(k, it)| format!("query x{k} = x({it})\nquery y{k} = y({it})\n"))
        .collect();
    let checked = check(source + &queries);
    let values = (0..vectors.len())
        .map(|k| ["x", "y"].map(|axis| checked.value(&format!("{axis}{k}"))))
        .collect();
    (checked, values)
}

#[test]
fn the_power_of_the_drives_is_the_rate_of_change_of_energy() {
    for mut rng in trials(150) {
        let machine = Machine::random(&mut rng);
        let input = if machine.ratio.is_some() {
            "motor"
        } else {
            "theta"
        };
        let power = derivative(|time| machine.energy(time), 0.0);
        check(
            machine.source() + &format!("query power = effort({input}) * rate({input}) as N*mm/s"),
        )
        .expect("power", power, 1e-5 * (power.abs() + 1e3));
    }
}

#[test]
fn each_link_obeys_newtons_and_eulers_laws() {
    for mut rng in trials(60) {
        let machine = Machine::random(&mut rng);
        let pose = machine.pose(0.0);
        for (index, body) in machine.bodies.iter().enumerate() {
            let [p, q] = body.ends;
            let pins = machine.points_of(body).into_iter();
            // Each vector, where it acts, and with which sign.
            let mut forces: Vec<(String, Point, f64)> = pins
                .map(|pin| (format!("reaction(P{pin}, L{p}_{q})"), pose[pin], 1.0))
                .collect();
            if let Step::Lever { pin, .. } = machine.chain.steps[q] {
                forces.push((format!("reaction(S{q})"), pose[pin], -1.0));
            }
            let names: Vec<String> = forces.iter().map(|force| force.0.clone()).collect();
            let (checked, values) =
                with_components(machine.source() + "query torque = effort(theta)\n", &names);

            let centre = machine.centre(body, 0.0);
            let mut sum = GRAVITY.map(|part| body.mass * part / NEWTON);
            let mut moment = if index == 0 {
                checked.value("torque")
            } else {
                0.0
            };
            if index + 1 == machine.bodies.len() {
                moment -= machine.torsion * (machine.angle(body, 0.0) + 20.0);
            }
            let mut largest: f64 = 10.0;
            for ((_, at, sign), force) in forces.iter().zip(values) {
                sum = [0, 1].map(|axis| sum[axis] + sign * force[axis]);
                moment += sign * cross([at[0] - centre[0], at[1] - centre[1]], force);
                largest = largest.max(distance([0.0; 2], force));
            }
            let needed = mass_times_acceleration(body.mass, |time| machine.centre(body, time));
            let turning = body.inertia
                * second_derivative(|time| machine.angle(body, time)).to_radians()
                / NEWTON;
            assert!(
                distance(sum, needed) < 1e-6 * largest,
                "link {index}: {sum:?} {needed:?}\n{checked}"
            );
            assert!(
                (moment - turning).abs() < 1e-4 * largest,
                "link {index}: {moment} {turning}\n{checked}"
            );
        }
    }
}

#[test]
fn each_block_obeys_newtons_law_and_the_ground_takes_the_sum() {
    for mut rng in trials(80) {
        let machine = Machine::random(&mut rng);
        let mut shaking = [0.0; 2];
        for &(slider, pin, mass) in &machine.blocks {
            let names = [
                format!("reaction(P{pin}, S{slider})"),
                format!("reaction(S{slider})"),
            ];
            let (checked, forces) = with_components(machine.source(), &names);
            let sum = [0, 1]
                .map(|axis| forces[0][axis] + forces[1][axis] + mass * GRAVITY[axis] / NEWTON);
            let needed = mass_times_acceleration(mass, |time| machine.pose(time)[pin]);
            assert!(
                distance(sum, needed) < 1e-5 * (1.0 + distance([0.0; 2], needed)),
                "{sum:?} {needed:?}\n{checked}"
            );
            shaking = [0, 1].map(|axis| shaking[axis] - needed[axis]);
        }
        for body in &machine.bodies {
            let needed = mass_times_acceleration(body.mass, |time| machine.centre(body, time));
            shaking = [0, 1].map(|axis| shaking[axis] - needed[axis]);
        }
        let (checked, found) = with_components(machine.source(), &["shaking()".to_owned()]);
        assert!(
            distance(found[0], shaking) < 1e-5 * (1.0 + distance([0.0; 2], shaking)),
            "{found:?} {shaking:?}\n{checked}"
        );
    }
}

#[test]
fn a_bar_swings_as_in_the_textbook() {
    let arm = "units mm, deg\nground A = (0, 0)\nlink arm(A, B) = 600\nmass arm = 2 kg\ngravity 9.81 m/s^2\n\
               query torque = effort(theta) as N*m\ndrive theta = angle(arm) at 30";
    let holding = 2.0 * 9.81 * 0.3 * 30f64.to_radians().cos();
    check(arm)
        .expect_codes(&[])
        .expect("torque", holding, 1e-12);
    check(format!("{arm} speed 3 rad/s accel 2 rad/s^2\nquery heading = angle(velocity(B))\nlet v = velocity(B)\nquery vx = v.x"))
        .expect("torque", holding + 2.0 * 0.36 / 3.0 * 2.0, 1e-12)
        .expect("heading", 120.0, 1e-12)
        .expect("vx", -900.0, 1e-9);
}

#[test]
fn a_side_thrust_is_positive_to_the_left_and_a_cylinder_is_pushed_inward() {
    // The rod leans down toward the piston, and so presses it onto the line from above.
    let pushed = slider_crank([50.0, 40.0, 0.0], "at 30", "ahead")
        + "load slide(piston) = -1 kN\nquery side = reaction(piston)\n";
    check(&pushed).expect("side", 1000.0 * 25.0 / 975f64.sqrt(), 1e-9);
    let unnamed = check(pushed + "query q = angle(reaction(B))");
    unnamed.expect_codes(&["invalid-value"]).expect_none("q");
    assert!(
        unnamed.analysis.diagnostics()[0]
            .help()
            .unwrap()
            .contains("reaction(B, rod)")
    );

    check("units mm, deg\nground A = (0, 0)\nground S = (100, -50)\nlink boom(A, B) = 100\ndrive s = distance(S, B) at 50\n\
           branch B above\nload B = (0, -70 N)\nquery top = y(reaction(B, s))\nquery foot = y(reaction(S, s))")
        .expect("top", -70.0, 1e-9)
        .expect("foot", 70.0, 1e-9);
}

#[test]
fn a_bad_mass_or_spring_gets_one_error_and_the_motion_keeps_its_values() {
    for (line, code, cause) in [
        ("mass rod = -1 kg", "invalid-value", "negative"),
        (
            "mass rod = 1 kg at (0, 0) inertia -5 kg*mm^2",
            "invalid-value",
            "negative",
        ),
        (
            "spring coil(A, C) = -2 N/mm free 10",
            "invalid-value",
            "negative",
        ),
        ("mass rod = 1 kg at A", "invalid-value", "rod"),
        ("load C = (0, -5 kg)", "dimension-mismatch", "mass"),
    ] {
        let checked = check(
            slider_crank([30.0, 100.0, 0.0], "at 0 speed 1 rpm", "ahead")
                + line
                + "\nquery s = slide(piston)\nquery t = effort(theta)",
        );
        checked
            .expect_codes(&[code])
            .expect("s", 130.0, 1e-12)
            .expect_none("t");
        assert!(
            checked.analysis.diagnostics()[0].message().contains(cause),
            "{checked}"
        );
    }
}

#[test]
fn a_toleranced_mass_bounds_the_peak_effort() {
    let checked = check(
        "units mm, deg\nground A = (0, 0)\nlink arm(A, B) = 500 +- 1\ndrive theta = angle(arm) from -30 to 60\n\
         mass B = 2 kg +- 5 %\ngravity 10 m/s^2\nquery peak = max(effort(theta))",
    );
    checked
        .expect_codes(&[])
        .expect_bounds("peak", [19.0 * 499.0, 21.0 * 501.0], 1e-2);
}
