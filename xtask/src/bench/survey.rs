//! Surveys of 20 and 200 maps, on one thread and on all.

use std::path::Path;

use anyhow::Result;

use super::scale::measure_run;
use super::{met, output_of, seconds, segproc};
use crate::page::Page;

const FEW: usize = 20;
const MANY: usize = 200;

pub(super) fn measure(folder: &Path, page: &mut Page) -> Result<()> {
    let mut rows = vec!["traces,group\n".to_owned()];
    for map in 0..MANY {
        let line = format!(
            "simulate poisson --window box:0,0,30,30 --intensity 1 --lengths lognormal:1,0.8 --seed {map} -o map-{map}.csv"
        );
        output_of(segproc(folder).args(line.split(' ')))?;
        rows.push(format!("map-{map}.csv,{}\n", map % 2));
    }
    let time = |maps: usize, flags: &[&str]| -> Result<f64> {
        std::fs::write(folder.join("survey.csv"), rows[..=maps].concat())?;
        let mut command = segproc(folder);
        Ok(measure_run(
            command.args(["survey", "survey.csv", "--window=box:0,0,30,30"]).args(flags),
        )?
        .seconds)
    };
    let [few, many, alone] = [time(FEW, &[])?, time(MANY, &[])?, time(MANY, &["--threads=1"])?];
    let row = vec![
        seconds(few),
        seconds(many),
        format!("{:.1}×", many / few),
        format!("15×, {}", met(many / few <= 15.0)),
        format!("{:.1}×", alone / many),
    ];
    page.table(
        &[
            "`survey` of 20 maps of 1000 traces",
            "of 200",
            "growth",
            "target",
            "gain from all cores",
        ],
        [row],
    );
    Ok(())
}
