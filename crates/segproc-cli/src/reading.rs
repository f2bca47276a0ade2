//! The flags that say how to read traces and windows.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use segproc_est::Level;
use segproc_geom::Observation;
use segproc_io::{Angles, AnyMap, Input, Map, ReadOptions, SetKey, WindowSource, read_map};
use serde_json::{Value, json};

use crate::session::{Session, usage};

#[derive(Debug, clap::Args)]
pub(crate) struct ReadArgs {
    /// Trace files, which are pooled; - reads standard input
    #[arg(value_name = "TRACES", required = true)]
    traces: Vec<PathBuf>,
    /// Where the traces were mapped: a file, box:XMIN,YMIN,XMAX,YMAX (six numbers in 3D), disc:X,Y,RADIUS, cylinder:X,Y,RADIUS,ZMIN,ZMAX, bbox or hull [default: the polygons in the trace files]
    #[arg(long, value_name = "WINDOW", help_heading = "Reading")]
    pub(crate) window: Option<WindowSource>,
    /// Distance, after scaling, within which ends meet the boundary or other traces [default: 0.0001 of the root of the window's area]
    #[arg(long, value_name = "DISTANCE", value_parser = non_negative, help_heading = "Reading")]
    tolerance: Option<f64>,
    /// Convention of a table's `angle` column
    #[arg(long, value_name = "CONVENTION", help_heading = "Reading")]
    angles: Option<AnglesArg>,
    /// Names of a table's columns, as x1=A,y1=B,...; the roles are x1 y1 z1 x2 y2 z2, wkt, id x y z vertex_index, length angle azimuth
    #[arg(long, value_name = "ROLE=NAME,...", value_delimiter = ',', value_parser = column, help_heading = "Reading")]
    columns: Vec<(String, String)>,
    #[command(flatten)]
    pub(crate) frame: FrameArgs,
}

#[derive(Debug, clap::Args)]
pub(crate) struct FrameArgs {
    /// y grows downwards in the files, as in an image
    #[arg(long, help_heading = "Reading")]
    pub(crate) y_down: bool,
    /// Multiply all coordinates, the window's too, as from pixels to micrometres
    #[arg(long, value_name = "FACTOR", value_parser = positive, help_heading = "Reading")]
    pub(crate) scale: Option<f64>,
    /// Layer or sheet to read; repeat it to name the window's too
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    layer: Vec<String>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum AnglesArg {
    /// Degrees clockwise from north
    Azimuth,
    /// Degrees anticlockwise from +x
    Degrees,
    /// Radians anticlockwise from +x
    Radians,
    /// Degrees anticlockwise on screen, with y down
    Image,
}

impl From<AnglesArg> for Angles {
    fn from(angles: AnglesArg) -> Self {
        match angles {
            AnglesArg::Azimuth => Self::Azimuth,
            AnglesArg::Degrees => Self::Degrees,
            AnglesArg::Radians => Self::Radians,
            AnglesArg::Image => Self::Image,
        }
    }
}

pub(crate) fn finite(text: &str) -> Result<f64, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .ok_or_else(|| format!("\"{text}\" is not a finite number"))
}

pub(crate) fn non_negative(text: &str) -> Result<f64, String> {
    finite(text).and_then(|number| {
        if number >= 0.0 { Ok(number) } else { Err("it must be zero or more".into()) }
    })
}

pub(crate) fn positive(text: &str) -> Result<f64, String> {
    finite(text).and_then(|number| {
        if number > 0.0 { Ok(number) } else { Err("it must be above zero".into()) }
    })
}

pub(crate) fn level(text: &str) -> Result<Level, String> {
    Level::new(finite(text)?).map_err(|error| error.to_string())
}

fn column(text: &str) -> Result<(String, String), String> {
    const ROLES: &str = "x1 y1 z1 x2 y2 z2 wkt id x y z vertex_index length angle azimuth";
    let pair = text
        .split_once('=')
        .map(|(role, name)| (role.trim().to_lowercase(), name.trim().to_owned()));
    pair.filter(|(role, _)| ROLES.split(' ').any(|known| known == role))
        .ok_or_else(|| format!("write ROLE=NAME, where ROLE is one of {ROLES}"))
}

/// A file, or standard input for `-`.
pub(crate) fn input(path: &Path) -> Result<Input> {
    if path != Path::new("-") {
        return Ok(Input::file(path));
    }
    if std::io::stdin().is_terminal() {
        return Err(usage("- reads standard input, but nothing is piped in; name a file"));
    }
    Ok(Input::reader("standard input", std::io::stdin().lock())?)
}

pub(crate) fn window_path(window: Option<&WindowSource>) -> Option<PathBuf> {
    Some(window?.input()?.path()?.to_owned())
}

/// The window with standard input read, if it is `-`.
pub(crate) fn loaded(window: Option<&WindowSource>) -> Result<Option<WindowSource>> {
    window_path(window).map_or(Ok(window.cloned()), |path| Ok(Some(input(&path)?.into())))
}

impl FrameArgs {
    pub(crate) fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        (options.y_down, options.scale, options.layer) =
            (self.y_down, self.scale, self.layer.clone());
        options
    }
}

impl ReadArgs {
    /// The files that are read.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.traces.iter().cloned().chain(window_path(self.window.as_ref())).collect()
    }

    /// The trace files' names, for titles and messages.
    pub(crate) fn name(&self) -> String {
        let name = |path: &PathBuf| {
            if path == Path::new("-") {
                "standard input".into()
            } else {
                path.file_name().unwrap_or_default().to_string_lossy().into_owned()
            }
        };
        if self.traces.len() > 4 {
            format!("{} files", self.traces.len())
        } else {
            crate::show::listed(self.traces.iter().map(name))
        }
    }

    pub(crate) fn options(&self, by: Option<SetKey>) -> Result<ReadOptions> {
        if self.inputs().iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(usage("standard input can be read only once"));
        }
        let mut options = self.frame.options();
        (options.window, options.tolerance, options.by) =
            (loaded(self.window.as_ref())?, self.tolerance, by);
        (options.angles, options.columns) = (self.angles.map(Into::into), self.columns.clone());
        Ok(options)
    }

    pub(crate) fn read(&self, session: &Session, options: &ReadOptions) -> Result<AnyMap> {
        session.stage("reading");
        let map = read_map(
            &self.traces.iter().map(|path| input(path)).collect::<Result<Vec<_>>>()?,
            options,
        )?;
        let warnings = match &map {
            AnyMap::Planar(map) => map.warnings(),
            AnyMap::Spatial(map) => map.warnings(),
        };
        warnings.iter().for_each(|warning| session.warn(warning));
        Ok(map)
    }

    pub(crate) fn require_positions<const D: usize>(&self, map: &Map<D>) -> Result<()> {
        anyhow::ensure!(
            map.has_positions(),
            "{}: this needs to know where the fibres lie; export their end points or vertices",
            self.name()
        );
        Ok(())
    }

    /// For a command that works on positions in the plane.
    pub(crate) fn read_planar(&self, session: &Session, options: &ReadOptions) -> Result<Map<2>> {
        match self.read(session, options)? {
            AnyMap::Planar(map) => self.require_positions(&map).map(|()| map),
            AnyMap::Spatial(_) => anyhow::bail!(
                "{}: these traces are 3D, and this command is for planar maps; give a planar --window to see them from above",
                self.name()
            ),
        }
    }
}

/// The JSON keys that describe what was read. `features` is the number of features behind it.
pub(crate) fn describe<const D: usize>(observation: &Observation<D>, features: usize) -> Value {
    let lengths = || observation.fragments().iter().map(|fragment| fragment.length());
    let total: f64 = lengths().sum();
    json!({
        "window": observation.window().map(|window| json!({"dimension": D, "size": window.size(), "boundary": window.boundary()})),
        "tolerance": observation.tolerance(),
        "counts": {"traces": features, "fragments": lengths().len(), "censored": observation.censored(), "dropped": observation.dropped()},
        "visible": {"total": total, "mean": total / lengths().len() as f64, "min": lengths().reduce(f64::min), "max": lengths().reduce(f64::max)},
    })
}

/// The number of features that gave any of the traces, which must be in order.
pub(crate) fn count_features<const D: usize>(
    map: &Map<D>,
    traces: impl Iterator<Item = usize>,
) -> usize {
    let mut last = None;
    traces.filter(|trace| last.replace(map.feature_of(*trace)) != last).count()
}

/// The number of features read, whether or not they meet the window.
pub(crate) fn all_features<const D: usize>(map: &Map<D>) -> usize {
    count_features(map, 0..map.observation().traces().len())
}
