//! QGIS's style files, as far as our layers need them.
//!
//! Symbols are written with `<prop>`, which every QGIS 3 reads. Sizes are in millimetres.

use segproc_io::LayerStyle;

/// How features are drawn.
#[derive(Clone, Debug)]
pub(super) struct Symbol {
    kind: &'static str,
    class: &'static str,
    opacity: f64,
    properties: Vec<(&'static str, String)>,
}

impl Symbol {
    pub(super) fn line(colour: &str, width: f64) -> Self {
        Self::of("line", "SimpleLine").with("line_color", colour).with("line_width", width)
    }

    pub(super) fn marker(shape: &str, colour: &str, size: f64) -> Self {
        let marker = Self::of("marker", "SimpleMarker").with("name", shape).with("size", size);
        marker.with("color", colour).with("outline_style", "no")
    }

    /// A circle through which the map shows.
    pub(super) fn ring(colour: &str, size: f64) -> Self {
        let ring = Self::of("marker", "SimpleMarker").with("size", size).with("color", "0,0,0,0");
        ring.with("outline_color", colour).with("outline_width", size / 8.0)
    }

    pub(super) fn wash(colour: &str, opacity: f64) -> Self {
        let fill = Self::of("fill", "SimpleFill").with("color", colour).with("outline_style", "no");
        Self { opacity, ..fill }
    }

    pub(super) fn outline(colour: &str, width: f64) -> Self {
        let hollow = Self::of("fill", "SimpleFill").with("style", "no");
        hollow.with("outline_color", colour).with("outline_width", width)
    }

    fn of(kind: &'static str, class: &'static str) -> Self {
        Self { kind, class, opacity: 1.0, properties: Vec::new() }
    }

    fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.properties.push((key, value.to_string()));
        self
    }

    fn to_xml(&self, name: usize) -> String {
        let Self { kind, class, opacity, properties } = self;
        let property = |(key, value): &(&str, String)| format!(r#"<prop k="{key}" v="{value}"/>"#);
        let properties: String = properties.iter().map(property).collect();
        format!(
            r#"<symbol name="{name}" type="{kind}" alpha="{opacity}"><layer class="{class}">{properties}</layer></symbol>"#
        )
    }
}

/// One entry of a legend.
pub(super) struct Class {
    test: Test,
    label: String,
    symbol: Symbol,
}

enum Test {
    Equals(String),
    Between([f64; 2]),
}

impl Class {
    /// The features with this value. An empty one stands for all that no other class has.
    pub(super) fn value(value: &str, label: &str, symbol: Symbol) -> Self {
        Self { test: Test::Equals(value.to_owned()), label: label.to_owned(), symbol }
    }

    pub(super) fn range(ends: [f64; 2], label: &str, symbol: Symbol) -> Self {
        Self { test: Test::Between(ends), label: label.to_owned(), symbol }
    }

    fn to_xml(&self, symbol: usize) -> String {
        let test = match &self.test {
            Test::Equals(value) => format!(r#"category value="{}""#, escape(value)),
            Test::Between([lower, upper]) => format!(r#"range lower="{lower}" upper="{upper}""#),
        };
        format!(r#"<{test} label="{}" symbol="{symbol}"/>"#, escape(&self.label))
    }
}

pub(super) fn single(name: &str, symbol: &Symbol) -> LayerStyle {
    style(name, r#"type="singleSymbol""#, &format!("<symbols>{}</symbols>", symbol.to_xml(0)))
}

/// `attribute` is a column or an expression. The classes must be all values or all ranges.
pub(super) fn classed(name: &str, attribute: &str, classes: &[Class]) -> LayerStyle {
    let (kind, list) = match classes.first().map(|class| &class.test) {
        Some(Test::Between(_)) => ("graduatedSymbol", "ranges"),
        _ => ("categorizedSymbol", "categories"),
    };
    let numbered = || classes.iter().enumerate();
    let entries: String = numbered().map(|(index, class)| class.to_xml(index)).collect();
    let symbols: String = numbered().map(|(index, class)| class.symbol.to_xml(index)).collect();
    let body = format!("<{list}>{entries}</{list}><symbols>{symbols}</symbols>");
    style(name, &format!(r#"type="{kind}" attr="{}""#, escape(attribute)), &body)
}

fn style(name: &str, renderer: &str, body: &str) -> LayerStyle {
    let head = r#"<qgis version="3.22.0" styleCategories="Symbology">"#;
    LayerStyle::new(name, format!("{head}<renderer-v2 {renderer}>{body}</renderer-v2></qgis>"))
}

/// XML has no way to write most control characters.
fn escape(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        '\0'..' ' | '\u{fffe}' | '\u{ffff}' => " ".to_owned(),
        _ => character.to_string(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_s_name_stays_text() {
        let name = "\"/><x a=\"&\u{1}";
        let style = classed("by set", "set", &[Class::value(name, name, Symbol::line("red", 1.0))]);
        let escaped = "&#34;/&#62;&#60;x a=&#34;&#38; ";
        assert!(style.qml().contains(&format!(r#"value="{escaped}" label="{escaped}" "#)));
    }
}
