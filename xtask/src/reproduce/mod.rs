//! `cargo xtask reproduce`.

mod baseline;
mod cell;
mod chapter;
mod check;
mod findings;
mod outcome;
mod progress;
mod record;
mod score;
mod studies;
mod verdict;

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use self::baseline::Baseline;
use self::cell::Cell;
use self::chapter::Chapter;
use self::check::Check;
use self::findings::Findings;
use self::outcome::Outcome;
use self::progress::Progress;
use self::studies::Study;
use crate::root;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The studies to run [default: all]
    #[arg(value_name = "STUDY")]
    studies: Vec<Study>,
    /// Use few replicates
    #[arg(long)]
    quick: bool,
    /// Fail if a result is missing or leaves its Monte Carlo tolerance
    #[arg(long)]
    check: bool,
    /// The seed
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Rewrite these studies in the docs and the baseline
    #[arg(long, conflicts_with_all = ["quick", "seed"])]
    update: bool,
    /// Resume even from cells that another build finished, as after changing only a table's wording
    #[arg(long)]
    reuse: bool,
}

impl Args {
    pub(crate) fn run(&self) -> Result<()> {
        let studies = if self.studies.is_empty() { Study::value_variants() } else { &self.studies };
        let folder = root().join(format!(
            "target/reproduce/{}-{}",
            if self.quick { "quick" } else { "full" },
            self.seed
        ));
        let cells: Vec<Cell> = studies.iter().flat_map(|study| study.cells(self.quick)).collect();
        let start = Instant::now();
        let mut outcome = Outcome::new(self.run_cells(&cells, &folder.join("cells"))?);

        let chapters: Vec<Chapter> =
            studies.iter().map(|study| Chapter::new(*study, &mut outcome)).collect();
        outcome.require_all()?;
        let quick = if self.quick { " --quick" } else { "" };
        let command = format!("cargo xtask reproduce{quick} --seed {}", self.seed);
        std::fs::write(folder.join("index.html"), chapter::to_html(&chapters, &command))?;
        std::fs::write(folder.join("results.csv"), outcome.to_csv())?;
        for chapter in &chapters {
            chapter.page.save_figures(&folder.join("figures"))?;
        }
        let seconds = start.elapsed().as_secs_f64();
        let index = folder.join("index.html");
        println!("Wrote {}, after {:.1} minutes", index.display(), seconds / 60.0);
        let names: Vec<String> = studies.iter().map(|study| study.name()).collect();
        let baseline_path = root().join("xtask/baseline.csv");
        if self.update {
            write_docs(&chapters)?;
            let baseline = Baseline::text_of(&outcome);
            rewrite(&baseline_path, |old| baseline::merge(old, &baseline, &names))?;
        }
        if self.check {
            let text = std::fs::read_to_string(&baseline_path)
                .context("there is no baseline; make it with --update")?;
            let check = Check::new(&outcome, &Baseline::parse(&text)?, &names);
            println!("{check}");
            ensure!(check.passes(), "results are missing, or left their Monte Carlo tolerance");
        }
        Ok(())
    }

    /// Runs the cells that this build has not finished before.
    fn run_cells(&self, cells: &[Cell], folder: &Path) -> Result<BTreeMap<String, Findings>> {
        std::fs::create_dir_all(folder)?;
        let mut hasher = DefaultHasher::new();
        hasher.write(&std::fs::read(std::env::current_exe()?)?);
        let build = hasher.finish();
        let path = |cell: &Cell| folder.join(cell.name.replace(' ', "_") + ".json");
        let finished = |cell: &Cell| {
            let (made_by, findings): (u64, Findings) =
                serde_json::from_slice(&std::fs::read(path(cell)).ok()?).ok()?;
            (self.reuse || made_by == build).then(|| (cell.name.clone(), findings))
        };
        let mut all: BTreeMap<String, Findings> = cells.iter().filter_map(finished).collect();
        let waiting: Vec<&Cell> =
            cells.iter().filter(|cell| !all.contains_key(&cell.name)).collect();
        let progress = Mutex::new(Progress::new(&waiting));
        let run = |cell: &&Cell| -> Result<(String, Findings)> {
            let findings =
                cell.run(self.seed).with_context(|| format!("in the cell {}", cell.name))?;
            // Renaming makes a cell either whole or absent when a run is interrupted.
            let partial = path(cell).with_extension("partial");
            std::fs::write(&partial, serde_json::to_vec(&(build, &findings))?)?;
            std::fs::rename(partial, path(cell))?;
            progress.lock().unwrap_or_else(PoisonError::into_inner).report(cell, findings.seconds);
            Ok((cell.name.clone(), findings))
        };
        // A cell of one replicate keeps just one core busy, so those run beside the others.
        let (lone, shared): (Vec<&Cell>, Vec<&Cell>) = waiting.iter().partition(|it| it.is_lone());
        let in_turn = |cells: &[&Cell]| cells.iter().map(run).collect::<Result<Vec<_>>>();
        let (lone, shared) = rayon::join(|| in_turn(&lone), || in_turn(&shared));
        all.extend(lone?.into_iter().chain(shared?));
        Ok(all)
    }
}

fn rewrite(path: &Path, change: impl FnOnce(&str) -> String) -> Result<()> {
    let old = std::fs::read_to_string(path).with_context(|| path.display().to_string())?;
    Ok(std::fs::write(path, change(&old))?)
}

fn write_docs(chapters: &[Chapter]) -> Result<()> {
    let folder = root().join("docs/reproduction");
    for chapter in chapters {
        chapter.page.save_figures(&folder.join("figures"))?;
        std::fs::write(folder.join(chapter.study.name() + ".md"), chapter.to_markdown())?;
    }
    rewrite(&folder.with_extension("md"), |stored| chapter::scorecard(chapters, stored))
}
