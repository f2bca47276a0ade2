//! The parameters of each law, where lengths are correlated.

use anyhow::Result;
use segproc_est::Level;
use segproc_est::dependence::Homogeneity;
use segproc_est::lengths::{Exposure, Family, LengthSample};
use segproc_geom::Observation;

use super::super::{Cell, Outcome, isotropic_poisson, unit_box};
use super::{both, cell_name, record_both};

const INTENSITY: f64 = 265.0;
const RANGES: [f64; 2] = [0.1, 0.25];

struct Law {
    family: Family,
    text: &'static str,
    cut_off: f64,
    parameters: &'static [Parameter],
}

struct Parameter {
    name: &'static str,
    truth: f64,
}

const fn parameter(name: &'static str, truth: f64) -> Parameter {
    Parameter { name, truth }
}

const fn law(family: Family, text: &'static str, parameters: &'static [Parameter]) -> Law {
    Law { family, text, cut_off: 0.0, parameters }
}

const LOGNORMAL: Law = law(
    Family::Lognormal,
    "lognormal:0.08,0.7",
    &[parameter("median", 0.08), parameter("sigma", 0.7)],
);

const LAWS: [Law; 7] = [
    law(Family::Exponential, "exponential:0.1", &[parameter("scale", 0.1)]),
    LOGNORMAL,
    Law { cut_off: 0.04, ..LOGNORMAL },
    law(Family::Gamma, "gamma:2,0.05", &[parameter("scale", 0.05), parameter("shape", 2.0)]),
    law(Family::Weibull, "weibull:1.5,0.1", &[parameter("scale", 0.1), parameter("shape", 1.5)]),
    Law { cut_off: 0.05, ..law(Family::Pareto, "pareto:0.04,2.5", &[parameter("alpha", 2.5)]) },
    law(Family::Uniform, "uniform:0,0.2", &[parameter("upper", 0.2)]),
];

impl Law {
    fn description(&self) -> String {
        match self.cut_off {
            0.0 => self.family.name().to_owned(),
            cut_off => format!("{} cut off at {cut_off}", self.family.name()),
        }
    }

    fn setting(&self, range: f64) -> String {
        format!("{} range {range}", self.description())
    }

    fn cell(&'static self, range: f64, replicates: usize) -> Result<Cell> {
        let window = unit_box::<2>();
        let process = isotropic_poisson(INTENSITY, &self.text.parse()?, &window)?;
        let process = process.with_length_range(range)?;
        Ok(Cell::new(cell_name(&self.setting(range)), replicates, 30.0, move |rng, record| {
            let seen = Observation::exact(process.sample(rng), &window);
            let sample = LengthSample::new(&seen)?.above(self.cut_off)?;
            let likelihood = sample.likelihood(Exposure::Observed)?;
            let fits = [Homogeneity::default(), Homogeneity::test(&seen)].map(|outcome| {
                sample.beyond(outcome).fit(&likelihood, self.family, Level::default()).ok()
            });
            for &Parameter { name, truth } in self.parameters {
                let intervals = fits.each_ref().map(|fit| {
                    let mut parameters = fit.as_ref()?.parameters().iter();
                    parameters.find(|(other, _)| *other == name).map(|(_, estimate)| *estimate)
                });
                record_both(record, name, intervals, truth);
            }
            Ok(())
        }))
    }
}

pub(super) fn cells(replicates: usize) -> Result<Vec<Cell>> {
    LAWS.iter().flat_map(|law| RANGES.map(|range| law.cell(range, replicates))).collect()
}

pub(super) fn present(outcome: &mut Outcome) {
    let mut rows = Vec::new();
    for law in &LAWS {
        for Parameter { name, truth } in law.parameters {
            let mut cells = vec![law.description(), format!("{name} = {truth}")];
            cells.extend(RANGES.map(|range| both(outcome, &law.setting(range), name)));
            rows.push(cells);
        }
    }
    let first = cell_name(&LAWS[0].setting(RANGES[0]));
    let replicates = outcome.stat(&first, "map scale").replicates;
    outcome.page.heading("Fitted laws");
    outcome.page.say(format!(
        "This is the coverage for the parameters of the true family, with correlated lengths and \
         {replicates} replicates."
    ));
    outcome.page.table(&["law", "parameter", "correlated over 0.1", "correlated over 0.25"], rows);
}
