//! Laws of length and direction from their words.

use anyhow::{Context, Result, anyhow, bail};
use segproc_geom::{Axis, DirectionLaw, GeomError, LengthLaw};

use super::{Model, Table};
use crate::reading::finite;

/// The dimensions differ in which direction laws they have.
pub(crate) trait Directions: Sized {
    fn concentrated(name: &str, numbers: &[f64]) -> Result<Self>;
    fn from_table(table: &Table) -> Result<Self>;
}

impl Directions for DirectionLaw<2> {
    fn concentrated(name: &str, numbers: &[f64]) -> Result<Self> {
        let ("vonmises", &[degrees, kappa]) = (name, numbers) else {
            bail!("in the plane, use isotropic, axes or vonmises:DEGREES,KAPPA")
        };
        Ok(Self::von_mises(Axis::from_angle(degrees.to_radians()), kappa)?)
    }

    fn from_table(table: &Table) -> Result<Self> {
        Ok(Self::tabulated(
            &table.at.iter().map(|degrees| degrees.to_radians()).collect::<Vec<_>>(),
            &table.value,
        )?)
    }
}

impl Directions for DirectionLaw<3> {
    fn concentrated(name: &str, numbers: &[f64]) -> Result<Self> {
        let ("fisher", &[x, y, z, kappa]) = (name, numbers) else {
            bail!("in space, use isotropic, axes or fisher:X,Y,Z,KAPPA")
        };
        Ok(Self::fisher(Axis::new([x, y, z]).context("the axis must not be zero")?, kappa)?)
    }

    fn from_table(_: &Table) -> Result<Self> {
        bail!("it is planar, and the window is 3D")
    }
}

/// Parses each of `words`, which are `NAME[:NUMBER,...][@WEIGHT]`, with `build`.
fn parts<T>(
    flag: &str,
    words: &[String],
    build: impl Fn(&str, &[f64]) -> Result<T>,
) -> Result<Vec<(f64, T)>> {
    let part = |word: &str| {
        let (law, weight) = word.split_once('@').unwrap_or((word, "1"));
        let (name, numbers) = law.split_once(':').unwrap_or((law, ""));
        let numbers = numbers
            .split_terminator(',')
            .map(finite)
            .collect::<Result<Vec<f64>, _>>()
            .map_err(|error| anyhow!(error))?;
        Ok::<_, anyhow::Error>((
            finite(weight).map_err(|error| anyhow!(error))?,
            build(&name.trim().to_lowercase(), &numbers)?,
        ))
    };
    words.iter().map(|word| part(word).with_context(|| format!("{flag} {word}"))).collect()
}

impl Model {
    /// `diameter` is that of the window, if it is a disc.
    pub(super) fn length_law(&self, diameter: Option<f64>) -> Result<LengthLaw> {
        match (
            &self.length_table,
            self.lengths.is_empty(),
            diameter.filter(|_| self.kind.needs_disc()),
        ) {
            (Some(_), false, _) => bail!("a model has lengths or a length_table, not both"),
            (Some(table), ..) => {
                return LengthLaw::tabulated(&table.at, &table.value).context("length_table");
            }
            (None, true, Some(diameter)) => return Ok(LengthLaw::beta(2.0, 4.0, diameter)?),
            (None, true, None) => {
                bail!("the {} model needs --lengths, such as exponential:0.3", self.kind.name())
            }
            (None, false, _) => {}
        }
        let law = |name: &str, numbers: &[f64]| {
            let law: Result<LengthLaw, GeomError> = match (name, numbers) {
                ("fixed", &[length]) => LengthLaw::fixed(length),
                ("uniform", &[low, high]) => LengthLaw::uniform(low, high),
                ("exponential", &[mean]) => LengthLaw::exponential(mean),
                ("lognormal", &[median, sigma]) => LengthLaw::lognormal(median, sigma),
                ("gamma", &[shape, scale]) => LengthLaw::gamma(shape, scale),
                ("weibull", &[shape, scale]) => LengthLaw::weibull(shape, scale),
                ("pareto", &[xmin, alpha]) => LengthLaw::pareto(xmin, alpha),
                ("beta", &[a, b, max]) => LengthLaw::beta(a, b, max),
                ("beta", &[a, b]) => LengthLaw::beta(
                    a,
                    b,
                    diameter
                        .context("outside a disc, beta needs its greatest length: beta:A,B,MAX")?,
                ),
                _ => bail!(
                    "use fixed:L, uniform:A,B, exponential:MEAN, lognormal:MEDIAN,SIGMA, gamma:SHAPE,SCALE, weibull:SHAPE,SCALE, pareto:XMIN,ALPHA or beta:A,B[,MAX]"
                ),
            };
            Ok(law?)
        };
        LengthLaw::mixture(parts("--lengths", &self.lengths, law)?).context("--lengths")
    }

    pub(super) fn direction_law<const D: usize>(&self) -> Result<DirectionLaw<D>>
    where
        DirectionLaw<D>: Directions,
    {
        let law = |name: &str, numbers: &[f64]| match (name, numbers) {
            ("isotropic", []) => Ok(DirectionLaw::isotropic()),
            ("axes", []) => Ok(DirectionLaw::axes()),
            _ => DirectionLaw::concentrated(name, numbers),
        };
        match (&self.direction_table, self.directions.is_empty()) {
            (Some(_), false) => bail!("a model has directions or a direction_table, not both"),
            (Some(table), true) => DirectionLaw::from_table(table).context("direction_table"),
            (None, true) => Ok(DirectionLaw::isotropic()),
            (None, false) => DirectionLaw::mixture(parts("--directions", &self.directions, law)?)
                .context("--directions"),
        }
    }
}
