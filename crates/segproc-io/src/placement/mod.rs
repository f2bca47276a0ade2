//! The frame that all the files of a map share.

mod degrees;
mod system;
mod view;

use std::borrow::Cow;

pub(crate) use self::degrees::Suspicion;
use crate::content::Vertex;
use crate::error::{Result, list};
use crate::file::File;
use crate::names::find_name;
use crate::source::Shape;
use crate::{Crs, Frame, ReadOptions, ReadWarning, WindowSource};

pub(crate) struct Placement {
    pub(crate) frame: Frame,
    /// Whether the traces are taken in space, unless their window decides that.
    pub(crate) is_spatial: bool,
    pub(crate) suspicion: Suspicion,
}

/// What has been read for one map. Any part may be missing.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub(crate) traces: &'a [File<'a>],
    /// The file that was given as the window.
    pub(crate) outline: Option<&'a File<'a>>,
    pub(crate) window: Option<&'a WindowSource>,
}

impl<'a> Scene<'a> {
    fn files(self) -> impl Iterator<Item = &'a File<'a>> + Clone {
        self.traces.iter().chain(self.outline)
    }

    fn lines(self) -> Vec<&'a [Vertex]> {
        self.traces.iter().flat_map(|file| file.content.lines()).collect()
    }

    /// The files whose polygons make the window.
    fn outlines(self) -> impl Iterator<Item = &'a File<'a>> {
        self.traces.iter().filter(move |_| self.window.is_none()).chain(self.outline)
    }

    /// The window's rings, each closed.
    fn rings(self) -> Vec<Vec<Vertex>> {
        let areas = self.outlines().flat_map(|file| &file.content.areas);
        let closed = |ring: &Vec<Vertex>| ring.iter().chain(ring.first()).copied().collect();
        areas.flat_map(|area| &area.rings).map(closed).collect()
    }

    /// The window's shape, if it is given as one or was written from one.
    fn shape(self) -> Option<Cow<'a, Shape>> {
        let written = || {
            self.outlines().find_map(|file| Shape::written_as(file.content.exact_window.as_ref()?))
        };
        self.window.and_then(WindowSource::shape).map(Cow::Borrowed).or(written().map(Cow::Owned))
    }

    /// Settles the frame.
    pub(crate) fn place(
        self,
        options: &ReadOptions,
        warnings: &mut Vec<ReadWarning>,
    ) -> Result<Placement> {
        self.check_layers_exist(&options.layer)?;
        let declared = system::common(self, options, warnings)?;
        let suspicion = Suspicion::of(self, declared.as_ref());
        let crs = declared.filter(|crs| *crs != Crs::local());
        let local = crs.as_ref().map(|crs| degrees::project(self, crs, warnings)).transpose()?;
        let y_down = self.files().any(|file| file.content.y_down);
        let frame = options.frame(y_down, crs)?.projected(local.flatten()).with_units(self.unit());
        let view = view::choose(self, &frame, options.view, warnings)?;
        Ok(Placement {
            frame: frame.on_face(view.face()),
            is_spatial: view.is_spatial(),
            suspicion,
        })
    }

    /// That of the tables' headings, if they agree.
    fn unit(self) -> Option<&'static str> {
        let mut units = self.files().filter_map(|file| file.content.unit);
        units.next().filter(|first| units.all(|unit| unit == *first))
    }

    fn check_layers_exist(self, wanted: &[String]) -> Result<()> {
        let layers = || self.files().flat_map(|file| &file.content.layers.list).map(String::as_str);
        let missing = wanted.iter().find(|name| {
            !self.files().any(|file| find_name(file.content.layers.iter(), name).is_some())
        });
        let (Some(missing), Some(first)) = (missing, self.files().next()) else { return Ok(()) };
        let known = match layers().next() {
            Some(_) => format!("the layers are {}", list(layers())),
            None => "these files have no layers, so name none".into(),
        };
        let message = format!("there is no layer {}; {known}", list([missing]));
        Err(first.error(message).cured_by("layer"))
    }
}
