//! Looks for parts that really fail, where something could not be proved.
//!
//! A failed proof shows nothing, since enclosures overestimate. So likely sets of parts are handed
//! to the ordinary checker, and only its word counts.

use std::array::from_fn;

use super::deviations::ToleranceSet;
use super::prover::{Prover, WORK_OF_A_MOTION};
use super::{Parts, Trial};

/// Of the suspects on one box, so many are tried. Each costs a whole analysis.
const MOST_SUSPECTS: usize = 4;
/// With up to so many tolerances all corners are tried, and with more, as many corners as that.
const CORNER_BITS: usize = 5;
/// 2⁶⁴ over the golden ratio. It is odd, so the low bits of its multiples go through all patterns,
/// while the higher ones scatter.
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;

/// Tries the prover's suspects, then once in a proof some corners of the current box, then a
/// smaller box's middle. The error is the first set of parts that fails.
pub fn try_suspects<const N: usize>(
    prover: &mut Prover<N>,
    relevant: ToleranceSet,
    trial: Trial,
) -> Result<(), Parts> {
    let mut suspects = std::mem::take(&mut prover.suspects);
    suspects.truncate(MOST_SUSPECTS);
    if !prover.has_tried_corners {
        prover.has_tried_corners = true;
        for count in 0..1u64 << prover.space.count().min(CORNER_BITS) {
            let bits = count.wrapping_mul(SCATTER);
            let corner = from_fn(|k| if bits >> k & 1 == 1 { 1.0 } else { -1.0 });
            suspects.push(prover.parts_at(&corner, relevant));
        }
    }
    if !prover.current.is_whole {
        suspects.push(prover.parts_at(&[0.0; N], relevant));
    }

    prover.spend(suspects.len() * WORK_OF_A_MOTION * prover.toleranced.graph.len());
    let mut of_file = suspects.iter().map(|parts| prover.space.all_parts(parts));
    match of_file.find(|parts| trial(parts)) {
        Some(failing) => Err(failing),
        None => Ok(()),
    }
}
