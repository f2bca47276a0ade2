//! What to know about a cut-off that was chosen for a power law.

use segproc_est::dependence::Homogeneity;
use segproc_est::lengths::{Family, LawFit, LengthSample};
use segproc_est::{Estimate, EstimateError};

use super::LengthsOptions;
use crate::message::Message;
use crate::show::{number, percent, with_interval};

/// A cut-off that leaves out more of the map than this needs a good reason.
const MOST_DISCARDED: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct AutoCutOff {
    pub(super) safer_length: f64,
    /// Pareto's exponent from there up.
    pub(super) safer_exponent: Option<Estimate>,
    pub(super) discarded: f64,
    /// A law that fits all the fragments, if most were discarded.
    pub(super) whole_law: Option<Family>,
}

impl AutoCutOff {
    pub(super) fn new<const D: usize>(
        all: &LengthSample<D>,
        kept: &LengthSample<D>,
        homogeneity: Homogeneity,
        options: &LengthsOptions,
    ) -> Result<Self, EstimateError> {
        let safer_length = kept.safer_cut_off();
        let longer = kept.above(safer_length)?;
        let safer = longer.likelihood(options.exposure).and_then(|it| match options.slow_level() {
            Some(level) if options.beyond => {
                longer.beyond(homogeneity).fit(&it, Family::Pareto, level)
            }
            level => it.fit(Family::Pareto, level),
        });
        let count = |sample: &LengthSample<D>| sample.censored().iter().sum::<usize>() as f64;
        let discarded = 1.0 - count(kept) / count(all);
        Ok(Self {
            safer_length,
            safer_exponent: safer.ok().map(|fit| fit.parameters()[1].1),
            discarded,
            whole_law: if discarded > MOST_DISCARDED { law_of_whole(all, options)? } else { None },
        })
    }

    pub(super) fn words(self) -> String {
        let safer = self.safer_exponent.map(|alpha| {
            format!(
                " From {} up, which is safer if short traces were only partly mapped, alpha is {}.",
                number(self.safer_length),
                with_interval(alpha)
            )
        });
        let doubt = "That length is only where a power law might start: one map cannot show what went unmapped.";
        format!("{doubt}{}", safer.unwrap_or_default())
    }

    pub(super) fn warning(self) -> Option<Message> {
        let finding = format!(
            " left out {} of the fragments, though the {} law fits them all, and its tail can pass for a power \
             law; unless short traces were missed, leave it out",
            percent(self.discarded),
            self.whole_law?.name()
        );
        Some(Message::default().setting("min_length", "auto").text(finding))
    }
}

/// The best law, if it is not a power law and stays within the curve's band.
fn law_of_whole<const D: usize>(
    all: &LengthSample<D>,
    options: &LengthsOptions,
) -> Result<Option<Family>, EstimateError> {
    let likelihood = all.likelihood(options.exposure)?;
    let band = likelihood.npmle()?.band(options.level)?;
    let fits = |best: &&LawFit| {
        best.family() != Family::Pareto && band.strays(|t| best.law().cdf(t)).is_none()
    };
    Ok(likelihood.rank(Family::ALL, None).fits().first().filter(fits).map(LawFit::family))
}

#[cfg(test)]
mod tests {
    use crate::lengths::MinLength;
    use crate::testing::{pattern_of, square};
    use crate::{Analysis, LengthsOptions, Model, Run, WarningKind, lengths};

    fn with_auto(law: &str) -> crate::Lengths {
        let model =
            Model::poisson(2000.0).with_lengths([law.parse().unwrap()]).with_window(square());
        let options =
            LengthsOptions { min_length: Some(MinLength::Auto), ..LengthsOptions::default() };
        lengths(&pattern_of(&model), &options, &Run::new()).unwrap()
    }

    #[test]
    fn a_lognormal_map_is_warned_of_and_a_power_law_gets_a_second_exponent() {
        let warns = |result: &crate::Lengths| {
            result.warnings().iter().any(|it| it.kind() == WarningKind::PoorFit)
        };
        assert!(warns(&with_auto("lognormal:0.02,0.8")));

        let result = with_auto("pareto:0.005,1.8");
        assert!(!warns(&result));
        let cut_off = &result.to_json()["min_length"];
        assert_eq!(cut_off["safer"]["value"], 1.5 * cut_off["value"].as_f64().unwrap());
        let [alpha, lower] =
            ["estimate", "lower"].map(|key| cut_off["safer"]["alpha"][key].as_f64().unwrap());
        assert!((alpha - 1.8).abs() < 4.5 * (alpha - lower) / 1.96);
    }

    #[test]
    fn the_second_exponent_is_widened_for_ground_like_an_uneven_map() {
        let model = Model::poisson(1000.0).with_lengths(["pareto:0.005,1.8".parse().unwrap()]);
        let data = pattern_of(&model.with_parameter("length_range", 0.25).with_window(square()));
        let [own, wide] = [false, true].map(|beyond| {
            let min_length = Some(MinLength::Auto);
            let options = LengthsOptions { min_length, beyond, ..LengthsOptions::default() };
            let json = lengths(&data, &options, &Run::new()).unwrap().to_json();
            let end = |key: &str| json["min_length"]["safer"]["alpha"][key].as_f64().unwrap();
            end("upper") - end("lower")
        });
        assert!(wide > 2.0 * own, "{own} {wide}");
    }
}
