//! The designs of `--grid`: every combination of evenly spaced values.

use super::{Designs, Input, Row, Shard, Value};
use crate::analysis::Mechanism;
use crate::cli::source::no_such_let;
use crate::limits;
use crate::text::{quoted, significant};

/// An `f64` keeps so many digits through a change of unit and back.
const SOUND_DIGITS: usize = 15;

/// One `--grid`.
struct Axis {
    input: Input,
    /// In the input's unit.
    ends: [f64; 2],
    count: u64,
}

pub fn designs(
    grids: &[String],
    mechanism: &Mechanism,
    shard: Option<Shard>,
) -> Result<Designs<'static>, String> {
    let axis = |grid: &String| {
        Axis::parse(grid, mechanism).map_err(|cause| format!("--grid {}: {cause}", quoted(grid)))
    };
    let axes: Vec<Axis> = grids.iter().map(axis).collect::<Result<_, _>>()?;
    let inputs: Vec<Input> = axes.iter().map(|axis| axis.input.clone()).collect();
    for (index, Input { name, .. }) in inputs.iter().enumerate() {
        if inputs[..index].iter().any(|earlier| earlier.name == *name) {
            return Err(format!("{} has two grids", quoted(name)));
        }
    }
    let total = axes
        .iter()
        .try_fold(1u64, |total, axis| total.checked_mul(axis.count))
        .filter(|total| *total <= limits::ROWS);
    let total = total.ok_or(format!("the grid has more than {} designs", limits::ROWS))?;
    let rows = shard.map_or(0..total, |shard| shard.of(total));
    // A row's number has a digit for each axis, so any shard can start at once.
    let design = move |row: u64| {
        let mut stride = total;
        let value = |axis: &Axis| {
            stride /= axis.count;
            Value::Number(axis.value(row / stride % axis.count))
        };
        Ok(Row {
            values: axes.iter().map(value).collect(),
            fault: None,
        })
    };
    Ok(Designs {
        inputs,
        count: Some(rows.end - rows.start),
        rows: Box::new(rows.map(design)),
    })
}

impl Axis {
    fn parse(grid: &str, mechanism: &Mechanism) -> Result<Axis, String> {
        let (name, [from, to], count) =
            parts_of(grid).ok_or("it takes NAME=FROM..TO:COUNT, as in b=100mm..120mm:100")?;
        let id = mechanism
            .settable(name)?
            .ok_or_else(|| no_such_let(name, mechanism.let_names()))?;
        let unit = mechanism.model.lets[id].written_unit.clone();
        // In `100..120cm`, either reading of the first number could be meant.
        let [bare_from, bare_to] = [from, to].map(|end| end.trim().parse::<f64>().is_ok());
        let size_of = |end: &str| {
            mechanism
                .unit_for(id, end.trim_start_matches(|c: char| !c.is_alphabetic()))
                .map(|unit| unit.size)
        };
        if bare_from != bare_to
            && size_of(if bare_from { to } else { from }).is_some_and(|size| size != unit.size)
        {
            return Err("give both ends a unit".to_owned());
        }
        let [from, to] = [from, to].map(|end| {
            mechanism
                .value_for(id, end, &unit)
                .map_err(|error| error.in_one_line())
        });
        // Converting there and back must not spoil a round number.
        let ends = [from?, to?].map(|end| {
            significant(end / unit.size, SOUND_DIGITS)
                .parse()
                .unwrap_or(end / unit.size)
        });
        if count == 0 || (count == 1 && ends[0] != ends[1]) {
            return Err("both ends are included, so it needs at least two values".to_owned());
        }
        Ok(Axis {
            input: Input {
                name: mechanism.model.lets[id].name.clone(),
                sets: Some((id, unit)),
            },
            ends,
            count,
        })
    }

    fn value(&self, step: u64) -> f64 {
        let ([from, to], last) = (self.ends, self.count - 1);
        if step == last {
            to
        } else {
            from + (to - from) * step as f64 / last as f64
        }
    }
}

/// The name, the ends and the count of `NAME=FROM..TO:COUNT`.
fn parts_of(grid: &str) -> Option<(&str, [&str; 2], u64)> {
    let (name, rest) = grid.split_once('=')?;
    let (range, count) = rest.rsplit_once(':')?;
    // In `1...5`, the third dot could belong to either end.
    let (from, to) = range.split_once("..").filter(|_| !range.contains("..."))?;
    Some((name.trim(), [from, to], count.trim().parse().ok()?))
}
