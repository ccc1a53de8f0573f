//! Verdicts where two degeneracies meet, against closed forms.

use crate::degenerate_designs::Design;
use crate::oracle::distance;
use crate::support::{Checked, Tally, check, four_bar, trials};

/// What is wrong with the verdict, if anything.
fn fault(design: &Design, checked: &Checked) -> Option<String> {
    let is_undecided = checked.codes().contains(&"undecided");
    let is_other_error = |each: &&linkage::Diagnostic| {
        each.severity() == linkage::Severity::Error
            && (each.code() != "blocked-travel" || design.jam.is_none())
    };
    if let Some(error) = checked.analysis.diagnostics().iter().find(is_other_error) {
        return Some(format!("a false {}", error.code()));
    }
    match (design.jam, &checked.at("blocked-travel")[..]) {
        (Some(jam), [found]) if (found - jam).abs() <= 1e-9 * design.drive_scale => {}
        (Some(_), []) if is_undecided => {}
        (Some(jam), found) => return Some(format!("it jams at {jam}, not at {found:?}")),
        (None, _) => {}
    }
    let is_warned = checked.codes().contains(&"change-point");
    if design
        .has_change_point
        .is_some_and(|has_one| has_one != is_warned && !(has_one && is_undecided))
    {
        return Some("the warning of a change point is wrong".to_owned());
    }
    match (
        design.last_place,
        ["x", "y"].map(|name| checked.analysis.value(name)),
    ) {
        (Some(place), [Some(x), Some(y)]) if distance(place, [x, y]) <= 1e-7 * design.size => None,
        (Some(_), [None, None]) if is_undecided => None,
        (Some(place), found) => Some(format!("it ends at {place:?}, not at {found:?}")),
        (None, _) => None,
    }
}

#[test]
fn no_verdict_is_wrong_where_two_degeneracies_meet() {
    let mut tally = Tally::default();
    for mut rng in trials(4000) {
        let design = Design::random(&mut rng);
        let checked = check(&design.source);
        tally.add(&checked, fault(&design, &checked));
    }
    tally.expect_none_wrong(0.001);
}

#[test]
fn a_pin_that_cannot_pass_over_a_pivot_jams_however_narrow_the_gap() {
    for gap in [3e-4, 1e-5, 1e-6, 1.5e-7] {
        // The diagonal is a chord of the crank's circle, and cannot be shorter than the gap.
        let jam = 360.0 - 2.0 * (0.5 * gap / 100.0f64).asin().to_degrees();
        check(four_bar(
            [100.0, 100.0, 100.0 + gap, 100.0],
            "from 300 to 400",
            "open",
        ))
        .expect_codes(&["blocked-travel"])
        .expect_at("blocked-travel", &[jam], 1e-10);
    }
    check(four_bar(
        [100.0, 100.0, 100.0 + 5e-8, 100.0],
        "from 300 to 400",
        "open",
    ))
    .expect_codes(&["change-point"]);
}

#[test]
fn a_point_has_its_place_on_a_change_point_beside_a_pivot() {
    // The pin comes as near to the lever's pivot as the slot does, so the slot then stands square to A-D.
    let checked = check(
        "units mm, deg\nground A = (0, 0)\nground D = (100 + 2e-6, 0)\nlink crank(A, B) = 100\nlink lever(D, C) = 80\n\
         point S on lever = (0, 2e-6)\npoint T on lever = (40, 2e-6)\nslider block(B) along line(S, T)\n\
         drive u = angle(crank) from 30 to 0\nbranch block ahead\nquery y = at(C.y, u = 0)",
    );
    checked
        .expect_codes(&["change-point"])
        .expect("y", 80.0, 1e-5);
}
