//! No modules of this crate import each other in a circle.
//!
//! A module may use its parent and its children. Any other use is an arrow between two siblings:
//! the modules themselves, or the folders that they are in.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A path from the crate's root, such as `["table", "rows"]`.
type Name = Vec<String>;

/// For each module, the paths into this crate that its code spells out.
type Uses = BTreeMap<Name, Vec<Name>>;

fn read_sources(folder: &Path, parent: &[String], uses: &mut Uses) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let mut module = parent.to_vec();
        match path.file_stem().unwrap().to_str().unwrap() {
            "lib" | "mod" => {}
            stem => module.push(stem.to_owned()),
        }
        if path.is_dir() {
            read_sources(&path, &module, uses);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let paths = paths_in(&std::fs::read_to_string(&path).unwrap(), &module);
            uses.insert(module, paths);
        }
    }
}

/// The words and marks of the code, without its comment lines and tests. `::` is the one mark `/`.
fn tokens(source: &str) -> Vec<String> {
    let lines = source.lines().take_while(|line| *line != "mod tests {");
    let mut spaced = String::new();
    for line in lines.filter(|line| !line.trim_start().starts_with("//")) {
        for c in line.replace("::", "/").chars().chain([' ']) {
            if c.is_alphanumeric() || c == '_' {
                spaced.push(c)
            } else {
                spaced.extend([' ', c, ' '])
            }
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

fn paths_in(source: &str, module: &Name) -> Vec<Name> {
    let tokens = tokens(source);
    let mut rest = &tokens[..];
    let mut paths = Vec::new();
    while let [first, second, ..] = rest {
        let is_rooted = ["crate", "super", "self"].contains(&first.as_str()) && second == "/";
        if is_rooted {
            expand(&mut rest, module.clone(), &mut paths);
        } else if first == "use" && module.is_empty() {
            // The root names its children with no prefix.
            rest = &rest[1..];
            expand(&mut rest, Name::new(), &mut paths);
        } else {
            rest = &rest[1..];
        }
    }
    paths
}

/// Takes one path or tree of paths, such as `a::{b, c::d}`, off the front of `rest`.
fn expand(rest: &mut &[String], mut path: Name, paths: &mut Vec<Name>) {
    match rest.split_off_first().unwrap().as_str() {
        "{" => {
            while rest[0] != "}" {
                expand(rest, path.clone(), paths);
                *rest = &rest[usize::from(rest[0] == ",")..];
            }
            *rest = &rest[1..];
            return;
        }
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" => {}
        word => path.push(word.to_owned()),
    }
    if rest[0] == "/" {
        *rest = &rest[1..];
        expand(rest, path, paths);
    } else {
        paths.push(path);
    }
}

/// The module that defines what `path` names, even if a parent re-exports it.
fn home(path: &[String], uses: &Uses) -> Name {
    let depth = (0..=path.len()).rfind(|depth| uses.contains_key(&path[..*depth])).unwrap();
    let module = &path[..depth];
    let is_export = |other: &&Name| {
        other.len() > depth + 1 && other.starts_with(module) && other.last() == path.get(depth)
    };
    uses[module].iter().find(is_export).map_or(module.to_vec(), |export| home(export, uses))
}

/// The arrows that lie on a circle or between circles.
fn circles(uses: &Uses) -> BTreeSet<[String; 2]> {
    let mut arrows = BTreeSet::new();
    for (user, paths) in uses {
        for used in paths.iter().map(|path| home(path, uses)) {
            if let Some(fork) = user.iter().zip(&used).position(|(a, b)| a != b) {
                arrows.insert([user[..=fork].join("/"), used[..=fork].join("/")]);
            }
        }
    }
    loop {
        let all = arrows.clone();
        let is_used = |module: &String| all.iter().any(|[_, to]| to == module);
        let is_user = |module: &String| all.iter().any(|[from, _]| from == module);
        arrows.retain(|[from, to]| is_used(from) && is_user(to));
        if arrows == all {
            return arrows;
        }
    }
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let mut uses = Uses::new();
    read_sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), &[], &mut uses);
    assert_eq!(home(&["table".into(), "Row".into()], &uses), ["table", "rows"]);
    assert_eq!(circles(&uses), BTreeSet::new());
}

#[test]
fn a_circle_is_found_through_exports_folders_and_inline_paths() {
    let mut uses = Uses::new();
    for (module, source) in [
        ("", "pub use a::{A, Other};"),
        ("a", "fn f() { crate::b::g(); }"),
        ("b", "use self::inner::g;"),
        ("b inner", "use crate::{A, c::{self, C}};"),
        ("c", "// crate::a::A"),
    ] {
        let module: Name = module.split_whitespace().map(String::from).collect();
        uses.insert(module.clone(), paths_in(source, &module));
    }
    assert_eq!(Vec::from_iter(circles(&uses)), [["a", "b"], ["b", "a"]]);
}
