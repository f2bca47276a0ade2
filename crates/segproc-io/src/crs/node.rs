//! The tree that a coordinate system's well-known text spells, in any of its dialects.

/// A choice: real definitions are at most eight levels deep.
const MOST_DEPTH: usize = 32;

/// `KEYWORD["name", 1.5, CHILD[…]]`.
#[derive(Debug, Default)]
pub(super) struct Node {
    /// In upper case.
    pub(super) keyword: String,
    /// Its texts, numbers and bare words, in order.
    values: Vec<String>,
    children: Vec<Node>,
}

impl Node {
    /// The first node of `text`; `None` if it is not well formed.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let mut open: Vec<Self> = Vec::new();
        let mut word = String::new();
        let mut has_value = false;
        let mut is_quoted = false;
        for character in text.chars() {
            match character {
                '"' => {
                    is_quoted = !is_quoted;
                    has_value = true;
                }
                _ if is_quoted => word.push(character),
                '[' if open.len() < MOST_DEPTH => {
                    let keyword = std::mem::take(&mut word).to_ascii_uppercase();
                    open.push(Self { keyword, ..Self::default() });
                    has_value = false;
                }
                '[' => return None,
                ',' | ']' => {
                    if std::mem::take(&mut has_value) {
                        open.last_mut()?.values.push(std::mem::take(&mut word));
                    }
                    if character == ']' {
                        let closed = open.pop()?;
                        let Some(parent) = open.last_mut() else { return Some(closed) };
                        parent.children.push(closed);
                    }
                }
                _ if character.is_whitespace() => {}
                _ => {
                    word.push(character);
                    has_value = true;
                }
            }
        }
        None
    }

    pub(super) fn name(&self) -> &str {
        self.value(0).unwrap_or("")
    }

    pub(super) fn value(&self, index: usize) -> Option<&str> {
        self.values.get(index).map(String::as_str)
    }

    pub(super) fn number(&self, index: usize) -> Option<f64> {
        self.value(index)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    pub(super) fn is(&self, keywords: &[&str]) -> bool {
        keywords.contains(&self.keyword.as_str())
    }

    pub(super) fn children(&self) -> &[Self] {
        &self.children
    }

    pub(super) fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    /// The first node with one of `keywords`, at any depth.
    pub(super) fn find(&self, keywords: &[&str]) -> Option<&Self> {
        if self.is(keywords) {
            return Some(self);
        }
        self.children.iter().find_map(|child| child.find(keywords))
    }

    /// The system without its heights, or its way to another datum.
    pub(super) fn horizontal(&self) -> &Self {
        let is_wrapper = self.is(&["COMPD_CS", "COMPOUNDCRS", "BOUNDCRS", "SOURCECRS"]);
        self.children.first().filter(|_| is_wrapper).map_or(self, Self::horizontal)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_and_keywords_in_a_name_are_only_text() {
        let node = Node::parse("geogcs[\"not PROJCS[1], though\", UNIT[\"\", 0.5]], VERTCS[]");
        let node = node.unwrap();
        assert_eq!((node.keyword.as_str(), node.name()), ("GEOGCS", "not PROJCS[1], though"));
        assert_eq!(node.child(&["UNIT"]).unwrap().number(1), Some(0.5));
        assert!(node.find(&["PROJCS"]).is_none());
    }

    #[test]
    fn a_broken_or_endless_tree_is_none() {
        for text in ["A[1", "]", "1,2", &"A[".repeat(100_000)] {
            assert!(Node::parse(text).is_none());
        }
    }
}
