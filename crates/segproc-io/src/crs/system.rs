//! What a definition says: from well-known text, PROJ's parameters or ArcInfo's old `.prj`.

use super::globe::{Globe, Grid, Mercator};
use super::node::Node;
use crate::names::letters;

const WGS_84: Ellipsoid = Ellipsoid { radius: 6_378_137.0, inverse_flattening: 298.257_223_563 };

const DEGREE: f64 = std::f64::consts::PI / 180.0;

const FOOT: f64 = 0.3048;
const US_FOOT: f64 = 1200.0 / 3937.0;

/// Symbols of units, with their metres.
const UNITS: [(&str, f64); 6] =
    [("m", 1.0), ("km", 1e3), ("cm", 1e-2), ("mm", 1e-3), ("ft", FOOT), ("US ft", US_FOOT)];

const GEOGRAPHIC: &[&str] = &["GEOGCS", "GEOGCRS", "GEODCRS", "GEOGRAPHICCRS", "GEODETICCRS"];
const BASE: &[&str] = &["GEOGCS", "GEOGCRS", "GEODCRS", "BASEGEOGCRS", "BASEGEODCRS"];
const VERTICAL: &[&str] = &["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"];
const UNIT: &[&str] = &["UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"];

/// The names of the methods, as [`letters`].
const MERCATORS: &[&str] =
    &["mercator", "mercator1sp", "mercator2sp", "mercatorvarianta", "mercatorvariantb", "merc"];
const WEB_MERCATORS: &[&str] = &["mercatorauxiliarysphere", "popularvisualisationpseudomercator"];

/// The projections of world maps, which stretch lengths by tens of per cent: how their methods' names
/// start, and what PROJ calls them.
const OF_THE_WORLD: [(&str, &str); 17] = [
    ("behrmann", "cea"),
    ("cylindricalequalarea", "cea"),
    ("eckertiv", "eck4"),
    ("eckertvi", "eck6"),
    ("equalearth", "eqearth"),
    ("equidistantcylindrical", "eqc"),
    ("equirectangular", "eqc"),
    ("gallstereographic", "gall"),
    ("lambertcylindricalequalarea", "cea"),
    ("miller", "mill"),
    ("mollweide", "moll"),
    ("naturalearth", "natearth"),
    ("platecarree", "eqc"),
    ("robinson", "robin"),
    ("sinusoidal", "sinu"),
    ("vandergrinten", "vandg"),
    ("winkeltripel", "wintri"),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Geographic,
    Mercator {
        is_spherical: bool,
    },
    Projected,
    /// A grid that is not tied to the globe.
    Local,
}

#[derive(Clone, Copy, Debug)]
struct Ellipsoid {
    radius: f64,
    /// 0 for a sphere.
    inverse_flattening: f64,
}

#[derive(Clone, Debug)]
struct Parameter {
    /// As [`letters`].
    name: String,
    /// In degrees, or the system's own unit.
    value: f64,
}

#[derive(Clone, Debug)]
pub(super) struct System {
    pub(super) kind: Kind,
    pub(super) is_world_map: bool,
    ellipsoid: Ellipsoid,
    /// In radians or metres; `None` if it is not stated.
    unit: Option<f64>,
    parameters: Vec<Parameter>,
    /// What the datum is called. Dialects agree on one of these at best.
    datum_names: Vec<String>,
}

impl System {
    fn of_kind(kind: Kind) -> Self {
        Self {
            kind,
            is_world_map: false,
            ellipsoid: WGS_84,
            unit: None,
            parameters: Vec::new(),
            datum_names: Vec::new(),
        }
    }

    pub(super) fn of_wkt(root: &Node) -> Option<Self> {
        let node = root.horizontal();
        let is_cartesian = node.child(&["CS"]).is_some_and(|it| letters(it.name()) == "cartesian");
        let kind = if node.is(GEOGRAPHIC) && !is_cartesian {
            Kind::Geographic
        } else if node.is(&["PROJCS", "PROJCRS", "PROJECTEDCRS"]) {
            projection_kind(node)
        } else if node.is(&["LOCAL_CS", "ENGCRS", "ENGINEERINGCRS"]) {
            Kind::Local
        } else {
            return None;
        };
        let ellipsoid = node.find(&["SPHEROID", "ELLIPSOID"]).and_then(|it| {
            let radius = it.number(1)? * it.child(UNIT).and_then(size).unwrap_or(1.0);
            Some(Ellipsoid { radius, inverse_flattening: it.number(2)? })
        });
        let unit = node.child(UNIT).or_else(|| node.child(&["AXIS"])?.child(UNIT)).and_then(size);
        let listed = node.child(&["CONVERSION"]).unwrap_or(node).children();
        let parameters = listed.iter().filter_map(|it| Parameter::of(it, unit)).collect();
        let named = [node.find(&["DATUM", "ENSEMBLE"]), node.find(BASE)];
        let datum_names = named.into_iter().flatten().map(|it| datum_key(it.name())).collect();
        let method = method(node);
        let is_world_map = OF_THE_WORLD.iter().any(|(name, _)| method.starts_with(name));
        Some(Self {
            kind,
            is_world_map,
            ellipsoid: ellipsoid.unwrap_or(WGS_84),
            unit,
            parameters,
            datum_names,
        })
    }

    /// From words such as `+proj=merc +lat_ts=30`. A named ellipsoid is taken as WGS 84, from which
    /// those in use differ by 10⁻⁴ at most.
    pub(super) fn of_proj(text: &str) -> Option<Self> {
        let value = |key: &str| {
            let mut pairs = text.split_whitespace().filter_map(|word| word.split_once('='));
            pairs.find(|(own, _)| own.trim_start_matches('+') == key).map(|(_, value)| value)
        };
        let number = |key: &str| value(key)?.parse::<f64>().ok();
        let kind = match value("proj")? {
            "longlat" | "latlong" | "lonlat" | "latlon" => {
                return Some(Self::of_kind(Kind::Geographic));
            }
            "merc" => Kind::Mercator {
                is_spherical: number("R").is_some()
                    || number("a").is_some_and(|a| number("b") == Some(a)),
            },
            "webmerc" => Kind::Mercator { is_spherical: true },
            _ => Kind::Projected,
        };
        let named = |name| UNITS.iter().find(|it| letters(it.0) == letters(name)).map(|it| it.1);
        let unit = number("to_meter").or(value("units").map_or(Some(1.0), named));
        let metres = unit.unwrap_or(1.0);
        let parameters = [
            ("scalefactor", number("k").or(number("k_0"))),
            ("standardparallel1", number("lat_ts")),
            ("falseeasting", number("x_0").map(|x| x / metres)),
            ("falsenorthing", number("y_0").map(|y| y / metres)),
        ];
        let given = |(name, value): (&str, _)| Some(Parameter { name: name.into(), value: value? });
        let parameters = parameters.into_iter().filter_map(given).collect();
        let is_world_map = OF_THE_WORLD.iter().any(|(_, name)| value("proj") == Some(name));
        Some(Self { is_world_map, unit, parameters, ..Self::of_kind(kind) })
    }

    /// From lines such as `Projection GEOGRAPHIC` and `Units DD`.
    pub(super) fn of_arcinfo(text: &str) -> Option<Self> {
        let value = |key: &str| {
            let mut lines = text.lines().filter_map(|line| line.trim().split_once([' ', '\t']));
            lines.find(|(own, _)| letters(own) == key).map(|(_, value)| letters(value))
        };
        match (value("projection")?.as_str(), value("units").as_deref()) {
            ("geographic", None | Some("dd")) => Some(Self::of_kind(Kind::Geographic)),
            ("geographic" | "mercator", _) => None,
            (_, unit) => Some(Self {
                unit: (unit == Some("meters")).then_some(1.0),
                ..Self::of_kind(Kind::Projected)
            }),
        }
    }

    fn parameter(&self, names: &[&str]) -> Option<f64> {
        self.parameters.iter().find(|it| names.contains(&it.name.as_str())).map(|it| it.value)
    }

    /// `None` if the coordinates can be measured as they are.
    pub(super) fn globe(&self) -> Option<Globe> {
        let Ellipsoid { radius, inverse_flattening } = self.ellipsoid;
        let flattening = if inverse_flattening > 1.0 { inverse_flattening.recip() } else { 0.0 };
        let eccentricity = (flattening * (2.0 - flattening)).sqrt();
        let globe = Globe { radius, eccentricity, grid: Grid::Angles(self.unit.unwrap_or(DEGREE)) };
        let is_spherical = match self.kind {
            Kind::Geographic => return Some(globe),
            Kind::Mercator { is_spherical } => is_spherical,
            Kind::Projected | Kind::Local => return None,
        };
        let parallel = self.parameter(&["standardparallel1", "latitudeof1ststandardparallel"]);
        let scale = self.parameter(&["scalefactor", "scalefactoratnaturalorigin"]).unwrap_or(1.0);
        let metres = scale * globe.parallel_radius(parallel.unwrap_or(0.0) * DEGREE);
        let origin =
            ["falseeasting", "falsenorthing"].map(|it| self.parameter(&[it]).unwrap_or(0.0));
        let radius = metres / self.unit.unwrap_or(1.0);
        Some(Globe { grid: Grid::Mercator(Mercator { radius, origin, is_spherical }), ..globe })
    }

    /// The metres in the unit in which lengths come out.
    pub(super) fn metres(&self) -> Option<f64> {
        if self.globe().is_some() { Some(1.0) } else { self.unit }
    }

    /// The symbol of the unit in which lengths come out.
    pub(super) fn unit(&self) -> Option<&'static str> {
        let metres = self.metres()?;
        UNITS.iter().find(|(_, size)| (metres / size - 1.0).abs() < 1e-7).map(|it| it.0)
    }

    /// Whether the same numbers are the same place; `None` if that hangs on their datums.
    pub(super) fn matches(&self, other: &Self) -> Option<bool> {
        if self.kind != other.kind {
            return Some(false);
        }
        // Only well-known text names its datum, and lists all its parameters.
        if self.datum_names.is_empty() || other.datum_names.is_empty() {
            return (self.kind == Kind::Geographic).then_some(true);
        }
        let is_within = |some: &Self, all: &Self| {
            some.numbers().all(|x| all.numbers().any(|y| nearly_equal(x, y)))
        };
        if !(is_within(self, other) && is_within(other, self)) {
            return Some(false);
        }
        self.datum_names.iter().any(|name| other.datum_names.contains(name)).then_some(true)
    }

    /// Dialects name the parameters differently, repeat them and spell out defaults, so they are
    /// compared as a set and without 0, 1 and 90.
    fn numbers(&self) -> impl Iterator<Item = f64> {
        let shape = [self.ellipsoid.radius, self.ellipsoid.inverse_flattening];
        let all = self.parameters.iter().map(|it| it.value).chain(shape).chain(self.unit);
        all.filter(|x| ![0.0, 1.0, 90.0].iter().any(|usual| nearly_equal(x.abs(), *usual)))
    }
}

impl Parameter {
    /// `own_unit` is the metres in the system's unit.
    fn of(node: &Node, own_unit: Option<f64>) -> Option<Self> {
        let value = node.number(1).filter(|_| node.is(&["PARAMETER"]))?;
        let stated = |keyword| node.child(&[keyword]).and_then(size);
        let in_degrees = stated("ANGLEUNIT").map(|radians| radians / DEGREE);
        let in_own_unit = stated("LENGTHUNIT").map(|metres| metres / own_unit.unwrap_or(1.0));
        let factor = in_degrees.or(in_own_unit).unwrap_or(1.0);
        Some(Self { name: letters(node.name()), value: value * factor })
    }
}

/// The metres in the unit of a definition's heights. ESRI puts their system after the other.
pub(super) fn height_unit(wkt: &str) -> Option<f64> {
    let both = Node::parse(&format!("BOTH[{wkt}]"))?;
    both.find(VERTICAL)?.find(UNIT).and_then(size)
}

/// The same for EPSG's systems of heights, of which all but a few old or American ones are in metres.
pub(super) fn listed_height_unit(code: u32) -> f64 {
    match code {
        5702 | 6360 => US_FOOT,
        5754 | 8228 => FOOT,
        _ => 1.0,
    }
}

/// The radians or metres in a unit.
fn size(unit: &Node) -> Option<f64> {
    unit.number(1).filter(|size| *size > 0.0 && unit.name() != "unknown")
}

/// The projection's name, as [`letters`]; empty if there is none.
fn method(node: &Node) -> String {
    node.find(&["PROJECTION", "METHOD"]).map(|it| letters(it.name())).unwrap_or_default()
}

fn projection_kind(node: &Node) -> Kind {
    let method = &*method(node);
    // The first edition of the text has no method for the web's form, and adds PROJ's words.
    let extended = node.child(&["EXTENSION"]).and_then(|it| System::of_proj(it.value(1)?));
    match extended {
        Some(system) => system.kind,
        None if WEB_MERCATORS.contains(&method) => Kind::Mercator { is_spherical: true },
        None if MERCATORS.contains(&method) => Kind::Mercator { is_spherical: false },
        None => Kind::Projected,
    }
}

/// "D_ETRS_1989" and "ETRS89" are both "etrs89".
fn datum_key(name: &str) -> String {
    letters(name.trim_start_matches("D_").trim_start_matches("GCS_")).replace("19", "")
}

/// Dialects round their numbers differently, and may add a turn to an angle. The tolerance is a
/// choice: 10⁻⁶ of a small number, and at most 10⁻⁵, so that it does not grow with a false easting.
fn nearly_equal(x: f64, y: f64) -> bool {
    let gap = (x - y).abs();
    let is_turned = x * y < 0.0 && (gap - 360.0).abs() < 1e-5;
    is_turned || gap <= 1e-6 * x.abs().min(10.0)
}
