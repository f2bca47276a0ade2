//! The results as words, a table and pictures.

use segproc_est::Level;
use segproc_est::directions::Weighting;
use segproc_geom::Axis;
use segproc_io::{Layer, Value};
use segproc_plot::{Document, Figure, Report, Style};

use super::estimates::{edge, whole_degrees};
use super::{DirectionEstimates, Directions, PlanView};
use crate::analysis::{Present, analysis};
use crate::dataset::with_view;
use crate::message::Spelling;
use crate::per_set::Estimated;
use crate::pictures::{Coloured, ROSE_CAPTION, STEREONET_CAPTION};
use crate::show::{self, counted, degrees};

analysis!(Directions);

/// With fewer equal traces, an interval for widely spread directions can cover less than 92%.
const FEW_TRACES: f64 = 15.0;

impl Present for Directions {
    const METHODS: &'static [&'static str] = &[
        "A fragment's direction is that of the chord between its ends. The mean, the resultant, the \
         density, the tensor and the test weigh it by its length, which the window does not bias.",
        "The mean is the principal axis of the orientation tensor, with a delta-method interval for \
         independent traces and Student's quantile. Isotropy is tested by Watson's U² in the plane, and by a Sobolev test \
         in space.",
        "The density uses a von Mises kernel whose width is cross-validated. Sets are a mixture of \
         axial von Mises laws (Watson laws in space) fitted by EM to the counts. Unless their \
         number is given, BIC chooses the components, and those that form one peak are one set. \
         Ties from rounding are spread out before the test and the mixture.",
    ];

    fn title(&self) -> String {
        format!("Trace directions in {}", self.data.name())
    }

    fn json(&self) -> serde_json::Value {
        self.estimates.json(DirectionEstimates::json)
    }

    fn words(&self, _: &dyn Spelling) -> Document {
        let mut summary = Document::new();
        summary.paragraph(findings(self.pooled(), self.options.level));
        if let Some(found) = &self.pooled().found {
            found.describe(&mut summary, self.pooled().orientation().dimension());
        }
        if self.estimates.has_sets() {
            if let Some(explanation) = with_view!(self.data, view => view.explain_sets()) {
                summary.paragraph(explanation);
            }
            let header = ["set", "fragments", "mean direction", "isotropy"];
            summary.table(&header, self.estimates.estimated().map(set_row));
        }
        for caveat in self.caveats() {
            summary.paragraph(caveat);
        }
        summary
    }

    fn tables(&self) -> Vec<Layer<'_>> {
        let plans = self.estimates.all().filter_map(|(set, all)| Some((set, all.plan_view()?)));
        let rows = plans.flat_map(|(set, plan)| class_rows(set, plan));
        vec![Layer::table(
            "directions",
            &["set", "from", "to", "count_share", "length_share"],
            rows,
        )]
    }

    fn picture(&self) -> Figure {
        let panels = with_view!(self.data, view => self.panels(&Coloured::new(view)));
        Figure::grid(&panels.map(|panel| panel.figure), 2)
    }

    fn fill_report(&self, report: &mut Report, spelling: &dyn Spelling) {
        report.document(&self.words(spelling));
        with_view!(self.data, view => self.add_pictures(report, &Coloured::new(view)));
    }
}

struct Panel {
    figure: Figure,
    caption: &'static str,
}

impl Directions {
    fn caveats(&self) -> Vec<String> {
        let mut caveats = Vec::new();
        if self.estimates.all().any(|(_, estimates)| estimates.follows_bends) {
            caveats.push(
                "The window cuts many curved traces, whose chords would lean along it, so the \
                 directions follow the curves."
                    .to_owned(),
            );
        }
        let is_rough =
            |it: &DirectionEstimates| it.error.is_some() && it.effective_traces < FEW_TRACES;
        if self.estimates.all().any(|(_, estimates)| is_rough(estimates)) {
            caveats.push(format!(
                "An interval here rests on the weight of under {FEW_TRACES} equal traces. It holds \
                 for a tight set, but so few widely spread traces can agree by chance."
            ));
        }
        caveats
    }

    fn add_pictures<const D: usize>(&self, report: &mut Report, coloured: &Coloured<D>) {
        for panel in self.panels(coloured) {
            report.figure(&panel.figure, panel.caption);
        }
        report.heading("The map").figure(&coloured.map(), "");
    }

    fn panels<const D: usize>(&self, coloured: &Coloured<D>) -> [Panel; 2] {
        let plan = self.pooled().plan_view();
        let line = Style::strong().thin();
        let mut by_length = coloured.rose(self.options.bins, Weighting::Length);
        if let Some(plan) = plan {
            let points = whole_degrees().zip(plan.density().iter().copied());
            by_length.curve("kernel density", points, line);
        }
        if D == 3 {
            let mean = [self.pooled().orientation().principal_axis().axis()];
            let net =
                coloured.stereonet().points("mean direction", &mean, Style::strong()).figure();
            return [
                Panel { figure: net, caption: STEREONET_CAPTION },
                Panel {
                    figure: by_length.figure(),
                    caption: "The same directions, seen from above.",
                },
            ];
        }
        let mut by_count = coloured.rose(self.options.bins, Weighting::Count);
        if let Some(mixture) = plan.and_then(PlanView::mixture) {
            let half_degrees = Axis::spread(360);
            by_count.curve(
                "fitted sets",
                half_degrees.map(|axis| (axis, mixture.density(axis))),
                line,
            );
        }
        [
            Panel { figure: by_length.figure(), caption: ROSE_CAPTION },
            Panel { figure: by_count.figure(), caption: "Here each fragment counts once." },
        ]
    }
}

fn class_rows(set: Option<&str>, plan: &PlanView) -> impl Iterator<Item = Vec<Value>> {
    let bins = plan.count_shares().len();
    (0..bins).map(move |bin| {
        vec![
            set.into(),
            edge(bin, bins).into(),
            edge(bin + 1, bins).into(),
            plan.count_shares()[bin].into(),
            plan.length_shares()[bin].into(),
        ]
    })
}

fn mean_words(estimates: &DirectionEstimates) -> String {
    let mean = estimates.orientation().principal_axis().words();
    match estimates.error {
        Some(error) => format!("{mean} ± {}", degrees(error)),
        None => mean,
    }
}

fn p_words(estimates: &DirectionEstimates) -> String {
    match estimates.isotropy_p_value() {
        p if p < 0.001 => "p < 0.001".into(),
        p => format!("p = {p:.3}"),
    }
}

fn set_row(set: Estimated<DirectionEstimates>) -> Vec<String> {
    let fragments = set.estimates.description.counts.fragments.to_string();
    vec![set.name.to_owned(), fragments, mean_words(set.estimates), p_words(set.estimates)]
}

fn findings(estimates: &DirectionEstimates, level: Level) -> String {
    let is_planar = estimates.orientation().dimension() == 2;
    let convention = if is_planar {
        "azimuth, clockwise from north"
    } else {
        "clockwise from +y, and below the horizontal"
    };
    let mean = mean_words(estimates);
    let lead = match estimates.error {
        Some(_) => {
            format!("The mean direction is {mean} ({convention}; {} interval).", show::level(level))
        }
        None => {
            format!(
                "No one direction stands out: the mean, {mean} ({convention}), could be anywhere."
            )
        }
    };
    let strength = match estimates.plan_view() {
        Some(plan) if is_planar => format!(
            "The resultant is {:.3}, from 0 (no mean direction) to 1 (parallel).",
            plan.resultant()
        ),
        _ => format!(
            "The orientation tensor's eigenvalues are {}.",
            estimates.orientation().eigenvalue_words()
        ),
    };
    let rejects = estimates.isotropy_p_value() < 1.0 - level.get();
    let verdict = if rejects { "are not isotropic" } else { "could be isotropic" };
    format!(
        "{lead} {strength} The directions {verdict} ({}). This is from {}, weighted by length.",
        p_words(estimates),
        counted(estimates.description.counts.fragments, "fragment")
    )
}
