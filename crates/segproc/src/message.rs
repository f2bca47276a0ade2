//! Sentences that mention options, and how each front end spells those.

use crate::show::listed;

/// How a front end writes the options that warnings, errors and summaries mention. Names arrive in
/// snake case. The provided methods are those of [`Fields`].
///
/// ```
/// use segproc::geom::Trace;
/// use segproc::{Dataset, Flags, Keywords, Run, SectionOptions, Spelling, section};
///
/// struct Dialog;
///
/// impl Spelling for Dialog {
///     fn option(&self, name: &str) -> String {
///         format!("the {name} box")
///     }
/// }
///
/// let no_window = Dataset::from_traces(vec![Trace::straight([0.0, 0.0], [1.0, 1.0])?], None, None)?;
/// let error = section(&no_window, &SectionOptions::default(), &Run::new()).unwrap_err();
/// assert!(error.spelled(&Flags).ends_with("give it with --window"));
/// assert!(error.spelled(&Keywords).ends_with("give it with window="));
/// assert!(error.spelled(&Dialog).ends_with("give it with the window box"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Spelling {
    /// An option by itself.
    fn option(&self, name: &str) -> String {
        format!("`{name}`")
    }

    /// An option with a value.
    fn setting(&self, name: &str, value: &str) -> String {
        format!("{} = {value}", self.option(name))
    }

    /// An option that is turned on.
    fn switch(&self, name: &str) -> String {
        self.option(name)
    }

    /// Another analysis, such as `check`. A second word is a kind of model, as in `fit abutting`.
    fn analysis(&self, name: &str) -> String {
        format!("`{}`", name.replace(' ', "_"))
    }

    /// Whether layers and models are had by naming a file in an option, and not from the result.
    fn has_file_options(&self) -> bool {
        false
    }
}

/// As in Rust: `` `min_length` ``. Every `Display` uses it.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "a marker")]
pub struct Fields;

impl Spelling for Fields {}

/// As on the command line: `--min-length`. JSON uses it.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "a marker")]
pub struct Flags;

impl Spelling for Flags {
    fn option(&self, name: &str) -> String {
        format!("--{}", name.replace('_', "-"))
    }

    fn setting(&self, name: &str, value: &str) -> String {
        format!("{} {value}", self.option(name))
    }

    fn analysis(&self, name: &str) -> String {
        format!("`segproc {name}`")
    }

    fn has_file_options(&self) -> bool {
        true
    }
}

/// As in Python: `min_length=`.
#[derive(Clone, Copy, Debug)]
#[expect(clippy::exhaustive_structs, reason = "a marker")]
pub struct Keywords;

impl Spelling for Keywords {
    fn option(&self, name: &str) -> String {
        format!("{name}=")
    }

    fn setting(&self, name: &str, value: &str) -> String {
        let is_number = value.parse::<f64>().is_ok();
        if is_number { format!("{name}={value}") } else { format!("{name}={value:?}") }
    }

    fn switch(&self, name: &str) -> String {
        format!("{name}=True")
    }

    fn analysis(&self, name: &str) -> String {
        match name.split_once(' ') {
            Some((function, kind)) => format!("{function}() with the kind {kind:?}"),
            None => format!("{name}()"),
        }
    }
}

/// Text with options in it. They are parts of their own, so users' text is never taken for one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    /// "a, b and c".
    Options(Vec<String>),
    Setting {
        name: String,
        value: String,
    },
    Switch(&'static str),
    Analysis(&'static str),
    Either {
        with_file_options: Message,
        without: Message,
    },
}

impl Message {
    pub(crate) fn new(text: impl Into<String>) -> Self {
        Self::default().text(text)
    }

    fn with(mut self, part: Part) -> Self {
        self.0.push(part);
        self
    }

    pub(crate) fn text(self, text: impl Into<String>) -> Self {
        self.with(Part::Text(text.into()))
    }

    pub(crate) fn option(self, name: &str) -> Self {
        self.option_list(&[name])
    }

    pub(crate) fn option_list(self, names: &[&str]) -> Self {
        self.with(Part::Options(names.iter().map(|name| (*name).to_owned()).collect()))
    }

    pub(crate) fn setting(self, name: &str, value: impl ToString) -> Self {
        self.with(Part::Setting { name: name.to_owned(), value: value.to_string() })
    }

    pub(crate) fn switch(self, name: &'static str) -> Self {
        self.with(Part::Switch(name))
    }

    pub(crate) fn analysis(self, name: &'static str) -> Self {
        self.with(Part::Analysis(name))
    }

    /// Advice that depends on [`Spelling::has_file_options`].
    pub(crate) fn either(self, with_file_options: Self, without: Self) -> Self {
        self.with(Part::Either { with_file_options, without })
    }

    /// Names the reading option that a reader's own words do not spell, if there is one.
    pub(crate) fn see(self, option: Option<&str>) -> Self {
        option.into_iter().fold(self, |message, name| message.text(" (see ").option(name).text(")"))
    }

    pub(crate) fn then(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    /// "subject: this".
    pub(crate) fn about(self, subject: impl Into<Self>) -> Self {
        subject.into().text(": ").then(self)
    }

    /// The options that every front end is told of.
    pub(crate) fn options(&self) -> Vec<&str> {
        let mut options = Vec::new();
        for part in &self.0 {
            match part {
                Part::Options(names) => options.extend(names.iter().map(String::as_str)),
                Part::Setting { name, .. } => options.push(name.as_str()),
                Part::Switch(name) => options.push(*name),
                Part::Text(_) | Part::Analysis(_) | Part::Either { .. } => {}
            }
        }
        options
    }

    pub(crate) fn spelled(&self, spelling: &dyn Spelling) -> String {
        let spell = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Options(names) => listed(names.iter().map(|name| spelling.option(name))),
            Part::Setting { name, value } => spelling.setting(name, value),
            Part::Switch(name) => spelling.switch(name),
            Part::Analysis(name) => spelling.analysis(name),
            Part::Either { with_file_options, .. } if spelling.has_file_options() => {
                with_file_options.spelled(spelling)
            }
            Part::Either { without, .. } => without.spelled(spelling),
        };
        self.0.iter().map(spell).collect()
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        Self::new(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_spelled_and_text_that_looks_like_one_is_not() {
        let message = Message::default()
            .option_list(&["min_length", "at"])
            .text(", ")
            .setting("window", "hull")
            .text(", ")
            .setting("scale", 2)
            .text(", ")
            .switch("y_down")
            .about("--a_b.csv");
        assert_eq!(
            message.spelled(&Flags),
            "--a_b.csv: --min-length and --at, --window hull, --scale 2, --y-down"
        );
        assert_eq!(
            message.spelled(&Keywords),
            "--a_b.csv: min_length= and at=, window=\"hull\", scale=2, y_down=True"
        );
        assert_eq!(message.options(), ["min_length", "at", "window", "scale", "y_down"]);
    }

    #[test]
    fn each_front_end_is_told_its_own_way_to_fit_the_abutting_model() {
        let message = Message::default().analysis("fit abutting");
        assert_eq!(message.spelled(&Fields), "`fit_abutting`");
        assert_eq!(message.spelled(&Flags), "`segproc fit abutting`");
        assert_eq!(message.spelled(&Keywords), "fit() with the kind \"abutting\"");
    }

    #[test]
    fn only_the_command_is_told_to_name_a_file() {
        let message = Message::default().either("a file".into(), "the result".into());
        assert_eq!(message.spelled(&Flags), "a file");
        assert_eq!(message.spelled(&Fields), "the result");
    }
}
