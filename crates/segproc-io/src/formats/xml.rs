//! XML, as SVG and KML share it.

use crate::content::{MOST_NESTING, too_deep};
use crate::error::{ReadError, Result};
use crate::guard::guarded;

pub(super) fn parse<'a>(format: &str, text: &'a str) -> Result<roxmltree::Document<'a>> {
    check_depth(text)?;
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    guarded(format, || roxmltree::Document::parse_with_options(text, options))?
        .map_err(|error| ReadError::damaged(format, error))
}

/// The length of the tag that `text` starts with, without its `>`. One in quotes does not end it.
fn tag_length(text: &str) -> usize {
    let mut quote = None;
    let is_end = |byte: u8| {
        match quote {
            None if matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(open) if open == byte => quote = None,
            _ => {}
        }
        quote.is_none() && byte == b'>'
    };
    text.bytes().position(is_end).unwrap_or(text.len())
}

/// The parser recurses, so depth is measured on the text first.
fn check_depth(text: &str) -> Result<()> {
    let mut depth = 0_usize;
    let mut rest = text;
    while let Some((_, tag)) = rest.split_once('<') {
        let after = |end: &str| tag.split_once(end).map_or("", |(_, after)| after);
        rest = if tag.starts_with("!--") {
            after("-->")
        } else if tag.starts_with("![CDATA[") {
            after("]]>")
        } else if tag.starts_with(['!', '?']) {
            tag
        } else {
            let (inside, after) = tag.split_at(tag_length(tag));
            if inside.starts_with('/') {
                depth = depth.saturating_sub(1);
            } else if !inside.ends_with('/') {
                depth += 1;
            }
            after
        };
        if depth > MOST_NESTING {
            return Err(too_deep());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_open_elements_add_to_the_depth() {
        for flat in ["<!-- <g> -->", "<![CDATA[<p>]]>", "<a b='>'/>", "<a/> 2 > 1"] {
            assert!(check_depth(&flat.repeat(200)).is_ok(), "{flat}");
        }
        assert!(check_depth(&"<a b='/>'>".repeat(200)).is_err());
    }
}
