use std::fmt::{self, Display};

// The limits are choices that keep a message to a few lines, whatever the file holds.
const MOST_LISTED: usize = 20;
pub(crate) const LONGEST_NAME: usize = 40;
pub(crate) const LONGEST_CAUSE: usize = 200;

/// Why input was refused: the file, the place in it, and the cause with its cure.
///
/// ```
/// use segproc_io::{Input, ReadOptions, read_map};
///
/// let table = Input::bytes("joints.csv", "x1,y1,x2,y2\n0,0,3,four\n");
/// let error = read_map(&[table], &ReadOptions::default()).unwrap_err();
/// assert_eq!(error.file(), Some("joints.csv"));
/// assert_eq!(error.place(), Some("line 2, column y2"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct ReadError {
    file: Option<String>,
    place: Option<String>,
    message: String,
    option: Option<&'static str>,
    /// What had been skipped or guessed by then, which may be the true cause.
    notes: Vec<String>,
}

pub(crate) type Result<T, E = ReadError> = std::result::Result<T, E>;

impl ReadError {
    pub(crate) fn new(message: impl Display) -> Self {
        Self {
            file: None,
            place: None,
            message: message.to_string(),
            option: None,
            notes: Vec::new(),
        }
    }

    /// Names the place, unless a more exact one is known.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }

    pub(crate) fn in_sheet(mut self, sheet: &str) -> Self {
        let row = self
            .place
            .map_or(String::new(), |place| format!(", {}", place.replacen("line", "row", 1)));
        self.place = Some(format!("sheet {}{row}", list([sheet])));
        self
    }

    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Keeps the warnings so far.
    pub(crate) fn after(mut self, warnings: &[impl Display]) -> Self {
        self.notes.extend(warnings.iter().take(MOST_LISTED).map(ToString::to_string));
        self
    }

    pub(crate) fn cured_by(self, option: &'static str) -> Self {
        Self { option: Some(option), ..self }
    }

    /// A parser's complaint about a file that is not what its format says.
    pub(crate) fn damaged(format: &str, cause: impl Display) -> Self {
        let cause = shorten(&cause.to_string(), LONGEST_CAUSE);
        Self::new(format!("this {format} is damaged or cut short ({cause}); export it again"))
    }

    /// The name of the file at fault.
    pub fn file(&self) -> Option<&str> {
        self.file.as_deref()
    }

    /// The line, column or feature at fault.
    pub fn place(&self) -> Option<&str> {
        self.place.as_deref()
    }

    /// The warnings that came before the refusal, and may explain it. The message ends with them.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The message without its [notes](Self::notes).
    pub fn without_notes(&self) -> String {
        let prefixes =
            self.file.iter().chain(&self.place).flat_map(|prefix| [prefix.as_str(), ": "]);
        prefixes.chain([self.message.as_str()]).collect()
    }

    /// The field of [`crate::ReadOptions`] that would let the file be read, if one would.
    pub fn option(&self) -> Option<&'static str> {
        self.option
    }
}

impl Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.without_notes())?;
        self.notes.iter().try_for_each(|note| write!(f, ". Note: {note}"))
    }
}

/// Why output could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The destination failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The format cannot be written in this build, or cannot hold the data.
    #[error("{0}")]
    Format(String),
}

/// A user's text made fit for one line of a message.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    let mut short: String =
        text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(most).is_some() {
        short.push('…');
    }
    short
}

/// Names for a message, quoted, and cut off if they are many.
pub(crate) fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let mut names: Vec<String> = names
        .into_iter()
        .take(MOST_LISTED + 1)
        .map(|name| format!("\"{}\"", shorten(name.as_ref(), LONGEST_NAME)))
        .collect();
    if let Some(past_limit) = names.get_mut(MOST_LISTED) {
        *past_limit = "…".into();
    }
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

/// Coordinates for a message. Nine digits hide the rounding of scaling, and keep UTM to a centimetre.
pub(crate) fn show_point(coordinates: &[f64]) -> String {
    let show = |x: &f64| format!("{x:.8e}").parse::<f64>().unwrap_or(*x).to_string();
    format!("({})", coordinates.iter().map(show).collect::<Vec<_>>().join(", "))
}
