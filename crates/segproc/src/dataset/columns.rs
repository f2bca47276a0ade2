//! The input's attributes as columns of a written layer.

use std::collections::HashSet;

/// The attributes' names, changed where a column of ours or of a format has that name in any case.
pub(crate) fn carried_names(attributes: &[String], own: &[&str]) -> Vec<String> {
    let reserved = own.iter().chain(&["fid", "geom", "wkt"]);
    let mut taken: HashSet<String> = reserved.map(|name| (*name).to_owned()).collect();
    let rename = |attribute: &String| {
        let mut name = attribute.clone();
        while !taken.insert(name.to_lowercase()) {
            name.insert_str(0, "input_");
        }
        name
    };
    attributes.iter().map(rename).collect()
}
