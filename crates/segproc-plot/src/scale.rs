//! Axes: their ranges and their ticks.

/// The room left beyond the data at a free end, as a share of their span.
const MARGIN: f64 = 0.04;

/// Ends closer than this share of their size differ only by rounding.
const LEAST_SPAN: f64 = 1e-12;

/// A tick that rounding has put just past an end is still drawn.
const ROUNDING: f64 = 1e-9;

/// Under about a decade, ticks at 1, 2 and 5 would be too few, so even ones are used.
const LEAST_DECADES: f64 = 0.9;

/// One axis of a [`crate::Chart`].
///
/// ```
/// use segproc_plot::{Chart, Scale};
///
/// let lengths = Scale::log("Length (m)").from(0.01).to(100.0);
/// let svg = Chart::new("", lengths, Scale::linear("Share")).figure().to_svg();
/// assert!(svg.contains(">0.01<") && svg.contains(">100<"));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    pub(crate) label: String,
    log: bool,
    limits: [Option<f64>; 2],
    pub(crate) categories: Vec<String>,
}

impl Scale {
    /// An even axis that spans the data.
    pub fn linear(label: &str) -> Self {
        Self { label: label.to_owned(), log: false, limits: [None; 2], categories: Vec::new() }
    }

    /// A logarithmic axis. Values that are not positive fall off its lower end.
    pub fn log(label: &str) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// Named places at 0, 1, 2 and so on, for a dot chart. Crowded names stand upright.
    pub fn categories(label: &str, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let categories: Vec<String> = names.into_iter().map(Into::into).collect();
        Self {
            limits: [Some(-0.5), Some(categories.len() as f64 - 0.5)],
            categories,
            ..Self::linear(label)
        }
    }

    /// Fixes the lower end.
    #[must_use]
    pub fn from(mut self, low: f64) -> Self {
        self.limits[0] = Some(low);
        self
    }

    /// Fixes the upper end.
    #[must_use]
    pub fn to(mut self, high: f64) -> Self {
        self.limits[1] = Some(high);
        self
    }

    pub(crate) fn fit(&self, values: impl Iterator<Item = f64>) -> Range {
        let warp = |value: f64| if self.log { value.log10() } else { value };
        let [low, high] = values
            .map(warp)
            .filter(|x| x.is_finite())
            .fold([f64::MAX, f64::MIN], |[low, high], x| [low.min(x), high.max(x)]);
        let [low, high] = if low <= high { [low, high] } else { [0.0, 1.0] };
        let [fixed_low, fixed_high] =
            self.limits.map(|limit| limit.map(warp).filter(|x| x.is_finite()));
        let margin = MARGIN * (fixed_high.unwrap_or(high) - fixed_low.unwrap_or(low)).abs();
        let mut low = fixed_low.unwrap_or(low - margin);
        let mut high = fixed_high.unwrap_or(high + margin);
        if high - low <= LEAST_SPAN * low.abs() {
            let pad = if self.log || low == 0.0 { 0.5 } else { 0.1 * low.abs() };
            high = low + pad;
            low -= pad;
        }
        Range { low, high, log: self.log }
    }
}

/// An axis with its ends settled, as logarithms if it is logarithmic.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub(crate) low: f64,
    pub(crate) high: f64,
    pub(crate) log: bool,
}

pub(crate) struct Tick {
    pub(crate) value: f64,
    pub(crate) label: String,
}

impl Tick {
    /// `value` is a multiple of `10^decade`.
    fn new(value: f64, decade: i32) -> Self {
        let text = match decade {
            _ if value == 0.0 => "0".to_owned(),
            // Beyond these, an exponent is easier to read than the zeros.
            -4..=6 => format!("{value:.*}", decade.min(0).unsigned_abs() as usize),
            _ => {
                let decimals = value.abs().log10().floor() as i32 - decade;
                format!("{value:.*e}", decimals.clamp(0, f64::DIGITS as i32) as usize)
            }
        };
        Self { value, label: text.replace('-', "−") }
    }
}

impl Range {
    pub(crate) fn linear(low: f64, high: f64) -> Self {
        Self { low, high, log: false }
    }

    /// 0 at the lower end and 1 at the upper.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let warped = if self.log {
            // A value that is not positive goes far below the axis, so that its line leaves steeply.
            value.max(0.0).log10().max(self.low - 10.0 * (self.high - self.low))
        } else {
            value
        };
        (warped - self.low) / (self.high - self.low)
    }

    /// At most about `most` round values, with their labels.
    pub(crate) fn ticks(&self, most: usize) -> Vec<Tick> {
        if self.log && self.high - self.low >= LEAST_DECADES {
            return self.decade_ticks(most);
        }
        let [a, b] = [self.low, self.high].map(|end| if self.log { 10f64.powf(end) } else { end });
        even_ticks(a.min(b), a.max(b), most)
    }

    fn decade_ticks(&self, most: usize) -> Vec<Tick> {
        let decades_per_tick = (self.high - self.low) / most as f64;
        let stride = decades_per_tick.ceil().max(1.0) as usize;
        let digits: &[f64] = match decades_per_tick {
            room if room <= 1.0 / 3.0 => &[1.0, 2.0, 5.0],
            room if room <= 0.5 => &[1.0, 3.0],
            _ => &[1.0],
        };
        let mut ticks = Vec::new();
        for decade in (self.low.floor() as i32..=self.high.ceil() as i32).step_by(stride) {
            for value in digits.iter().map(|digit| digit * 10f64.powi(decade)) {
                if (-ROUNDING..=1.0 + ROUNDING).contains(&self.share(value)) {
                    ticks.push(Tick::new(value, decade));
                }
            }
        }
        ticks
    }
}

/// Ticks at the multiples of 1, 2 or 5 times a power of ten.
fn even_ticks(low: f64, high: f64, most: usize) -> Vec<Tick> {
    let rough = (high - low) / most.max(1) as f64;
    let decade = rough.log10().floor() as i32;
    // A step that is a hair too short is better than one twice as long.
    let is_enough = |digit: &f64| digit * 10f64.powi(decade) >= rough * 0.999;
    let (digit, decade) = match [1.0, 2.0, 5.0].into_iter().find(is_enough) {
        Some(digit) => (digit, decade),
        None => (1.0, decade + 1),
    };
    let step = digit * 10f64.powi(decade);
    let first = (low / step - ROUNDING).ceil();
    // Adding 0 turns −0 into 0.
    let values = (0..=most + 1).map(|index| (first + index as f64) * step + 0.0);
    let within = values.filter(|value| *value <= high + ROUNDING * step);
    within.map(|value| Tick::new(value, decade)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: Range, most: usize) -> String {
        range.ticks(most).into_iter().map(|tick| tick.label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_reach_the_ends() {
        assert_eq!(labels(Range::linear(-0.2, 0.4), 3), "−0.2 0 0.2 0.4");
        assert_eq!(labels(Range::linear(2e8, 0.0), 2), "0 1e8 2e8");
        assert_eq!(labels(Range { low: -1.0, high: 1.0, log: true }, 4), "0.1 0.3 1 3 10");
    }

    #[test]
    fn a_single_value_gets_room() {
        let range = Scale::linear("").fit([10.0, f64::NAN].into_iter());
        assert_eq!([range.low, range.high], [9.0, 11.0]);
    }
}
