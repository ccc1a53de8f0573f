//! Pairs equations with unknowns, by their structure alone: a maximum bipartite matching.
//!
//! Equations and unknowns are numbered from zero, and an equation is the list of the unknowns that
//! occur in it. Each equation in turn looks for an *augmenting path*: it takes a free unknown, or
//! takes one from an equation that can in turn find another.
//!
//! This is the first step of the Dulmage–Mendelsohn decomposition, which splits a system into the
//! smallest blocks that must be solved together.

use std::collections::VecDeque;

/// For each unknown, the equation that it is solved from. As many as possible have one.
pub fn matching(equations: &[Vec<usize>], unknowns: usize) -> Vec<Option<usize>> {
    let mut matcher = Matcher {
        equations,
        solved_by: vec![None; unknowns],
        solves: vec![None; equations.len()],
        visits: vec![None; unknowns],
        matched: 0,
    };
    for equation in 0..equations.len() {
        if let Some(free) = matcher.find_path(equation) {
            matcher.augment(free);
        }
    }
    matcher.solved_by
}

/// For each unknown, whether the equations leave it open: it has no equation, or its equation needs
/// an unknown that is open.
pub fn open_unknowns(equations: &[Vec<usize>], solved_by: &[Option<usize>]) -> Vec<bool> {
    let mut needed_by = vec![Vec::new(); solved_by.len()];
    let mut to_mark = Vec::new();
    for (unknown, &equation) in solved_by.iter().enumerate() {
        match equation {
            None => to_mark.push(unknown),
            Some(equation) => {
                for &other in &equations[equation] {
                    needed_by[other].push(unknown);
                }
            }
        }
    }
    let mut is_open = vec![false; solved_by.len()];
    while let Some(unknown) = to_mark.pop() {
        is_open[unknown] = true;
        // This empties the list, so each is followed once.
        to_mark.append(&mut needed_by[unknown]);
    }
    is_open
}

struct Matcher<'a> {
    equations: &'a [Vec<usize>],
    /// For each unknown, its equation.
    solved_by: Vec<Option<usize>>,
    /// For each equation, its unknown.
    solves: Vec<Option<usize>>,
    /// For each unknown, how a search last reached it.
    visits: Vec<Option<Visit>>,
    /// The number of pairs so far.
    matched: usize,
}

#[derive(Clone, Copy)]
struct Visit {
    /// The number of pairs at that time. What a failed search has reached leads to no free unknown
    /// until the matching changes, so the next search skips it too.
    matched: usize,
    from_equation: usize,
}

impl Matcher<'_> {
    /// Searches breadth first from an unmatched equation, and returns the free unknown that ends
    /// the path.
    fn find_path(&mut self, start: usize) -> Option<usize> {
        let mut queue = VecDeque::from([start]);
        while let Some(equation) = queue.pop_front() {
            for &unknown in &self.equations[equation] {
                if self.visits[unknown].is_some_and(|visit| visit.matched == self.matched) {
                    continue;
                }
                self.visits[unknown] = Some(Visit {
                    matched: self.matched,
                    from_equation: equation,
                });
                match self.solved_by[unknown] {
                    Some(holder) => queue.push_back(holder),
                    None => return Some(unknown),
                }
            }
        }
        None
    }

    /// Walks the path back. Each equation takes the unknown that it reached, and frees its own.
    fn augment(&mut self, end: usize) {
        let mut freed = Some(end);
        while let Some(unknown) = freed {
            let visit = self.visits[unknown].expect("the search has reached all of its path");
            self.solved_by[unknown] = Some(visit.from_equation);
            freed = self.solves[visit.from_equation].replace(unknown);
        }
        self.matched += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The size of a largest matching that avoids the unknowns in `taken`, by trying everything.
    fn most_pairs(equations: &[Vec<usize>], taken: u32) -> usize {
        let Some((first, rest)) = equations.split_first() else {
            return 0;
        };
        let free = first.iter().filter(|&&unknown| taken >> unknown & 1 == 0);
        free.map(|unknown| 1 + most_pairs(rest, taken | 1 << unknown))
            .fold(most_pairs(rest, taken), usize::max)
    }

    #[test]
    fn agrees_with_exhaustive_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let unknowns = random.usize(1..7);
            let equations: Vec<Vec<usize>> = (0..random.usize(0..7))
                .map(|_| (0..unknowns).filter(|_| random.u8(0..3) == 0).collect())
                .collect();
            let solved_by = matching(&equations, unknowns);

            let mut used: Vec<usize> = solved_by.iter().flatten().copied().collect();
            used.sort_unstable();
            used.dedup();
            let most = most_pairs(&equations, 0);
            assert_eq!(used.len(), most, "{equations:?}");
            assert_eq!(solved_by.iter().flatten().count(), most, "{equations:?}");

            let is_open = open_unknowns(&equations, &solved_by);
            for unknown in 0..unknowns {
                assert!(solved_by[unknown].is_none_or(|by| equations[by].contains(&unknown)));
                // An unknown is open just if some largest matching does without it.
                let is_spare = most_pairs(&equations, 1 << unknown) == most;
                assert_eq!(is_open[unknown], is_spare, "{unknown} in {equations:?}");
            }
        }
    }
}
