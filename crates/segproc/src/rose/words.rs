//! The rose in words.

use segproc_plot::Document;

use super::{Rose, Smooth, Spoke};
use crate::orientation::{Direction, Orientation};
use crate::show::{self, counted, measure, number, percent, with_interval};

/// A lighter spoke would print as 0%.
const LEAST_SHARE: f64 = 0.005;

/// The table and the JSON have the rest.
const MOST_SPOKES: usize = 8;

/// A narrower range of intensities does not show in three digits.
const LEAST_RATIO: f64 = 1.001;

impl Rose {
    pub(super) fn summarise(&self) -> Document {
        self.leading_smooth()
            .map_or_else(|| self.summarise_spokes(), |it| self.summarise_smooth(it))
    }

    fn summarise_smooth(&self, smooth: &Smooth) -> Document {
        let mut summary = Document::new();
        summary.paragraph(format!(
            "The length per unit {} is {}. {}",
            measure(self.dimension()),
            with_interval(smooth.length_intensity()),
            smooth_direction(smooth)
        ));
        let names = &["x", "y", "z"][..self.dimension()];
        let places = (0..names.len()).flat_map(|gap| (gap..names.len()).map(move |q| (q - gap, q)));
        let row = |(p, q): (usize, usize)| {
            let entry = smooth.entries[p][q];
            let [lower, upper] =
                [entry.lower(), entry.upper()].map(|end| end.map_or("-".into(), thousandths));
            vec![
                format!("{}{}", names[p], names[q]),
                thousandths(entry.value()),
                format!("{lower} to {upper}"),
            ]
        };
        let interval = format!("{} interval", show::level(self.level));
        summary.table(&["tensor", "estimate", &interval], places.map(row));

        let mut sentences = vec![format!(
            "This is the smooth rose, from {} on {} probes.",
            counted(self.observed_counts.iter().sum::<u64>() as usize, "crossing"),
            self.observed_counts.len()
        )];
        sentences.extend(smooth.length_intensity_bounds().map(|[least, greatest]| {
            format!(
                "They cannot determine the tensor, so the \
                 intervals hold every rose that fits. However large the counts, the length could be anything from {} to {}.",
                number(least),
                number(greatest)
            )
        }));
        sentences.extend(smooth.best_next_normal().map(advice));
        summary.paragraph(sentences.join(" "));
        summary
    }

    fn summarise_spokes(&self) -> Document {
        let mut summary = Document::new();
        summary.paragraph(main_direction(&self.orientation));
        summary.paragraph(self.intensities());

        let interval = format!("{} interval", show::level(self.level));
        let mut header = vec!["heaviest directions", "share"];
        header.extend(self.details.uncertainty().map(|_| interval.as_str()));
        let mut heaviest: Vec<&Spoke> =
            self.spokes.iter().filter(|it| it.share >= LEAST_SHARE).collect();
        heaviest.sort_by(|a, b| b.share.total_cmp(&a.share));
        summary.table(&header, heaviest.into_iter().take(MOST_SPOKES).map(spoke_row));

        summary.paragraph(self.basis());
        summary
    }

    /// What users must know about the length intensity and the intervals.
    pub(super) fn caveats(&self) -> Vec<&'static str> {
        let mut caveats = vec![if self.dimension() == 2 {
            "Fibres between the test lines' directions are imitated by longer zigzags, so with few \
             directions the rose's length intensity is too high, by up to 41% with two at right \
             angles."
        } else {
            "Fibres off the support are imitated by longer zigzags on it, so few planes inflate the \
             rose's length intensity however large the counts: for one bundle, by 58% with 3 \
             evenly spread planes, 19% with 4, 8% with 6 and 4% with 10."
        }];
        if self.details.uncertainty().is_some() {
            caveats.push(
                "The intervals are conditional on the support and the prior, which pulls towards \
                 isotropy; they are not confidence intervals for the material.",
            );
        }
        caveats
    }

    fn intensities(&self) -> String {
        let value = number(self.length_intensity);
        let from_rose = match (self.details.uncertainty(), self.range) {
            (Some(uncertainty), _) => with_interval(uncertainty.length_intensity),
            (None, Some([low, high])) if high > LEAST_RATIO * low => {
                format!("{value} (anything from {} to {} fits as well)", number(low), number(high))
            }
            _ => value,
        };
        let smooth = self.smooth().map(|it| {
            format!(
                " The smooth rose avoids most of that bias, and gives {}.",
                with_interval(it.length_intensity())
            )
        });
        format!(
            "The length per unit {} is {from_rose} from these spokes, and {} by plain stereology, which \
             needs evenly spread probes. {}{}",
            measure(self.dimension()),
            with_interval(self.stereological_intensity),
            self.caveats().join(" "),
            smooth.unwrap_or_default(),
        )
    }

    fn basis(&self) -> String {
        let mut sentences = vec![format!(
            "This is from {} crossings on {} probes, which give {} support directions.",
            self.observed_counts.iter().sum::<u64>(),
            self.observed_counts.len(),
            self.spokes.len()
        )];
        // With more than three planes, the directions outnumber the counts.
        if self.dimension() == 3 && self.spokes.len() > 3 {
            sentences.push(
                "Other weights, with a somewhat different tensor, fit the counts equally well."
                    .into(),
            );
        }
        if let Some(uncertainty) = self.details.uncertainty() {
            sentences.push(format!(
                "The effective sample size is {:.0}, and R-hat {:.3}.",
                uncertainty.effective_size, uncertainty.r_hat
            ));
        }
        sentences.join(" ")
    }
}

/// Rounding first, and adding zero, keeps −0.000 away.
fn thousandths(x: f64) -> String {
    format!("{:.3}", (x * 1e3).round() / 1e3 + 0.0)
}

/// The main direction, if the counts show one.
fn smooth_direction(smooth: &Smooth) -> String {
    let orientation = smooth.orientation();
    let eigenvalues = format!(
        "tensor's eigenvalues are {}, where isotropy gives {:.3} each.",
        orientation.eigenvalue_words(),
        1.0 / orientation.dimension() as f64
    );
    if smooth.length_intensity_bounds().is_some() {
        format!(
            "These probes cannot fix a main direction: {} is only that of the smoothest rose that fits. Its {eigenvalues}",
            orientation.principal_axis().words()
        )
    } else if smooth.could_be_isotropic() {
        format!("No direction clearly stands out. The orientation {eigenvalues}")
    } else {
        main_direction(orientation)
    }
}

fn main_direction(orientation: &Orientation) -> String {
    let axis = orientation.principal_axis();
    let convention = if orientation.dimension() == 2 {
        "azimuth, clockwise from north".to_owned()
    } else {
        let coordinates: Vec<String> = axis.vector().iter().copied().map(thousandths).collect();
        format!("the axis {}", coordinates.join(", "))
    };
    format!(
        "The main direction is {} ({convention}). The orientation tensor's eigenvalues are {}, \
         where isotropy gives {:.3} each.",
        axis.words(),
        orientation.eigenvalue_words(),
        1.0 / orientation.dimension() as f64,
    )
}

fn advice(normal: &Direction) -> String {
    // A plane dips away from the lower end of its normal.
    let dip = (90.0 - normal.plunge()).round();
    let probe = match normal.vector() {
        [_, _] => {
            format!("line along the azimuth {:03.0}°", (normal.azimuth() + 90.0).round() % 180.0)
        }
        _ if dip == 0.0 => "plane that is horizontal".to_owned(),
        vector => format!(
            "plane that dips {dip}° towards {:03.0}° (its normal is {})",
            (normal.trend() + 180.0).round() % 360.0,
            vector.iter().copied().map(thousandths).collect::<Vec<_>>().join(", ")
        ),
    };
    format!("A further {probe} would help most.")
}

fn spoke_row(spoke: &Spoke) -> Vec<String> {
    let mut row = vec![spoke.direction.words(), percent(spoke.share)];
    if let (Some(lower), Some(upper)) = (spoke.lower(), spoke.upper()) {
        row.push(format!("{} to {}", percent(lower), percent(upper)));
    }
    row
}

#[cfg(test)]
mod tests {
    use segproc_geom::Axis;

    use super::*;

    #[test]
    fn advice_names_the_probe_and_not_its_normal() {
        let of_plane = |normal: [f64; 3]| advice(&Direction::new(Axis::new(normal).unwrap()));
        assert!(of_plane([1.0, 0.0, 1.0]).contains("dips 45° towards 090°"));
        assert!(of_plane([0.0, 0.0, 1.0]).contains("horizontal"));
        assert!(
            advice(&Direction::new(Axis::from_azimuth(30f64.to_radians())))
                .contains("azimuth 120°")
        );
    }
}
