//! Default runs on real maps, beside the first release's build.

use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::scale::measure_run;
use super::{met, seconds, segproc};
use crate::page::Page;

/// The folders of the real maps.
pub(super) struct Maps<'a> {
    pub(super) kb11: &'a Path,
    pub(super) pontrelli: &'a Path,
}

struct Work<'a> {
    verb: &'a str,
    map: &'a Map,
    /// How many times as fast as the release it should be.
    target: f64,
}

struct Map {
    name: &'static str,
    arguments: Vec<std::path::PathBuf>,
}

impl Map {
    fn new(name: &'static str, folder: &Path, traces: &[&str], window: &str) -> Result<Self> {
        let folder = std::path::absolute(folder)?;
        let mut arguments: Vec<_> = traces.iter().map(|file| folder.join(file)).collect();
        arguments.extend(["--window".into(), folder.join(window)]);
        Ok(Self { name, arguments })
    }
}

/// `released` is that build's program.
pub(super) fn measure(folder: &Path, released: &Path, maps: &Maps, page: &mut Page) -> Result<()> {
    let released = std::path::absolute(released)?;
    let kb11 = Map::new("KB11", maps.kb11, &["KB11_traces.geojson"], "KB11_area.geojson")?;
    let sets = ["Set_a.shp", "Set_b.shp", "Set_c.shp"];
    let pontrelli = Map::new("Pontrelli", maps.pontrelli, &sets, "Interpretation_boundary.shp")?;
    let works = [
        Work { verb: "lengths --by file", map: &pontrelli, target: 5.0 },
        Work { verb: "fit directional", map: &kb11, target: 10.0 },
        Work { verb: "fit directional", map: &pontrelli, target: 10.0 },
        Work { verb: "check", map: &pontrelli, target: 4.0 },
    ];
    let mut rows = Vec::new();
    for Work { verb, map, target } in works {
        let time = |mut command: Command| {
            command.args(verb.split(' ')).args(&map.arguments).arg("--threads=1");
            measure_run(&mut command).map(|(time, _)| time)
        };
        let before = time(Command::new(&released))?;
        let now = time(segproc(folder))?;
        rows.push(vec![
            format!("`{verb}` on {}", map.name),
            seconds(before),
            seconds(now),
            format!("{:.1}×", before / now),
            format!("{target}×, {}", met(before / now >= target)),
        ]);
    }
    page.table(&["default run, on one thread", "first release", "now", "ratio", "target"], rows);
    Ok(())
}
