//! The cheapest way to pick one place for each row, so that the places come in the rows' order.
//!
//! This is dynamic programming, as in dynamic time warping. The cheapest way to get to a choice is
//! its own cost plus the cheapest way to any choice of the row before that lies no further on. The
//! same from the far end gives, for each choice, the cheapest whole that goes through it.
//!
//! On a closed curve the last place may lie up to a lap past the first. That ties the two ends
//! together, so the first row's choices are halved until the cheapest whole keeps to the lap anyway.

use std::ops::Range;

/// A place that a row may take.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub place: u64,
    pub cost: f64,
}

/// What [`cheapest`] finds.
pub struct Picks {
    /// Infinite if the choices allow no order.
    pub cost: f64,
    /// By row: the index of its choice. Empty if there is none.
    pub taken: Vec<usize>,
    /// By row and choice: no whole that takes it costs less.
    pub through: Vec<Vec<f64>>,
    /// How many choices were gone through.
    pub work: usize,
}

/// There is a row at least, and the choices of each ascend. Rows may share a place. With a `lap`, the
/// last place is at most so far past the first.
pub fn cheapest(rows: &[Vec<Choice>], lap: Option<u64>) -> Picks {
    debug_assert!(
        rows.iter()
            .all(|row| row.is_sorted_by_key(|choice| choice.place))
    );
    let mut picks = Picks {
        cost: f64::INFINITY,
        taken: Vec::new(),
        through: rows
            .iter()
            .map(|row| vec![f64::INFINITY; row.len()])
            .collect(),
        work: 0,
    };
    let mut open = Vec::from_iter((!rows[0].is_empty()).then_some(0..rows[0].len()));
    while let Some(firsts) = open.pop() {
        crate::cancel::check();
        picks.work += rows.iter().map(Vec::len).sum::<usize>();
        let end = lap.map_or(u64::MAX, |lap| rows[0][firsts.end - 1].place + lap);
        let through = cheapest_through(rows, &firsts, end);
        let (cost, taken) = cheapest_whole(rows, &through);

        let place = |row: usize| rows[row][taken[row]].place;
        let overruns = |lap: u64| place(rows.len() - 1) > place(0) + lap;
        if cost < picks.cost && lap.is_some_and(overruns) {
            let middle = firsts.start.midpoint(firsts.end);
            open.extend([middle..firsts.end, firsts.start..middle]);
            continue;
        }
        if cost < picks.cost {
            (picks.cost, picks.taken) = (cost, taken);
        }
        for (known, found) in picks
            .through
            .iter_mut()
            .flatten()
            .zip(through.iter().flatten())
        {
            *known = known.min(found.before + found.after);
        }
    }
    picks
}

/// The cheapest way through one choice.
#[derive(Clone, Copy)]
struct Way {
    /// Up to the choice, with its own cost.
    before: f64,
    after: f64,
}

/// By row and choice, with the first row's among `firsts`, and no place past `end`.
fn cheapest_through(rows: &[Vec<Choice>], firsts: &Range<usize>, end: u64) -> Vec<Vec<Way>> {
    let unreached = Way {
        before: f64::INFINITY,
        after: f64::INFINITY,
    };
    let mut ways: Vec<Vec<Way>> = rows.iter().map(|row| vec![unreached; row.len()]).collect();
    for index in firsts.clone() {
        ways[0][index].before = rows[0][index].cost;
    }
    for row in 1..rows.len() {
        let (done, rest) = ways.split_at_mut(row);
        let mut earlier = rows[row - 1].iter().zip(&done[row - 1]).peekable();
        let mut least = f64::INFINITY;
        for (choice, way) in rows[row].iter().zip(&mut rest[0]) {
            while let Some((_, its_way)) = earlier.next_if(|(it, _)| it.place <= choice.place) {
                least = least.min(its_way.before);
            }
            way.before = least + choice.cost;
        }
    }

    let last = rows.len() - 1;
    for (_, way) in rows[last]
        .iter()
        .zip(&mut ways[last])
        .filter(|(it, _)| it.place <= end)
    {
        way.after = 0.0;
    }
    for row in (0..last).rev() {
        let (rest, done) = ways.split_at_mut(row + 1);
        let mut later = rows[row + 1].iter().zip(&done[0]).rev().peekable();
        let mut least = f64::INFINITY;
        for (choice, way) in rows[row].iter().zip(&mut rest[row]).rev() {
            while let Some((next, its_way)) = later.next_if(|(it, _)| it.place >= choice.place) {
                least = least.min(next.cost + its_way.after);
            }
            way.after = least;
        }
    }
    ways
}

/// Its cost, and each row's choice. It is traced back from the last row.
fn cheapest_whole(rows: &[Vec<Choice>], ways: &[Vec<Way>]) -> (f64, Vec<usize>) {
    let (mut taken, mut total, mut end) = (vec![0; rows.len()], None, u64::MAX);
    for row in (0..rows.len()).rev() {
        let mut least = f64::INFINITY;
        for (index, (choice, way)) in rows[row].iter().zip(&ways[row]).enumerate() {
            if choice.place <= end && way.after.is_finite() && way.before < least {
                (least, taken[row]) = (way.before, index);
            }
        }
        if least == f64::INFINITY {
            return (least, Vec::new());
        }
        total = total.or(Some(least));
        end = rows[row][taken[row]].place;
    }
    (total.unwrap_or(f64::INFINITY), taken)
}
