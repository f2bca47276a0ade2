//! `--update`: putting some studies' results in the stored page and baseline, beside the others'.

use super::cell::study_of;

pub(super) const LEFT_OUT: &str = "What was left out";
const HEADING: &str = "\n## ";

/// The lines of a Markdown table above its rows.
const TABLE_HEAD: usize = 2;

/// The rows of `new`, and those of `old` that belong to none of `studies`, in order of their studies.
fn merge_rows<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
    studies: &[String],
) -> String {
    let study = |row: &'a str| study_of(row.trim_start_matches("| ")).trim_end_matches(',');
    let is_kept = |row: &&'a str| !studies.iter().any(|rerun| rerun == study(row));
    let mut rows: Vec<&str> = old.filter(is_kept).chain(new).collect();
    rows.sort_by_key(|row| study(row));
    rows.into_iter().flat_map(|row| [row, "\n"]).collect()
}

pub(super) fn baseline(old: &str, new: &str, studies: &[String]) -> String {
    let header = new.lines().next().unwrap_or_default();
    format!("{header}\n{}", merge_rows(old.lines().skip(1), new.lines().skip(1), studies))
}

fn heading(section: &str) -> &str {
    section.lines().next().unwrap_or_default()
}

fn table_rows(section: &str) -> impl Iterator<Item = &str> {
    section.lines().filter(|line| line.starts_with('|')).skip(TABLE_HEAD)
}

/// Both pages end with [`LEFT_OUT`] and its table. A section that `old` lacks goes before that.
pub(super) fn page(old: &str, new: &str, studies: &[String]) -> String {
    let mut sections: Vec<&str> = old.split(HEADING).collect();
    let old_left_out = sections.pop().unwrap_or_default();
    let mut fresh: Vec<&str> = new.split(HEADING).collect();
    let new_left_out = fresh.pop().unwrap_or_default();
    for section in fresh {
        match sections.iter_mut().find(|stored| heading(stored) == heading(section)) {
            Some(stored) => *stored = section,
            None => sections.push(section),
        }
    }
    let above_rows = new_left_out.lines().count() - table_rows(new_left_out).count();
    let opening: String = new_left_out.split_inclusive('\n').take(above_rows).collect();
    let rows = merge_rows(table_rows(old_left_out), table_rows(new_left_out), studies);
    let left_out = opening + &rows;
    sections.push(&left_out);
    sections.join(HEADING)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page_of(sections: &[&str], rows: &str) -> String {
        let sections = sections.join(HEADING);
        format!("# Title\n{HEADING}{sections}{HEADING}{LEFT_OUT}\n\n| where |\n| --- |\n{rows}")
    }

    #[test]
    fn only_the_studies_that_ran_are_replaced() {
        let rerun = ["a", "c"].map(String::from);
        let old = page_of(&["A\nold\n", "B\nold\n"], "| a, 2 cells |\n| b x |\n");
        let new = page_of(&["A\nnew\n", "C\nnew\n"], "| a y |\n");
        let both = page_of(&["A\nnew\n", "B\nold\n", "C\nnew\n"], "| a y |\n| b x |\n");
        assert_eq!(page(&old, &new, &rerun), both);
        assert_eq!(baseline("h\na x,1\nb x,1\n", "h\na y,2\n", &rerun), "h\na y,2\nb x,1\n");
    }
}
