use segproc_io::{Format, Input, ReadOptions, ReadWarningKind, write_layers};

use super::*;
use crate::{Analysis, ErrorKind, WarningKind};

const PIECES: &str = "id,x1,y1,x2,y2,kind,aperture
a,100,100,200,100,joint,0.5
b,200,100,600,100,vein,1.5
c,300,300,300,700,joint,2.5
";

fn read(table: &str, by: Option<&str>) -> Dataset {
    let mut options = ReadOptions::default();
    options.window = Some("box:0,0,1000,1000".parse().unwrap());
    let input = [Input::bytes("map.csv", table)];
    match by {
        Some(by) => Dataset::read_by(&input, &options, &by.parse().unwrap(), &Run::new()).unwrap(),
        None => Dataset::read(&input, &options).unwrap(),
    }
}

fn cleaned(data: &Dataset) -> Clean {
    clean(data, &CleanOptions::default(), &Run::new()).unwrap()
}

fn csv(result: &Clean) -> String {
    let mut text = Vec::new();
    write_layers(&mut text, Format::Csv, result.layers(), &result.frame()).unwrap();
    String::from_utf8(text).unwrap()
}

fn kinds(result: &Clean) -> Vec<WarningKind> {
    result.warnings().iter().map(Warning::kind).collect()
}

#[test]
fn a_joined_trace_has_the_attributes_of_its_longest_piece_and_says_so() {
    let result = cleaned(&read(PIECES, None));
    let expected = "WKT,trace,id,kind,aperture
\"LINESTRING (100 100,200 100,600 100)\",b,b,vein,1.5
\"LINESTRING (300 300,300 700)\",c,c,joint,2.5
";
    assert_eq!(csv(&result), expected);
    assert_eq!(kinds(&result), [WarningKind::MixedAttributes]);
    assert!(result.warnings()[0].to_string().contains("differ in \"kind\", and"));
    assert_eq!(csv(&cleaned(&read(expected, None))), expected);
}

#[test]
fn sets_keep_pieces_apart_and_get_a_column_only_if_none_holds_them() {
    let result = cleaned(&read(PIECES, Some("kind")));
    assert_eq!((result.count(ChangeKind::Join), kinds(&result)), (0, vec![]));
    assert_eq!(result.dataset().set_names(), ["joint", "vein"]);
    assert!(csv(&result).starts_with("WKT,trace,id,kind,aperture\n"));
    assert!(csv(&cleaned(&read(PIECES, Some("file")))).starts_with("WKT,trace,set,id,"));
}

#[test]
fn damage_is_warned_of_only_if_it_is_left_and_not_on_purpose() {
    let leg = |at: u32| {
        format!("{},{},{},{}\n", 50 + 20 * at, 500 + at % 2 * 5, 70 + 20 * at, 505 - at % 2 * 5)
    };
    let zigzag = read(&format!("x1,y1,x2,y2\n{}", (0..30).map(leg).collect::<String>()), None);
    let pieces = WarningKind::Reading(ReadWarningKind::TracesInPieces);
    assert!(zigzag.warnings()[0].to_string().ends_with("; `clean` joins them"));
    let with_angle = |join_angle| {
        let options = CleanOptions { join_angle, straighten: Some(0.0), ..CleanOptions::default() };
        clean(&zigzag, &options, &Run::new()).unwrap()
    };
    assert_eq!(kinds(&with_angle(Some(10.0))), [pieces]);
    assert_eq!(with_angle(Some(10.0)).warnings()[0].options(), ["join_angle"]);
    assert_eq!(kinds(&with_angle(Some(0.0))), []);
    assert_eq!(kinds(&with_angle(Some(40.0))), []);
    assert_eq!(with_angle(Some(40.0)).dataset().feature_count(), 1);
    // No leg carries straight on, so by default nothing shows that they are one trace.
    assert_eq!(kinds(&with_angle(None)), [pieces]);
}

#[test]
fn traces_in_space_come_with_the_way_to_read_them_again() {
    let table = "x1,y1,z1,x2,y2,z2\n0,0,0,9,1,2\n1,5,9,7,7,0\n3,9,4,4,0,8\n";
    let result =
        cleaned(&Dataset::read(&[Input::bytes("fibres", table)], &ReadOptions::default()).unwrap());
    assert_eq!(result.warnings().last().unwrap().options(), ["view"]);
    let mut options = ReadOptions::default();
    options.view = Some(segproc_io::Viewpoint::Space);
    assert_eq!(
        Dataset::read(&[Input::bytes("again", csv(&result))], &options).unwrap().dimension(),
        3
    );
}

#[test]
fn limits_out_of_range_are_refused_by_name() {
    let data = read(PIECES, None);
    let wrong = [
        ("join_angle", CleanOptions { join_angle: Some(180.0), ..CleanOptions::default() }),
        ("snap", CleanOptions { snap: Some(f64::NAN), ..CleanOptions::default() }),
        ("extend", CleanOptions { extend: Some(-1.0), ..CleanOptions::default() }),
    ];
    for (name, options) in wrong {
        let error = clean(&data, &options, &Run::new()).unwrap_err();
        assert_eq!((error.kind(), error.options()), (ErrorKind::Usage, vec![name]));
    }
}
