//! `segproc rose`.

use std::path::PathBuf;

use anyhow::Result;
use clap::ValueEnum;
use segproc_est::rose::{BayesOptions, Counts, Posterior, Rose, Sampler};
use segproc_est::{Estimate, EstimateError, Level};
use segproc_geom::{Axis, Probe};
use segproc_io::{AnyCounts, Layer, ReadOptions, read_counts};
use segproc_plot::{Chart, Figure, Scale, Stereonet, Style};
use serde_json::{Value, json};

use super::directions::{axis_json, axis_words, tensor_json, upward};
use crate::output::{OutputArgs, TABLES, conclude, merge};
use crate::pictures::spatial;
use crate::reading::{self, AnglesArg};
use crate::session::{Session, refusal, usage};
use crate::show::{self, Summary, estimate_json, listed, number, percent, with_interval};

const METHODS: &[&str] = &[
    "Counts are taken as independent and Poisson. The rose is supported on the lines in which pairs of test planes meet or, in the plane, on the test lines' own directions.",
    "The EM and linear-programming estimators are Kiderlen's (2001). The Bayesian one is that of Prokešová (2003), Bayesian MCMC estimation of the rose of directions, with a uniform prior on the weights.",
    "R̂ and the effective sample size are rank-normalised, after Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021).",
];

#[derive(Debug, clap::Args)]
#[command(after_help = "Examples (after `segproc sample demo`):
  segproc rose demo/counts.csv --plot rose.svg
  segproc rose demo/counts.csv --method bayes --report rose.html")]
pub(crate) struct Args {
    /// A table with nx,ny,nz,area,count or dip,dip_direction,area,count for planes, or angle,length,count for lines; - reads standard input
    #[arg(value_name = "COUNTS")]
    counts: PathBuf,
    /// The estimator
    #[arg(long, default_value = "em")]
    method: Method,
    /// Level of the intervals
    #[arg(long, default_value = "0.95", value_parser = reading::level)]
    level: Level,
    /// Convention of the `angle` column [default: degrees]
    #[arg(long, value_name = "CONVENTION", help_heading = "Reading")]
    angles: Option<AnglesArg>,
    /// Sheet to read
    #[arg(long, value_name = "NAME", help_heading = "Reading")]
    layer: Option<String>,
    /// How the posterior is sampled [default: slice]
    #[arg(long, help_heading = "With --method bayes")]
    sampler: Option<SamplerArg>,
    /// Chains, which run in parallel [default: 4]
    #[arg(long, value_name = "N", help_heading = "With --method bayes")]
    chains: Option<usize>,
    /// Draws kept from all chains together [default: 20000, or 10000 for metropolis]
    #[arg(long, value_name = "N", help_heading = "With --method bayes")]
    draws: Option<usize>,
    /// metropolis: standard deviation of the weights' steps [default: the paper's]
    #[arg(long, value_name = "SD", value_parser = reading::positive, help_heading = "With --method bayes")]
    weight_step: Option<f64>,
    /// metropolis: standard deviation of the intensity's steps [default: 1% of it]
    #[arg(long, value_name = "SD", value_parser = reading::positive, help_heading = "With --method bayes")]
    intensity_step: Option<f64>,
    #[command(flatten)]
    output: OutputArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Method {
    /// Maximum likelihood
    Em,
    /// Linear programming
    Lp,
    /// The posterior mean, with credible intervals
    Bayes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum SamplerArg {
    /// Slice sampling, which needs no tuning
    Slice,
    /// The paper's random walk
    Metropolis,
}

struct Analysis<'a, const D: usize> {
    probes: &'a [(Probe<D>, u64)],
    rose: Rose<D>,
    stereological: Estimate,
    /// The length intensities that fit equally well.
    range: Option<[f64; 2]>,
    posterior: Option<Posterior<D>>,
    /// The JSON keys that only this method has.
    extra: Value,
}

fn ends(estimate: &Estimate) -> Value {
    json!([estimate.lower(), estimate.upper()])
}

impl Args {
    pub(super) fn run(&self, session: &Session) -> Result<()> {
        self.output.check(TABLES, &[], std::slice::from_ref(&self.counts))?;
        let tunes_sampler = self.sampler.is_some()
            || self.chains.or(self.draws).is_some()
            || self.weight_step.or(self.intensity_step).is_some();
        if tunes_sampler && self.method != Method::Bayes {
            return Err(usage("the sampler's flags need --method bayes"));
        }
        let (input, mut options, mut warnings) =
            (reading::input(&self.counts)?, ReadOptions::default(), Vec::new());
        (options.angles, options.layer) =
            (self.angles.map(Into::into), self.layer.iter().cloned().collect());
        let counts = read_counts(&input, &options, &mut warnings)?;
        warnings
            .into_iter()
            .for_each(|warning| session.warn(format!("{}: {warning}", input.name())));
        match counts {
            AnyCounts::Planar(probes) => self.run_on(&probes, input.name(), session),
            AnyCounts::Spatial(probes) => self.run_on(&probes, input.name(), session),
        }
    }

    fn estimate<'a, const D: usize>(
        &self,
        probes: &'a [(Probe<D>, u64)],
        session: &Session,
    ) -> Result<Analysis<'a, D>, EstimateError> {
        session.stage("estimating");
        let counts = Counts::new(probes)?;
        let (rose, posterior, extra) = match self.method {
            Method::Em => {
                let rose = counts.em();
                let extra = json!({"log_likelihood": counts.log_likelihood(&rose)});
                (rose, None, extra)
            }
            Method::Lp => counts
                .lp()
                .map(|(rose, objective)| (rose, None, json!({"objective": objective})))?,
            Method::Bayes => {
                let (mut options, progress) =
                    (BayesOptions::default(), session.progress("sampling"));
                options.sampler = if self.sampler == Some(SamplerArg::Metropolis) {
                    Sampler::Metropolis
                } else {
                    Sampler::Slice
                };
                (options.chains, options.draws, options.level, options.progress) =
                    (self.chains.unwrap_or(options.chains), self.draws, self.level, &progress);
                (options.weight_step, options.intensity_step) =
                    (self.weight_step, self.intensity_step);
                let posterior = counts.bayes(&options, &mut session.rng())?;
                let each = |part: fn(&Estimate) -> Value| {
                    let list =
                        |estimates: &[Estimate]| estimates.iter().map(part).collect::<Value>();
                    let tensor: Value = posterior.tensor().iter().map(|row| list(row)).collect();
                    json!({"length_intensity": part(&posterior.length_intensity()), "weights": list(posterior.weights()), "fitted_counts": list(posterior.fitted_counts()), "tensor": tensor})
                };
                let spreads = each(|estimate| json!(estimate.standard_error()));
                let extra = json!({"intervals": each(ends), "sd": spreads, "ess": posterior.effective_size(), "r_hat": posterior.r_hat(), "acceptance": posterior.acceptance()});
                (posterior.rose().clone(), Some(posterior), extra)
            }
        };
        if counts.contradict(&rose) {
            let em_fits = self.method != Method::Em && !counts.contradict(&counts.em());
            session.warn(match self.method {
                Method::Lp if em_fits => "this rose fits the counts badly, since the linear programme may not exceed any of them; prefer --method em",
                Method::Bayes if em_fits => "this rose fits the counts badly, since the prior outweighs them; compare --method em",
                _ => "no rose fits these counts within Poisson error; look for a mistyped count, area or normal, or the fibres may be bundled",
            });
        }
        let range = posterior.is_none().then(|| {
            counts
                .length_intensity_range(&rose)
                .map_err(|error| {
                    session.warn(format!("the range of the length intensity is unknown: {error}"))
                })
                .ok()
        });
        Ok(Analysis {
            probes,
            stereological: counts.stereological_intensity(self.level),
            range: range.flatten(),
            rose,
            posterior,
            extra,
        })
    }

    fn run_on<const D: usize>(
        &self,
        probes: &[(Probe<D>, u64)],
        name: &str,
        session: &Session,
    ) -> Result<()> {
        let analysis = self.estimate(probes, session).map_err(refusal(name))?;
        if !analysis.rose.converged() {
            session.warn("EM stopped at its limit of updates, so the weights may be slightly off");
        }
        if let Some(posterior) = analysis
            .posterior
            .as_ref()
            .filter(|posterior| posterior.effective_size() < 400.0 || posterior.r_hat() > 1.01)
        {
            let (size, r_hat) = (posterior.effective_size(), posterior.r_hat());
            session.warn(format!("the chains have mixed poorly (effective sample size {size:.0}, R-hat {r_hat:.3}); raise --draws, or use the slice sampler"));
        }
        let summary = analysis.summary(self.level);
        self.output.table(session, || analysis.json(), || analysis.table())?;
        self.output.plot(|| analysis.picture())?;
        self.output.report(
            session,
            &format!("The rose of directions from {name}"),
            METHODS,
            |report| {
                summary.add_to(report);
                report.figure(
                    &analysis.picture(),
                    if D == 2 {
                        "Each spoke is one direction's share of the length."
                    } else {
                        "Each disc's area is one direction's share of the length."
                    },
                );
                report.figure(
                    &analysis.fitted_chart(),
                    "Points far from the line are counts that no rose explains.",
                );
            },
        )?;
        conclude(session, || analysis.json(), &summary)
    }
}

impl<const D: usize> Analysis<'_, D> {
    /// What users must know about the length intensity and the intervals.
    fn caveats(&self) -> Vec<String> {
        let inflation = if D == 2 {
            "Fibres between the test lines' directions are imitated by longer zigzags, so with few directions the rose's length intensity is too high, by up to 41% with two."
        } else {
            "Fibres off the support are imitated by longer zigzags on it, so few planes inflate the rose's length intensity however large the counts: for one bundle, by 58% with 3 planes, 19% with 4, 8% with 6 and 4% with 10."
        };
        let conditional = "The intervals are conditional on the support and the prior, which pulls towards isotropy; they are not confidence intervals for the material.";
        [inflation]
            .into_iter()
            .chain(self.posterior.as_ref().map(|_| conditional))
            .map(String::from)
            .collect()
    }

    fn json(&self) -> Value {
        let (atoms, tensor) = (self.rose.atoms(), self.rose.tensor());
        let mut object = json!({
            "dimension": D,
            "support": atoms.iter().map(|atom| upward(atom.1)).collect::<Vec<_>>(),
            "weights": atoms.iter().map(|atom| atom.0).collect::<Value>(),
            "length_intensity": self.rose.length_intensity(),
            "length_intensity_range": self.range,
            "stereological_intensity": estimate_json(self.stereological),
            "fitted_counts": self.rose.fitted_counts(),
            "tensor": tensor_json(&tensor),
            "eigenvalues": tensor.eigen().iter().map(|eigen| eigen.0).collect::<Value>(),
            "principal_axis": axis_json(tensor.principal_axis()),
            "notes": self.caveats(),
        });
        merge(&mut object, self.extra.clone());
        object
    }

    fn table(&self) -> Layer<'_> {
        let rows = self.rose.atoms().iter().enumerate().map(|(index, &(weight, axis))| {
            let interval = self.posterior.as_ref().map(|posterior| posterior.weights()[index]);
            let cells = [
                Some(weight),
                interval.and_then(|ends| ends.lower()),
                interval.and_then(|ends| ends.upper()),
            ];
            upward(axis).into_iter().map(Some).chain(cells).map(Into::into).collect()
        });
        Layer::table("rose", &[&["x", "y", "z"][..D], &["weight", "lower", "upper"]].concat(), rows)
    }

    fn summary(&self, level: Level) -> Summary {
        let (mut summary, tensor, atoms) =
            (Summary::default(), self.rose.tensor(), self.rose.atoms());
        let convention = if D == 2 {
            "azimuth, clockwise from north".to_owned()
        } else {
            format!(
                "the axis {}",
                listed(
                    upward(tensor.principal_axis())
                        .iter()
                        .map(|x| format!("{:.3}", (x * 1e3).round() / 1e3 + 0.0))
                )
                .replace(" and", ",")
            )
        };
        summary.say(format!(
            "The main direction is {} ({convention}). The orientation tensor's eigenvalues are {}, where isotropy gives {:.3} each.",
            axis_words(tensor.principal_axis()),
            listed(tensor.eigen().iter().map(|eigen| format!("{:.3}", eigen.0))),
            1.0 / D as f64,
        ));
        let intensity = match (&self.posterior, self.range) {
            (Some(posterior), _) => with_interval(posterior.length_intensity()),
            (None, Some([low, high])) if high > 1.001 * low => format!(
                "{} (anything from {} to {} fits as well)",
                number(self.rose.length_intensity()),
                number(low),
                number(high)
            ),
            _ => number(self.rose.length_intensity()),
        };
        summary.say(format!(
            "The length per unit {} is {intensity} from the rose, and {} by plain stereology, which needs evenly spread probes. {}",
            if D == 2 { "area" } else { "volume" },
            with_interval(self.stereological),
            self.caveats().join(" "),
        ));
        let mut order: Vec<usize> =
            (0..atoms.len()).filter(|index| atoms[*index].0 >= 0.005).collect();
        order.sort_by(|a, b| atoms[*b].0.total_cmp(&atoms[*a].0));
        let row = |&index: &usize| {
            let interval =
                self.posterior.as_ref().map(|posterior| posterior.weights()[index]).and_then(
                    |ends| {
                        Some(format!("{} to {}", percent(ends.lower()?), percent(ends.upper()?)))
                    },
                );
            [axis_words(atoms[index].1), percent(atoms[index].0)]
                .into_iter()
                .chain(interval)
                .collect()
        };
        let header = ["heaviest directions", "share", &format!("{} interval", show::level(level))];
        summary.table(
            &header[..2 + usize::from(self.posterior.is_some())],
            order.iter().take(8).map(row),
        );
        let total: u64 = self.probes.iter().map(|(_, count)| count).sum();
        let mut sentences = vec![format!(
            "This is from {total} crossings on {} probes, which give {} support directions.",
            self.probes.len(),
            atoms.len()
        )];
        sentences.extend((D == 3 && atoms.len() > 3).then(|| {
            "Other weights, with a somewhat different tensor, fit the counts equally well."
                .to_owned()
        }));
        sentences.extend(self.posterior.as_ref().map(|posterior| {
            format!(
                "The effective sample size is {:.0}, and R-hat {:.3}.",
                posterior.effective_size(),
                posterior.r_hat()
            )
        }));
        summary.say(sentences.join(" "));
        summary
    }

    fn picture(&self) -> Figure {
        let atoms =
            self.rose.atoms().iter().filter_map(|&(weight, axis)| Some((weight, spatial(axis)?)));
        if D == 2 {
            let spokes =
                atoms.filter_map(|(weight, axis)| Some((Axis::new(axis.vector().xy())?, weight)));
            return segproc_plot::Rose::new("The rose of directions")
                .spokes("share of the length", spokes, Style::series(0))
                .figure();
        }
        let main: Vec<Axis<3>> = spatial(self.rose.tensor().principal_axis()).into_iter().collect();
        Stereonet::new("The rose of directions")
            .discs("share of the length", atoms, Style::series(0))
            .points("main direction", &main, Style::series(1))
            .figure()
    }

    fn fitted_chart(&self) -> Figure {
        let points = || {
            self.probes
                .iter()
                .zip(self.rose.fitted_counts())
                .map(|((_, count), fitted)| (*count as f64, *fitted))
        };
        let top = points().map(|(count, fitted)| count.max(fitted)).fold(1.0, f64::max);
        let mut chart = Chart::new(
            "Fitted against observed counts",
            Scale::linear("Observed count").from(0.0),
            Scale::linear("Fitted count").from(0.0),
        );
        chart.line("", [(0.0, 0.0), (top, top)], Style::muted().thin());
        let intervals =
            self.posterior.iter().flat_map(|posterior| points().zip(posterior.fitted_counts()));
        chart.error_bars(
            intervals.filter_map(|((count, _), ends)| Some((count, ends.lower()?, ends.upper()?))),
            Style::series(0),
        );
        chart.dots("", points(), Style::series(0)).figure()
    }
}
