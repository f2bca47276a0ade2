//! The window that a fit needs.

use segproc_geom::{Bounds, Point, Trace, Window};

use crate::error::Result;
use crate::message::Message;
use crate::model::laws::diameter;
use crate::{Dataset, Kind, Model};

pub(super) fn suitable(data: &Dataset, kind: Kind) -> Result<&Window<2>> {
    match data.planar()?.observation().window() {
        Some(window) if !kind.needs_disc() || diameter(window).is_some() => Ok(window),
        _ if kind.needs_disc() => {
            let fault = Model::new(kind).subject().text(" needs a disc");
            Err(data.unsuitable(fault.then(suggest_disc(data))))
        }
        _ => Err(data.unsuitable(
            Message::new("a fit needs the window in which the traces were mapped; give it with ")
                .option("window")
                .text(", or use ")
                .setting("window", "hull"),
        )),
    }
}

/// A cure that names a disc, in round numbers and the file's coordinates, that holds every trace.
pub(super) fn suggest_disc(data: &Dataset) -> Message {
    let traces = data.known_planar().observation().traces();
    let [x_scale, y_scale, _] = data.frame().axis_scales();
    if data.frame().face().is_some() || data.frame().scale_error().is_some() || x_scale != y_scale {
        return Message::new("; give one with ").option("window");
    }
    let in_file = |vertex: &Point<2>| Point::from(data.frame().to_file(*vertex));
    let vertices = || traces.iter().flat_map(Trace::vertices).map(in_file);
    let Some(bounds) = Bounds::of(vertices()) else { return Message::default() };

    // Three digits of the pattern's size.
    let decimals = (2.0 - bounds.diagonal().log10().floor()).max(0.0);
    let unit = 10f64.powf(-decimals);
    // Adding zero turns −0 into 0.
    let centre = bounds.centre().map(|x| (x / unit).round() * unit + 0.0);
    let farthest = vertices().map(|vertex| (vertex - centre).norm()).fold(0.0, f64::max);
    let radius = (farthest / unit + 1.0).floor() * unit;

    let decimals = decimals as usize;
    let disc = format!("disc:{:.decimals$},{:.decimals$},{radius:.decimals$}", centre.x, centre.y);
    Message::new("; ").setting("window", disc).text(" would hold the traces")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_suggested_disc_just_holds_the_traces() {
        let data = Dataset::from_traces(
            vec![Trace::straight([7.0, 16.0], [13.0, 24.0]).unwrap()],
            None,
            None,
        );
        let error = suitable(&data.unwrap(), Kind::Disc).unwrap_err().spelled(&crate::Flags);
        assert!(error.contains("--window disc:10.0,20.0,5.1 would hold"), "{error}");
    }
}
