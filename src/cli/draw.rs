//! `linkage draw`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::design::{OneDesign, drive_named};
use super::output::format_of;
use super::source::Source;
use super::{Outcome, print_to_stderr};
use crate::analysis::{Study, Viewpoint, value_from};
use crate::limits;
use crate::model::Dimension;
use crate::render::draw::{self, Animation, Cutting, Diagram, Plot};

#[derive(Args)]
pub struct Draw {
    #[command(flatten)]
    design: OneDesign,
    /// A file that ends in .svg, .png, .dxf or .html
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// The format, where the output's name does not say it; with `-o -` it goes to standard output
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Move it through its travel (SVG and HTML)
    #[arg(long)]
    animate: bool,
    /// Add the compass circles and the other assembly
    #[arg(long)]
    construction: bool,
    /// Graph a query, or any expression, against the drive; repeat it for more. HTML shows the graph below the drawing
    #[arg(long, value_name = "QUERY", allow_hyphen_values = true)]
    plot: Vec<String>,
    /// Graph them against this query or expression instead
    #[arg(
        long,
        value_name = "QUERY",
        allow_hyphen_values = true,
        requires = "plot"
    )]
    against: Option<String>,
    /// The drive that moves, of several; by default the first
    #[arg(long, value_name = "NAME")]
    drive: Option<String>,
    /// Draw the pose that this drive value leads to, as in theta=60; repeat it for several drives
    #[arg(long, value_name = "DRIVE=VALUE")]
    at: Vec<String>,
    /// Add to each graph the band that the tolerances give
    #[arg(long, requires = "plot", conflicts_with = "against")]
    band: bool,
    /// Lay each link and the ground flat, at true size, for cutting (DXF and SVG)
    #[arg(long, conflicts_with_all = ["animate", "construction", "plot", "drive", "at"])]
    parts: bool,
    /// The diameter of the parts' holes, as in 5mm; by default one that suits the mechanism
    #[arg(
        long,
        value_name = "LENGTH",
        requires = "parts",
        allow_hyphen_values = true
    )]
    hole: Option<String>,
    /// The width of a part that has no shape; by default three times the hole
    #[arg(
        long,
        value_name = "LENGTH",
        requires = "parts",
        allow_hyphen_values = true
    )]
    width: Option<String>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Svg,
    Png,
    Dxf,
    #[value(alias = "htm")]
    Html,
}

impl Draw {
    pub fn run(&self, stdout: &mut Vec<u8>, color: bool) -> Result<Outcome, String> {
        let format = self.format()?;
        let queries = Vec::from_iter(self.plot.iter().chain(&self.against).cloned());
        let make = |source: &Source| {
            self.design
                .study(source, &queries, |study| self.render(study, format))
        };
        self.design.deliver(make, Some(&self.output), stdout, color)
    }

    /// The output's format, if it can hold all that is asked for.
    fn format(&self) -> Result<Format, &'static str> {
        let format = self.format.or_else(|| format_of(Some(&self.output)));
        let format = format.ok_or(
            "the output must end in .svg, .png, .dxf or .html, or --format must say which",
        )?;
        let is_plot_alone = !self.plot.is_empty() && format != Format::Html;
        if self.parts && matches!(format, Format::Png | Format::Html) {
            Err("--parts needs .dxf or .svg")
        } else if self.animate && matches!(format, Format::Png | Format::Dxf) {
            Err("--animate needs .svg or .html")
        } else if is_plot_alone && (format == Format::Dxf || self.animate || self.construction) {
            Err("a plot goes into an .svg or a .png of its own, or with the drawing into an .html")
        } else if self.animate && self.construction && format == Format::Svg {
            Err("--construction shows the start pose, so with --animate it needs .html")
        } else {
            Ok(format)
        }
    }

    /// `None` if none is asked for.
    fn plot(&self, study: &Study) -> Option<Plot> {
        // The file's own query comes first, and has its own unit.
        let place_of = |text: &String| {
            let mut queries = study.model.queries.iter();
            queries.position(|query| query.name == text.trim())
        };
        let queries: Vec<usize> = self.plot.iter().filter_map(place_of).collect();
        let against = self.against.as_ref().and_then(place_of);
        (!queries.is_empty()).then_some(Plot {
            queries,
            against,
            has_bands: self.band,
        })
    }

    fn viewpoint(&self, study: &Study) -> Result<Viewpoint, String> {
        let target = |text: &String| {
            let (name, value) = text.split_once('=').ok_or("--at is written DRIVE=VALUE")?;
            let drive = drive_named(study.model, name.trim())?;
            let value = value_from(value, study.model, study.model.drives[drive].dimension);
            Ok((drive, value.map_err(|cause| format!("--at: {cause}"))?))
        };
        let targets: Vec<_> = self.at.iter().map(target).collect::<Result<_, String>>()?;
        let view = study.viewpoint(&targets);
        view.ok_or_else(|| "--at: the mechanism does not get to that pose".to_owned())
    }

    fn cut_file(&self, study: &Study, format: Format) -> Result<Vec<u8>, String> {
        let cutting = Cutting {
            hole: length_of(study, "--hole", self.hole.as_deref())?,
            width: length_of(study, "--width", self.width.as_deref())?,
        };
        let (sheet, units) = (cutting.sheet(study)?, &study.model.units);
        for note in &sheet.notes {
            print_to_stderr(&format!("note: {note}\n"));
        }
        let unit = units.shown(Dimension::LENGTH).symbol;
        Ok(match format {
            Format::Dxf => draw::dxf(&sheet.scene, &unit),
            _ => {
                let millimetre = value_from("1 mm", study.model, Dimension::LENGTH)?;
                draw::true_size_svg(&sheet.scene, &self.design.title(), 1.0 / millimetre)
                    .into_bytes()
            }
        })
    }

    fn render(&self, study: &Study, format: Format) -> Result<Vec<u8>, String> {
        if self.parts {
            return self.cut_file(study, format);
        }
        let (model, title) = (study.model, self.design.title());
        let drive = match &self.drive {
            Some(name) => Some(drive_named(model, name)?),
            None => model.inputs().first_key(),
        };
        let (plot, view) = (self.plot(study), self.viewpoint(study)?);
        if (self.animate || !self.plot.is_empty())
            && drive.and_then(|drive| study.sweep(drive)).is_none()
        {
            return Err(
                "there is no motion to show: the mechanism must assemble, and have a drive that \
                 can move"
                    .to_owned(),
            );
        }
        let curve = plot
            .as_ref()
            .zip(drive)
            .map(|(plot, drive)| {
                plot.scene(study, &view, drive, draw::Layout::Still)
                    .ok_or("the query has no value to plot")
            })
            .transpose()?;
        let diagram = Diagram {
            construction: self.construction,
            animation: if self.animate {
                Animation::Endless
            } else {
                Animation::None
            },
            drive,
        };
        let nothing = || "there is nothing to draw".to_owned();
        if format == Format::Html {
            return draw::html(study, &view, &title, diagram, plot.as_ref())
                .map(String::into_bytes)
                .ok_or_else(nothing);
        }
        let scene = curve
            .or_else(|| diagram.scene_from(study, &view))
            .ok_or_else(nothing)?;
        match format {
            Format::Png => draw::png(&scene),
            Format::Dxf => Ok(draw::dxf(
                &scene,
                &model.units.shown(Dimension::LENGTH).symbol,
            )),
            Format::Svg | Format::Html => Ok(draw::svg(&scene, &title).into_bytes()),
        }
    }
}

/// The value of an option, if it is given.
fn length_of(study: &Study, option: &str, text: Option<&str>) -> Result<Option<f64>, String> {
    let read = |text: &str| match value_from(text, study.model, Dimension::LENGTH) {
        Ok(length) if limits::LENGTHS.contains(&length) => Ok(length),
        Ok(_) => Err(format!("{option} must be a positive length")),
        Err(cause) => Err(format!("{option}: {cause}")),
    };
    text.map(read).transpose()
}
