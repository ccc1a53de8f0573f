//! A value near one place of the search, to first order, with its kinks.
//!
//! A maximum over the travel is smooth only until another peak overtakes the highest. The best
//! design mostly lies just where several tie, and a method that sees one slope alone would zigzag
//! there. So a value also carries its *rivals*: the other pieces, each of which takes over once its
//! own line passes the value's.

use smallvec::{SmallVec, smallvec};

use crate::numeric::quadratic_program::{add_multiple, dot};

/// By variable of the search. Most problems have few, and millions of these are made.
pub type Slope = SmallVec<[f64; 16]>;

#[derive(Clone)]
pub struct Local {
    pub value: f64,
    pub slope: Slope,
    /// Those that can only raise the value.
    pub above: Vec<Rival>,
    /// Those that can only lower it. They matter once it is negated.
    below: Vec<Rival>,
    /// The sums of squares in it, each by its index in the trial and with its factor. They give the
    /// curvature, as in the method of Gauss and Newton.
    pub squares: Vec<(usize, f64)>,
}

/// Another piece, less the one that holds.
#[derive(Clone)]
pub struct Rival {
    pub lead: f64,
    pub slope: Slope,
}

/// Only the nearest rivals are kept: so many for each variable, and some more. At an optimum about
/// one piece for each variable ties.
const RIVALS_PER_VARIABLE: usize = 3;
const FURTHER_RIVALS: usize = 12;

impl Local {
    pub fn constant(value: f64, variables: usize) -> Local {
        Local::new(value, smallvec![0.0; variables])
    }

    pub fn new(value: f64, slope: Slope) -> Local {
        Local {
            value,
            slope,
            above: Vec::new(),
            below: Vec::new(),
            squares: Vec::new(),
        }
    }

    /// One term of the chain rule: the value changes by `factor` times any change of `other`.
    pub fn follow(&mut self, other: &Local, factor: f64) {
        if factor == 0.0 {
            return;
        }
        add_multiple(&mut self.slope, &other.slope, factor);
        let (above, below) = match factor > 0.0 {
            true => (&other.above, &other.below),
            false => (&other.below, &other.above),
        };
        combine(&mut self.above, above, factor);
        combine(&mut self.below, below, factor);
        self.squares
            .extend(other.squares.iter().map(|&(sum, own)| (sum, own * factor)));
    }

    pub fn times(&self, factor: f64) -> Local {
        let mut product = Local::constant(factor * self.value, self.slope.len());
        product.follow(self, factor);
        product
    }

    /// With the others as its rivals. `None` if there is none, or one has no value.
    pub fn greatest(mut pieces: Vec<Local>) -> Option<Local> {
        if pieces.iter().any(|piece| piece.value.is_nan()) {
            return None;
        }
        // Of equals, the first leads.
        let leader =
            (0..pieces.len()).min_by(|&a, &b| pieces[b].value.total_cmp(&pieces[a].value))?;
        let mut greatest = pieces.swap_remove(leader);
        for mut piece in pieces {
            add_multiple(&mut piece.slope, &greatest.slope, -1.0);
            let rival = Rival {
                lead: piece.value - greatest.value,
                slope: piece.slope,
            };
            greatest
                .above
                .extend(piece.above.iter().map(|further| rival.plus(further, 1.0)));
            greatest.above.push(rival);
        }
        keep_nearest(&mut greatest.above);
        Some(greatest)
    }

    /// The value after this step, as far as the lines tell.
    pub fn after(&self, step: &[f64]) -> f64 {
        let leads = self
            .above
            .iter()
            .map(|rival| rival.lead + dot(&rival.slope, step));
        self.value + dot(&self.slope, step) + leads.fold(0.0, f64::max)
    }

    /// The value and the slope of its own line, and then of each that can raise it.
    pub fn pieces(&self) -> impl Iterator<Item = (f64, Slope)> {
        let of_rival = |rival: &Rival| {
            let slope = self
                .slope
                .iter()
                .zip(&rival.slope)
                .map(|(own, more)| own + more);
            (self.value + rival.lead, slope.collect())
        };
        [(self.value, self.slope.clone())]
            .into_iter()
            .chain(self.above.iter().map(of_rival))
    }

    /// Drops the rivals that have no slope. Returns whether it has a value and a slope itself.
    pub fn make_finite(&mut self) -> bool {
        let is_finite = |value: f64, slope: &[f64]| (value + slope.iter().sum::<f64>()).is_finite();
        self.above
            .retain(|rival| is_finite(rival.lead, &rival.slope));
        is_finite(self.value, &self.slope)
    }
}

impl Rival {
    fn plus(&self, other: &Rival, factor: f64) -> Rival {
        let mut sum = self.clone();
        sum.lead += factor * other.lead;
        add_multiple(&mut sum.slope, &other.slope, factor);
        sum
    }
}

/// The rivals of a sum: either term may change its piece, or both.
fn combine(rivals: &mut Vec<Rival>, others: &[Rival], factor: f64) {
    let own = rivals.len();
    for other in others {
        rivals.push(Rival {
            lead: factor * other.lead,
            slope: other.slope.iter().map(|it| factor * it).collect(),
        });
        for index in 0..own {
            rivals.push(rivals[index].plus(other, factor));
        }
    }
    keep_nearest(rivals);
}

fn keep_nearest(rivals: &mut Vec<Rival>) {
    let Some(first) = rivals.first() else {
        return;
    };
    let most = RIVALS_PER_VARIABLE * first.slope.len() + FURTHER_RIVALS;
    if rivals.len() > most {
        rivals.sort_by(|a, b| a.lead.abs().total_cmp(&b.lead.abs()));
        rivals.truncate(most);
    }
}
