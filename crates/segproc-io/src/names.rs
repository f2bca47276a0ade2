//! Matching names as people spell them.

/// A name without its case, spaces and punctuation.
pub(crate) fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The same without a bracketed unit: "Start X (m)" is "startx".
pub(crate) fn normalise(name: &str) -> String {
    let before_unit =
        name.split(['(', '[', '{']).next().filter(|part| part.chars().any(char::is_alphanumeric));
    letters(before_unit.unwrap_or(name))
}

/// The position of the name that a user means: the exact one, else the first with the same letters,
/// else the only one that has them before a bracket.
pub(crate) fn find_name<'a>(
    mut names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Option<usize> {
    names.clone().position(|name| name == wanted).or_else(|| {
        let wanted = Some(letters(wanted)).filter(|wanted| !wanted.is_empty())?;
        names.clone().position(|name| letters(name) == wanted).or_else(|| {
            let first = names.position(|name| normalise(name) == wanted)?;
            names.all(|name| normalise(name) != wanted).then_some(first)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exact_name_wins_over_a_similar_one() {
        let names = ["Start X (m)", "start_x"];
        assert_eq!(find_name(names.into_iter(), "start_x"), Some(1));
        assert_eq!(find_name(names.into_iter(), "STARTX"), Some(1));
        assert_eq!(find_name(names[..1].iter().copied(), "STARTX"), Some(0));
        let layers = ["Joints (east)", "Joints (west)"];
        let found = ["joints (WEST)", "Joints", "Joints (north)"]
            .map(|it| find_name(layers.into_iter(), it));
        assert_eq!(found, [Some(1), None, None]);
        assert_eq!(find_name(["%"].into_iter(), "#"), None);
    }
}
