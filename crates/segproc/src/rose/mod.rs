//! The rose of directions, from counts on test planes or lines.

mod estimate;
mod options;
mod present;
mod smooth;
mod table;
mod words;

use segproc_io::AnyCounts;

use self::estimate::Details;
pub use self::options::{Method, RoseOptions};
pub use self::smooth::Smooth;
pub use self::table::CountTable;
use crate::{Direction, Error, Estimate, Level, Orientation, Run, Warning};

/// Estimates the directions of fibres that are seen only where they cross probes.
///
/// ```
/// use segproc::io::{Input, ReadOptions};
/// use segproc::{CountTable, RoseOptions, Run, rose};
///
/// let text = "nx,ny,nz,area,count\n1,0,0,1,100\n0,1,0,1,100\n0,0,1,1,800\n";
/// let table = CountTable::read(&Input::bytes("counts", text), &ReadOptions::default())?;
/// let result = rose(&table, &RoseOptions::default(), &Run::new())?;
/// assert!((result.orientation().principal_axis().plunge() - 90.0).abs() < 1e-6);
/// assert!((result.orientation().eigenvalues()[0] - 0.8).abs() < 1e-6);
/// // Three planes only bound the length per volume.
/// let [least, greatest] = result.smooth().unwrap().length_intensity_bounds().unwrap();
/// assert!((800.0..830.0).contains(&least) && (999.0..1001.0).contains(&greatest));
/// # Ok::<(), segproc::Error>(())
/// ```
///
/// # Errors
/// Fails if the options disagree, the probes have too few directions, or nothing was counted.
pub fn rose(table: &CountTable, options: &RoseOptions, run: &Run) -> Result<Rose, Error> {
    options.check()?;
    run.perform(&table.warnings, |job| {
        job.warn_of_ignored(options.conditionals());
        let rose = match &table.counts {
            AnyCounts::Planar(probes) => estimate::rose(&table.name, probes, options, job),
            AnyCounts::Spatial(probes) => estimate::rose(&table.name, probes, options, job),
        };
        rose.map_err(|cause| Error::refusal(table.name.as_str(), cause))
    })
}

/// The result of [`rose()`]. Its layer is `rose`, the spokes.
#[derive(Clone, Debug)]
pub struct Rose {
    name: String,
    level: Level,
    method: Method,
    smooth: Option<Smooth>,
    spokes: Vec<Spoke>,
    orientation: Orientation,
    length_intensity: f64,
    range: Option<[f64; 2]>,
    stereological_intensity: Estimate,
    observed_counts: Vec<u64>,
    fitted_counts: Vec<f64>,
    details: Details,
    warnings: Vec<Warning>,
}

/// One direction of a rose.
#[derive(Clone, Debug, PartialEq)]
pub struct Spoke {
    direction: Direction,
    share: f64,
    interval: Option<Estimate>,
}

impl Rose {
    /// The smooth rose, which is the one to quote. It is `None`, with a warning, only if its fit fails.
    /// The other methods here describe the spokes.
    pub fn smooth(&self) -> Option<&Smooth> {
        self.smooth.as_ref()
    }

    /// The same, if the summary and picture are to lead with it.
    fn leading_smooth(&self) -> Option<&Smooth> {
        self.smooth().filter(|_| self.method == Method::Smooth)
    }

    /// The directions that the probes can tell apart, with their shares.
    pub fn spokes(&self) -> &[Spoke] {
        &self.spokes
    }

    /// The rose's tensor, whose principal axis is the main direction.
    pub fn orientation(&self) -> &Orientation {
        &self.orientation
    }

    /// The rose's length per unit area or volume. It is too high where the probes are few.
    pub fn length_intensity(&self) -> f64 {
        self.length_intensity
    }

    /// The least and greatest length intensities that fit equally well; `None` for [`Method::Bayes`].
    pub fn length_intensity_range(&self) -> Option<[f64; 2]> {
        self.range
    }

    /// The length intensity by plain stereology, which needs evenly spread probes.
    pub fn stereological_intensity(&self) -> Estimate {
        self.stereological_intensity
    }

    /// The count that the rose expects on each probe.
    pub fn fitted_counts(&self) -> &[f64] {
        &self.fitted_counts
    }

    fn dimension(&self) -> usize {
        self.orientation.dimension()
    }
}

impl Spoke {
    /// Its direction.
    pub fn direction(&self) -> &Direction {
        &self.direction
    }

    /// Its share of the length.
    pub fn share(&self) -> f64 {
        self.share
    }

    /// The lower end of the share's credible interval, for [`Method::Bayes`].
    pub fn lower(&self) -> Option<f64> {
        self.interval?.lower()
    }

    /// The upper end of the share's credible interval, for [`Method::Bayes`].
    pub fn upper(&self) -> Option<f64> {
        self.interval?.upper()
    }
}

#[cfg(test)]
mod tests {
    use segproc_est::rose::Sampler;

    use super::*;
    use crate::ErrorKind;
    use crate::testing::{counts, ignored};

    #[test]
    fn a_step_is_refused_by_em_ignored_by_slices_and_used_by_metropolis() {
        let run = |method, sampler| {
            let options =
                RoseOptions { method, sampler, weight_step: Some(0.01), ..RoseOptions::default() };
            rose(&counts(), &RoseOptions { draws: sampler.map(|_| 400), ..options }, &Run::new())
        };
        assert_eq!(run(Method::Em, None).unwrap_err().kind(), ErrorKind::Usage);
        assert_eq!(ignored(&run(Method::Bayes, Some(Sampler::Slice)).unwrap()), ["weight_step"]);
        assert!(ignored(&run(Method::Bayes, Some(Sampler::Metropolis)).unwrap()).is_empty());
    }
}
