//! A new Gibbs model, sampled with no code but its own: a fracture relieves the stress around it, so
//! that few parallel ones form within its shadow.

use segproc_sim::geom::{Axis, DirectionLaw, LengthLaw, Segment, Window};
use segproc_sim::gibbs::{Domain, Gibbs, GibbsModel, Term};

/// Penalises each pair that is closer than `width` and within 20° of parallel.
pub(crate) struct StressShadow {
    pub(crate) domain: Domain,
    pub(crate) width: f64,
}

impl GibbsModel<1> for StressShadow {
    const TERMS: [Term; 1] = [Term::pair("shadow", "shadowed_pairs")];

    fn domain(&self) -> &Domain {
        &self.domain
    }

    fn range(&self) -> Option<f64> {
        Some(self.width)
    }

    fn pair(&self, a: &Segment<2>, b: &Segment<2>) -> [f64; 1] {
        [f64::from(a.axis().distance(b.axis()) < 20f64.to_radians() && a.distance(b) < self.width)]
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = StressShadow {
        domain: Domain::directions(&Window::aligned_box([0.0, 0.0], [1.0, 1.0])?),
        width: 0.02,
    };
    let directions = DirectionLaw::von_mises(Axis::from_azimuth(0.5), 4.0)?;
    let process = Gibbs::new(model, 500.0, [-1.5], LengthLaw::fixed(0.1)?, directions)?;
    let pattern = process.sample(&mut segproc_sim::stream(1, 0))?;
    println!(
        "{} segments, {} pairs in shadow",
        pattern.len(),
        process.model().statistics(&pattern)[0]
    );
    Ok(())
}
