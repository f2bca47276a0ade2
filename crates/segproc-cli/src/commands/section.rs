//! `segproc section`.

use anyhow::{Result, bail};
use clap::ValueEnum;
use segproc_geom::{Axis, Probe};
use segproc_io::{AnyMap, Format, Frame, Layer, Map, Value, write_layers};
use segproc_plot::{Chart, Scale, Style};
use segproc_sim::parallel;
use segproc_sim::sections::{Solid, section};
use serde_json::json;

use crate::output::{OutputArgs, TABLES, conclude, print};
use crate::reading::{self, ReadArgs};
use crate::session::{Session, usage};
use crate::show::{Summary, number};

const METHODS: &[&str] = &[
    "For each direction, parallel planes or lines cut the window evenly. Their size is that of their parts inside the window, and the count is of the traces' crossings on them.",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc section demo/fibres.csv --window cylinder:0,0,500,0,800 --planes icosahedron -o counts.csv
  segproc section demo/quarry.zip --lines 12 --spacing 2")]
pub(crate) struct Args {
    #[command(flatten)]
    reading: ReadArgs,
    /// 3D: count on planes parallel to this solid's faces [default: icosahedron]
    #[arg(long, value_name = "SOLID", conflicts_with = "lines")]
    planes: Option<SolidArg>,
    /// 2D: count on lines in this many evenly spread directions [default: 12]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..=720))]
    lines: Option<u16>,
    /// Distance between parallel probes [default: a tenth of the window's width across them]
    #[arg(long, value_name = "DISTANCE", value_parser = reading::positive)]
    spacing: Option<f64>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum SolidArg {
    /// 3 directions
    Cube,
    /// 4 directions
    Octahedron,
    /// 6 directions
    Dodecahedron,
    /// 10 directions
    Icosahedron,
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.output.check(TABLES, &[], &self.reading.inputs())?;
        match (self.reading.read(session, &self.reading.options(None)?)?, self.planes, self.lines) {
            (AnyMap::Planar(_), Some(_), _) => {
                Err(usage("--planes is for 3D patterns, and this one is planar; use --lines"))
            }
            (AnyMap::Spatial(_), _, Some(_)) => {
                Err(usage("--lines is for planar patterns, and this one is 3D; use --planes"))
            }
            (AnyMap::Planar(map), _, lines) => {
                let count = lines.unwrap_or(12);
                let angles = (0..count).map(|line| 180.0 * f64::from(line) / f64::from(count));
                self.run_on(
                    &map,
                    angles
                        .map(|angle| {
                            (vec![angle], Axis::from_angle(angle.to_radians()).perpendicular())
                        })
                        .collect(),
                    session,
                )
            }
            (AnyMap::Spatial(map), planes, _) => {
                let solid = match planes {
                    Some(SolidArg::Cube) => Solid::Cube,
                    Some(SolidArg::Octahedron) => Solid::Octahedron,
                    Some(SolidArg::Dodecahedron) => Solid::Dodecahedron,
                    Some(SolidArg::Icosahedron) | None => Solid::Icosahedron,
                };
                self.run_on(
                    &map,
                    solid
                        .normals()
                        .into_iter()
                        .map(|normal| (normal.vector().iter().map(|x| x + 0.0).collect(), normal))
                        .collect(),
                    session,
                )
            }
        }
    }

    /// Each normal comes with the cells that describe it in the table.
    fn run_on<const D: usize>(
        &self,
        map: &Map<D>,
        normals: Vec<(Vec<f64>, Axis<D>)>,
        session: &Session,
    ) -> Result<()> {
        self.reading.require_positions(map)?;
        let Some(window) = map.observation().window() else {
            bail!("{}: probes need a window to lie in; give it with --window", self.reading.name())
        };
        session.stage("counting");
        let counts: Result<Vec<(Probe<D>, u64)>, _> = parallel::map(&normals, |(_, normal)| {
            section(map.observation(), window, *normal, self.spacing)
        })
        .into_iter()
        .collect();
        let counts = counts.map_err(|error| usage(format!("{error}; change --spacing")))?;
        let columns: &[&str] = if D == 2 {
            &["angle", "length", "count"]
        } else {
            &["nx", "ny", "nz", "area", "count"]
        };
        let rows = || {
            normals.iter().zip(&counts).map(|((cells, _), (probe, count))| {
                ([&cells[..], &[probe.size()]].concat(), *count as usize)
            })
        };
        let table = || {
            Layer::table(
                "counts",
                columns,
                rows().map(|(cells, count)| {
                    cells.into_iter().map(Value::from).chain([count.into()]).collect()
                }),
            )
        };
        let json = || {
            let probe = |(cells, count): (Vec<f64>, usize)| {
                columns
                    .iter()
                    .map(|name| (*name).to_owned())
                    .zip(cells.into_iter().map(|x| json!(x)).chain([json!(count)]))
                    .collect::<serde_json::Map<_, _>>()
            };
            json!({"probes": rows().map(probe).collect::<Vec<_>>()})
        };
        let mut summary = Summary::default();
        summary.say(format!(
            "Counted {} crossings on probes in {} directions. `segproc rose` reads this table.",
            counts.iter().map(|(_, count)| count).sum::<u64>(),
            counts.len()
        ));
        summary.table(
            columns,
            rows().map(|(cells, count)| {
                cells.into_iter().map(number).chain([count.to_string()]).collect()
            }),
        );
        let chart = || {
            let across = Scale::linear(if D == 2 {
                "Line, in degrees anticlockwise from +x"
            } else {
                "Plane, by its row in the table"
            });
            let place =
                |index: usize| if D == 2 { normals[index].0[0] } else { (index + 1) as f64 };
            let densities = counts
                .iter()
                .enumerate()
                .map(|(index, (probe, count))| (place(index), *count as f64 / probe.size()));
            Chart::new(
                "Crossings on each probe",
                across,
                Scale::linear(if D == 2 { "Crossings per length" } else { "Crossings per area" })
                    .from(0.0),
            )
            .dots("", densities, Style::series(0))
            .figure()
        };
        self.output.table(session, json, table)?;
        self.output.plot(chart)?;
        self.output.report(
            session,
            &format!("Sections of {}", self.reading.name()),
            METHODS,
            |report| {
                summary.add_to(report);
                report.figure(&chart(), "");
            },
        )?;
        if session.json || self.output.output.is_some() {
            return conclude(session, json, &summary);
        }
        session.done();
        print(|out| write_layers(out, Format::Csv, vec![table()], &Frame::default()))
    }
}
