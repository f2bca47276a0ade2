//! One sample's data, and reading it.

use segproc_io::{LengthRow, LengthTable, ReadOptions, SampleKind, SurveyEntry};
use segproc_sim::parallel;

use crate::error::{Result, require, require_positive};
use crate::message::Message;
use crate::{By, Choice, Dataset, Error, ErrorKind, Run, SetRule, Warning, WarningKind};

/// A map, a table of lengths or a scanline, with its name, group and cut-off.
///
/// A [`Dataset`] converts to one. Tables and scanlines come from [`Sample::read`].
#[derive(Clone, Debug)]
pub struct Sample {
    pub(super) name: String,
    /// A name that the user gave must be kept, and so must be unique.
    pub(super) is_named: bool,
    pub(super) group: Option<String>,
    pub(super) min_length: f64,
    /// Its row in a manifest.
    place: Option<String>,
    pub(super) content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Map(Dataset),
    Sheet(Sheet),
}

/// A table or a scanline.
#[derive(Clone, Debug)]
pub(super) struct Sheet {
    pub(super) kind: SampleKind,
    pub(super) rows: Vec<LengthRow>,
    /// The names of the sets, if they are ranges of azimuth. Some may be empty.
    ranges: Vec<String>,
    pub(super) size: Option<f64>,
    /// In degrees.
    pub(super) trend: Option<f64>,
    pub(super) plunge: f64,
    warnings: Vec<Warning>,
}

impl From<Dataset> for Sample {
    fn from(data: Dataset) -> Self {
        let name = data.name().to_owned();
        Self {
            name,
            is_named: false,
            group: None,
            min_length: 0.0,
            place: None,
            content: Content::Map(data),
        }
    }
}

impl Sample {
    /// Reads an entry's files. Its window and scale replace those of `options`.
    ///
    /// ```
    /// use segproc::io::{Input, ReadOptions, SampleKind, SurveyEntry};
    /// use segproc::survey::Sample;
    /// use segproc::{Run, SurveyOptions, survey};
    ///
    /// let mut entry = SurveyEntry::new(vec![Input::bytes("tape.csv", "length,censored\n1,0\n2,0\n4,0\n4,0\n")]);
    /// entry.kind = Some(SampleKind::Scanline);
    /// let tape = Sample::read(&entry, &ReadOptions::default(), None, &Run::new())?;
    /// let mean = survey(&[tape], &SurveyOptions::default(), &Run::new())?.pooled().mean().unwrap();
    /// assert!((mean.value() - 2.0).abs() < 1e-6); // the plain mean is 2.75
    /// # Ok::<(), segproc::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails as [`Dataset::read_by`] and [`LengthTable::read`], and if a field does not suit the kind.
    pub fn read(
        entry: &SurveyEntry,
        options: &ReadOptions,
        by: Option<&By>,
        run: &Run,
    ) -> Result<Self, Error> {
        let content =
            Reading::new(entry, options, by).content(run).map_err(|error| match &entry.place {
                Some(place) if error.kind() == ErrorKind::Usage => {
                    error.with_kind(ErrorKind::Input).about(place.as_str())
                }
                Some(place) => error.about(place.as_str()),
                None => error,
            })?;
        Ok(Self {
            name: entry.label(),
            is_named: entry.name.is_some(),
            group: entry.group.clone(),
            min_length: entry.min_length.unwrap_or(0.0),
            place: entry.place.clone(),
            content,
        })
    }

    /// [`Sample::read`] for each entry, side by side.
    ///
    /// # Errors
    /// Gives the error of the first entry that has one. Refuses sets by direction, which would differ
    /// from map to map.
    pub fn read_all(
        entries: &[SurveyEntry],
        options: &ReadOptions,
        by: Option<&By>,
        run: &Run,
    ) -> Result<Vec<Self>, Error> {
        if matches!(by, Some(By::Rule(SetRule::Direction))) {
            let fault = " would find other sets on each map; give their ranges, as ";
            let message = Message::default().setting("by", "direction").text(fault);
            return Err(Error::usage(message.setting("by", "azimuth:20-70,110-160")));
        }
        run.perform(&[], |job| {
            let advance = job.counter("reading", entries.len());
            let within = Run::new().stop(job.stop());
            let read = |entry| {
                job.stop().check()?;
                Self::read(entry, options, by, &within).inspect(|_| advance(1))
            };
            parallel::map(entries, read).into_iter().collect()
        })
    }

    /// Sets its name.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), is_named: true, ..self }
    }

    /// Sets the site or treatment that it belongs to.
    #[must_use]
    pub fn in_group(self, group: impl Into<String>) -> Self {
        Self { group: Some(group.into()), ..self }
    }

    /// Says that shorter traces were not recorded.
    #[must_use]
    pub fn above(self, min_length: f64) -> Self {
        Self { min_length, ..self }
    }

    /// The map, unless it is a table or a scanline.
    pub fn dataset(&self) -> Option<&Dataset> {
        match &self.content {
            Content::Map(data) => Some(data),
            Content::Sheet(_) => None,
        }
    }

    /// How it was taken.
    pub fn kind(&self) -> SampleKind {
        match &self.content {
            Content::Map(_) => SampleKind::Map,
            Content::Sheet(sheet) => sheet.kind,
        }
    }

    /// What its errors start with.
    pub(super) fn subject(&self) -> String {
        self.place.as_ref().map_or(self.name.clone(), |place| format!("{place} ({})", self.name))
    }

    pub(super) fn warnings(&self) -> &[Warning] {
        match &self.content {
            Content::Map(data) => data.warnings(),
            Content::Sheet(sheet) => &sheet.warnings,
        }
    }

    pub(super) fn set_names(&self) -> Vec<&str> {
        match &self.content {
            Content::Map(data) => data.set_names().iter().map(String::as_str).collect(),
            Content::Sheet(sheet) if !sheet.ranges.is_empty() => {
                sheet.ranges.iter().map(String::as_str).collect()
            }
            Content::Sheet(sheet) => {
                sheet.rows.iter().filter_map(|row| row.set.as_deref()).collect()
            }
        }
    }
}

struct Reading<'a> {
    entry: &'a SurveyEntry,
    options: ReadOptions,
    by: Option<&'a By>,
}

impl<'a> Reading<'a> {
    fn new(entry: &'a SurveyEntry, common: &ReadOptions, by: Option<&'a By>) -> Self {
        let mut options = common.clone();
        options.window = entry.window.clone().or(options.window);
        if entry.scale.is_some() {
            options.scale = entry.scale;
            options.axis_scales = None;
        }
        Self { entry, options, by }
    }

    /// An option, or the manifest's column of that name.
    fn field(&self, name: &str) -> Message {
        match self.entry.place {
            Some(_) => Message::new(format!("the column {name}")),
            None => Message::default().option(name),
        }
    }

    /// The map is tried first, so that a large one is not loaded twice.
    fn content(&self, run: &Run) -> Result<Content> {
        let Self { entry, options, .. } = self;
        if entry.kind.is_some_and(|kind| kind != SampleKind::Map) {
            return self.sheet().map(Content::Sheet);
        }
        let mut for_map = options.clone();
        // Only a sheet has cut ends, so the length that is named with them is a sheet's too.
        if options.columns.iter().any(|(role, _)| role == "censored") {
            for_map.columns.retain(|(role, _)| !LengthTable::ROLES.contains(&role.as_str()));
        }
        let map = match self.by {
            Some(by) => Dataset::read_by(&entry.traces, &for_map, by, run),
            None => Dataset::read_on(&entry.traces, &for_map, run),
        };
        let may_be_sheet = entry.kind.is_none() && !map.as_ref().is_ok_and(Dataset::has_positions);
        if may_be_sheet && entry.traces.iter().any(|input| LengthTable::is_in(input, options)) {
            return self.sheet().map(Content::Sheet);
        }
        let map = map?;
        self.refuse(SampleKind::Map, &[("size", entry.size.is_some())])?;
        self.refuse_tape(SampleKind::Map)?;
        Ok(Content::Map(map))
    }

    fn sheet(&self) -> Result<Sheet> {
        let entry = self.entry;
        let [input] = &entry.traces[..] else {
            return Err(Error::usage(
                Message::new("a table or a scanline is one file; pool several with ")
                    .analysis("survey"),
            ));
        };
        require_positive("size", entry.size)?;
        require(
            "trend",
            "from 0 to 360",
            entry.trend.is_none_or(|it| (0.0..=360.0).contains(&it)),
        )?;
        require("plunge", "from -90 to 90", entry.plunge.is_none_or(|it| it.abs() <= 90.0))?;
        let mut options = self.options.clone();
        options.by = match self.by {
            Some(By::Key(key)) => Some(key.clone()),
            _ => None,
        };
        let table = LengthTable::read(input, &options)?;
        let kind = self.kind_of(&table).map_err(|error| error.about(input.name()))?;
        self.refuse(kind, &[("window", entry.window.is_some())])?;
        if kind == SampleKind::Table {
            self.refuse_tape(kind)?;
        }
        let mut rows = table.rows().to_vec();
        if let Some(row) = rows.iter().find(|row| kind == SampleKind::Semi && row.cut_ends == 2) {
            let fault = format!(
                "line {}: a semi-length has one end that can be cut, so give 0 or 1",
                row.line
            );
            return Err(Error::input(fault).about(input.name()));
        }
        let ranges = self.divide_by_strike(&mut rows)?;
        let mut warnings: Vec<Warning> = table.warnings().iter().map(Warning::from).collect();
        if entry.kind.is_none() && kind == SampleKind::Table {
            let doubt = "the table is taken as all that a window shows; if it is from a tape, the mean is far too long, so give ";
            warnings.push(Warning::new(
                WarningKind::AssumedKind,
                Message::new(doubt).then(self.field("kind")),
            ));
        }
        Ok(Sheet {
            kind,
            rows,
            ranges,
            size: entry.size,
            trend: entry.trend,
            plunge: entry.plunge.unwrap_or(0.0),
            warnings,
        })
    }

    /// A tape's sheet that was taken for a window's would give a mean about twice too long.
    fn kind_of(&self, table: &LengthTable) -> Result<SampleKind> {
        match self.entry.kind {
            Some(kind) => Ok(kind),
            None if table.has_semi_lengths() => Ok(SampleKind::Semi),
            None if table.has_distances() || self.entry.trend.is_some() => {
                let message =
                    Message::new("this looks like a scanline, so say how it was measured with ");
                Err(Error::input(message.then(self.field("kind")).text(
                    ": scanline for whole lengths, semi for one side of the tape, or table for all that a window shows",
                )))
            }
            None => Ok(SampleKind::Table),
        }
    }

    fn divide_by_strike(&self, rows: &mut [LengthRow]) -> Result<Vec<String>> {
        let Some(By::Rule(rule)) = self.by else { return Ok(Vec::new()) };
        let has_strikes = rows.iter().any(|row| row.dip_direction.is_some());
        let (SetRule::Azimuth(ranges), true) = (rule, has_strikes) else {
            let cure = " must name a column of a table, or ranges of azimuth if it has strikes";
            return Err(Error::usage(Message::default().option("by").text(cure)));
        };
        let names = ranges.names();
        for row in rows {
            let set = row.dip_direction.and_then(|it| ranges.find((it - 90.0).rem_euclid(180.0)));
            row.set = set.map(|set| names[set].clone());
        }
        Ok(names)
    }

    fn refuse_tape(&self, kind: SampleKind) -> Result<()> {
        self.refuse(
            kind,
            &[("trend", self.entry.trend.is_some()), ("plunge", self.entry.plunge.is_some())],
        )
    }

    fn refuse(&self, kind: SampleKind, fields: &[(&str, bool)]) -> Result<()> {
        let Some((name, _)) = fields.iter().find(|(_, is_set)| *is_set) else { return Ok(()) };
        let fault = format!(" is not for the kind {}; leave it out, or change ", kind.name());
        Err(Error::usage(self.field(name).text(fault).then(self.field("kind"))))
    }
}
