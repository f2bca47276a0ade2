//! The command line on 10⁵ and 10⁶ traces, with default options.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::{met, output_of, seconds, segproc};
use crate::page::Page;

#[derive(Clone, Copy)]
pub(super) struct Measured {
    pub(super) seconds: f64,
    /// The peak that is resident, where `/proc` tells it.
    pub(super) megabytes: f64,
}

/// The best of three runs.
pub(super) fn measure_run(command: &mut Command) -> Result<Measured> {
    let mut best = f64::INFINITY;
    let mut peak = 0.0_f64;
    for _ in 0..3 {
        let start = Instant::now();
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let status = loop {
            let report =
                std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kilobytes = report.lines().find_map(|line| {
                line.strip_prefix("VmHWM:")?.trim().trim_end_matches(" kB").parse::<f64>().ok()
            });
            peak = peak.max(kilobytes.unwrap_or(0.0) * 1.024e-3);
            match child.try_wait()? {
                Some(status) => break status,
                None => std::thread::sleep(Duration::from_millis(2)),
            }
        };
        ensure!(status.success(), "{command:?} failed");
        best = best.min(start.elapsed().as_secs_f64());
    }
    Ok(Measured { seconds: best, megabytes: peak })
}

/// A lobed outline of 10⁴ vertices and 1 km², at UTM coordinates.
fn outline() -> String {
    let vertex = |index: u32| {
        let angle = std::f64::consts::TAU * f64::from(index) / 1e4;
        let radius = 553.0 * (1.0 + 0.28 * (7.0 * angle).cos() + 0.02 * (301.0 * angle).sin());
        format!("{},{}\n", 5e5 + radius * angle.cos(), 6.7e6 + radius * angle.sin())
    };
    "x,y\n".to_owned() + &(0..10_000).map(vertex).collect::<String>()
}

/// The flags that simulate about `count` traces, each with about one crossing whatever the count.
fn simulation(count: f64, law: &str) -> Vec<String> {
    let spacing = 1e3 / count.sqrt();
    let lengths = match law {
        "lognormal" => format!("--lengths lognormal:{spacing},0.8"),
        _ => format!("--lengths lognormal:{spacing},0.8@{count} --lengths fixed:900@30"),
    };
    format!("simulate poisson --window outline.csv --seed 1 --intensity {} {lengths} -o {law}-{count}.csv", count / 1e6).split(' ').map(String::from).collect()
}

/// Simulates a million traces, and gives the arguments that read them.
pub(super) fn million(folder: &Path) -> Result<[&'static str; 2]> {
    std::fs::write(folder.join("outline.csv"), outline())?;
    output_of(segproc(folder).args(simulation(1e6, "lognormal")))?;
    Ok(["lognormal-1000000.csv", "--window=outline.csv"])
}

/// The least that any tool must do: read a table of segments and sort their lengths, on one thread.
fn floor(table: &Path) -> Result<f64> {
    let start = Instant::now();
    let text = std::fs::read_to_string(table)?;
    let length = |line: &str| -> Option<f64> {
        let mut cells = line.split(',').map(|cell| cell.parse::<f64>().ok());
        let [x1, y1, x2, y2] = [(); 4].map(|()| cells.next().flatten());
        Some((x2? - x1?).hypot(y2? - y1?))
    };
    let mut lengths: Vec<f64> = text.lines().filter_map(length).collect();
    lengths.sort_unstable_by(f64::total_cmp);
    ensure!(!std::hint::black_box(lengths).is_empty(), "{} has no segments", table.display());
    Ok(start.elapsed().as_secs_f64())
}

pub(super) fn measure(folder: &Path, page: &mut Page) -> Result<()> {
    std::fs::write(folder.join("outline.csv"), outline())?;
    let counts = [1e5, 1e6];
    counts.iter().try_for_each(|count| {
        output_of(segproc(folder).args(simulation(*count, "mixed"))).map(drop)
    })?;
    let on = |command: &str, law: &str, count: f64| {
        vec![command.to_owned(), format!("{law}-{count}.csv"), "--window=outline.csv".to_owned()]
    };
    type Arguments<'a> = &'a dyn Fn(f64) -> Vec<String>;
    let works: [(&str, Arguments); 5] = [
        ("`simulate poisson`", &|count| simulation(count, "lognormal")),
        ("`lengths`", &|count| on("lengths", "lognormal", count)),
        ("`directions`", &|count| on("directions", "lognormal", count)),
        ("`network`", &|count| on("network", "lognormal", count)),
        ("`network`, with about 60 traces across the whole map", &|count| {
            on("network", "mixed", count)
        }),
    ];
    let mut rows = Vec::new();
    for (name, arguments) in works {
        let small = measure_run(segproc(folder).args(arguments(counts[0])))?.seconds;
        let Measured { seconds: large, megabytes } =
            measure_run(segproc(folder).args(arguments(counts[1])))?;
        eprintln!("{name}: {}", seconds(large));
        let (target, within_limits) = if name == "`lengths`" {
            ("15×, 10 s and 1 GB", large <= 10.0 && megabytes <= 1e3)
        } else {
            ("15×", true)
        };
        let verdict = format!("{target}, {}", met(within_limits && large / small <= 15.0));
        rows.push(vec![
            name.to_owned(),
            seconds(small),
            seconds(large),
            format!("{:.1}×", large / small),
            format!("{megabytes:.0} MB"),
            verdict,
        ]);
    }
    let [small, large] = counts.map(|count| floor(&folder.join(format!("lognormal-{count}.csv"))));
    let (small, large) = (small?, large?);
    let name = "the floor: read the table and sort its lengths, on one thread".to_owned();
    let growth = format!("{:.1}×", large / small);
    rows.push(vec![name, seconds(small), seconds(large), growth, String::new(), String::new()]);
    page.table(
        &["command, on all cores", "10⁵ traces", "10⁶ traces", "growth", "peak memory", "target"],
        rows,
    );
    Ok(())
}
