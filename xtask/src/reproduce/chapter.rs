//! The pages of a run: one for each study, and the scorecard that leads to them.

use super::outcome::Outcome;
use super::score::Score;
use super::studies::Study;
use crate::page::Page;

/// Starts a study's entry in the scorecard, and the link to its page.
const ENTRY: &str = "### [";

const HOW_TO_READ: &str = "A value holds if ours is within three standard errors of it, counting its own error and rounding. A rate of coverage or rejection holds within three binomial standard errors of the stated one. A figure in brackets is a Monte Carlo standard error, left out where it is below the last digit.";

pub(super) struct Chapter {
    pub(super) study: Study,
    pub(super) page: Page,
    score: Score,
}

impl Chapter {
    pub(super) fn new(study: Study, outcome: &mut Outcome) -> Self {
        let score = study.present(outcome);
        let mut page = std::mem::take(&mut outcome.page);
        let mishaps = outcome.mishaps(&study.name());
        if !mishaps.is_empty() {
            for row in &mishaps {
                println!("Left out of {}: {}", study.name(), row.join(", "));
            }
            page.heading("What was left out");
            page.say("These are all the replicates that gave no value or no interval, or whose pattern was drawn again. Each count is over the settings where it happened.");
            page.table(&["what happened", "how often"], mishaps);
        }
        Self { study, page, score }
    }

    fn verdicts(&self) -> [(&'static str, &str); 3] {
        let Score { subject, holds, fails } = &self.score;
        if self.study.is_paper() {
            [("Claims", subject), ("Holds", holds), ("Does not hold", fails)]
        } else {
            [("Asks", subject), ("Finds", holds), ("Falls short", fails)]
        }
    }

    pub(super) fn to_markdown(&self) -> String {
        format!(
            "# {}\n\n`cargo xtask reproduce {} --update` makes this page. [The scorecard](../reproduction.md) \
             sums it up, and says how to read it.\n\n{}",
            self.study.title(),
            self.study.name(),
            self.page.to_markdown()
        )
    }

    fn entry(&self) -> String {
        let lines = self.verdicts().map(|(label, text)| format!("- **{label}:** {text}\n"));
        format!("{}\n\n{}", entry_heading(self.study), lines.concat())
    }
}

fn entry_heading(study: Study) -> String {
    format!("{ENTRY}{}](reproduction/{}.md)", study.title(), study.name())
}

/// A study's entry in a scorecard, up to the next heading.
fn stored_entry(scorecard: &str, study: Study) -> Option<String> {
    let rest = &scorecard[scorecard.find(&entry_heading(study))?..];
    Some(rest[..rest.find("\n#").unwrap_or(rest.len())].to_owned())
}

/// The scorecard as Markdown. A study with no chapter keeps its entry in the `stored` one.
pub(super) fn scorecard(chapters: &[Chapter], stored: &str) -> String {
    let entry = |study: Study| match chapters.iter().find(|chapter| chapter.study == study) {
        Some(chapter) => Some(chapter.entry()),
        None => stored_entry(stored, study),
    };
    let entries = |of_papers: bool| -> String {
        let studies = Study::all().filter(|study| study.is_paper() == of_papers);
        studies.filter_map(entry).map(|entry| format!("\n{entry}")).collect()
    };
    format!(
        "# Reproduction\n\n`cargo xtask reproduce --update` reruns every study with seed 1, and makes \
         this scorecard and the page behind each heading. [Methods](methods.md#the-five-papers) cites \
         the papers.\n\n{HOW_TO_READ}\n\n## The five papers\n{}\n## Our own studies\n{}",
        entries(true),
        entries(false)
    )
}

/// All the chapters on one page, each under its score. `command` is the one that ran them.
pub(super) fn to_html(chapters: &[Chapter], command: &str) -> String {
    let mut page = Page::default();
    page.say(format!("`{command}` made this page. {HOW_TO_READ}"));
    for chapter in chapters {
        page.heading(chapter.study.title());
        for (label, text) in chapter.verdicts() {
            page.say(format!("{label}: {text}"));
        }
        page.append(&chapter.page);
    }
    page.to_html("Reproduction")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chapter(study: Study, holds: &str) -> Chapter {
        let score =
            Score { subject: "Much.", holds: holds.to_owned(), fails: "Little.".to_owned() };
        Chapter { study, page: Page::default(), score }
    }

    #[test]
    fn only_the_studies_that_ran_are_replaced() {
        let studies = [Study::Pawlas, Study::Prokesova, Study::Coverage, Study::SmoothRose];
        let stored = scorecard(&studies.map(|study| chapter(study, "Old.")), "");
        for rerun in studies {
            let all = studies.map(|it| chapter(it, if it == rerun { "New." } else { "Old." }));
            assert_eq!(scorecard(&[chapter(rerun, "New.")], &stored), scorecard(&all, ""));
        }
    }
}
