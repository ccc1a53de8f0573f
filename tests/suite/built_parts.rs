//! Verdicts and bounds under tolerances, against mechanisms that the oracle builds from the parts.

use fastrand::Rng;

use crate::oracle::{Point, bisect, direction, distance, included_angle, nearest_turn};
use crate::support::{Checked, Draw, Tally, check, trials};
use crate::toleranced_designs::{Built, Design, Kind, steps};

/// Poses on each side of the start.
const SAMPLES: usize = 240;
/// For a second look at what seems wrong: a jam or a pair of roots may lie between two samples.
const FINE_SAMPLES: usize = 200 * SAMPLES;
/// What the oracle's own values may be off by, in millimetres or degrees.
const SLACK: f64 = 1e-6;

type Pose = Vec<Point>;
/// A formula of a pose. A direction is taken on the turn nearest to the second argument.
type Formula<'a> = &'a dyn Fn(&Pose, f64) -> f64;

/// The queries that each design is asked.
#[derive(Clone, Copy)]
enum Question {
    Start,
    AtEnd,
    Top,
    Stroke,
    Swing,
    Transmission,
    /// Where the traced point has this height.
    Root(f64),
}

/// A built mechanism's poses over its travel, in ascending order.
struct Motion<'a> {
    built: &'a dyn Built,
    drives: Vec<f64>,
    poses: Vec<Pose>,
}

impl Question {
    fn text(self, design: &Design) -> Option<String> {
        let (point, [p, q]) = (design.traced, design.output);
        Some(match self {
            Question::Start => format!("x(P{point})"),
            Question::AtEnd => format!("at(y(P{point}), theta = {})", design.travel[1]),
            Question::Top => format!("max(y(P{point}))"),
            Question::Stroke => format!("stroke(x(P{point}))"),
            Question::Swing => format!("stroke(angle(L{p}_{q}))"),
            Question::Transmission => format!("min(transmission(P{}))", design.corner?[0]),
            Question::Root(height) => format!("solve(theta, y(P{point}) == {height:e})"),
        })
    }

    /// NaN where there is no root.
    fn answer(self, design: &Design, motion: &Motion) -> f64 {
        let (point, [p, q]) = (design.traced, design.output);
        let stroke =
            |formula: Formula| motion.greatest(formula, 1.0) + motion.greatest(formula, -1.0);
        match self {
            Question::Start => motion.poses[motion.poses.len() / 2][point][0],
            Question::AtEnd => motion.poses[motion.poses.len() - 1][point][1],
            Question::Top => motion.greatest(&|pose, _| pose[point][1], 1.0),
            Question::Stroke => stroke(&|pose, _| pose[point][0]),
            Question::Swing => {
                stroke(&|pose, near| nearest_turn(direction(pose[p], pose[q]), near))
            }
            Question::Transmission => -motion.greatest(
                &|pose, _| transmission(design.corner.unwrap().map(|k| pose[k])),
                -1.0,
            ),
            Question::Root(height) => motion.nearest_root(&|pose, _| pose[point][1] - height),
        }
    }
}

fn transmission([pin, first, second]: [Point; 3]) -> f64 {
    let angle = included_angle(
        distance(pin, first),
        distance(pin, second),
        distance(first, second),
    );
    angle.min(180.0 - angle)
}

impl<'a> Motion<'a> {
    /// `None` if it jams.
    fn of(built: &'a dyn Built, travel: [f64; 2], samples: usize) -> Option<Motion<'a>> {
        let [back, forth] = travel.map(|end| steps(built.start(), end, samples));
        let poses = built
            .poses(&back)?
            .into_iter()
            .rev()
            .chain(built.poses(&forth)?.into_iter().skip(1))
            .collect();
        Some(Motion {
            built,
            drives: back
                .into_iter()
                .rev()
                .chain(forth.into_iter().skip(1))
                .collect(),
            poses,
        })
    }

    fn values(&self, formula: Formula) -> Vec<f64> {
        let follow = |last: &mut f64, pose: &Pose| {
            *last = formula(pose, *last);
            Some(*last)
        };
        self.poses.iter().scan(0.0, follow).collect()
    }

    /// Of the formula times the sense. Each local top is sampled again and again, more finely.
    fn greatest(&self, formula: Formula, sense: f64) -> f64 {
        let (values, last) = (self.values(formula), self.drives.len() - 1);
        let neighbours = |k: usize| [k.saturating_sub(1), last.min(k + 1)];
        let refined = |k: usize| {
            let (mut around, mut best) = (neighbours(k).map(|k| self.drives[k]), sense * values[k]);
            for _ in 0..4 {
                let drives = steps(around[0], around[1], 20);
                let Some(poses) = self.built.poses(&drives) else {
                    break;
                };
                let heights = poses.iter().map(|pose| sense * formula(pose, values[k]));
                let (top, height) = heights
                    .enumerate()
                    .max_by(|a, b| a.1.total_cmp(&b.1))
                    .unwrap();
                (around, best) = (
                    [drives[top.saturating_sub(1)], drives[20.min(top + 1)]],
                    best.max(height),
                );
            }
            best
        };
        let is_top = |&k: &usize| {
            neighbours(k)
                .iter()
                .all(|&other| sense * values[other] <= sense * values[k])
        };
        (0..=last)
            .filter(is_top)
            .map(refined)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn nearest_root(&self, formula: Formula) -> f64 {
        let (values, start) = (self.values(formula), self.built.start());
        let root = |k: usize| {
            let keeps_sign = |theta: f64| {
                self.built
                    .poses(&[theta])
                    .is_some_and(|at| formula(&at[0], 0.0) * values[k] > 0.0)
            };
            bisect(self.drives[k], self.drives[k + 1], keeps_sign)
        };
        let roots = (0..values.len() - 1)
            .filter(|&k| values[k] * values[k + 1] <= 0.0)
            .map(root);
        roots
            .min_by(|a, b| (a - start).abs().total_cmp(&(b - start).abs()))
            .unwrap_or(f64::NAN)
    }
}

/// A design, with what it is asked and what it asserts.
struct Trial {
    design: Design,
    questions: Vec<Question>,
    /// The first question's answer is asserted to be at most this.
    cap: f64,
}

impl Trial {
    fn random(rng: &mut Rng, kind: Kind) -> Trial {
        let design = Design::random(rng, kind);
        let nominal = (design.build)(&design.nominal());
        let motion = Motion::of(&*nominal, design.travel, SAMPLES).unwrap();
        let root =
            Question::Root(motion.poses[rng.usize(SAMPLES / 2..3 * SAMPLES / 2)][design.traced][1]);
        let mut questions = vec![
            Question::Start,
            Question::AtEnd,
            Question::Top,
            Question::Stroke,
            Question::Swing,
        ];
        questions.extend([Question::Transmission, root]);
        questions.retain(|question| question.text(&design).is_some());
        rng.shuffle(&mut questions);
        questions.truncate(3);
        let cap = questions[0].answer(&design, &motion) + 10f64.powf(rng.between(-1.5, 2.5));
        Trial {
            design,
            questions,
            cap,
        }
    }

    fn source(&self) -> String {
        let query = |(k, question): (usize, &Question)| {
            format!("query q{k} = {}\n", question.text(&self.design).unwrap())
        };
        let queries: String = self.questions.iter().enumerate().map(query).collect();
        format!(
            "{}{queries}assert q0 <= {:e}\n",
            self.design.source, self.cap
        )
    }

    /// The same with so many more tolerances in each query that some of its own get no variable.
    /// They change no answer by more than 1e-10 of itself.
    fn crowded_source(&self) -> String {
        let names: Vec<String> = (0..28).map(|k| format!("spare{k}")).collect();
        let lets = names
            .iter()
            .map(|name| format!("let {name} = 0 +- 1e-12\n"));
        let factor = format!(" = (1 + {}) * ", names[..26].join(" + "));
        let line = |line: &str| match line.starts_with("query") {
            true => line.replacen(" = ", &factor, 1) + "\n",
            false => format!("{line}\n"),
        };
        let source = self.source();
        lets.chain(source.lines().map(line)).collect::<String>() + "allow unused\n"
    }

    /// `None` if these parts jam.
    fn answers(&self, parts: &[f64]) -> Option<Vec<f64>> {
        self.answers_from(SAMPLES, parts)
    }

    fn answers_from(&self, samples: usize, parts: &[f64]) -> Option<Vec<f64>> {
        let built = (self.design.build)(parts);
        let motion = Motion::of(&*built, self.design.travel, samples)?;
        Some(
            self.questions
                .iter()
                .map(|question| question.answer(&self.design, &motion))
                .collect(),
        )
    }

    fn fails(&self, answers: &[f64], slack: f64) -> bool {
        answers[0] > self.cap + slack || answers.iter().any(|answer| answer.is_nan())
    }

    /// Random parts, and for each question the two corners that its slopes point to.
    fn suspects(&self, rng: &mut Rng) -> Vec<Vec<f64>> {
        let (dimensions, nominal) = (&self.design.dimensions, self.design.nominal());
        let parts = |share: &mut dyn FnMut(usize) -> f64| {
            let part = |k: usize| {
                nominal[k] - dimensions[k].minus
                    + share(k) * (dimensions[k].minus + dimensions[k].plus)
            };
            (0..nominal.len()).map(part).collect::<Vec<f64>>()
        };
        let middle = self.answers(&parts(&mut |_| 0.5));
        let nudged = |k: usize| self.answers(&parts(&mut |each| if each == k { 0.6 } else { 0.5 }));
        let nudged: Vec<_> = (0..nominal.len())
            .map(|k| {
                (dimensions[k].minus + dimensions[k].plus > 0.0)
                    .then(|| nudged(k))
                    .flatten()
            })
            .collect();
        let mut suspects = vec![
            parts(&mut |_| rng.f64()),
            parts(&mut |_| f64::from(rng.bool())),
        ];
        for question in 0..self.questions.len() {
            let rises = |k: usize| {
                nudged[k]
                    .as_ref()
                    .zip(middle.as_ref())
                    .is_some_and(|(a, b)| a[question] > b[question])
            };
            suspects.extend([true, false].map(|way| parts(&mut |k| f64::from(rises(k) == way))));
        }
        suspects
    }

    /// What is wrong with a `fails-in-tolerance`: its parts must be within tolerance, and fail.
    fn false_failure(&self, message: &str) -> Option<String> {
        let mut parts = self.design.nominal();
        for (part, dimension) in parts.iter_mut().zip(&self.design.dimensions) {
            if let Some((_, rest)) = message.split_once(&format!(" {} = ", dimension.name)) {
                *part = rest.split(' ').next().unwrap().parse().unwrap();
            }
            if !(-dimension.minus - 1e-9..=dimension.plus + 1e-9)
                .contains(&(*part - dimension.nominal))
            {
                return Some(format!("{} is out of tolerance", dimension.name));
            }
        }
        let passes = |samples| {
            self.answers_from(samples, &parts)
                .is_some_and(|answers| !self.fails(&answers, -SLACK))
        };
        (passes(SAMPLES) && passes(FINE_SAMPLES))
            .then(|| "the parts that it names do not fail".to_owned())
    }

    /// What the answers for these parts contradict.
    fn contradiction(&self, checked: &Checked, parts: &[f64], samples: usize) -> Option<String> {
        let answers = self.answers_from(samples, parts);
        let passes = !checked.analysis.has_errors() && !checked.codes().contains(&"undecided");
        if passes
            && answers
                .as_ref()
                .is_none_or(|answers| self.fails(answers, SLACK))
        {
            return Some(format!("it passes, but {parts:?} give {answers:?}"));
        }
        let is_outside = |(query, answer): &(&linkage::Query, f64)| {
            query.low().is_some_and(|low| *answer < low - SLACK)
                || query.high().is_some_and(|high| *answer > high + SLACK)
        };
        let (query, answer) = checked
            .analysis
            .queries()
            .iter()
            .zip(answers?)
            .find(is_outside)?;
        Some(format!("{parts:?} give {answer}, outside {query:?}"))
    }

    fn fault(&self, checked: &Checked, rng: &mut Rng) -> Option<String> {
        for error in checked
            .analysis
            .diagnostics()
            .iter()
            .filter(|each| each.severity() == linkage::Severity::Error)
        {
            let fault = match error.code() {
                "fails-in-tolerance" => self.false_failure(error.message()),
                code => Some(format!("a false {code}")),
            };
            if fault.is_some() {
                return fault;
            }
        }
        self.suspects(rng).iter().find_map(|parts| {
            self.contradiction(checked, parts, SAMPLES)?;
            self.contradiction(checked, parts, FINE_SAMPLES)
        })
    }
}

fn judge(kind: Kind, count: u64, undecided_share: f64) {
    let mut tally = Tally::default();
    for (seed, mut rng) in trials(count).enumerate() {
        let trial = Trial::random(&mut rng, kind);
        // For the benchmark.
        if let Some(folder) = std::env::var_os("LINKAGE_KEEP_DESIGNS") {
            let path = std::path::Path::new(&folder).join(format!("{count}_{seed}.linkage"));
            std::fs::write(path, trial.source()).unwrap();
        }
        let checked = check(trial.source());
        tally.add(&checked, trial.fault(&checked, &mut rng));
    }
    tally.expect_none_wrong(undecided_share);
}

#[test]
#[ignore = "slow; CI runs it"]
fn no_built_four_bar_contradicts_its_verdict_or_its_bounds() {
    judge(Kind::Dyads(1), 500, 0.002);
}

#[test]
#[ignore = "slow; CI runs it"]
fn nor_does_a_six_bar_of_two_dyads() {
    judge(Kind::Dyads(2), 100, 0.02);
}

#[test]
#[ignore = "slow; CI runs it"]
fn nor_does_a_stephenson_six_bar() {
    judge(Kind::Stephenson, 50, 0.02);
}

#[test]
#[ignore = "slow; CI runs it"]
fn nor_does_a_design_with_more_tolerances_than_variables() {
    let mut tally = Tally::default();
    for (index, mut rng) in trials(15).enumerate() {
        let kind = [Kind::Dyads(1), Kind::Dyads(2), Kind::Stephenson][index % 3];
        let trial = Trial::random(&mut rng, kind);
        let checked = check(trial.crowded_source());
        tally.add(&checked, trial.fault(&checked, &mut rng));
    }
    tally.expect_none_wrong(0.5);
}
