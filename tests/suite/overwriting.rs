//! No input is overwritten, by whichever name an output reaches it.

use std::fs::File;
use std::process::Command;

use crate::support::*;

const MAP: &str = "x1,y1,x2,y2\n1,1,4,5\n2,6,7,7\n";

fn folder_with_map() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("map.csv"), MAP).unwrap();
    folder
}

#[test]
fn redirected_streams_do_not_reach_an_input() {
    let folder = folder_with_map();
    let map = folder.path().join("map.csv");
    let lengths = |arguments: &[&str]| {
        let mut command = Command::new(binary());
        command.current_dir(folder.path()).arg("lengths").args(arguments);
        command
    };
    let code = |command: &mut Command| command.output().unwrap().status.code();
    let reading = || File::open(&map).unwrap();
    let appending = File::options().append(true).open(&map).unwrap();
    assert_eq!(code(lengths(&["-", "-o", "map.csv"]).stdin(reading())), Some(2));
    assert_eq!(code(lengths(&["map.csv"]).stdout(appending)), Some(2));
    assert_eq!(code(lengths(&["-", "-o", "curves.csv"]).stdin(reading())), Some(0));
    assert_eq!(std::fs::read_to_string(&map).unwrap(), MAP);
}

#[test]
fn links_do_not_reach_an_input_or_a_part_of_a_shapefile() {
    let folder = folder_with_map();
    let path = |name: &str| folder.path().join(name);
    std::fs::hard_link(path("map.csv"), path("linked.csv")).unwrap();
    refuses(folder.path(), "lengths map.csv -o linked.csv", &["overwrite an input"]);

    std::fs::write(path("joints.DBF"), "attributes").unwrap();
    std::fs::hard_link(path("joints.DBF"), path("table.csv")).unwrap();
    refuses(folder.path(), "lengths joints.shp -o table.csv", &["overwrite an input"]);
}
