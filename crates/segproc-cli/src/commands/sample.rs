//! `segproc sample`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use serde_json::json;

use crate::output::{conclude, write_file};
use crate::session::Session;
use crate::show::Summary;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../../sample/", $name)).as_slice())),*] };
}

const FILES: [(&str, &[u8]); 8] = files!(
    "README.md",
    "outcrop.geojson",
    "joints.csv",
    "veins.csv",
    "quarry.zip",
    "fibres.csv",
    "cell.csv",
    "counts.csv"
);

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  segproc sample demo")]
pub(crate) struct Args {
    /// The folder, which is made if need be
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        for (name, bytes) in FILES {
            if std::fs::read(self.folder.join(name)).is_ok_and(|existing| existing != bytes) {
                bail!(
                    "{}: a different file is already there; choose another folder",
                    self.folder.join(name).display()
                );
            }
        }
        std::fs::create_dir_all(&self.folder)
            .with_context(|| format!("{}: the folder cannot be made", self.folder.display()))?;
        FILES.iter().try_for_each(|(name, bytes)| {
            write_file(&self.folder.join(name), |out| Ok(out.write_all(bytes)?))
        })?;
        let mut summary = Summary::default();
        summary.say(format!(
            "Wrote {} files to {}; its README.md says what each holds. Try:",
            FILES.len(),
            self.folder.display()
        ));
        summary.table(
            &[&format!(
                "segproc lengths {} --by set --report report.html",
                self.folder.join("quarry.zip").display()
            )],
            [],
        );
        conclude(
            session,
            || json!({"files": FILES.map(|(name, _)| self.folder.join(name).display().to_string())}),
            &summary,
        )
    }
}
