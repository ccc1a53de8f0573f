//! Seeded designs with tolerances, in every way of writing them, and the mechanism that any set of parts makes.

use std::fmt::Write;

use fastrand::Rng;

use crate::oracle::{Chain, Point, Step, direction, distance, polar};
use crate::support::Draw;
use crate::triads::Triad;

/// The widest tolerance, in millimetres.
const WIDEST: f64 = 0.3;

#[derive(Clone, Copy)]
pub enum Kind {
    /// A crank and so many dyads in series: one makes a four-bar, and two a six-bar.
    Dyads(usize),
    /// A plate on three bars, one of which hangs on the crank. No triangle splits it.
    Stephenson,
}

/// Where the file takes its links from.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Dimensioned,
    Drawn,
    /// Lengths are stated, and the drawing only picks the assembly.
    Both,
}

/// A number in the file, with the name that a diagnostic gives it.
pub struct Dimension {
    pub name: String,
    pub nominal: f64,
    /// Both are zero where it has no tolerance.
    pub minus: f64,
    pub plus: f64,
}

/// The index of a dimension.
type Slot = usize;

/// One mechanism, driven by its crank.
pub trait Built {
    fn start(&self) -> f64;
    /// Its points at each drive value, on the way from the start through them all; `None` if it jams.
    fn poses(&self, drives: &[f64]) -> Option<Vec<Vec<Point>>>;
}

type Builder = Box<dyn Fn(&[f64]) -> Box<dyn Built>>;

pub struct Design {
    /// Without queries. Point i is called `Pi`, and the drive `theta`.
    pub source: String,
    pub dimensions: Vec<Dimension>,
    pub travel: [f64; 2],
    /// A point far from the crank.
    pub traced: usize,
    /// The ends of a link that the crank moves through others.
    pub output: [usize; 2],
    /// A pin, and the far ends of the two links that meet in it.
    pub corner: Option<[usize; 3]>,
    /// From a value for each dimension.
    pub build: Builder,
}

/// Writes a file, and records its numbers.
struct Writer<'r> {
    rng: &'r mut Rng,
    style: Style,
    /// The share of numbers that get a tolerance, and the widest of those.
    share: f64,
    widest: f64,
    text: String,
    dimensions: Vec<Dimension>,
}

impl Design {
    /// The nominal design moves through its travel with a few degrees to spare.
    pub fn random(rng: &mut Rng, kind: Kind) -> Design {
        std::iter::repeat_with(|| Design::attempt(rng, kind))
            .flatten()
            .next()
            .unwrap()
    }

    pub fn nominal(&self) -> Vec<f64> {
        self.dimensions
            .iter()
            .map(|dimension| dimension.nominal)
            .collect()
    }

    fn attempt(rng: &mut Rng, kind: Kind) -> Option<Design> {
        let style = [Style::Dimensioned, Style::Drawn, Style::Both][rng.usize(0..3)];
        let (share, widest) = (
            rng.between(0.2, 0.9),
            WIDEST * 10f64.powf(rng.between(-1.5, 0.3).min(0.0)),
        );
        let starts_as_drawn = style == Style::Drawn && rng.bool();
        let text = "units mm, deg\n".to_owned();
        let mut writer = Writer {
            rng,
            style,
            share,
            widest,
            text,
            dimensions: Vec::new(),
        };
        let mut design = match kind {
            Kind::Dyads(count) => writer.chain(count, starts_as_drawn),
            Kind::Stephenson => writer.stephenson(starts_as_drawn),
        };
        let toleranced = design
            .dimensions
            .iter()
            .filter(|each| each.plus + each.minus > 0.0)
            .count();
        let nominal = (design.build)(&design.nominal());
        let (start, span) = (nominal.start(), [15.0, 45.0, 180.0][rng.usize(0..3)]);
        let before = rng.between(0.05, 1.0) * span;
        design.travel = [start - before, start - before + 2.0 * span].map(f64::round);
        for end in [design.travel[0] - 3.0, design.travel[1] + 3.0] {
            nominal.poses(&steps(start, end, 400))?;
        }
        let at = if starts_as_drawn {
            String::new()
        } else {
            format!("at {start:e}")
        };
        let [from, to] = design.travel;
        writeln!(
            design.source,
            "drive theta = angle(L0_1) {at} from {from} to {to}"
        )
        .unwrap();
        (1..=14).contains(&toleranced).then_some(design)
    }
}

/// From `from` to `to`, both included.
pub fn steps(from: f64, to: f64, count: usize) -> Vec<f64> {
    (0..=count)
        .map(|step| from + (to - from) * step as f64 / count as f64)
        .collect()
}

impl Writer<'_> {
    fn line(&mut self, line: String) {
        writeln!(self.text, "{line}").unwrap();
    }

    /// The text of a number that may get a tolerance: in place, or on a `let` of its own.
    fn number(&mut self, name: String, nominal: f64) -> (String, Slot) {
        let amount = (self.widest * self.rng.between(0.2, 1.0) * 1e4).round() / 1e4;
        let (plus, minus, tolerance) = match self.rng.u8(0..6) {
            _ if self.rng.f64() > self.share => (0.0, 0.0, String::new()),
            0 => (amount, 0.0, format!(" +- ({amount}, 0)")),
            1 => (0.0, amount, format!(" +- (0, {amount})")),
            _ => (amount, amount, format!(" +- {amount}")),
        };
        let (slot, written) = (self.dimensions.len(), format!("{nominal:e} mm{tolerance}"));
        let (name, written) = if name.is_empty() || self.rng.u8(0..4) == 0 {
            self.line(format!("let v{slot} = {written}"));
            (format!("v{slot}"), format!("v{slot}"))
        } else {
            (name, written)
        };
        self.dimensions.push(Dimension {
            name,
            nominal,
            minus,
            plus,
        });
        (written, slot)
    }

    fn pair(&mut self, owner: &str, [x, y]: Point) -> (String, [Slot; 2]) {
        let (x, y) = (
            self.number(format!("{owner}.x"), x),
            self.number(format!("{owner}.y"), y),
        );
        (format!("({}, {})", x.0, y.0), [x.1, y.1])
    }

    fn ground(&mut self, point: usize, at: Point) -> [Slot; 2] {
        let (written, slots) = self.pair(&format!("P{point}"), at);
        self.line(format!("ground P{point} = {written}"));
        slots
    }

    /// Has dimensions only where links are measured from it.
    fn joint(&mut self, point: usize, at: Point) -> Option<[Slot; 2]> {
        if self.style == Style::Both {
            self.line(format!("joint P{point} = ({:.3}, {:.3})", at[0], at[1]));
        }
        let (written, slots) =
            (self.style == Style::Drawn).then(|| self.pair(&format!("P{point}"), at))?;
        self.line(format!("joint P{point} = {written}"));
        Some(slots)
    }

    /// Has a dimension unless it is measured from the drawing. So is `third`, a further point of it.
    fn link(&mut self, [p, q]: [usize; 2], length: f64, third: Option<usize>) -> Option<Slot> {
        if self.style == Style::Drawn {
            let third = third.map_or(String::new(), |third| format!(", P{third}"));
            self.line(format!("link L{p}_{q}(P{p}, P{q}{third})"));
            return None;
        }
        let (written, slot) = self.number(format!("L{p}_{q}"), length);
        self.line(format!("link L{p}_{q}(P{p}, P{q}) = {written}"));
        Some(slot)
    }

    /// A further point of a link, in the link's own axes.
    fn point(&mut self, point: usize, [p, q]: [usize; 2], local: Point) -> Option<[Slot; 2]> {
        let (written, slots) =
            (self.style != Style::Drawn).then(|| self.pair(&format!("P{point}"), local))?;
        self.line(format!("point P{point} on L{p}_{q} = {written}"));
        Some(slots)
    }

    /// Each point's place, as ground or as joint.
    fn places(&mut self, pose: &[Point], is_ground: impl Fn(usize) -> bool) -> Places {
        let slots = |(point, &at)| {
            if is_ground(point) {
                Some(self.ground(point, at))
            } else {
                self.joint(point, at)
            }
        };
        let slots = pose.iter().enumerate().map(slots).collect();
        Places {
            nominal: pose.to_vec(),
            slots,
            is_ground: (0..pose.len()).map(is_ground).collect(),
        }
    }

    fn chain(&mut self, dyads: usize, starts_as_drawn: bool) -> Design {
        let chain = Chain::random(self.rng, dyads);
        let places = self.places(&chain.pose(chain.start), |point| {
            matches!(chain.steps[point], Step::Ground(_))
        });
        let third = |ends| {
            chain
                .steps
                .iter()
                .position(|step| matches!(step, Step::Fixed { on, .. } if *on == ends))
        };
        let lengths: Vec<_> = chain
            .links()
            .iter()
            .map(|&(p, q, length)| self.link([p, q], length, third([p, q])))
            .collect();
        let others: Vec<_> = chain
            .steps
            .iter()
            .enumerate()
            .map(|(point, &step)| self.step(point, step))
            .collect();
        let (traced, (p, q, _)) = (chain.steps.len() - 1, *chain.links().last().unwrap());
        let corner = match chain.steps[traced - 1] {
            Step::Dyad {
                centres: [first, second],
                ..
            } => Some([traced - 1, first, second]),
            _ => None,
        };
        let build = move |values: &[f64]| {
            let (mut made, drawing, mut lengths) =
                (chain.clone(), places.drawing(values), lengths.iter());
            let mut length = |p: usize, q: usize| {
                lengths
                    .next()
                    .unwrap()
                    .map_or_else(|| distance(drawing[p], drawing[q]), |slot| values[slot])
            };
            for (point, step) in made.steps.iter_mut().enumerate() {
                let stated = others[point].map(|slots| slots.map(|slot| values[slot]));
                match step {
                    Step::Ground(at) => *at = places.built(point, values),
                    Step::Crank { pivot, length: arm }
                    | Step::Lever {
                        pivot, length: arm, ..
                    } => *arm = length(*pivot, point),
                    Step::Dyad { centres, radii, .. } => {
                        *radii = centres.map(|centre| length(centre, point))
                    }
                    Step::Piston {
                        centre,
                        rod,
                        origin,
                        ..
                    } => (*rod, *origin) = (length(*centre, point), stated.unwrap()),
                    Step::Fixed { on, length, angle } => {
                        let local = stated.unwrap_or_else(|| local_place(&drawing, *on, point));
                        (*length, *angle) = (distance([0.0; 2], local), direction([0.0; 2], local));
                    }
                }
            }
            made.start = if starts_as_drawn {
                drawn_start(&drawing, made.start)
            } else {
                made.start
            };
            Box::new(made) as Box<dyn Built>
        };
        self.finish(traced, [p, q], corner, Box::new(build))
    }

    /// States what a step needs besides its links and its place.
    fn step(&mut self, i: usize, step: Step) -> Option<[Slot; 2]> {
        let way = |side: f64| if side > 0.0 { "ahead" } else { "behind" };
        match step {
            Step::Dyad {
                centres: [p, q],
                side,
                ..
            } if self.style == Style::Dimensioned => {
                self.line(format!(
                    "branch P{i} {} of P{p} -> P{q}",
                    if side > 0.0 { "left" } else { "right" }
                ));
            }
            Step::Fixed { on, length, angle } => {
                return self.point(i, on, polar([0.0; 2], length, angle));
            }
            Step::Piston {
                origin,
                angle,
                side,
                ..
            } => {
                let (written, slots) = self.pair(&format!("S{i}"), origin);
                self.line(format!(
                    "slider S{i}(P{i}) along line({written}, {angle:e})\nbranch S{i} {}",
                    way(side)
                ));
                return Some(slots);
            }
            Step::Lever {
                pivot, pin, side, ..
            } => {
                self.line(format!(
                    "slider S{i}(P{pin}) along line(P{pivot}, P{i})\nbranch S{i} {}",
                    way(side)
                ));
            }
            _ => {}
        }
        None
    }

    /// The crank is P0-P1, the plate P4-P5-P6, and its bars come from P1, P2 and P3.
    fn stephenson(&mut self, starts_as_drawn: bool) -> Design {
        let triad = Triad::random(self.rng);
        let pose = triad.poses(&[triad.start]).unwrap().remove(0);
        let places = self.places(&pose, |point| [0, 2, 3].contains(&point));
        let links = [[0, 1], [1, 4], [2, 5], [3, 6], [4, 5]];
        let lengths = links
            .map(|[p, q]| self.link([p, q], distance(pose[p], pose[q]), (p == 4).then_some(6)));
        let apex = self.point(6, [4, 5], local_place(&pose, [4, 5], 6));
        for point in (4..7)
            .filter(|_| self.style == Style::Dimensioned)
            .collect::<Vec<usize>>()
        {
            self.line(format!(
                "branch P{point} near ({:.2}, {:.2})",
                pose[point][0], pose[point][1]
            ));
        }
        let build = move |values: &[f64]| {
            let drawing = places.drawing(values);
            let [crank, first, second, third, base] = std::array::from_fn(|k| {
                lengths[k].map_or_else(
                    || distance(drawing[links[k][0]], drawing[links[k][1]]),
                    |slot| values[slot],
                )
            });
            let apex = apex.map_or_else(
                || local_place(&drawing, [4, 5], 6),
                |slots| slots.map(|slot| values[slot]),
            );
            Box::new(Triad {
                pivots: [0, 2, 3].map(|point| places.built(point, values)),
                crank,
                bars: [first, second, third],
                corners: [[0.0; 2], [base, 0.0], apex],
                start: if starts_as_drawn {
                    drawn_start(&drawing, triad.start)
                } else {
                    triad.start
                },
                ..triad
            }) as Box<dyn Built>
        };
        self.finish(6, [2, 5], None, Box::new(build))
    }

    fn finish(
        &mut self,
        traced: usize,
        output: [usize; 2],
        corner: Option<[usize; 3]>,
        build: Builder,
    ) -> Design {
        let (source, dimensions) = (
            std::mem::take(&mut self.text),
            std::mem::take(&mut self.dimensions),
        );
        Design {
            source,
            dimensions,
            travel: [0.0; 2],
            traced,
            output,
            corner,
            build,
        }
    }
}

/// The points as the file draws them.
struct Places {
    nominal: Vec<Point>,
    slots: Vec<Option<[Slot; 2]>>,
    is_ground: Vec<bool>,
}

impl Places {
    fn built(&self, point: usize, values: &[f64]) -> Point {
        self.slots[point].map_or(self.nominal[point], |slots| slots.map(|slot| values[slot]))
    }

    /// What the links are made to: the joints as they are built, and the ground where it should be.
    fn drawing(&self, values: &[f64]) -> Vec<Point> {
        let place = |point: usize| {
            if self.is_ground[point] {
                self.nominal[point]
            } else {
                self.built(point, values)
            }
        };
        (0..self.nominal.len()).map(place).collect()
    }
}

fn local_place(pose: &[Point], [p, q]: [usize; 2], point: usize) -> Point {
    polar(
        [0.0; 2],
        distance(pose[p], pose[point]),
        direction(pose[p], pose[point]) - direction(pose[p], pose[q]),
    )
}

fn drawn_start(drawing: &[Point], nominal: f64) -> f64 {
    crate::oracle::nearest_turn(direction(drawing[0], drawing[1]), nominal)
}

impl Built for Chain {
    fn start(&self) -> f64 {
        self.start
    }

    fn poses(&self, drives: &[f64]) -> Option<Vec<Vec<Point>>> {
        let closes = |pose: &Vec<Point>| pose.iter().flatten().all(|part| part.is_finite());
        drives
            .iter()
            .map(|&theta| Some(self.pose(theta)).filter(closes))
            .collect()
    }
}
