//! The cleaned map and its changes as layers.

use segproc_geom::clean::Change;
use segproc_io::{Geometry, Layer, Value};

use super::{Clean, Mended, with_mended};
use crate::dataset::carried_names;
use crate::styles;

impl Clean {
    /// A line for each cleaned trace, whole, with the id and attributes of its longest piece.
    pub fn traces_layer(&self) -> Layer<'_> {
        with_mended!(self, mended => mended.traces_layer())
    }

    /// A point for each change, with the ids of its traces and the length that it added.
    pub fn changes_layer(&self) -> Layer<'_> {
        with_mended!(self, mended => mended.changes_layer())
    }
}

impl<'a, const D: usize> Mended<'a, D> {
    fn traces_layer(self) -> Layer<'a> {
        let map = self.before.map;
        let sets = self.before.sets_of_traces();
        let set_names = self.before.set_names();
        let set_attribute = self.attribute_with(&sets);
        let needs_set = !set_names.is_empty() && set_attribute.is_none();
        let mut columns = if needs_set { vec!["trace", "set"] } else { vec!["trace"] };
        let carried = carried_names(map.attribute_names(), &columns);
        let set_column = set_attribute.map_or("set", |attribute| &carried[attribute]);
        let style = styles::sets(set_column, set_names).unwrap_or_else(styles::traces);
        columns.extend(carried.iter().map(String::as_str));

        let attributes = 0..carried.len();
        let traces = self.outcome.traces().iter().zip(self.outcome.sources());
        let rows = traces.map(move |(path, sources)| {
            let longest = sources[0];
            let mut values: Vec<Value> = vec![map.id_of(longest).into()];
            if needs_set {
                values.push(sets[longest].map(|set| set_names[set].as_str()).into());
            }
            values.extend(attributes.clone().map(|it| map.attribute_of(longest, it)));
            (map.line_from(path, sources), values)
        });
        Layer::new("traces", &columns, rows).with_styles([style])
    }

    /// The attribute that holds each trace's set already, if one does.
    fn attribute_with(self, sets: &[Option<usize>]) -> Option<usize> {
        let map = self.before.map;
        let names = self.before.set_names();
        let holds =
            |attribute: usize, trace: usize, set: usize| match map.attribute_of(trace, attribute) {
                Value::Text(text) => text == names[set],
                Value::Integer(number) => names[set].parse() == Ok(number),
                Value::Number(number) => names[set].parse() == Ok(number),
                _ => names[set] == "(none)",
            };
        (0..map.attribute_names().len()).find(|attribute| {
            let mut traces = sets.iter().enumerate();
            traces.all(|(trace, set)| set.is_some_and(|set| holds(*attribute, trace, set)))
        })
    }

    fn changes_layer(self) -> Layer<'a> {
        let map = self.before.map;
        let row = move |change: &Change<D>| {
            let values = vec![
                change.kind().name().into(),
                map.id_of(change.trace()).into(),
                change.other().and_then(|other| map.id_of(other)).into(),
                change.added_length().into(),
            ];
            (Geometry::point(change.point(), map.frame()), values)
        };
        let columns = ["kind", "trace", "other", "added_length"];
        Layer::new("changes", &columns, self.outcome.changes().iter().map(row))
            .with_styles([styles::changes()])
    }
}
