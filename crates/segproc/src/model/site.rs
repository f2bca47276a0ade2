//! A model's window, and the coordinates that go with it.

use segproc_io::{AnyWindow, Crs, Frame, ReadOptions, WindowSource, read_window_typed};

use super::Model;
use crate::error::{Error, Result};
use crate::message::Message;
use crate::warning::Warning;

#[derive(Clone, Debug)]
pub(super) enum Site {
    /// As a model file gives it. It is read only when used, since options may replace any part.
    Stored(StoredSite),
    Known(KnownSite),
}

#[derive(Clone, Debug, Default)]
pub(super) struct StoredSite {
    pub(super) window: Option<String>,
    pub(super) scale: Option<f64>,
    pub(super) y_down: bool,
    pub(super) crs: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct KnownSite {
    /// Scaled, and with north up.
    pub(crate) window: AnyWindow,
    pub(crate) frame: Frame,
    /// From reading the window.
    pub(crate) warnings: Vec<Warning>,
}

impl Default for Site {
    fn default() -> Self {
        Self::Stored(StoredSite::default())
    }
}

impl Site {
    pub(super) fn stored(&self) -> StoredSite {
        let KnownSite { window, frame, .. } = match self {
            Self::Stored(stored) => return stored.clone(),
            Self::Known(known) => known,
        };
        StoredSite {
            window: Some(match window {
                AnyWindow::Planar(window) => WindowSource::describe(window, frame),
                AnyWindow::Spatial(window) => WindowSource::describe(window, frame),
            }),
            scale: Some(frame.scale()).filter(|scale| *scale != 1.0),
            y_down: frame.y_down(),
            crs: frame.crs().map(Crs::definition),
        }
    }
}

impl StoredSite {
    fn fill_in(&self, options: &mut ReadOptions) -> Result<()> {
        options.scale = options.scale.or(self.scale);
        options.y_down |= self.y_down;
        let (None, Some(text)) = (&options.window, &self.window) else { return Ok(()) };
        let window: WindowSource = text.parse()?;
        // A model from someone else must not make us open files that it names.
        if window.input().is_some_and(|input| input.path().is_some()) {
            let fault = "a model's window must be a shape or a WKT polygon; give a file with ";
            return Err(Error::input(Message::new(fault).option("window")));
        }
        options.window = Some(window);
        Ok(())
    }
}

impl Model {
    /// Sets the window, in plain coordinates: any scale, `y_down` and coordinate system go with the old
    /// window. [`Model::read_window`] keeps the first two.
    #[must_use]
    pub fn with_window(self, window: impl Into<AnyWindow>) -> Self {
        self.in_frame(window.into(), Frame::default())
    }

    /// Reads the window that `options` give. The model's own window, scale and `y_down` stand where
    /// they give none.
    ///
    /// # Errors
    /// Fails if neither has a window, or it cannot be read.
    pub fn read_window(self, options: &ReadOptions) -> Result<Self, Error> {
        Ok(Self { site: Site::Known(self.read_site(options)?), ..self })
    }

    /// Fills in the window, scale and `y_down` that `options` leave open, for reading traces that
    /// are to be tested against this model.
    ///
    /// # Errors
    /// Fails if the model's window is not a shape or a WKT polygon.
    pub fn fill_in(&self, options: &mut ReadOptions) -> Result<(), Error> {
        self.site.stored().fill_in(options).map_err(|error| self.blame(error, Message::default()))
    }

    pub(crate) fn in_frame(self, window: AnyWindow, frame: Frame) -> Self {
        Self { site: Site::Known(KnownSite { window, frame, warnings: Vec::new() }), ..self }
    }

    pub(crate) fn known_site(&self) -> Result<KnownSite> {
        match &self.site {
            Site::Known(known) => Ok(known.clone()),
            Site::Stored(_) => self.read_site(&ReadOptions::default()),
        }
    }

    fn read_site(&self, given: &ReadOptions) -> Result<KnownSite> {
        let mut options = given.clone();
        self.fill_in(&mut options)?;
        let Some(source) = &options.window else {
            let message = Message::new("the model has no window; give one with ").option("window");
            return Err(Error::usage(message));
        };
        let mut warnings = Vec::new();
        let (window, frame) = read_window_typed(source, &options, &mut warnings)?;
        // The stored system is that of the stored window.
        let stored_crs = self.site.stored().crs.filter(|_| given.window.is_none());
        let crs = stored_crs.as_deref().and_then(Crs::parse).or(frame.crs().cloned());
        Ok(KnownSite {
            window,
            frame: Frame::new(frame.scale(), frame.y_down(), crs)?,
            warnings: warnings.iter().map(Warning::from).collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(window: &str) -> Model {
        let site = format!("window = \"{window}\"\nscale = 2.0\ncrs = \"EPSG:32633\"");
        Model::from_toml(&format!("format = 1\nkind = \"poisson\"\n{site}\n[parameters]")).unwrap()
    }

    #[test]
    fn another_window_keeps_the_scale_but_not_the_coordinate_system() {
        let own = stored("box:0,0,1,1").known_site().unwrap();
        assert!(own.frame.crs().is_some());

        let mut options = ReadOptions::default();
        options.window = Some("box:0,0,3,1".parse().unwrap());
        let other = stored("box:0,0,1,1").read_site(&options).unwrap();
        assert!(matches!(other.window, AnyWindow::Planar(window) if window.size() == 12.0));
        assert!(other.frame.crs().is_none());
    }

    #[test]
    fn a_model_cannot_name_a_file_as_its_window() {
        let error = stored("Cargo.toml").known_site().unwrap_err();
        assert!(error.to_string().contains("must be a shape"), "{error}");
    }
}
