//! `rose` on many planes and lines.

use std::path::Path;

use anyhow::Result;
use segproc_geom::{Axis, Probe};
use segproc_sim::sections::poisson_counts;

use super::scale::measure_run;
use super::{met, seconds, segproc};
use crate::page::Page;

/// Counts of two sets of fibres over an even background.
fn table<const D: usize>(normals: impl Iterator<Item = Axis<D>>) -> Result<String> {
    let probes: Vec<Probe<D>> =
        normals.map(|normal| Probe::new(normal, 1.0)).collect::<Result<_, _>>()?;
    let density = |axis: Axis<D>| 0.1 + axis.vector()[0].powi(10) + axis.vector()[1].powi(20);
    let rose: Vec<(f64, Axis<D>)> = Axis::spread(1000).map(|axis| (density(axis), axis)).collect();
    let mut text = if D == 2 { "angle,length,count\n" } else { "nx,ny,nz,area,count\n" }.to_owned();
    for (probe, count) in poisson_counts(&probes, &rose, &mut segproc_sim::stream(1, 0))? {
        text += &match probe.normal().vector().as_slice() {
            [x, y, z] => format!("{x},{y},{z},1,{count}\n"),
            normal => format!("{},1,{count}\n", normal[0].atan2(-normal[1]).to_degrees()),
        };
    }
    Ok(text)
}

pub(super) fn measure(folder: &Path, page: &mut Page) -> Result<()> {
    let steep = Axis::<3>::spread(30)
        .filter_map(|it| Axis::new([it.vector().x, it.vector().y, 0.05 * it.vector().z]));
    let tables = [
        ("3 planes, with bounds", table(Axis::<3>::coordinate_axes().into_iter())?),
        ("10 planes", table(Axis::<3>::spread(10))?),
        ("30 planes", table(Axis::<3>::spread(30))?),
        ("30 steep planes, with bounds", table(steep)?),
        ("720 lines", table(Axis::<2>::spread(720))?),
    ];
    let mut rows = Vec::new();
    for (name, text) in tables {
        std::fs::write(folder.join("counts.csv"), text)?;
        let time = measure_run(segproc(folder).args(["rose", "counts.csv"]))?.seconds;
        rows.push(vec![name.to_owned(), seconds(time), format!("1 s, {}", met(time < 1.0))]);
    }
    page.table(&["`rose`, smooth and EM together", "time", "target"], rows);
    Ok(())
}
