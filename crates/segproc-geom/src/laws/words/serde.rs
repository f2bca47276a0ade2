//! Laws are stored as their words, so that what is read passes the same checks as what is typed.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::{DirectionSpec, LengthSpec};
use crate::{DirectionLaw, LengthLaw};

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
as_words!(LengthLaw);
as_words!(DirectionLaw<D>, D);

#[cfg(test)]
mod tests {
    use std::fmt;

    use serde::de::value::{Error, StrDeserializer};

    use super::*;

    fn stored_again<T: Serialize + de::DeserializeOwned>(text: &str) -> Result<String, Error> {
        let law = T::deserialize(StrDeserializer::new(text))?;
        Ok(fmt::from_fn(|f| law.serialize(f)).to_string())
    }

    #[test]
    fn laws_are_stored_as_words_and_checked_when_read() {
        let lengths = "gamma:2,3@0.25; fixed:1@0.75";
        assert_eq!(stored_again::<LengthLaw>(lengths).unwrap(), lengths);
        assert_eq!(stored_again::<DirectionLaw<3>>("fisher:0,0,1,5").unwrap(), "fisher:0,0,1,5");
        let refusal = stored_again::<DirectionLaw<2>>("vonmises:0,-1").unwrap_err();
        assert_eq!(refusal.to_string(), "kappa must be from 0 to 1e9, got -1");
    }
}
