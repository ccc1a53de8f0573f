//! The whole analysis, from the text to the summary.

use std::fmt::Write;

use divan::Bencher;

#[global_allocator]
static ALLOCATOR: divan::AllocProfiler = divan::AllocProfiler::system();

fn main() {
    divan::main();
}

fn analyse(bencher: Bencher, source: &str) {
    let analysis = linkage::analyze(source);
    assert!(
        !analysis.has_errors()
            && analysis
                .queries()
                .iter()
                .all(|query| query.value().is_some())
    );
    bencher.bench(|| linkage::analyze(divan::black_box(source)));
}

#[divan::bench(min_time = 2)]
fn four_bar(bencher: Bencher) {
    analyse(bencher, include_str!("../examples/crank_rocker.linkage"));
}

#[divan::bench(min_time = 2)]
fn jansen_leg(bencher: Bencher) {
    analyse(bencher, include_str!("../examples/jansen_leg.linkage"));
}

/// With inertia, four extremes of its forces, and an rms.
#[divan::bench(min_time = 2)]
fn engine(bencher: Bencher) {
    analyse(bencher, include_str!("../examples/engine.linkage"));
}

#[divan::bench(min_time = 2)]
fn geared_five_bar(bencher: Bencher) {
    analyse(bencher, include_str!("../examples/geared_five_bar.linkage"));
}

#[divan::bench(min_time = 2)]
fn stephenson_turning(bencher: Bencher) {
    analyse(
        bencher,
        include_str!("../examples/stephenson_six_bar.linkage"),
    );
}

/// With a longer crank, so that both limits must be found.
#[divan::bench(min_time = 2)]
fn stephenson_rocking(bencher: Bencher) {
    let source = include_str!("../examples/stephenson_six_bar.linkage")
        .replace("A = (0, 0)", "A = (0, -40)");
    analyse(
        bencher,
        &source.replace(
            "max(abs(ratio(angle(output))))",
            "upper_limit(theta) - lower_limit(theta)",
        ),
    );
}

#[divan::bench(min_time = 2)]
fn four_bar_with_four_tolerances(bencher: Bencher) {
    let source = include_str!("../examples/crank_rocker.linkage");
    vary(bencher, source, &["40 mm", "(100", "= 120", "= 80"], 0.1);
}

#[divan::bench(min_time = 2, sample_count = 5)]
fn jansen_leg_with_thirteen_tolerances(bencher: Bencher) {
    analyse(bencher, include_str!("jansen_as_built.linkage"));
}

fn vary(bencher: Bencher, source: &str, values: &[&str], by: f64) {
    let source = values.iter().fold(source.to_owned(), |text, value| {
        text.replacen(value, &format!("{value} +- {by}"), 1)
    });
    let analysis = linkage::analyze(&source);
    assert!(source.matches("+-").count() == values.len() && analysis.diagnostics().is_empty());
    assert!(
        analysis
            .queries()
            .iter()
            .all(|query| query.low() < query.value() && query.value() < query.high())
    );
    analyse(bencher, &source);
}

/// Two polygons with a wavy rim, on the coupler and on the ground.
#[divan::bench(args = [20, 200], min_time = 2)]
fn least_clearance(bencher: Bencher, corners: usize) {
    let polygon = |[x, y]: [f64; 2]| {
        let corner = |index: usize| {
            let angle = std::f64::consts::TAU * index as f64 / corners as f64;
            let radius = 30.0 + 6.0 * (5.0 * angle).sin();
            format!(
                "({:.4}, {:.4})",
                x + radius * angle.cos(),
                y + radius * angle.sin()
            )
        };
        Vec::from_iter((0..corners).map(corner)).join(", ")
    };
    let source = format!(
        "units mm, deg\nground A = (0, 0)\nground D = (100, 0)\nlink crank(A, B) = 40\n\
         link coupler(B, C) = 120\nlink rocker(D, C) = 80\ndrive theta = angle(crank) from 0 to 360\n\
         branch C open\nshape cam on coupler = polygon({})\nshape post on ground = polygon({})\n\
         query least = min(clearance(cam, post))",
        polygon([60.0, 30.0]),
        polygon([50.0, 170.0])
    );
    analyse(bencher, &source);
}

#[divan::bench(args = [200, 2000], min_time = 2, sample_count = 10)]
fn chain_of_links(bencher: Bencher, links: usize) {
    analyse(
        bencher,
        &format!(
            "{}query swing = stroke(angle(r{}))",
            chain(links / 2),
            links / 2
        ),
    );
}

#[divan::bench(args = [100, 1000], min_time = 2, sample_count = 10)]
fn chain_with_an_extreme_on_each_dyad(bencher: Bencher, dyads: usize) {
    let queries: String = (1..=dyads)
        .map(|i| format!("query top{i} = max(angle(r{i}))\n"))
        .collect();
    analyse(bencher, &(chain(dyads) + &queries));
}

/// Four-bars in a row, each driven by the rocker of the last, over a whole turn.
fn chain(dyads: usize) -> String {
    let mut source =
        "units mm, deg\nground G0 = (0, 0)\nlink k(G0, P0) = 10\ndrive t = angle(k) from 0 to 360\n".to_owned();
    for i in 1..=dyads {
        let (x, rocker) = (100 * i, 40 + i % 2);
        let statements = format!(
            "ground G{i} = ({x}, 0)\nlink r{i}(G{i}, P{i}) = {rocker}\nlink c{i}(P{}, P{i}) = 100",
            i - 1
        );
        writeln!(source, "{statements}\nbranch P{i} above").expect("a string takes any text");
    }
    source
}
