//! The rose in words.

use segproc_plot::Document;

use super::{Rose, Spoke};
use crate::show::{self, measure, number, percent, with_interval};

/// A lighter spoke would print as 0%.
const LEAST_SHARE: f64 = 0.005;

/// The table and the JSON have the rest.
const MOST_SPOKES: usize = 8;

/// A narrower range of intensities does not show in three digits.
const LEAST_RATIO: f64 = 1.001;

impl Rose {
    pub(super) fn summarise(&self) -> Document {
        let mut summary = Document::new();
        summary.paragraph(self.main_direction());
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

    fn main_direction(&self) -> String {
        let axis = self.orientation.principal_axis();
        let convention = if self.dimension() == 2 {
            "azimuth, clockwise from north".to_owned()
        } else {
            // Rounding first, and adding zero, keeps −0.000 away.
            let coordinate = |x: &f64| format!("{:.3}", (x * 1e3).round() / 1e3 + 0.0);
            let coordinates: Vec<String> = axis.vector().iter().map(coordinate).collect();
            format!("the axis {}", coordinates.join(", "))
        };
        format!(
            "The main direction is {} ({convention}). The orientation tensor's eigenvalues are {}, \
             where isotropy gives {:.3} each.",
            axis.words(),
            self.orientation.eigenvalue_words(),
            1.0 / self.dimension() as f64,
        )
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
        format!(
            "The length per unit {} is {from_rose} from the rose, and {} by plain stereology, which \
             needs evenly spread probes. {}",
            measure(self.dimension()),
            with_interval(self.stereological_intensity),
            self.caveats().join(" "),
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

fn spoke_row(spoke: &Spoke) -> Vec<String> {
    let mut row = vec![spoke.direction.words(), percent(spoke.share)];
    if let (Some(lower), Some(upper)) = (spoke.lower(), spoke.upper()) {
        row.push(format!("{} to {}", percent(lower), percent(upper)));
    }
    row
}
