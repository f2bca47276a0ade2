//! Fitting the abutting model to a large real map, and simulating the fit at three sizes.

use std::path::Path;

use anyhow::{Context, Result};

use super::scale::measure_run;
use super::{met, output_of, seconds, segproc};
use crate::page::Page;

const COUNTS: [(f64, &str); 3] = [(1e4, "10⁴"), (1e5, "10⁵"), (1e6, "10⁶")];

/// `map` is the folder of its files.
pub(super) fn measure(folder: &Path, map: &Path, page: &mut Page) -> Result<()> {
    let fit = || {
        let mut command = segproc(folder);
        command.args(["fit", "abutting", "--json", "--save-model=abutting.toml"]);
        command.args(["Set_a.shp", "Set_b.shp", "Set_c.shp"].map(|name| map.join(name)));
        command.arg("--window").arg(map.join("Interpretation_boundary.shp"));
        command
    };
    let answer: serde_json::Value = serde_json::from_str(&output_of(&mut fit())?)?;
    let intensity =
        answer["parameters"]["intensity"]["estimate"].as_f64().context("no intensity")?;
    let fitting = measure_run(&mut fit())?.seconds;
    let target = format!("5 s, {}", met(fitting < 5.0));
    let mut rows = vec![vec!["`fit abutting`".to_owned(), seconds(fitting), String::new(), target]];

    let mut smaller: Option<f64> = None;
    for (count, name) in COUNTS {
        let side = (count / intensity).sqrt();
        let line = format!(
            "simulate --model abutting.toml --window box:0,0,{side},{side} --seed 1 -o abutting.csv"
        );
        let time = measure_run(segproc(folder).args(line.split(' ')))?.seconds;
        let growth = smaller.replace(time).map(|smaller| time / smaller);
        let target = match growth {
            None => String::new(),
            Some(growth) if count == 1e5 => {
                format!("15× and 10 s, {}", met(growth <= 15.0 && time < 10.0))
            }
            Some(growth) => format!("15×, {}", met(growth <= 15.0)),
        };
        let growth = growth.map_or(String::new(), |growth| format!("{growth:.1}×"));
        rows.push(vec![format!("`simulate`, {name} traces"), seconds(time), growth, target]);
    }
    page.table(&["the abutting model of Pontrelli", "time", "growth", "target"], rows);
    Ok(())
}
