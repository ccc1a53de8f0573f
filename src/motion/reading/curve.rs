//! Several formulas along a track as one curve, and the poses on it that are nearest to some points.
//!
//! The track is cut until each formula is within a tolerance of a polynomial on each cell. A distance
//! from that curve is then within the tolerance of the true one, whatever the poses are. So the
//! search itself runs on the polynomials, in `numeric/projection.rs`.

use super::enclosure::Enclosure;
use super::{SearchError, TrackReader};
use crate::motion::cell::Cell;
use crate::numeric::projection::{Axis, Curve, Piece, nearest_in_order};
use crate::numeric::{Interval, Real, is_whole_turns};
use crate::precision;

/// One formula of the curve.
pub struct Coordinate<'a> {
    pub reader: TrackReader<'a>,
    pub axis: Axis,
}

/// The polynomials take this share of the promised precision.
const SHARE_OF_POLYNOMIALS: f64 = 0.01;
/// A curve of more cells is refused. A smooth turn takes some dozens, and a kink as many more.
const MOST_CELLS: usize = 20_000;

/// For each point, the u in `range` that it goes with. `scale` is that of a distance.
///
/// An error names the coordinate that is to blame, if one is.
pub fn nearest_poses(
    coordinates: &mut [Coordinate],
    mut range: Interval,
    points: &[Vec<f64>],
    scale: f64,
) -> Result<Vec<f64>, (SearchError, Option<usize>)> {
    let track = coordinates[0].reader.track;
    let lap = track.period().filter(|&period| {
        range.width() >= period - track.path.slack() && coordinates.iter().all(Coordinate::repeats)
    });
    if let Some(lap) = lap {
        range.high = range.low + lap;
    }
    let axes: Vec<Axis> = coordinates.iter().map(|each| each.axis).collect();
    let weighted = points.iter().flat_map(|point| point.iter().zip(&axes));
    let scale = match scale > 0.0 {
        true => scale,
        false => weighted
            .map(|(value, axis)| (value * axis.weight).abs())
            .fold(f64::MIN_POSITIVE, f64::max),
    };

    let (cells, pieces): (Vec<Cell>, Vec<Piece>) = polynomial_cells(coordinates, range, scale)?
        .into_iter()
        .unzip();
    let curve = Curve {
        pieces,
        axes,
        is_closed: lap.is_some(),
    };
    let precision = (1.0 - 2.0 * SHARE_OF_POLYNOMIALS) * precision::MATCHING * scale;
    let places =
        nearest_in_order(&curve, points, precision).ok_or((SearchError::Undecided(range), None))?;
    Ok(places
        .iter()
        .map(|place| cells[place.piece].u_at(place.t))
        .collect())
}

impl Coordinate<'_> {
    /// Whether it is the same after each cycle, as far as it is compared.
    fn repeats(&self) -> bool {
        let is_nothing = |gain: f64| gain == 0.0 || (self.axis.is_angle && is_whole_turns(gain));
        self.reader
            .drift()
            .is_some_and(|drift| is_nothing(drift.gain))
    }
}

/// Why a curve has no polynomials, and the coordinate that is to blame if one is.
type Failure = (SearchError, Option<usize>);

/// Cells that cover the range, in ascending order, each with its polynomials.
fn polynomial_cells(
    coordinates: &mut [Coordinate],
    range: Interval,
    scale: f64,
) -> Result<Vec<(Cell, Piece)>, Failure> {
    let first = &coordinates[0].reader;
    let cells = first.evaluator.cut_for_table(first.track.cells_over(range));
    // Each with the error bounds of the cell that it was cut from.
    let unknown = vec![f64::INFINITY; coordinates.len()];
    let mut open: Vec<(Cell, Vec<f64>)> = cells
        .take(MOST_CELLS + 1)
        .map(|cell| (cell, unknown.clone()))
        .collect();
    open.reverse();

    let mut done = Vec::new();
    while let Some((cell, parent_radii)) = open.pop() {
        if done.len() + open.len() >= MOST_CELLS
            || coordinates
                .iter()
                .any(|it| it.reader.evaluator.is_exhausted())
        {
            return Err((SearchError::Undecided(range), None));
        }
        let enclosures: Vec<Enclosure> = coordinates
            .iter_mut()
            .map(|it| it.reader.enclose(&cell))
            .collect();
        let is_rough = |&index: &usize| {
            !is_fine(
                &mut coordinates[index],
                &cell,
                &enclosures[index],
                parent_radii[index],
                scale,
            )
        };
        let Some(rough) = (0..enclosures.len()).find(is_rough) else {
            done.push((cell, piece(&cell, &enclosures)));
            continue;
        };

        let reader = &mut coordinates[rough].reader;
        let is_narrowest = reader.is_too_narrow_to_split(&cell);
        let is_lost = !enclosures[rough].range.width().is_finite()
            && match is_narrowest {
                true => !reader.is_finite_at_switch(&cell),
                false => reader.has_no_value_on(&cell),
            };
        if is_lost {
            return Err((
                SearchError::Undefined(cell.shifted_span().middle()),
                Some(rough),
            ));
        }
        // The narrowest cell holds a jump. It is left out, since its neighbours have both sides.
        if !is_narrowest {
            let radii: Vec<f64> = enclosures
                .iter()
                .map(Enclosure::radius_or_infinity)
                .collect();
            open.extend(
                cell.split()
                    .into_iter()
                    .flatten()
                    .rev()
                    .map(|part| (part, radii.clone())),
            );
        }
    }
    match done.is_empty() {
        true => Err((SearchError::Undecided(range), None)),
        false => Ok(done),
    }
}

/// Whether the polynomial is within the tolerance, or as near as rounding lets it get.
fn is_fine(
    coordinate: &mut Coordinate,
    cell: &Cell,
    enclosure: &Enclosure,
    parent_radius: f64,
    scale: f64,
) -> bool {
    let (radius, scale) = (enclosure.radius, scale / coordinate.axis.weight);
    radius <= SHARE_OF_POLYNOMIALS * precision::MATCHING * scale
        || coordinate.reader.is_at_rounding(
            cell,
            radius,
            parent_radius,
            precision::IRREDUCIBLE_ERROR * scale,
        )
}

fn piece(cell: &Cell, enclosures: &[Enclosure]) -> Piece {
    let domain = enclosures[0].domain;
    let mut ends = [domain.low, domain.high];
    // On a chart below its singular pose, u falls as t rises.
    if cell.fitted_chart().is_some_and(|chart| chart.length < 0.0) {
        ends.reverse();
    }
    let terms = enclosures.iter().map(|it| it.terms().to_vec()).collect();
    Piece { terms, ends }
}
