//! Maps in degrees or a Mercator, and maps that may be.

use segproc_geom::Bounds;

use super::Scene;
use crate::content::Vertex;
use crate::crs::Globe;
use crate::error::{ReadError, Result, show_point};
use crate::frame::LocalMap;
use crate::{Crs, ReadWarning, ReadWarningKind};

/// A choice: past this error of scale, a flat map's lengths mislead more than they tell.
const MOST_SCALE_ERROR: f64 = 0.2;

/// A map in degrees is far smaller than its distance from (0°, 0°), while a local grid starts near
/// its origin. The ratio that tells them apart is a choice.
const REMOTENESS: f64 = 10.0;

/// A choice. A map on the date line reaches this longitude on both sides, or runs on as far past 180.
const NEAR_DATE_LINE: f64 = 179.0;

/// When coordinates that fit the globe are worth a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Suspicion {
    Never,
    IfRemote,
    /// The format is in degrees by custom, or a declaration is not understood.
    Always,
}

impl Suspicion {
    pub(super) fn of(scene: Scene, crs: Option<&Crs>) -> Self {
        match crs {
            Some(crs) if crs.is_understood() => Self::Never,
            Some(_) => Self::Always,
            None if scene.files().any(|file| file.content.is_usually_degrees) => Self::Always,
            None => Self::IfRemote,
        }
    }

    /// `bounds` are in the files' coordinates.
    pub(crate) fn warning(self, bounds: Bounds<3>) -> Option<ReadWarning> {
        let corners = [bounds.min(), bounds.max()];
        let is_on_globe =
            corners.iter().all(|it| it.x.abs() <= 360.0 - NEAR_DATE_LINE && it.y.abs() <= 90.0);
        let is_remote = bounds.sides().xy().max() < bounds.centre().xy().coords.norm() / REMOTENESS;
        let is_astride_date_line = corners[0].x < -NEAR_DATE_LINE && corners[1].x > NEAR_DATE_LINE;
        let is_remote = is_remote || is_astride_date_line;
        let is_due = self == Self::Always || (self == Self::IfRemote && is_remote);
        let message = "the coordinates may be longitude and latitude, but no known system says so, and they were measured as plain numbers; if they are degrees the results mean nothing, so declare the system as EPSG:4326, and otherwise as local";
        (is_on_globe && is_due).then(|| ReadWarning::new(ReadWarningKind::LooksGeographic, message))
    }
}

/// The map in metres, if `crs` needs one. It is fitted to the window, or else to the traces.
pub(super) fn project(
    scene: Scene,
    crs: &Crs,
    warnings: &mut Vec<ReadWarning>,
) -> Result<Option<LocalMap>> {
    let Some(globe) = crs.globe().filter(|_| scene.files().all(|it| it.content.unplaced.is_none()))
    else {
        return Ok(None);
    };
    let rings = scene.shape().map_or_else(|| scene.rings(), |shape| shape.surroundings(&globe));
    let lines = scene.lines();
    let rings: Vec<&[Vertex]> = rings.iter().map(Vec::as_slice).collect();
    let refusal = |error: ReadError| match scene.files().next() {
        Some(file) => error.in_file(file.name()),
        None => error,
    };
    check_coordinates(scene, lines.iter().chain(&rings).copied(), &globe, crs).map_err(refusal)?;
    let paths = if rings.is_empty() { &lines } else { &rings };
    let Some(local) = LocalMap::fitted(globe, paths, !rings.is_empty()) else { return Ok(None) };
    if !(0.0..MOST_SCALE_ERROR).contains(&local.scale_error) {
        let message = "the map in longitude and latitude covers too much of the globe to be laid flat; give a window round one region";
        return Err(refusal(ReadError::new(message).cured_by("window")));
    }
    warnings.push(note(&local, &globe, crs));
    Ok(Some(local))
}

fn check_coordinates<'a>(
    scene: Scene,
    paths: impl Iterator<Item = &'a [Vertex]>,
    globe: &Globe,
    crs: &Crs,
) -> Result<()> {
    if let Some([x, y, _]) = paths.flatten().find(|[x, y, _]| !globe.holds([*x, *y])) {
        let message = format!(
            "the system is {crs}, but the point {} of the traces or the window is off the globe; x must be the longitude, and if the system is wrong, declare it as local",
            show_point(&[*x, *y])
        );
        return Err(ReadError::new(message).cured_by("crs"));
    }
    if globe.is_in_degrees() && scene.traces.iter().any(|file| file.content.angles.is_some()) {
        return Err(ReadError::new(
            "a centre in longitude and latitude and a length are in different units; give both ends, or project the centres",
        ));
    }
    Ok(())
}

fn note(local: &LocalMap, globe: &Globe, crs: &Crs) -> ReadWarning {
    let (kind, what) = if globe.is_in_degrees() {
        (ReadWarningKind::Projected, "degrees of longitude and latitude")
    } else {
        (ReadWarningKind::Mercator, "stretched Mercator coordinates")
    };
    let mut message = format!(
        "the {what} of {crs} were projected to local metres, with an error of scale of at most {}",
        rounded_up_percent(local.scale_error)
    );
    let turn = local.north_error.to_degrees();
    if turn >= 0.5 {
        message += &format!(
            "; azimuths are from north at the map's middle, which differs by up to {turn:.0}° from north at its edge, so analyse regions apart if that matters"
        );
    }
    ReadWarning::new(kind, message)
}

/// To two digits, and no finer than a millionth.
fn rounded_up_percent(share: f64) -> String {
    let percent = (100.0 * share).max(1e-4);
    let decimals = (1.0 - percent.log10().floor()).clamp(0.0, 4.0);
    let unit = 10f64.powf(-decimals);
    format!("{:.*}%", decimals as usize, (percent / unit - 1e-9).ceil() * unit)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_is_never_understated() {
        let shown = [1e-12, 0.004_21, 0.15].map(rounded_up_percent);
        assert_eq!(shown, ["0.0001%", "0.43%", "15%"]);
    }
}
