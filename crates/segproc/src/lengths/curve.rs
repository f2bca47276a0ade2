//! One method's estimate of the distribution.

use segproc_est::lengths::Band;
use segproc_est::{Estimate, StepCdf};
use serde_json::{Value, json};

use super::Method;
use crate::evenness::Both;

/// The median is in the middle.
const PROBABILITIES: [f64; 5] = [0.1, 0.25, 0.5, 0.75, 0.9];

/// One method's estimate of the distribution function.
#[derive(Clone, Debug)]
pub struct Curve {
    method: Method,
    cdf: StepCdf,
    /// At the lengths that the options ask for.
    pub(super) requested: Vec<Point>,
    /// For this map.
    pub(super) own_band: Option<Band>,
    /// For ground like it, if the map is uneven.
    pub(super) wide_band: Option<Band>,
    /// Whether the intervals of the points and quantiles are the wide ones.
    pub(super) is_beyond: bool,
    pub(super) medians: Option<Both<Estimate>>,
    pub(super) quantiles: Vec<Quantile>,
    pub(super) identified_below: Option<f64>,
    /// The share of the traces that the method cannot see, and so takes for shorter ones.
    pub(super) unseen_share: f64,
    /// The JSON keys that are the method's own. All have `certificate`.
    pub(super) details: Value,
}

/// A curve at one length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub(super) length: f64,
    share: f64,
    pub(super) interval: Option<Estimate>,
}

/// The length that a given share of the traces do not exceed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantile {
    pub(super) probability: f64,
    pub(super) value: Option<f64>,
    pub(super) interval: Option<Estimate>,
}

impl Curve {
    pub(super) fn new(method: Method, cdf: StepCdf, at: &[f64]) -> Self {
        let point = |&length: &f64| Point { length, share: cdf.at(length), interval: None };
        let quantile = |probability| Quantile {
            probability,
            value: cdf.quantile(probability),
            interval: None,
        };
        Self {
            method,
            requested: at.iter().map(point).collect(),
            own_band: None,
            wide_band: None,
            is_beyond: false,
            medians: None,
            quantiles: PROBABILITIES.map(quantile).to_vec(),
            identified_below: None,
            unseen_share: 0.0,
            details: json!({"certificate": null}),
            cdf,
        }
    }

    /// The method that gave it.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The distribution function.
    pub fn cdf(&self) -> &StepCdf {
        &self.cdf
    }

    /// The pointwise band, if the method has one and intervals were not skipped.
    pub fn band(&self) -> Option<&Band> {
        if self.is_beyond { self.band_beyond() } else { self.own_band.as_ref() }
    }

    /// The band for other ground like this map, whatever [`beyond`](super::LengthsOptions::beyond) says.
    pub fn band_beyond(&self) -> Option<&Band> {
        self.wide_band.as_ref().or(self.own_band.as_ref())
    }

    /// The quantiles at 10, 25, 50, 75 and 90%.
    pub fn quantiles(&self) -> &[Quantile] {
        &self.quantiles
    }

    /// The quantile at 50%.
    pub fn median(&self) -> Quantile {
        self.quantiles[PROBABILITIES.len() / 2]
    }

    /// The length from which the curve says nothing, if the method knows it.
    pub fn identified_below(&self) -> Option<f64> {
        self.identified_below
    }

    /// The curve at [`LengthsOptions::at`](super::LengthsOptions::at), or else at its jumps.
    pub fn points(&self) -> Vec<Point> {
        if !self.requested.is_empty() {
            return self.requested.clone();
        }
        let point = |(length, share)| Point {
            length,
            share,
            interval: self.band().map(|band| band.at(length)),
        };
        self.cdf.steps().map(point).collect()
    }
}

impl Point {
    /// The length `t`.
    pub fn length(&self) -> f64 {
        self.length
    }

    /// The share `F(t)` of the traces that are no longer.
    pub fn share(&self) -> f64 {
        self.share
    }

    /// The lower end of the share's interval, if it has one.
    pub fn lower(&self) -> Option<f64> {
        self.interval?.lower()
    }

    /// The upper end of the share's interval, if it has one.
    pub fn upper(&self) -> Option<f64> {
        self.interval?.upper()
    }
}

impl Quantile {
    /// The share.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// The length; `None` if the curve does not reach the share where the data identify it.
    pub fn value(&self) -> Option<f64> {
        self.value
    }

    /// The lower end of the length's interval, if it has one.
    pub fn lower(&self) -> Option<f64> {
        self.interval?.lower()
    }

    /// The upper end of the length's interval, if it has one.
    pub fn upper(&self) -> Option<f64> {
        self.interval?.upper()
    }
}
