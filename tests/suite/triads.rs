//! An oracle for a Stephenson six-bar: a plate on three bars, followed by Newton's method in small steps.

use fastrand::Rng;

use crate::oracle::{Point, direction, distance, polar};
use crate::support::Draw;
use crate::toleranced_designs::Built;

/// The plate's first corner, and its angle in radians.
type Placing = [f64; 3];
type Matrix = [[f64; 3]; 3];

#[derive(Clone, Copy)]
pub struct Triad {
    /// Of the crank, of the second bar and of the third. The first bar hangs on the crank.
    pub pivots: [Point; 3],
    pub crank: f64,
    pub bars: [f64; 3],
    /// Where each bar holds the plate, in the plate's own axes.
    pub corners: [Point; 3],
    pub start: f64,
    /// Near the plate's place at the start.
    pub seed: Placing,
}

impl Triad {
    /// Built around a random pose that is far from singular.
    pub fn random(rng: &mut Rng) -> Triad {
        std::iter::repeat_with(|| Triad::attempt(rng))
            .flatten()
            .next()
            .unwrap()
    }

    fn attempt(rng: &mut Rng) -> Option<Triad> {
        let (start, crank) = (rng.between(-180.0, 180.0), rng.between(10.0, 35.0));
        let bars = [(); 3].map(|()| rng.between(50.0, 120.0));
        let apex = polar(
            [0.0; 2],
            rng.between(40.0, 90.0),
            rng.sign() * rng.between(25.0, 120.0),
        );
        let corners = [[0.0; 2], [rng.between(40.0, 90.0), 0.0], apex];
        let [x, y] = polar(
            polar([0.0; 2], crank, start),
            bars[0],
            rng.between(0.0, 360.0),
        );
        let mut triad = Triad {
            pivots: [[0.0; 2]; 3],
            crank,
            bars,
            corners,
            start,
            seed: [x, y, rng.between(-3.0, 3.0)],
        };
        for bar in [1, 2] {
            triad.pivots[bar] = polar(
                triad.corner(triad.seed, bar),
                bars[bar],
                rng.between(0.0, 360.0),
            );
        }
        (determinant(triad.linearised(start, triad.seed).0).abs() > 20.0).then_some(triad)
    }

    fn corner(&self, [x, y, angle]: Placing, bar: usize) -> Point {
        let local = self.corners[bar];
        polar(
            [x, y],
            distance([0.0; 2], local),
            direction([0.0; 2], local) + angle.to_degrees(),
        )
    }

    fn anchors(&self, theta: f64) -> [Point; 3] {
        [
            polar(self.pivots[0], self.crank, theta),
            self.pivots[1],
            self.pivots[2],
        ]
    }

    /// How each bar's span changes with the placing, and by how much it is too long.
    fn linearised(&self, theta: f64, placing: Placing) -> (Matrix, [f64; 3]) {
        let (mut matrix, mut excess) = ([[0.0; 3]; 3], [0.0; 3]);
        for (bar, anchor) in self.anchors(theta).into_iter().enumerate() {
            let corner = self.corner(placing, bar);
            let [x, y] = polar([0.0; 2], 1.0, direction(anchor, corner));
            matrix[bar] = [
                x,
                y,
                (corner[0] - placing[0]) * y - (corner[1] - placing[1]) * x,
            ];
            excess[bar] = distance(anchor, corner) - self.bars[bar];
        }
        (matrix, excess)
    }

    /// The solution near a placing, unless it lies beyond a singular pose.
    fn solved(&self, theta: f64, mut placing: Placing) -> Option<Placing> {
        let side = determinant(self.linearised(self.start, self.seed).0).signum();
        for _ in 0..20 {
            let (matrix, excess) = self.linearised(theta, placing);
            let whole = Some(determinant(matrix)).filter(|whole| whole.signum() == side)?;
            if excess.iter().all(|excess| excess.abs() < 1e-12) {
                return Some(placing);
            }
            for (column, unknown) in placing.iter_mut().enumerate() {
                // Cramer's rule.
                let mut replaced = matrix;
                replaced
                    .iter_mut()
                    .zip(excess)
                    .for_each(|(row, excess)| row[column] = excess);
                let step = Some(determinant(replaced) / whole)
                    .filter(|step| step.abs() < [10.0, 10.0, 0.2][column])?;
                *unknown -= step;
            }
        }
        None
    }

    /// A step that fails is halved, so `None` means that a limit lies in the way.
    fn followed(&self, [from, to]: [f64; 2], placing: Placing) -> Option<Placing> {
        let (length, middle) = ((to - from).abs(), 0.5 * (from + to));
        let halved = || self.followed([middle, to], self.followed([from, middle], placing)?);
        let direct = (length <= 1.0).then(|| self.solved(to, placing)).flatten();
        direct.or_else(|| (length > 1e-6).then(halved).flatten())
    }
}

impl Built for Triad {
    fn start(&self) -> f64 {
        self.start
    }

    fn poses(&self, drives: &[f64]) -> Option<Vec<Vec<Point>>> {
        let (mut last, mut placing) = (self.start, self.seed);
        let pose = |&theta: &f64| {
            placing = self.followed([std::mem::replace(&mut last, theta), theta], placing)?;
            let corners = [0, 1, 2].map(|bar| self.corner(placing, bar));
            Some([&[self.pivots[0]][..], &self.anchors(theta), &corners].concat())
        };
        drives.iter().map(pose).collect()
    }
}

fn determinant([a, b, c]: Matrix) -> f64 {
    (0..3)
        .map(|k| a[k] * (b[(k + 1) % 3] * c[(k + 2) % 3] - b[(k + 2) % 3] * c[(k + 1) % 3]))
        .sum()
}
