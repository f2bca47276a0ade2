/// Okabe and Ito's palette, without its yellow, which is lost on white.
const PALETTE: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a"];

// Greys from darkest to lightest, so that the data stand out from what frames them.
pub(crate) const INK: &str = "#1c232b";
pub(crate) const FAINT_INK: &str = "#4a5560";
pub(crate) const FRAME: &str = "#7b8691";
pub(crate) const RING: &str = "#cfd5db";
pub(crate) const GRID: &str = "#e3e7eb";

/// How a layer is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub(crate) colour: &'static str,
    pub(crate) dashed: bool,
    pub(crate) width: f64,
    /// Which marker its points have, so that colour is not the only cue.
    pub(crate) marker: usize,
}

impl Style {
    /// The style of the series with this index. After seven, the colours come round again, dashed.
    pub fn series(index: usize) -> Self {
        Self {
            colour: PALETTE[index % PALETTE.len()],
            dashed: index >= PALETTE.len(),
            width: 1.8,
            marker: index,
        }
    }

    /// Near black, for the truth or the pooled data.
    pub fn strong() -> Self {
        Self { colour: INK, ..Self::series(0) }
    }

    /// Grey, for what is only there for comparison.
    pub fn muted() -> Self {
        Self { colour: "#8a949e", ..Self::series(0) }
    }

    /// The same with a dashed line, or an open marker.
    #[must_use]
    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    /// The same with a thinner line.
    #[must_use]
    pub fn thin(self) -> Self {
        Self { width: 1.1, ..self }
    }

    /// The same with the marker of the series with this index.
    #[must_use]
    pub fn marker_of(self, index: usize) -> Self {
        Self { marker: index, ..self }
    }

    /// Its colour, as `#rrggbb`.
    pub fn colour(&self) -> &str {
        self.colour
    }

    /// The colour, as `#rrggbb`, that maps give a cell at this share of their scale.
    #[doc(hidden)]
    pub fn shade(share: f64) -> String {
        ramp(share)
    }

    pub(crate) fn line(colour: &'static str, width: f64) -> Self {
        Self { colour, width, dashed: false, marker: 0 }
    }
}

/// A light-to-dark blue ramp for `share` in `[0, 1]`, which also reads in grey.
pub(crate) fn ramp(share: f64) -> String {
    const STOPS: [[f64; 3]; 4] =
        [[244.0, 248.0, 251.0], [150.0, 200.0, 228.0], [30.0, 125.0, 185.0], [8.0, 42.0, 88.0]];
    let place = 3.0 * share.clamp(0.0, 1.0);
    let below = (place as usize).min(2);
    let mix = |k: usize| {
        let rise = STOPS[below + 1][k] - STOPS[below][k];
        (STOPS[below][k] + (place - below as f64) * rise) as u8
    };
    let [red, green, blue] = [0, 1, 2].map(mix);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ramp_stops_at_its_ends() {
        assert_eq!([-1.0, 0.0, 1.0, 2.0].map(ramp), ["#f4f8fb", "#f4f8fb", "#082a58", "#082a58"]);
    }
}
