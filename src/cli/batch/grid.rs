//! The designs of `--grid`: every combination of evenly spaced values.

use super::{Designs, Input, Row, Shard, Value};
use crate::analysis::Mechanism;
use crate::cli::source::no_such_let;
use crate::limits;
use crate::text::{quoted, significant};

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
    if let Some(twice) = (0..inputs.len()).find(|&index| {
        inputs[..index]
            .iter()
            .any(|other| other.name == inputs[index].name)
    }) {
        return Err(format!("{} has two grids", quoted(&inputs[twice].name)));
    }
    let total = axes
        .iter()
        .try_fold(1u64, |total, axis| total.checked_mul(axis.count))
        .filter(|total| *total <= limits::ROWS);
    let total = total.ok_or(format!("the grid has more than {} designs", limits::ROWS))?;
    let rows = shard.map_or(0..total, |shard| shard.of(total));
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
        let parts = || {
            let (name, (range, count)) = grid
                .split_once('=')
                .and_then(|(name, rest)| Some((name, rest.rsplit_once(':')?)))?;
            Some((
                name.trim(),
                range.split_once("..").filter(|_| !range.contains("..."))?,
                count.trim().parse::<u64>().ok()?,
            ))
        };
        let (name, (from, to), count) =
            parts().ok_or("it takes NAME=FROM..TO:COUNT, as in b=100mm..120mm:100")?;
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
            significant(end / unit.size, 15)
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
