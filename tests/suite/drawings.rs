//! `linkage draw`. DXF and the pages are read by other programs, in `tests/readers`.

use std::fs;

use crate::support::{example, examples, four_bar, run};

fn svg(source: &str, options: &[&str]) -> String {
    let done = run(
        &[&["draw", "-", "-o", "-", "--format", "svg"], options].concat(),
        source,
    );
    assert!(
        done.out.ends_with("</svg>\n") && !done.out.contains("NaN"),
        "{source}\n{}",
        done.err
    );
    done.out
}

/// The numbers of an attribute, for each element of a class.
fn numbers(svg: &str, class: &str, attribute: &str) -> Vec<Vec<f64>> {
    let lines = svg
        .lines()
        .filter(|line| line.contains(&format!("class=\"{class}\"")));
    let values = lines.filter_map(|line| {
        line.split_once(&format!(" {attribute}=\""))?
            .1
            .split('"')
            .next()
    });
    values
        .map(|value| {
            value
                .split([' ', ','])
                .map(|number| number.parse().unwrap())
                .collect()
        })
        .collect()
}

fn length(line: &[f64]) -> f64 {
    (line[2] - line[0]).hypot(line[3] - line[1])
}

#[test]
fn links_and_compass_circles_are_to_one_scale() {
    let picture = svg(
        &four_bar([100.0, 40.0, 120.0, 80.0], "at 50", "open"),
        &["--construction"],
    );
    let lengths = |class| {
        numbers(&picture, class, "points")
            .iter()
            .map(|line| length(line))
            .collect::<Vec<_>>()
    };
    let scale = lengths("bar")[0] / 40.0;
    let in_mm = |pixels: Vec<f64>| {
        let mut rounded: Vec<i32> = pixels
            .iter()
            .map(|pixels| (10.0 * pixels / scale).round() as i32)
            .collect();
        rounded.sort();
        rounded
    };
    assert_eq!(in_mm(lengths("bar")), [400, 800, 1200]);
    assert_eq!(in_mm(lengths("alternative")), [800, 1200]);
    assert_eq!(
        in_mm(numbers(&picture, "compass", "r").concat()),
        [800, 1200]
    );
    assert!(picture.contains(">(C)<") && picture.contains(">theta = 50°<"));
}

#[test]
fn an_infeasible_triangle_shows_two_circles_and_their_gap() {
    let picture = svg(&four_bar([30.0, 40.0, 25.0, 20.0], "at 90", "open"), &[]);
    let radii = numbers(&picture, "compass", "r").concat();
    assert_eq!(radii.len(), 2);
    assert!(
        (length(&numbers(&picture, "fault", "points")[0]) / (radii[0] + radii[1]) - 5.0 / 45.0)
            .abs()
            < 1e-3
    );
    assert!(picture.contains(">gap 5 mm<"), "{picture}");
}

#[test]
fn a_plot_marks_units_limits_and_change_points() {
    // The links fall in line where the diagonal is 130, and cos θ = (100² + 60² − 130²) / (2·100·60).
    let rocking = svg(
        &four_bar([100.0, 60.0, 70.0, 60.0], "at 0", "open"),
        &["--plot", "angle(rocker)"],
    );
    for text in [
        ">angle(rocker) [deg]<",
        ">theta [deg]<",
        ">limit 105.96°<",
        ">limit -105.96°<",
    ] {
        assert!(rocking.contains(text), "{text}\n{rocking}");
    }
    let parallelogram = four_bar([100.0, 40.0, 100.0, 40.0], "at 90 from 90 to 270", "open")
        + "query height = y(C)\n";
    let plotted = svg(&parallelogram, &["--plot", "height"]);
    assert!(plotted.contains(">change point 180°<") && plotted.contains(">height [mm]<"));
    // 40·sin θ, so the curve's middle lies halfway between its ends, and its quarter at sin 135°.
    let heights: Vec<f64> = numbers(&plotted, "curve", "points")[0]
        .iter()
        .copied()
        .skip(1)
        .step_by(2)
        .collect();
    let (top, bottom) = (heights[0], heights[heights.len() - 1]);
    let share = |at: f64| {
        1.0 - 2.0 * (heights[(at * heights.len() as f64) as usize] - top) / (bottom - top)
    };
    assert!(share(0.5).abs() < 0.01 && (share(0.25) - 0.5f64.sqrt()).abs() < 0.01);
}

#[test]
fn every_example_is_drawn_with_all_its_names() {
    for (name, source) in examples()
        .into_iter()
        .filter(|(name, _)| name != "triangle")
    {
        let names = source
            .lines()
            .filter_map(|line| line.strip_prefix("link ")?.split('(').next());
        let [still, moving] = [&[][..], &["--animate"]].map(|options| svg(&source, options));
        assert!(
            names.clone().count() > 0 && moving.contains("<animateTransform"),
            "{name}"
        );
        for link in names {
            assert!(
                still.contains(&format!(">{link} ")) && moving.contains(&format!(">{link}<")),
                "{link} in {name}"
            );
        }
    }
}

#[test]
fn a_file_is_replaced_only_by_a_whole_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("clamp.PNG");
    let draw = |source: &str| run(&["draw", "-", "-o", path.to_str().unwrap()], source);
    assert_eq!(draw(&example("toggle_clamp")).code, 0);
    let picture = fs::read(&path).unwrap();
    assert!(picture.starts_with(b"\x89PNG"));
    assert_eq!(draw("link (").code, 1);
    assert_eq!(fs::read(&path).unwrap(), picture);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_cause() {
    let refusals: [(&[&str], &str); 5] = [
        (&["-o", "clamp.pdf"], "must end in .svg"),
        (&["-o", "clamp.png", "--animate"], "needs .svg or .html"),
        (&["-o", "clamp.svg", "--drive", "phi"], "no drive `phi`"),
        (&["-o", "clamp.svg", "--set", "r=1"], "no `let`"),
        (&["-o", "no/such/folder.svg"], "cannot write"),
    ];
    for (options, cause) in refusals {
        let done = run(&[&["draw", "-"], options].concat(), example("toggle_clamp"));
        assert!(
            done.code == 2 && done.err.contains(cause),
            "{options:?}: {}",
            done.err
        );
    }
}

#[test]
fn a_damaged_file_is_drawn_and_explained_as_far_as_it_goes() {
    let examples = examples();
    for mut rng in crate::support::trials(120) {
        let mut lines: Vec<String> = examples[rng.usize(..examples.len())]
            .1
            .lines()
            .map(str::to_owned)
            .collect();
        for _ in 0..rng.usize(1..4) {
            let at = rng.usize(..lines.len());
            let mut words: Vec<&str> = lines[at].split(' ').collect();
            let word = rng.usize(..words.len());
            words[word] =
                ["0", "1e9", "1e-9", "-5", "1e300", "", "0,", "0)", "A,", "3"][rng.usize(..10)];
            lines[at] = if rng.u8(..4) == 0 {
                String::new()
            } else {
                words.join(" ")
            };
        }
        let source = lines.join("\n");
        for command in [
            "explain - --format html",
            "explain - --method loop",
            "draw - -o - --format html --construction",
            "draw - -o - --format dxf",
        ] {
            let done = run(&command.split(' ').collect::<Vec<_>>(), &source);
            let is_clean = !done.out.contains("NaN")
                && !done
                    .out
                    .split(|c: char| !c.is_alphabetic())
                    .any(|word| word == "inf");
            assert!(
                done.code <= 2 && is_clean,
                "{command}\n{source}\n{}",
                done.err
            );
        }
    }
}

#[test]
fn a_spring_a_mass_and_a_marker_are_drawn_where_they_are() {
    let source = "units mm, deg\nground A = (0, 0)\nground S = (0, 100)\nlink arm(A, B) = 100\n\
                  drive theta = angle(arm) from 0 to 60\nspring coil(S, B) = 1 N/mm free 50\n\
                  mass arm = 2 kg at (25, 0)\npoint M = (B.x / 2, B.y + 20)";
    let picture = svg(source, &[]);
    let bar = &numbers(&picture, "bar", "points")[0];
    let (origin, scale) = ([bar[0], bar[1]], length(bar) / 100.0);
    let is_at = |found: &[f64], [x, y]: [f64; 2]| {
        length(&[
            found[0],
            found[1],
            origin[0] + scale * x,
            origin[1] - scale * y,
        ]) < 0.05
    };
    let solid = numbers(&picture, "solid", "points");
    let coil = solid.iter().max_by_key(|line| line.len()).unwrap();
    assert!(is_at(coil, [0.0, 100.0]) && is_at(&coil[coil.len() - 2..], [100.0, 0.0]));
    let quarter = &numbers(&picture, "dot", "points")[0];
    assert!(is_at(&quarter[quarter.len() - 2..], [25.0, 0.0]));
    let stroke = &numbers(&picture, "curve", "points")[0];
    assert!(is_at(
        &[0, 1].map(|axis| (stroke[axis] + stroke[axis + 2]) / 2.0),
        [50.0, 20.0]
    ));

    assert!(svg(source, &["--animate"]).contains("attributeName=\"points\""));
    assert!(svg(&example("geared_five_bar"), &[]).contains(">phi follows theta<"));
}

#[test]
fn queries_are_plotted_against_one_another_with_a_panel_for_each_unit() {
    let source = four_bar([100.0, 40.0, 120.0, 80.0], "from 0 to 360", "open");
    let options = [
        "--plot",
        "y(B)",
        "--plot",
        "y(B) / 2",
        "--plot",
        "theta",
        "--against",
        "x(B)",
    ];
    let picture = svg(&source, &options);
    let (curves, axes) = (
        numbers(&picture, "curve", "points"),
        numbers(&picture, "solid", "points"),
    );
    assert_eq!((curves.len(), axes.len()), (3, 2));
    // The pin's circle fills its panel but for a margin of 5 %, and so is an ellipse.
    let [left, top, _, bottom, right, _] = axes[0][..] else {
        panic!("no corner")
    };
    for point in curves[0].chunks(2) {
        let x = (2.0 * point[0] - left - right) / (right - left);
        let y = (2.0 * point[1] - top - bottom) / (bottom - top);
        assert!((1.1 * x.hypot(y) - 1.0).abs() < 1e-3);
    }
}
