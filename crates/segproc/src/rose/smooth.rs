//! The smooth rose, in either dimension.

use segproc_est::Estimate;
use segproc_est::rose::SmoothRose;
use segproc_geom::nalgebra::SMatrix;
use segproc_geom::{Axis, Vector};
use segproc_plot::{Figure, Rose, Stereonet, Style};
use serde_json::{Value, json};

use crate::WarningKind;
use crate::orientation::{Direction, Orientation, from_above, in_space};
use crate::run::Job;
use crate::show::ends_json;

/// The smooth estimate, which does not inflate the length intensity as the spokes do.
#[derive(Clone, Debug)]
pub struct Smooth {
    length_intensity: Estimate,
    orientation: Orientation,
    pub(super) entries: Vec<Vec<Estimate>>,
    intensity_bounds: Option<[f64; 2]>,
    best_next_normal: Option<Direction>,
    pub(super) fitted_counts: Vec<f64>,
    pub(super) json: Value,
    pub(super) figure: Figure,
}

impl Smooth {
    /// Length per unit area or volume.
    pub fn length_intensity(&self) -> Estimate {
        self.length_intensity
    }

    /// The tensor, whose principal axis is the main direction.
    pub fn orientation(&self) -> &Orientation {
        &self.orientation
    }

    /// The least and greatest length intensities of all roses with these fitted counts. They are given
    /// just where the probes cannot determine the tensor.
    pub fn length_intensity_bounds(&self) -> Option<[f64; 2]> {
        self.intensity_bounds
    }

    /// Where the probes decide little, the normal of the further one that would help most.
    pub fn best_next_normal(&self) -> Option<&Direction> {
        self.best_next_normal.as_ref()
    }

    /// Whether the interval of every entry of the tensor holds its value under isotropy.
    pub(super) fn could_be_isotropic(&self) -> bool {
        let size = self.entries.len();
        let isotropic = |p: usize, q: usize| f64::from(p == q) / size as f64;
        (0..size).all(|p| (0..size).all(|q| self.entries[p][q].covers(isotropic(p, q))))
    }

    pub(super) fn new<const D: usize>(rose: &SmoothRose<D>) -> Self {
        let orientation = Orientation::new(rose.tensor());
        Self {
            length_intensity: rose.length_intensity(),
            entries: rose.tensor_entries().iter().map(|row| row.to_vec()).collect(),
            intensity_bounds: rose.bounds().map(|bounds| bounds.length_intensity()),
            best_next_normal: rose.best_next_normal().map(Direction::new),
            fitted_counts: rose.fitted_counts().to_vec(),
            json: json(rose, &orientation),
            figure: figure(rose),
            orientation,
        }
    }
}

/// `is_misfit_told` says whether the counts have been warned of already.
pub(super) fn warn<const D: usize>(rose: &SmoothRose<D>, is_misfit_told: bool, job: &Job) {
    if rose.is_contradicted() && !is_misfit_told {
        let message = "the smooth rose fits these counts worse than Poisson error allows, so its intervals are \
                       too narrow; look for a mistyped count, area or normal, or the fibres may be bundled";
        job.warn(WarningKind::PoorFit, message);
    }
    if rose.is_too_sharp() {
        let message = "the fibres are nearly parallel, which is too sharp for the smooth rose, so its intervals are \
                       too narrow; for their length, count on a section that cuts them squarely";
        job.warn(WarningKind::Approximate, message);
    }
    if !rose.converged() {
        let message = "the smooth rose stopped at its limit of steps, so it may be off; look for a mistyped count";
        job.warn(WarningKind::NotSettled, message);
    }
}

fn rows<const D: usize>(matrix: SMatrix<f64, D, D>) -> Value {
    matrix.row_iter().map(|row| row.iter().copied().collect::<Value>()).collect()
}

fn json<const D: usize>(rose: &SmoothRose<D>, orientation: &Orientation) -> Value {
    let of_entries = |part: fn(&Estimate) -> Option<f64>| -> Value {
        rose.tensor_entries().iter().map(|row| row.iter().map(part).collect::<Value>()).collect()
    };
    let intensity = rose.length_intensity();
    let grid = SmoothRose::<D>::grid;
    json!({
        "dimension": D,
        "spread": rose.spread(),
        "length_intensity": intensity.value(),
        "tensor": orientation.tensor(),
        "eigenvalues": orientation.eigenvalues(),
        "principal_axis": orientation.principal_axis().json(),
        "fitted_counts": rose.fitted_counts(),
        "deviance": rose.deviance(),
        "se": {
            "log_length_intensity": intensity.standard_error().map(|error| error / intensity.value()),
            "tensor": of_entries(Estimate::standard_error),
        },
        "intervals": {
            "length_intensity": ends_json(intensity),
            "tensor_lower": of_entries(Estimate::lower),
            "tensor_upper": of_entries(Estimate::upper),
        },
        "bounds": rose.bounds().map(|bounds| json!({
            "length_intensity": bounds.length_intensity(),
            "tensor_lower": rows(bounds.tensor()[0]),
            "tensor_upper": rows(bounds.tensor()[1]),
        })),
        "best_next_normal": rose.best_next_normal().map(|it| Direction::new(it).vector().to_vec()),
        "density": {
            "index": (0..grid().count()).collect::<Value>(),
            "axis": grid().map(|axis| Value::from(Direction::new(axis).vector())).collect::<Value>(),
            "value": grid().map(|axis| rose.density(axis)).collect::<Value>(),
        },
    })
}

fn figure<const D: usize>(rose: &SmoothRose<D>) -> Figure {
    let title = "The rose of directions";
    if D == 2 {
        let per_radian =
            |axis| Some((from_above(axis)?, rose.density(axis) / std::f64::consts::PI));
        let curve = SmoothRose::grid().filter_map(per_radian);
        return Rose::new(title).curve("share of the length", curve, Style::series(0)).figure();
    }
    let own = |axis: Axis<3>| Axis::new(Vector::<D>::from_fn(|k, _| axis.vector()[k]));
    Stereonet::new(title)
        .contours("length", |axis| own(axis).map_or(0.0, |it| rose.density(it)), Style::series(0))
        .points("main direction", &[in_space(rose.tensor().principal_axis())], Style::series(1))
        .figure()
}
