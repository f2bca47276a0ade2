//! The commands that the docs show run, and the command reference matches the flag definitions.

use std::fmt::Write;

use crate::support::*;

fn run_all<'a>(lines: impl Iterator<Item = &'a str>) -> usize {
    let folder = tempfile::tempdir().unwrap();
    succeed(folder.path(), "sample demo");
    let commands: Vec<_> =
        lines.map(str::trim).filter(|line| line.starts_with("segproc ")).collect();
    for line in &commands {
        succeed(folder.path(), line);
    }
    commands.len()
}

#[test]
fn the_guides_run() {
    let guides = root().join("docs/guides").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for page in guides.chain([root().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        assert!(run_all(blocks.flat_map(str::lines)) > 0, "{}", page.display());
    }
}

#[test]
fn the_first_command_of_the_readme_writes_the_report() {
    let folder = tempfile::tempdir().unwrap();
    let text = std::fs::read_to_string(root().join("README.md")).unwrap();
    let line = text.lines().find_map(|line| line.strip_prefix("cargo run --release -- ")).unwrap();
    succeed(folder.path(), "sample crates/segproc-cli/sample");
    succeed(folder.path(), line);
    assert!(std::fs::read_to_string(folder.path().join("report.html")).unwrap().contains("<svg"));
}

#[test]
fn the_examples_in_the_help_run() {
    let command = segproc_cli::command();
    let examples: Vec<String> = command
        .get_subcommands()
        .filter_map(|sub| sub.get_after_help())
        .map(|text| text.to_string().replace("\\\n", ""))
        .collect();
    assert!(run_all(examples.iter().flat_map(|text| text.lines())) > 10);
}

fn describe(argument: &clap::Arg) -> String {
    let mut text = argument.get_help().map(ToString::to_string).unwrap_or_default();
    let choices: Vec<String> = argument
        .get_possible_values()
        .iter()
        .map(|value| format!("`{}`", value.get_name()))
        .collect();
    let values = argument.get_value_names().into_iter().flatten();
    let mut usage: Vec<String> =
        argument.get_long().map(|name| format!("--{name}")).into_iter().collect();
    if argument.get_action().takes_values() {
        usage.extend(values.map(ToString::to_string));
        if !choices.is_empty() {
            write!(text, ". One of {}", choices.join(", ")).unwrap();
        }
        if let [default] = argument.get_default_values() {
            write!(text, " [default: {}]", default.display()).unwrap();
        }
    }
    let short = argument.get_short().map_or(String::new(), |letter| format!("-{letter}, "));
    format!("| `{short}{}` | {} |\n", usage.join(" ").replace('|', "\\|"), text.replace('|', "\\|"))
}

fn reference() -> String {
    const HEADER: &str = "| Argument | Meaning |\n| --- | --- |\n";
    let command = segproc_cli::command();
    let rows = |command: &clap::Command, keep: &dyn Fn(&clap::Arg) -> bool| -> String {
        command
            .get_arguments()
            .filter(|argument| !argument.is_hide_set() && keep(argument))
            .map(describe)
            .collect()
    };
    let reading = rows(command.find_subcommand("lengths").unwrap(), &|argument| {
        argument.get_help_heading() == Some("Reading")
    });
    let mut page = format!(
        "# Commands\n\n<!-- Generated from the flag definitions: UPDATE_DOCS=1 cargo test -p segproc-tests reference -->\n\n\
         [Output](output.md) gives the JSON keys, exit codes and model files.\n\n\
         ## Every command\n\n{HEADER}{}\n## Every command that reads traces\n\n{HEADER}{reading}",
        rows(&command, &|_| true),
    );
    for sub in command.get_subcommands() {
        let reads_traces = sub.get_arguments().any(|argument| argument.get_id() == "traces");
        let own = rows(sub, &|argument| !(reads_traces && reading.contains(&describe(argument))));
        write!(page, "\n## segproc {}\n\n{}.\n", sub.get_name(), sub.get_about().unwrap()).unwrap();
        if !own.is_empty() {
            write!(page, "\n{HEADER}{own}").unwrap();
        }
    }
    page
}

#[test]
fn the_command_reference_is_current() {
    let path = root().join("docs/commands.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, reference()).unwrap();
    }
    let stored = std::fs::read_to_string(path).unwrap().replace('\r', "");
    assert!(stored == reference(), "run this test with UPDATE_DOCS=1");
}
