//! The places on a curve that are nearest to some points, in the points' order, by branch and bound.
//!
//! Each piece of the curve is cut into equal *segments*, which are halved in each round. Each point
//! keeps a list of the segments that it may still go with.
//!
//! **The bound.** Along a segment of length h, a squared distance f with f″ ≤ M lies above its own
//! chord less the *sag* M·h²/8. Chords are linear, so their sum is least with every point at an end
//! of its segment, and moving them there keeps the order. So the cheapest choice of ends, each at
//! its squared distance less the sag, costs no more than any places do. The same ends without the
//! sag are places that exist. The gap between the two falls to a quarter in each round, and a
//! segment is dropped once no choice through it can beat the best places.
//!
//! An angle is compared up to whole turns. That makes f the least of several such functions, which
//! keeps f″ ≤ M.

use super::gains::whole_turns;
use super::ordered::{Choice, cheapest};
use super::polynomial;

/// A curve in any number of dimensions.
pub struct Curve {
    /// In order. At least one.
    pub pieces: Vec<Piece>,
    pub axes: Vec<Axis>,
    /// Its end is its start. The places may then begin anywhere, and take up to one lap.
    pub is_closed: bool,
}

/// How one dimension goes into a distance.
#[derive(Clone, Copy)]
pub struct Axis {
    pub weight: f64,
    /// It is in degrees, and whole turns do not count.
    pub is_angle: bool,
}

/// A polynomial for each axis, as t goes from one end to the other.
pub struct Piece {
    pub terms: Vec<Vec<f64>>,
    /// Within ±1. Either may be the greater.
    pub ends: [f64; 2],
}

/// A place on the curve.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub piece: usize,
    pub t: f64,
}

/// The search goes on until the sum of squares is known to this share, which is near its rounding.
/// Only that pins the places, and with them each point's own distance, to eight digits.
const ROUNDING: f64 = 1e-14;
/// Past this much work it stops as soon as the promised precision is reached. A sum that is level
/// along the curve would double the work in each round.
const AMPLE_WORK: usize = 200_000;
const AMPLE_WORK_PER_POINT: usize = 50_000;
/// Past this much it gives up: about a second, and a hundred megabytes.
const MOST_WORK: usize = 200_000_000;
const MOST_SEGMENTS: usize = 1_500_000;
/// A piece is halved at most so often, which keeps the number of a segment within 64 bits.
const MOST_ROUNDS: u32 = 40;
/// A piece that is shorter than this share of the precision is a single point, as in a cam's dwell.
const STANDSTILL: f64 = 1e-3;

/// For each point its place, forward or backward, so that the root mean square of the distances is
/// least to within `precision`. `None` if the work runs out.
pub fn nearest_in_order(curve: &Curve, points: &[Vec<f64>], precision: f64) -> Option<Vec<Place>> {
    let laps = 1 + usize::from(curve.is_closed);
    if 2 * laps * points.len() * curve.pieces.len() > MOST_SEGMENTS {
        return None;
    }
    let mut search = Search {
        curve,
        bounds: curve
            .pieces
            .iter()
            .map(|piece| curve.bounds(piece))
            .collect(),
        precision,
        round: 0,
        best: f64::INFINITY,
        places: Vec::new(),
        work: 0,
    };
    let mut senses = vec![
        search.candidates(points, false),
        search.candidates(points, true),
    ];
    loop {
        let mut least = f64::INFINITY;
        for candidates in &mut senses {
            least = least.min(search.bound(candidates));
        }
        senses.retain(|candidates| candidates.rows.iter().all(|row| !row.is_empty()));

        let least = least.clamp(0.0, search.best);
        let root_mean = |sum: f64| (sum / points.len() as f64).sqrt();
        let gap = root_mean(search.best) - root_mean(least);
        let is_exact = search.best - least <= ROUNDING * search.best
            || root_mean(search.best) <= STANDSTILL * precision;
        let segments: usize = senses.iter().flat_map(|it| &it.rows).map(Vec::len).sum();
        let is_spent =
            search.work > MOST_WORK || 2 * segments > MOST_SEGMENTS || search.round == MOST_ROUNDS;
        let is_ample = search.work > AMPLE_WORK + AMPLE_WORK_PER_POINT * points.len();
        if is_exact || is_spent || (is_ample && gap <= precision) {
            return (gap <= precision).then_some(search.places);
        }
        search.round += 1;
        for candidates in &mut senses {
            search.halve(candidates);
        }
    }
}

struct Search<'c> {
    curve: &'c Curve,
    /// By piece.
    bounds: Vec<Bounds>,
    precision: f64,
    /// Each piece has 2^round segments.
    round: u32,
    /// The sum of squares at `places`.
    best: f64,
    places: Vec<Place>,
    work: usize,
}

/// On the size of a piece's first and second derivative, by its share from 0 to 1.
#[derive(Clone, Copy)]
struct Bounds {
    speed: f64,
    bend: f64,
}

/// What is left of the search in one sense.
struct Candidates<'p> {
    /// In the order in which the curve is to pass them.
    points: Vec<&'p [f64]>,
    is_backward: bool,
    /// By point, ascending.
    rows: Vec<Vec<Segment>>,
}

#[derive(Clone, Copy)]
struct Segment {
    /// Counted along the curve, and on into a second lap.
    number: u64,
    /// The point's squared distances from its ends.
    squares: [f64; 2],
}

impl Curve {
    fn bounds(&self, piece: &Piece) -> Bounds {
        let length = (piece.ends[1] - piece.ends[0]).abs();
        let (mut speed, mut bend) = (0f64, 0f64);
        for (terms, axis) in piece.terms.iter().zip(&self.axes) {
            let sizes: Vec<f64> = terms
                .iter()
                .map(|term| (term * axis.weight).abs())
                .collect();
            let [_, first, second] = polynomial::derivatives(&sizes, 1.0);
            (speed, bend) = (
                speed.hypot(first * length),
                bend.hypot(second * length * length),
            );
        }
        Bounds { speed, bend }
    }

    fn squared_distance(&self, place: Place, point: &[f64]) -> f64 {
        let mut sum = 0.0;
        for ((terms, axis), wanted) in self.pieces[place.piece]
            .terms
            .iter()
            .zip(&self.axes)
            .zip(point)
        {
            sum += axis
                .difference(polynomial::value(terms, place.t), *wanted)
                .powi(2);
        }
        sum
    }
}

impl Axis {
    /// With its weight.
    pub fn difference(self, found: f64, wanted: f64) -> f64 {
        let plain = found - wanted;
        self.weight
            * if self.is_angle {
                plain - whole_turns(plain)
            } else {
                plain
            }
    }
}

impl Search<'_> {
    /// With every piece open to every point. The first point keeps to the first lap.
    fn candidates<'p>(&self, points: &'p [Vec<f64>], is_backward: bool) -> Candidates<'p> {
        let mut points: Vec<&[f64]> = points.iter().map(Vec::as_slice).collect();
        if is_backward {
            points.reverse();
        }
        let row = |(index, point): (usize, &&[f64])| {
            let laps = if self.curve.is_closed && index > 0 {
                2
            } else {
                1
            };
            let segment = |number: u64| Segment {
                number,
                squares: [0.0, 1.0]
                    .map(|end| self.curve.squared_distance(self.place(number, end), point)),
            };
            (0..laps * self.segments_per_lap()).map(segment).collect()
        };
        let rows = points.iter().enumerate().map(row).collect();
        Candidates {
            points,
            is_backward,
            rows,
        }
    }

    /// Returns a sum that no places in this sense are below. On the way it improves the best places,
    /// and drops the segments that cannot beat them.
    fn bound(&mut self, candidates: &mut Candidates) -> f64 {
        let choices = |row: &Vec<Segment>| row.iter().flat_map(|it| self.ends_of(it)).collect();
        let choices: Vec<Vec<Choice>> = candidates.rows.iter().map(choices).collect();
        let lap = self.curve.is_closed.then(|| 2 * self.segments_per_lap());
        let picks = cheapest(&choices, lap);
        self.work += picks.work;

        let taken = || {
            candidates
                .rows
                .iter()
                .zip(&picks.taken)
                .map(|(row, &choice)| (row[choice / 2], choice % 2))
        };
        let sum: f64 = taken().map(|(segment, end)| segment.squares[end]).sum();
        if picks.cost.is_finite() && sum < self.best {
            self.best = sum;
            self.places = taken()
                .map(|(segment, end)| self.place(segment.number, end as f64))
                .collect();
            if candidates.is_backward {
                self.places.reverse();
            }
        }
        for (row, through) in candidates.rows.iter_mut().zip(&picks.through) {
            let mut least = through.chunks(2).map(|ends| ends[0].min(ends[1]));
            row.retain(|_| least.next().is_some_and(|least| least < self.best));
        }
        picks.cost
    }

    /// The segment's two ends, each less the sag.
    fn ends_of(&self, segment: &Segment) -> [Choice; 2] {
        let Bounds { speed, bend } = self.bounds[self.piece_of(segment.number)];
        let length = self.segment_length();
        // f = |c − p|² has f″ = 2 |c′|² + 2 (c − p) · c″.
        let farthest = segment.squares[0].min(segment.squares[1]).sqrt() + speed * length;
        let sag = 0.25 * (speed * speed + farthest * bend) * length * length;
        [0, 1].map(|end| Choice {
            place: 2 * segment.number + end as u64,
            cost: segment.squares[end] - sag,
        })
    }

    /// Cuts each segment of the last round in two.
    fn halve(&self, candidates: &mut Candidates) {
        for (row, point) in candidates.rows.iter_mut().zip(&candidates.points) {
            let mut halves = Vec::with_capacity(2 * row.len());
            for &Segment { number, squares } in row.iter() {
                let number = 2 * number;
                let middle = self.curve.squared_distance(self.place(number, 1.0), point);
                halves.push(Segment {
                    number,
                    squares: [squares[0], middle],
                });
                if self.bounds[self.piece_of(number)].speed > STANDSTILL * self.precision {
                    halves.push(Segment {
                        number: number + 1,
                        squares: [middle, squares[1]],
                    });
                }
            }
            *row = halves;
        }
    }

    /// At this share of a segment.
    fn place(&self, segment: u64, share: f64) -> Place {
        let piece = self.piece_of(segment);
        let before = segment & ((1 << self.round) - 1);
        let share = (before as f64 + share) * self.segment_length();
        let [from, to] = self.curve.pieces[piece].ends;
        Place {
            piece,
            t: from * (1.0 - share) + to * share,
        }
    }

    fn piece_of(&self, segment: u64) -> usize {
        (segment >> self.round) as usize % self.curve.pieces.len()
    }

    /// As a share of its piece.
    fn segment_length(&self) -> f64 {
        1.0 / (1u64 << self.round) as f64
    }

    fn segments_per_lap(&self) -> u64 {
        (self.curve.pieces.len() as u64) << self.round
    }
}
