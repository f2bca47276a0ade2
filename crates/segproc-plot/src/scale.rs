//! Axes: their ranges and their ticks.

/// One axis of a [`crate::Chart`].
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

    /// Named places at 0, 1, 2 and so on, for a dot chart.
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
        let margin = 0.04 * (fixed_high.unwrap_or(high) - fixed_low.unwrap_or(low)).abs();
        let mut low = fixed_low.unwrap_or(low - margin);
        let mut high = fixed_high.unwrap_or(high + margin);
        if high - low <= 1e-12 * low.abs() {
            let pad = if self.log || low == 0.0 { 0.5 } else { 0.1 * low.abs() };
            (low, high) = (low - pad, low + pad);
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

impl Range {
    /// 0 at the lower end and 1 at the upper.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let warped = if self.log {
            value.max(0.0).log10().max(self.low - 10.0 * (self.high - self.low))
        } else {
            value
        };
        (warped - self.low) / (self.high - self.low)
    }

    /// At most about `most` round values, with their labels.
    pub(crate) fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        let span = self.high - self.low;
        if self.log && span >= 0.9 {
            let stride = (span / most as f64).ceil().max(1.0) as usize;
            let digits: &[f64] = match span / most as f64 {
                density if density <= 1.0 / 3.0 => &[1.0, 2.0, 5.0],
                density if density <= 0.5 => &[1.0, 3.0],
                _ => &[1.0],
            };
            let decades = (self.low.floor() as i32..=self.high.ceil() as i32).step_by(stride);
            let values = decades.flat_map(|decade| {
                digits.iter().map(move |digit| (digit * 10f64.powi(decade), decade))
            });
            return values
                .filter(|(value, _)| (-1e-9..=1.0 + 1e-9).contains(&self.share(*value)))
                .map(|(value, decade)| (value, label(value, decade)))
                .collect();
        }
        let [low, high] =
            [self.low, self.high].map(|end| if self.log { 10f64.powf(end) } else { end });
        let (low, high) = (low.min(high), low.max(high));
        let rough = (high - low) / most.max(1) as f64;
        let decade = rough.log10().floor() as i32;
        let (digit, decade) = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|digit| digit * 10f64.powi(decade) >= rough * 0.999)
            .map_or((1.0, decade + 1), |digit| (digit, decade));
        let step = digit * 10f64.powi(decade);
        let values =
            (0..=most + 1).map(|index| ((low / step - 1e-9).ceil() + index as f64) * step + 0.0);
        values
            .filter(|value| *value <= high + 1e-9 * step)
            .map(|value| (value, label(value, decade)))
            .collect()
    }
}

/// `value` is a multiple of `10^decade`.
fn label(value: f64, decade: i32) -> String {
    let text = match decade {
        _ if value == 0.0 => "0".to_owned(),
        -4..=6 => format!("{value:.*}", decade.min(0).unsigned_abs() as usize),
        _ => format!(
            "{value:.*e}",
            (value.abs().log10().floor() as i32 - decade).clamp(0, 15) as usize
        ),
    };
    text.replace('-', "−")
}
