//! Laws are stored as their words, so that what is read passes the same checks as what is typed.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{DirectionSpec, LengthSpec};

macro_rules! as_words {
    ($type:ty $(, $dimension:ident)?) => {
        impl<$(const $dimension: usize)?> Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de $(, const $dimension: usize)?> Deserialize<'de> for $type {
            fn deserialize<R: Deserializer<'de>>(deserializer: R) -> Result<Self, R::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    };
}

as_words!(LengthSpec);
as_words!(DirectionSpec);
