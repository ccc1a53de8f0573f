//! What the search knows about one design, and what it asks of whoever judges that.

use super::local::Local;
use crate::ids::TiVec;
use crate::model::{TargetId, TriangleId};
use crate::numeric::quadratic_program::add_multiple;
use crate::solve::Assembly;
use crate::text::Span;

/// Works out the aim and the requirements of a design, with their slopes. It may guess and sample.
pub trait Judge: Sync {
    /// `None` if something has no value there.
    fn judge(&self, guess: &Guess, standard: &Standard) -> Option<Trial>;
}

/// A design as the search holds it.
#[derive(Clone)]
pub struct Guess {
    /// The varied numbers, in internal units.
    pub values: Vec<f64>,
    /// The `branch` statements that are the other way round.
    pub turned: Vec<Span>,
    /// It stays the same while the numbers change, whatever the `branch` statements would then pick.
    pub assembly: Assembly,
    /// The sign of each triangle's solution.
    pub triangles: TiVec<TriangleId, f64>,
    pub matchings: TiVec<TargetId, Matching>,
}

/// Where the rows of a target without timing lie on the travel. It is carried from each design to
/// the next, and only improved nearby.
#[derive(Clone, Default)]
pub struct Matching {
    /// By row. On a closed travel they go on past one, and below zero.
    pub shares: Vec<f64>,
    pub is_backward: bool,
    /// The rows keep these shares, as if they were timed. That draws a curve which is still far off
    /// along all of them, where the nearest poses would all be the same one.
    pub is_held: bool,
}

/// How strictly a design is judged.
#[derive(Clone)]
pub struct Standard {
    /// To all digits, and not only well enough to tell good designs from bad.
    pub is_fine: bool,
    /// How far each triangle is to stay from flat, as a share of the size.
    pub room: f64,
    /// How far inside each assertion is to be met, as a share of its scale.
    pub margin: f64,
    /// Sets of parts that must pass too. Each has a share from −1 to 1 for each tolerance.
    pub parts: Vec<Vec<f64>>,
}

#[derive(Clone)]
pub struct Trial {
    /// The design, with its assembly and its matchings brought up to date.
    pub guess: Guess,
    /// To be made least, as a share of its scale. `None` if the design does not move through its
    /// travel; only what it lacks for that is then among the needs.
    pub aim: Option<Local>,
    /// A design meets those that are not positive. Each is a share of its scale.
    pub needs: Vec<(Need, Local)>,
    pub squares: Vec<Squares>,
}

/// What a requirement comes from.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// The mechanism must keep clear of a jam and of a change point.
    Room,
    /// A dimension must be possible: a length positive, or a start within its travel.
    Dimension,
    /// By its index in the model.
    Assertion(usize),
}

/// A sum of squares.
#[derive(Clone)]
pub struct Squares {
    pub residuals: Vec<f64>,
    /// For each residual in turn, its slope.
    pub slopes: Vec<f64>,
}

impl Trial {
    /// By how much the worst need is missed. Zero if all are met.
    pub fn violation(&self) -> f64 {
        self.needs
            .iter()
            .map(|(_, need)| need.value)
            .fold(0.0, f64::max)
    }
}

impl Squares {
    /// The sum times `factor`. `index` is that of these squares in the trial.
    pub fn sum(&self, index: usize, factor: f64, variables: usize) -> Local {
        let mut sum = self.part(0..self.residuals.len(), factor, variables);
        sum.squares.push((index, factor));
        sum
    }

    /// The same for some of the residuals, without its curvature.
    pub fn part(&self, residuals: std::ops::Range<usize>, factor: f64, variables: usize) -> Local {
        let mut sum = Local::constant(0.0, variables);
        for index in residuals {
            let (residual, slope) = (self.residuals[index], &self.slopes[index * variables..]);
            sum.value += factor * residual * residual;
            add_multiple(&mut sum.slope, slope, 2.0 * factor * residual);
        }
        sum
    }
}
