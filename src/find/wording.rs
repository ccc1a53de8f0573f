//! What is said of a design that was found, by the command and by the editor.

use super::{Found, Need, Problem, Setting, Value};
use crate::analysis::Query;
use crate::model::Extreme;
use crate::text::{list, quoted, shortened, significant};

/// The aim is within 0.1 % of the best, so more digits would tell nothing.
const AIM_DIGITS: usize = 5;

/// Each line of the table as a name, and a value with its unit.
pub fn facts(problem: &Problem, design: &Found) -> Vec<(String, String)> {
    let fact =
        |[name, value, unit]: [String; 3]| (name, format!("{value} {unit}").trim_end().to_owned());
    cells(problem, design).into_iter().map(fact).collect()
}

/// What holds the design back, and so is what to loosen next.
pub fn remarks(problem: &Problem, design: &Found) -> Vec<String> {
    let mut remarks = Vec::new();
    for (end, word) in [(Extreme::Least, "lower"), (Extreme::Greatest, "upper")] {
        let names: Vec<String> = design
            .edges
            .iter()
            .filter(|it| it.end == end)
            .map(|it| quoted(&it.name))
            .collect();
        let (verb, owner) = if names.len() == 1 {
            ("is", "its")
        } else {
            ("are", "their")
        };
        remarks.extend((!names.is_empty()).then(|| {
            format!(
                "{} {verb} at the {word} end of {owner} range",
                list(names, "and")
            )
        }));
    }
    remarks.extend(design.binding.iter().filter_map(|need| match *need {
        Need::Assertion(index) => Some(format!(
            "{} is binding",
            quoted(assertion_text(problem, index))
        )),
        Need::Room => {
            Some("it is as near to a jam or a change point as the check allows".to_owned())
        }
        Need::Dimension => None,
    }));
    remarks
}

/// With its name and its unit.
pub fn aim_text(problem: &Problem, aim: f64) -> String {
    let [name, value, unit] = aim_cells(problem, Some(aim));
    format!("{name} = {value} {unit}").trim_end().to_owned()
}

/// The name, the value and the unit of each line.
pub fn cells(problem: &Problem, design: &Found) -> Vec<[String; 3]> {
    let setting = |it: &Setting| [shortened(&it.name), shown_value(it, 17), it.unit.clone()];
    let query = |it: &Query| {
        [
            shortened(it.name()),
            it.in_a_table(it.value()),
            it.unit().to_owned(),
        ]
    };
    let settings = design.settings.iter().map(setting);
    settings
        .chain([aim_cells(problem, design.aim)])
        .chain(design.analysis.queries().iter().map(query))
        .collect()
}

fn aim_cells(problem: &Problem, aim: Option<f64>) -> [String; 3] {
    let value = |factor: f64| {
        aim.map_or("none".to_owned(), |aim| {
            significant(factor * aim, AIM_DIGITS)
        })
    };
    match &problem.model().aim {
        Some(stated) => [
            shortened(stated.span.of(&problem.mechanism.source)),
            value(1.0),
            stated.unit.symbol.clone(),
        ],
        None => [
            "change".to_owned(),
            value(100.0),
            "% of the ranges".to_owned(),
        ],
    }
}

pub fn shown_value(setting: &Setting, digits: usize) -> String {
    match &setting.value {
        Value::Number(value) => significant(*value, digits),
        Value::Branch(words) => shortened(words),
    }
}

pub fn assertion_text(problem: &Problem, index: usize) -> &str {
    problem.model().assertions[index]
        .statement
        .of(&problem.mechanism.source)
}
