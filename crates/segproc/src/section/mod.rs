//! A pattern's crossings on test planes or lines.

mod present;

use segproc_geom::{Axis, Probe};
use segproc_io::{AnyCounts, AnyMap, Map};
use segproc_sim::parallel;
use segproc_sim::sections::{self, Solid};
use serde::{Deserialize, Serialize};

use crate::error::{Result, require, require_positive};
use crate::message::Message;
use crate::run::Job;
use crate::{CountTable, Dataset, Error, Run, Warning};

/// Every 15°.
const DEFAULT_LINES: usize = 12;

/// Options of [`section()`]. Start from `default()` and set fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SectionOptions {
    /// In space, counts on planes parallel to this solid's faces; by default the icosahedron's.
    #[serde(with = "crate::choice")]
    pub planes: Option<Solid>,
    /// In the plane, counts on lines in this many evenly spread directions; 12 by default.
    pub lines: Option<usize>,
    /// The distance between parallel probes; by default a tenth of the window's width across them.
    pub spacing: Option<f64>,
}

/// Counts the traces' crossings on probes that cut the window, as a microscopist would.
///
/// ```
/// use segproc::geom::{Trace, Window};
/// use segproc::{Dataset, Run, SectionOptions, section};
///
/// let window = Window::aligned_box([0.0, 0.0], [1.0, 1.0])?;
/// let upright = vec![Trace::straight([0.33, -1.0], [0.33, 2.0])?];
/// let mut options = SectionOptions::default();
/// options.lines = Some(2);
/// let result = section(&Dataset::from_traces(upright, Some(&window), None)?, &options, &Run::new())?;
/// assert_eq!(result.crossings(), [10, 0]); // all ten level lines, and no upright one
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if the traces have no window or no positions, or the probes are of the other dimension.
pub fn section(data: &Dataset, options: &SectionOptions, run: &Run) -> Result<Section, Error> {
    require(
        "lines",
        "from 2 to 720",
        options.lines.is_none_or(|lines| (2..=720).contains(&lines)),
    )?;
    require_positive("spacing", options.spacing)?;
    run.perform(data.warnings(), |job| {
        let task = Task { data, spacing: options.spacing, job };
        match data.map() {
            AnyMap::Planar(_) if options.planes.is_some() => {
                Err(misplaced("planes", "3D patterns, and this one is planar", "lines"))
            }
            AnyMap::Spatial(_) if options.lines.is_some() => {
                Err(misplaced("lines", "planar patterns, and this one is 3D", "planes"))
            }
            AnyMap::Planar(map) => {
                task.count(map, lines(options.lines.unwrap_or(DEFAULT_LINES)), AnyCounts::Planar)
            }
            AnyMap::Spatial(map) => task.count(
                map,
                planes(options.planes.unwrap_or(Solid::Icosahedron)),
                AnyCounts::Spatial,
            ),
        }
    })
}

fn misplaced(option: &str, purpose: &str, other: &str) -> Error {
    let fault = Message::default().option(option).text(format!(" is for {purpose}; use "));
    Error::usage(fault.option(other))
}

/// One direction of probes.
struct Facing<const D: usize> {
    normal: Axis<D>,
    /// How the table gives it: a line's angle in degrees, or a plane's normal.
    cells: Vec<f64>,
}

fn lines(count: usize) -> Vec<Facing<2>> {
    let facing = |line: usize| {
        let degrees = 180.0 * line as f64 / count as f64;
        Facing {
            normal: Axis::from_angle(degrees.to_radians()).perpendicular(),
            cells: vec![degrees],
        }
    };
    (0..count).map(facing).collect()
}

fn planes(solid: Solid) -> Vec<Facing<3>> {
    // Adding zero turns −0 into 0.
    let facing = |normal: Axis<3>| Facing {
        normal,
        cells: normal.vector().iter().map(|x| x + 0.0).collect(),
    };
    solid.normals().into_iter().map(facing).collect()
}

struct Task<'a> {
    data: &'a Dataset,
    spacing: Option<f64>,
    job: &'a Job<'a>,
}

impl Task<'_> {
    fn count<const D: usize>(
        &self,
        map: &Map<D>,
        facings: Vec<Facing<D>>,
        of_dimension: fn(Vec<(Probe<D>, u64)>) -> AnyCounts,
    ) -> Result<Section> {
        self.data.require_positions()?;
        let Some(window) = map.observation().window() else {
            let message = Message::new("probes need a window to lie in; give it with ");
            return Err(self.data.unsuitable(message.option("window")));
        };
        let advance = self.job.counter("counting", facings.len());
        let counts = parallel::map(&facings, |facing| {
            self.job.stop().check()?;
            let counted = sections::section(map.observation(), window, facing.normal, self.spacing);
            advance(1);
            counted.map_err(|cause| {
                Error::usage(Message::new(format!("{cause}; change ")).option("spacing"))
            })
        });
        let counts: Vec<(Probe<D>, u64)> = counts.into_iter().collect::<Result<_>>()?;
        let rows = facings.into_iter().zip(&counts).map(|(facing, (probe, count))| Row {
            facing: facing.cells,
            size: probe.size(),
            count: *count,
        });
        Ok(Section {
            data_name: self.data.name().to_owned(),
            source: self.data.source(),
            rows: rows.collect(),
            counts: of_dimension(counts),
            warnings: self.job.warnings(),
        })
    }
}

/// The result of [`section()`]. Its layer is `counts`, which [`CountTable`] reads back.
#[derive(Clone, Debug)]
pub struct Section {
    data_name: String,
    source: Option<crate::dataset::Source>,
    rows: Vec<Row>,
    counts: AnyCounts,
    warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
struct Row {
    facing: Vec<f64>,
    /// The probes' total length or area inside the window.
    size: f64,
    count: u64,
}

impl Section {
    /// The crossings in each direction.
    pub fn crossings(&self) -> Vec<u64> {
        self.rows.iter().map(|row| row.count).collect()
    }

    /// The probes with their counts, for [`rose`](crate::rose()).
    pub fn counts(&self) -> CountTable {
        CountTable::new(self.counts.clone()).named(format!("sections of {}", self.data_name))
    }
}
