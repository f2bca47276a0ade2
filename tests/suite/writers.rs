//! What is written reads back the same.

use proptest::prelude::*;
use segproc_geom::Trace;
use segproc_io::{AnyMap, Crs, Format, Frame, Geometry, Input, Layer, ReadOptions, SetKey};

use crate::support::*;

fn written(format: Format, traces: &[Trace<2>], set: &str, frame: &Frame) -> Vec<u8> {
    let rows = traces.iter().map(|trace| (Geometry::line(trace, frame), vec![set.into()]));
    let mut bytes = Vec::new();
    segproc_io::write_layers(&mut bytes, format, vec![Layer::new("traces", &["set"], rows)], frame)
        .unwrap();
    bytes
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn each_writer_round_trips(
        paths in prop::collection::vec(prop::collection::vec((0.0..100.0, 0.0..100.0), 2..5), 1..8),
        set in "[a-zÅö石][a-z ,;\"'<&]{0,8}[a-z]",
    ) {
        let place = |&(x, y): &(f64, f64)| [x + 4e5, y + 6.7e6].into();
        let traces: Vec<_> = paths.iter().map(|path| Trace::new(path.iter().map(place)).unwrap()).collect();
        let frame = Frame::new(1.0, false, Crs::parse("EPSG:32635")).unwrap();
        let mut options = ReadOptions::default();
        options.by = Some(SetKey::Column("set".into()));
        for name in ["t.csv", "t.tsv", "t.geojson", "t.gpkg"] {
            let format = Format::of(name.as_ref()).unwrap();
            let input = Input::bytes(name, written(format, &traces, &set, &frame));
            let AnyMap::Planar(map) = segproc_io::read_map(&[input], &options).unwrap() else { panic!("{name}") };
            prop_assert_eq!(map.observation().traces(), &traces[..]);
            prop_assert_eq!(map.set_names(), std::slice::from_ref(&set));
            prop_assert_eq!(map.frame().crs().is_some(), !name.ends_with("sv"));
        }
    }
}

#[test]
fn a_formula_stays_text_in_a_spreadsheet() {
    let traces = [Trace::straight([0.0, 0.0], [1.0, 1.0]).unwrap()];
    let frame = Frame::new(1.0, false, None).unwrap();
    for name in ["=SUM(A1)", "+SUM(A1)", "-SUM(A1)", "@SUM(A1)"] {
        let text = String::from_utf8(written(Format::Csv, &traces, name, &frame)).unwrap();
        assert!(text.contains(&format!("'{name}")), "{text}");
    }
}

#[test]
fn the_layers_of_an_image_are_warned_of_only_when_they_are_written() {
    let folder = tempfile::tempdir().unwrap();
    let image =
        r#"<svg xmlns="http://www.w3.org/2000/svg"><path d="M1 1L5 9" stroke="red"/></svg>"#;
    std::fs::write(folder.path().join("in.svg"), image).unwrap();
    std::fs::write(folder.path().join("in.csv"), "x1,y1,x2,y2\n1,1,5,9\n").unwrap();
    for (line, times) in [
        ("lengths in.svg --fragments out.csv", 1),
        ("lengths in.csv --y-down --fragments out.csv", 1),
        ("network in.svg -o out.geojson", 1),
        ("network in.svg --nodes nodes.csv --branches out.csv", 1),
        ("clean in.svg -o out.csv", 1),
        ("lengths in.svg -o out.csv", 0),
        ("network in.svg", 0),
        ("lengths in.csv --fragments out.csv", 0),
    ] {
        let got = run(folder.path(), &format!("{line} --json"));
        assert_eq!(got.code, Some(0), "{line}: {}", got.err);
        for text in [got.out, got.err] {
            assert_eq!(text.matches("so read them with --y-down").count(), times, "{line}: {text}");
        }
    }
}

#[test]
fn fragments_of_a_scaled_image_lie_on_the_original() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("in.csv"), "x1,y1,x2,y2\n10,20,30,60\n").unwrap();
    succeed(folder.path(), "lengths in.csv --y-down --scale 0.5 --fragments out.geojson");
    let features = &read_json(folder.path().join("out.geojson"))["features"];
    assert_eq!(numbers(&features[0]["geometry"]["coordinates"]), [10.0, 20.0, 30.0, 60.0]);
}
