//! Options that take one of a few words.

use segproc_est::Level;
use segproc_est::lengths::{Exposure, Family, ReferenceEnd};
use segproc_est::rose::Sampler;
use segproc_io::{Angles, SampleKind, Viewpoint};
use segproc_sim::sections::Solid;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A value that users name by a word. Front ends build their menus from this, so that a new
/// estimator or model reaches them all.
///
/// ```
/// use segproc::Choice;
/// use segproc::lengths::Method;
///
/// assert_eq!(Method::named("km"), Some(Method::Km));
/// assert_eq!(Method::ALL[0].name(), "npmle");
/// ```
pub trait Choice: Copy + PartialEq + Send + Sync + 'static {
    /// Every value, in the order of a menu.
    const ALL: &'static [Self];

    /// Its word.
    fn name(self) -> &'static str;

    /// What it means, in one line; empty if the word says it all.
    fn help(self) -> &'static str;

    /// The value that has this word.
    fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.name() == name)
    }
}

/// Implements [`Choice`] from a line for each variant.
macro_rules! words {
    ($type:ty { $($variant:ident($name:literal, $help:literal),)* }) => {
        // The layers below may add a variant to their enums before it has a word here.
        #[allow(unreachable_patterns, reason = "only enums of other crates reach the last arms")]
        impl $crate::Choice for $type {
            const ALL: &'static [Self] = &[$(Self::$variant),*];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    _ => "other",
                }
            }

            fn help(self) -> &'static str {
                match self {
                    $(Self::$variant => $help,)*
                    _ => "",
                }
            }
        }
    };
}

/// Declares an enum that is a [`Choice`].
macro_rules! choices {
    ($(#[$about:meta])* pub enum $type:ident { $($variant:ident($name:literal, $help:literal),)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = concat!("`", $name, "`: ", $help, ".")] $variant,)*
        }

        $crate::choice::words!($type { $($variant($name, $help),)* });
    };
}

/// Declares a [`Choice`] whose every variant has an entry that says how it works.
macro_rules! registry {
    (
        $(#[$about:meta])*
        pub enum $type:ident: $entry_type:ty {
            $($variant:ident($name:literal, $help:literal) => $entry:expr,)*
        }
    ) => {
        $crate::choice::choices!($(#[$about])* pub enum $type { $($variant($name, $help),)* });

        impl $type {
            pub(crate) fn entry(self) -> &'static $entry_type {
                match self {
                    $(Self::$variant => &$entry,)*
                }
            }
        }
    };
}

pub(crate) use {choices, registry, words};

words!(Exposure {
    Observed("observed", "From the cut ends seen; right on real maps"),
    Unknown("unknown", "From the window and the traces' own directions"),
    Isotropic("isotropic", "From the window, for isotropic directions"),
    Axes("axes", "From the window, for traces along the coordinate axes"),
});

words!(ReferenceEnd {
    Min("min", "The left end"),
    Max("max", "The right end"),
    Both("both", "The mean of the two curves"),
});

words!(Sampler {
    Slice("slice", "Slice sampling, which needs no tuning"),
    Metropolis("metropolis", "The paper's random walk"),
});

words!(Solid {
    Cube("cube", "3 directions"),
    Octahedron("octahedron", "4 directions"),
    Dodecahedron("dodecahedron", "6 directions"),
    Icosahedron("icosahedron", "10 directions"),
});

words!(Angles {
    Azimuth("azimuth", "Degrees clockwise from north"),
    Degrees("degrees", "Degrees anticlockwise from +x"),
    Radians("radians", "Radians anticlockwise from +x"),
    Image("image", "Degrees anticlockwise on screen, with y down"),
});

words!(SampleKind {
    Map("map", "Traces with their positions"),
    Table("table", "The lengths and cut ends of all that a window shows"),
    Scanline("scanline", "Those of the traces that cross a tape"),
    Semi("semi", "The same, measured on one side of the tape"),
});

words!(Viewpoint {
    Above("above", "From above, without Z"),
    Plane("plane", "In the plane that fits the traces best, as for a rock face"),
    Space("3d", "In three dimensions"),
});

impl Choice for Family {
    const ALL: &'static [Self] = Family::ALL;

    fn name(self) -> &'static str {
        Family::name(self)
    }

    fn help(self) -> &'static str {
        ""
    }
}

/// A value that is stored as users type it. A field takes `#[serde(with = "crate::choice")]`.
pub(crate) trait Plain: Sized {
    type Stored: Serialize + DeserializeOwned;

    fn store(&self) -> Self::Stored;

    fn restore(stored: Self::Stored) -> Result<Self, String>;
}

impl<T: Choice> Plain for T {
    type Stored = String;

    fn store(&self) -> String {
        self.name().to_owned()
    }

    fn restore(word: String) -> Result<Self, String> {
        T::named(&word).ok_or_else(|| {
            let known: Vec<&str> = T::ALL.iter().map(|choice| choice.name()).collect();
            format!("{word:?} is not one of {}", known.join(", "))
        })
    }
}

impl Plain for Level {
    type Stored = f64;

    fn store(&self) -> f64 {
        self.get()
    }

    fn restore(level: f64) -> Result<Self, String> {
        Self::new(level).map_err(|error| error.to_string())
    }
}

impl<T: Plain> Plain for Option<T> {
    type Stored = Option<T::Stored>;

    fn store(&self) -> Self::Stored {
        self.as_ref().map(T::store)
    }

    fn restore(stored: Self::Stored) -> Result<Self, String> {
        stored.map(T::restore).transpose()
    }
}

impl<T: Plain> Plain for Vec<T> {
    type Stored = Vec<T::Stored>;

    fn store(&self) -> Self::Stored {
        self.iter().map(T::store).collect()
    }

    fn restore(stored: Self::Stored) -> Result<Self, String> {
        stored.into_iter().map(T::restore).collect()
    }
}

/// How an option that is a number or the word `auto` is stored.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a number, or \"auto\"")]
pub(crate) enum NumberOrAuto<T> {
    Number(T),
    Auto(Auto),
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Auto {
    Auto,
}

pub(crate) fn serialize<T: Plain, S: Serializer>(value: &T, out: S) -> Result<S::Ok, S::Error> {
    value.store().serialize(out)
}

pub(crate) fn deserialize<'de, T: Plain, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
    T::restore(T::Stored::deserialize(input)?).map_err(serde::de::Error::custom)
}

#[cfg(test)]
mod tests {
    use serde_json::{from_value, json, to_value};

    use crate::lengths::{Method, MinLength};
    use crate::*;

    #[test]
    fn options_are_stored_as_users_type_them_and_default_the_rest() {
        let stored = json!({"method": ["km", "van-zwet"], "min_length": "auto", "level": 0.9});
        let expected = LengthsOptions {
            method: vec![Method::Km, Method::VanZwet],
            min_length: Some(MinLength::Auto),
            level: Level::new(0.9).unwrap(),
            ..LengthsOptions::default()
        };
        assert_eq!(from_value::<LengthsOptions>(stored).unwrap(), expected);
        assert_eq!(from_value::<LengthsOptions>(to_value(&expected).unwrap()).unwrap(), expected);
    }

    #[test]
    fn a_wrong_word_key_or_level_is_refused_by_name() {
        for (stored, words) in [
            (json!({"exposure": "seen"}), "observed, unknown"),
            (json!({"methods": []}), "methods"),
            (json!({"level": 95}), "0.9999"),
            (json!({"min_length": "best"}), "auto"),
        ] {
            let error = from_value::<LengthsOptions>(stored).unwrap_err().to_string();
            assert!(error.contains(words), "{error}");
        }
    }
}
