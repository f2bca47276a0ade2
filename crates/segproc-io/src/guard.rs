//! A fence around other crates' parsers, some of which panic on damaged files.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::{ReadError, Result};

/// Calls another crate's parser, and reports its panic as damage to a file of this `format`.
///
/// `call` must hold none of our own code: a panic there is a bug, and must not pass for bad input.
pub(crate) fn guarded<T>(format: &str, call: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call))
        .map_err(|_| ReadError::damaged(format, "its parser gave up"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Input;

    #[test]
    fn a_parsers_panic_becomes_an_error() {
        let error = guarded("Shapefile", || panic!("planted")).unwrap_err();
        assert_eq!(
            error.to_string(),
            "this Shapefile is damaged or cut short (its parser gave up); export it again"
        );
    }

    #[test]
    #[should_panic(expected = "planted")]
    fn our_own_panic_is_not_hidden() {
        let input = Input::bytes("counts.csv", b"angle,count\n0,1\n".to_vec());
        _ = crate::formats::read_table::<()>(&input, &[], &mut Vec::new(), |_| panic!("planted"));
    }
}
