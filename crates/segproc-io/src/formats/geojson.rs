//! GeoJSON (RFC 7946), with the `crs` member of its 2008 edition that GIS programs still write.

use std::borrow::Cow;
use std::collections::BTreeMap;

use geojson::{GeometryValue, Position};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::Crs;
use crate::content::{Columns, Content, EXACT_WINDOW, Nesting, Request, Vertex};
use crate::error::{LONGEST_CAUSE, ReadError, Result, shorten};

/// Any GeoJSON object. Members stay unparsed until needed, so a large map is never held as a tree.
#[derive(Deserialize)]
struct Object<'a> {
    #[serde(rename = "type", borrow)]
    kind: Option<Cow<'a, str>>,
    name: Option<Value>,
    crs: Option<Value>,
    id: Option<&'a RawValue>,
    features: Option<Vec<&'a RawValue>>,
    geometry: Option<&'a RawValue>,
    properties: Option<&'a RawValue>,
}

struct Reader<'a> {
    text: &'a str,
    request: Request<'a>,
    content: &'a mut Content,
    count: usize,
    /// The last feature's attribute names, which the next one most often repeats.
    names: Vec<String>,
    columns: Columns,
}

pub(super) fn read(text: &str, request: Request, content: &mut Content) -> Result<()> {
    // A sequence (RFC 8142, or one feature a line) is read like a collection.
    let text = if text.contains('\u{1e}') {
        Cow::Owned(text.replace('\u{1e}', " "))
    } else {
        Cow::Borrowed(text)
    };
    content.format = "GeoJSON".into();
    content.is_usually_degrees = true;
    let syntax = |error: serde_json::Error| ReadError::damaged("GeoJSON", error);
    let mut reader = Reader {
        text: &text,
        request,
        content,
        count: 0,
        names: Vec::new(),
        columns: Columns::default(),
    };
    if text.trim_start().starts_with('[') {
        return serde_json::from_str::<Vec<&RawValue>>(&text)
            .map_err(syntax)?
            .into_iter()
            .try_for_each(|raw| reader.feature(raw.get()));
    }
    let mut objects = serde_json::Deserializer::from_str(&text).into_iter::<Object>();
    let mut start = 0;
    while let Some(object) = objects.next().transpose().map_err(syntax)? {
        reader.content.declare(object.crs.as_ref().and_then(declared_crs))?;
        match object.features {
            Some(features) => {
                let name = object.name.as_ref().and_then(Value::as_str);
                reader.content.current_layer = name.map(|name| reader.content.layers.number(name));
                features.into_iter().try_for_each(|raw| reader.feature(raw.get()))?;
            }
            None => reader.feature(text[start..objects.byte_offset()].trim_start())?,
        }
        start = objects.byte_offset();
    }
    Ok(())
}

/// The `crs` member gives a name, a link or an EPSG code.
fn declared_crs(member: &Value) -> Option<Crs> {
    let properties = member.get("properties").unwrap_or(member);
    let name = properties.get("name").or(properties.get("href")).unwrap_or(properties);
    match name.as_str() {
        Some(name) => Crs::parse(name),
        None => Crs::parse(&format!("EPSG:{}", properties.get("code")?)),
    }
}

/// The parser's line counts from the feature's start, so it is left out.
fn invalid(error: serde_json::Error) -> ReadError {
    let cause = error.to_string();
    let cause = cause.rsplit_once(" at line").map_or(&*cause, |(cause, _)| cause);
    let cause = shorten(cause, LONGEST_CAUSE);
    ReadError::new(format!(
        "this is not valid GeoJSON ({cause}); mend the feature or export the layer again"
    ))
}

impl Reader<'_> {
    /// `json` is a slice of the file, so its address gives its line.
    fn feature(&mut self, json: &str) -> Result<()> {
        self.count += 1;
        self.add_feature(json).map_err(|error| {
            let offset = json.as_ptr().addr() - self.text.as_ptr().addr();
            error.at(format!(
                "feature {}, from line {}",
                self.count,
                self.text[..offset].matches('\n').count() + 1
            ))
        })
    }

    fn add_feature(&mut self, json: &str) -> Result<()> {
        if json == "null" {
            self.content.end_feature(None, None);
            return Ok(());
        }
        let object: Object = serde_json::from_str(json).map_err(invalid)?;
        let is_feature = object.geometry.is_some()
            || object.kind.as_deref().is_some_and(|kind| kind.eq_ignore_ascii_case("Feature"));
        let geometry = if is_feature { object.geometry.map(RawValue::get) } else { Some(json) };
        self.content.declare(object.crs.as_ref().and_then(declared_crs))?;
        if let Some(geometry) = geometry {
            match serde_json::from_str::<geojson::Geometry>(geometry) {
                Ok(geometry) => {
                    let member = geometry.foreign_members.as_ref().and_then(|it| it.get("crs"));
                    self.content.declare(member.and_then(declared_crs))?;
                    add_geometry(&geometry.value, self.content)?
                }
                Err(_) if is_empty_geometry(geometry) => {}
                Err(error) => return Err(invalid(error)),
            }
        }
        self.end_feature(&object)
    }

    fn end_feature(&mut self, object: &Object) -> Result<()> {
        let properties = object.properties.map(RawValue::get).filter(|json| json.starts_with('{'));
        let properties: BTreeMap<Cow<str>, &RawValue> =
            properties.map_or(Ok(BTreeMap::new()), serde_json::from_str).map_err(invalid)?;
        if !properties.keys().eq(&self.names) {
            self.names = properties.keys().map(|name| name.to_string()).collect();
            self.columns = self.content.find_attributes(&self.names, self.request);
        }
        if let Some(shape) = properties.get(EXACT_WINDOW) {
            self.content.exact_window = as_text(shape);
            // If a window that we wrote names no system, it is in plain lengths.
            self.content.is_usually_degrees = false;
        }
        let values: Vec<&RawValue> = properties.into_values().collect();
        let own_id = object.id.and_then(as_text);
        self.content.end_row(&self.columns, own_id.as_deref(), |index| {
            as_text(values[index]).map(Into::into)
        });
        Ok(())
    }
}

/// `{}`, or a type whose coordinates are null or `[]`, which some programs write for "none".
fn is_empty_geometry(json: &str) -> bool {
    serde_json::from_str::<serde_json::Map<String, Value>>(json).is_ok_and(|members| {
        members.is_empty()
            || members
                .get("coordinates")
                .is_some_and(|value| value.is_null() || value.as_array().is_some_and(Vec::is_empty))
    })
}

fn as_text(value: &RawValue) -> Option<String> {
    match serde_json::from_str(value.get()).ok()? {
        Value::Null => None,
        Value::String(text) => Some(text.trim().to_owned()),
        Value::Number(number) if number.is_f64() => {
            number.as_f64().map(|number| number.to_string())
        }
        other => Some(other.to_string()),
    }
}

fn add_geometry(geometry: &GeometryValue, content: &mut Content) -> Result<()> {
    let vertices = |line: &Vec<Position>| -> Result<Vec<Vertex>> {
        let vertex = |position: &Position| match *position.as_slice() {
            [x, y] => Ok([x, y, 0.0]),
            [x, y, z, ..] => Ok([x, y, z]),
            _ => Err(ReadError::new("a position has fewer than two coordinates; mend the feature")),
        };
        line.iter().map(vertex).collect()
    };
    let add_line = |line: &Vec<Position>, content: &mut Content| {
        content.note_heights(line.iter().any(|position| position.len() > 2));
        content.add_line(vertices(line)?)
    };
    let add_polygon = |rings: &Vec<Vec<Position>>, content: &mut Content| {
        content.add_area(rings.iter().map(vertices).collect::<Result<_>>()?, Nesting::Listed)
    };
    match geometry {
        GeometryValue::LineString { coordinates } => add_line(coordinates, content),
        GeometryValue::MultiLineString { coordinates } => {
            coordinates.iter().try_for_each(|line| add_line(line, content))
        }
        GeometryValue::Polygon { coordinates } => add_polygon(coordinates, content),
        GeometryValue::MultiPolygon { coordinates } => {
            coordinates.iter().try_for_each(|rings| add_polygon(rings, content))
        }
        GeometryValue::GeometryCollection { geometries } => {
            geometries.iter().try_for_each(|member| add_geometry(&member.value, content))
        }
        GeometryValue::Point { .. } | GeometryValue::MultiPoint { .. } => Ok(()),
    }
}
