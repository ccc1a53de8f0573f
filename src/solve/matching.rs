//! Pairs equations with unknowns, by their structure alone.

use std::collections::VecDeque;

/// By unknown, the equation that gives it; as many as possible have one. An equation is the list of its unknowns.
pub fn matching(equations: &[Vec<usize>], unknowns: usize) -> Vec<Option<usize>> {
    let mut solved_by = vec![None; unknowns];
    let mut solves: Vec<Option<usize>> = vec![None; equations.len()];
    // By unknown: the search that last reached it, and from which equation. What a failed search reached stays
    // hopeless, so its mark is kept.
    let mut reached = vec![(usize::MAX, 0); unknowns];
    let mut search = 0;
    for first in 0..equations.len() {
        let (mut queue, mut end) = (VecDeque::from([first]), None);
        while let (None, Some(equation)) = (end, queue.pop_front()) {
            for &unknown in &equations[equation] {
                if end.is_none() && reached[unknown].0 != search {
                    reached[unknown] = (search, equation);
                    match solved_by[unknown] {
                        Some(next) => queue.push_back(next),
                        None => end = Some(unknown),
                    }
                }
            }
        }
        search += usize::from(end.is_some());
        while let Some(unknown) = end {
            let equation = reached[unknown].1;
            solved_by[unknown] = Some(equation);
            end = solves[equation].replace(unknown);
        }
    }
    solved_by
}

/// By unknown: whether it is left open, having no equation or needing an unknown that has none.
pub fn open_unknowns(equations: &[Vec<usize>], solved_by: &[Option<usize>]) -> Vec<bool> {
    let mut needed_by = vec![Vec::new(); solved_by.len()];
    for (unknown, equation) in solved_by.iter().enumerate() {
        equation
            .iter()
            .flat_map(|&equation| &equations[equation])
            .for_each(|&other| needed_by[other].push(unknown));
    }
    let mut found: Vec<usize> = (0..solved_by.len())
        .filter(|&unknown| solved_by[unknown].is_none())
        .collect();
    let mut is_open = vec![false; solved_by.len()];
    while let Some(unknown) = found.pop() {
        is_open[unknown] = true;
        found.append(&mut needed_by[unknown]);
    }
    is_open
}
