//! The search for the start's assembly, where it is long or has traps.

use std::fmt::Write;

use crate::support::{check, trials};

/// A row of rods between two rails. A tie at its end closes only if every slider is behind, and not at all if `is_short`.
fn zigzag(rods: usize, is_short: bool) -> (String, f64) {
    let end = 10.0 - (2500.0f64 - 225.0).sqrt() - (rods - 1) as f64 * (2500.0f64 - 400.0).sqrt();
    let mut text = format!(
        "units mm, deg\nground A = (0, 0)\nground Z = ({}, 0)\nlink crank(A, C0) = 10\n\
         drive theta = angle(crank) from 0 to 1\nlink tie(C{rods}, T) = 40\nlink stay(Z, T) = 40\nbranch T above\n\
         query x = x(C{rods})\nquery pin = x(C0)\n",
        end - if is_short { 90.0 } else { 40.0 }
    );
    for i in 1..=rods {
        let height = if i % 2 == 1 { 15 } else { 35 };
        writeln!(
            text,
            "link rod{i}(C{}, C{i}) = 50\nslider s{i}(C{i}) along line((0, {height}), 0)",
            i - 1
        )
        .unwrap();
    }
    (text, end)
}

#[test]
fn a_search_that_gives_up_is_undecided_and_shows_no_value_of_a_guessed_assembly() {
    let (source, end) = zigzag(16, false);
    check(source).expect_codes(&[]).expect("x", end, 1e-9);
    for is_short in [false, true] {
        check(zigzag(30, is_short).0)
            .expect_codes(&["undecided"])
            .expect_none("x")
            .expect("pin", 10.0, 0.0);
    }
    assert!(
        check(zigzag(8, true).0)
            .codes()
            .contains(&"infeasible-triangle")
    );
}

#[test]
fn joints_that_have_nothing_to_do_with_a_failure_are_not_tried_in_every_combination() {
    // The last triangle stands on the first slider alone, and closes only with that one behind.
    let (source, _) = zigzag(30, false);
    let source = source
        .replace("tie(C30, T)", "tie(W, T)")
        .replace("query x = x(C30)", "query x = x(C1)");
    let source = regex_lite::Regex::new(r"ground Z = .*")
        .unwrap()
        .replace(&source, "ground Z = (-100, 15)");
    let mut arms = String::new();
    for i in 1..=30 {
        // Each of these delays the triangle by one step of the plan.
        let from = if i == 1 {
            "C1".to_owned()
        } else {
            format!("W{}", i - 1)
        };
        writeln!(arms, "link w{i}({from}, W{i}) = 1\nslider t{i}(W{i}) along line((0, 15), 0)\nbranch t{i} behind")
            .unwrap();
    }
    let checked = check(source.replace("tie(W, T)", "tie(W30, T)") + &arms);
    assert!(!checked.expect_decided().analysis.has_errors(), "{checked}");
    checked.expect("x", 10.0 - (2500.0f64 - 225.0).sqrt(), 1e-9);
}

#[test]
fn too_many_assemblies_to_count_are_undecided() {
    let (source, _) = zigzag(30, false);
    let branches: String = (1..=30).map(|i| format!("branch s{i} behind\n")).collect();
    check(source + &branches + "query ways = assemblies()")
        .expect_codes(&["undecided"])
        .expect_none("ways");
}

#[test]
fn a_rigid_assembly_is_taken_before_a_collapsed_one() {
    let jack = |links: &[&str], branches: &str| {
        check(format!(
            "units mm, deg\nground O = (0, 0)\n{}\nslider up(T) along line(O, 90)\n\
             drive s = distance(L, R) at 4 from 1 to 5.9\nquery top = max(y(T))\nquery left = x(L)\n{branches}",
            links.join("\n")
        ))
    };
    let mut links = [
        "link a(O, L) = 3",
        "link b(O, R) = 3",
        "link c(L, T) = 3",
        "link d(R, T) = 3",
    ];
    let side = 5f64.sqrt();
    let drawn_so = format!("joint T = (0, 0)\njoint L = (-2, {side})\njoint R = (2, {side})");
    jack(&links, &drawn_so).expect_codes(&["under-constrained"]);
    // The order of the links decides which solutions are tried first.
    for mut rng in trials(12) {
        rng.shuffle(&mut links);
        for branches in [
            "branch T above\nbranch L left of O -> T",
            "branch T near (0, 1)\nbranch L near (-2, 1)",
        ] {
            jack(&links, branches)
                .expect_codes(&[])
                .expect("top", 35f64.sqrt(), 1e-9)
                .expect("left", -2.0, 1e-9);
        }
    }
}

#[test]
fn a_group_that_is_free_to_move_as_drawn_is_not_searched_for_other_assemblies() {
    // The wedge and the ram can slide together along their lines.
    check(
        "units mm, deg\nground D = (20, 0)\njoint K = (12, 10)\njoint L = (27, 25)\njoint E = (20, 18)\njoint H = (26, 24)\n\
         joint M = (0, 10)\njoint N = (0, 30)\njoint F = (0, 20)\njoint I = (0, 29)\njoint G = (0, 0)\njoint J = (10, 0)\n\
         link arm(D, K, L)\nlink wedge(E, H, M, N)\nlink ram(F, I, G, J)\nslider first(wedge) along line(K, L)\n\
         slider second(ram) along line(M, N)\nslider third(G) along line((0, 0), 0)\n\
         slider fourth(J) along line((10, 0), 0)\ndrive theta = angle(arm)",
    )
    .expect_codes(&["under-constrained"]);
}
