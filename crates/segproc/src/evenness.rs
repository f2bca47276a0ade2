//! Whether a map is even, and the words and keys for the two intervals that an uneven one has.

use segproc_est::Estimate;
use segproc_est::dependence::Homogeneity;
use segproc_geom::Observation;
use segproc_plot::Document;
use serde_json::{Value, json};

use crate::Dataset;
use crate::message::{Message, Spelling};
use crate::show::{self, counted, listed};
use crate::warning::Conditional;

pub(crate) const THIS_MAP: &str = "this map";
pub(crate) const GROUND_LIKE_IT: &str = "ground like it";

pub(crate) const WHICH_TO_QUOTE: &str = "Quote the first interval to describe this map, and the \
    second to predict other ground like it or to compare sites.";

/// For a report's methods.
pub(crate) const METHOD: &str = "The map is uneven if its intensity, mean length or mean direction \
    follows smooth trends more than that of independent traces would (p < 0.05). An interval for \
    ground like it is then wider by 2.5 times the root of that estimate's design effect. The 2.5 is \
    calibrated on simulations and on parts of five published maps. No method can see variation that \
    is wider than the map.";

/// One thing in two versions. On an even map they are the same.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Both<T> {
    /// For this map, with its trends as they are.
    pub(crate) map: T,
    /// For other ground like it.
    pub(crate) beyond: T,
}

impl<T: Copy> Both<T> {
    pub(crate) fn same(value: T) -> Self {
        Self { map: value, beyond: value }
    }

    pub(crate) fn chosen(&self, is_beyond: bool) -> T {
        if is_beyond { self.beyond } else { self.map }
    }
}

impl Both<Estimate> {
    /// Two cells of a table.
    pub(crate) fn intervals(self) -> [String; 2] {
        [self.map, self.beyond].map(show::interval)
    }
}

/// The outcome of the test, for a whole map or one set.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Evenness {
    /// `None` if the data do not say where the traces lie.
    pub(crate) test: Option<Homogeneity>,
    has_window: bool,
    fragments: usize,
    pub(crate) effective_fragments: f64,
}

impl Evenness {
    /// `observation` must be without the [rim](crate::rim), which has too few true ends.
    pub(crate) fn new<const D: usize>(observation: &Observation<D>, data: &Dataset) -> Self {
        let test = data.has_positions().then(|| Homogeneity::test(observation));
        let fragments = observation.fragments().len();
        let effective = test.and_then(|test| test.effective_fragments());
        Self {
            test,
            has_window: observation.window().is_some(),
            fragments,
            effective_fragments: effective.unwrap_or(fragments as f64),
        }
    }

    /// With the counts for the fragments that a cut-off leaves.
    pub(crate) fn counting(self, fragments: usize, effective_fragments: f64) -> Self {
        Self { fragments, effective_fragments, ..self }
    }

    /// A map that cannot be tested is taken as even.
    pub(crate) fn outcome(&self) -> Homogeneity {
        self.test.unwrap_or_default()
    }

    pub(crate) fn is_uneven(&self) -> bool {
        self.outcome().fails()
    }

    /// How many fragments count as one; 1 on an even map.
    pub(crate) fn inflation(&self) -> f64 {
        self.fragments as f64 / self.effective_fragments
    }

    /// The keys that all three analyses have. `beyond` holds their own headline intervals.
    pub(crate) fn json(&self, beyond: Value, is_beyond: bool) -> Value {
        let homogeneity = self.test.map(|test| {
            json!({
                "p_value": test.p_value(),
                "intensity": test.intensity(),
                "length": test.length(),
                "direction": test.direction(),
            })
        });
        json!({
            "homogeneity": homogeneity,
            "effective_fragments": self.effective_fragments,
            "beyond": beyond,
            "intervals_for": if is_beyond && self.test.is_some() { "beyond" } else { "map" },
        })
    }

    fn varying(&self) -> Vec<&'static str> {
        let test = self.outcome();
        let tests = [
            ("intensity", test.intensity_varies()),
            ("length", test.length_varies()),
            ("direction", test.direction_varies()),
        ];
        tests.into_iter().filter_map(|(name, varies)| varies.then_some(name)).collect()
    }

    fn counts_as(&self) -> String {
        format!("{:.0}", self.effective_fragments.max(1.0))
    }

    /// What varies, and how much that costs.
    pub(crate) fn finding(&self) -> String {
        let varying = self.varying();
        let verb = if varying.len() == 1 { "varies" } else { "vary" };
        let doubt = if self.has_window {
            ""
        } else {
            " Traces that were cut off at an edge look like that too, so give the window if there was one."
        };
        format!(
            "The map is uneven: {} {verb} from place to place ({}), so its {} count as about {}.{doubt}",
            listed(varying),
            show::p_value(self.outcome().p_value()),
            counted(self.fragments, "fragment"),
            self.counts_as()
        )
    }

    /// The finding, and which interval is for what.
    pub(crate) fn advice(&self) -> String {
        format!("{} {WHICH_TO_QUOTE}", self.finding())
    }

    /// The cells under [`UNEVEN_SET`], if the set is uneven.
    pub(crate) fn set_cells(&self, name: &str) -> Option<Vec<String>> {
        let cells = || vec![name.to_owned(), self.varying().join(", "), self.counts_as()];
        self.is_uneven().then(cells)
    }
}

/// The first headings of a table of uneven sets.
const UNEVEN_SET: [&str; 3] = ["uneven set", "varies in", "counts as"];

/// Adds the table of the uneven sets, if there are any. Each row starts with its
/// [`Evenness::set_cells`].
pub(crate) fn add_uneven_sets(document: &mut Document, headings: &[&str], rows: Vec<Vec<String>>) {
    if !rows.is_empty() {
        document.table(&[&UNEVEN_SET, headings].concat(), rows);
    }
}

/// Says what the intervals that stand alone are for.
pub(crate) fn scope_of_the_rest(is_beyond: bool, spelling: &dyn Spelling) -> String {
    if is_beyond {
        format!("The other intervals are for {GROUND_LIKE_IT}.")
    } else {
        format!(
            "The other intervals are for {THIS_MAP}; {} widens them.",
            spelling.switch("beyond")
        )
    }
}

/// The option `beyond`, which needs the test.
pub(crate) fn conditional(is_set: bool, data: &Dataset) -> Conditional {
    let purpose = Message::new("data that say where the traces lie");
    Conditional { name: "beyond", is_set, is_used: data.has_positions(), purpose }
}
