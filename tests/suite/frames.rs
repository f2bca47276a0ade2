//! Maps in degrees, on steep faces and in unequal voxels give what the same map gives on a plain grid,
//! and are written back where they came from.

use std::path::Path;

use segproc_geom::{Point, Segment};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::*;

const QUICK: &str = "--fit none --no-intervals";

/// The outline of the twelve traces of `forms`.
fn outline() -> Vec<Point<2>> {
    let text = std::fs::read_to_string(data("forms/window.csv")).unwrap();
    let vertex = |line: &str| {
        let (x, y) = line.split_once(',').unwrap();
        Point::from([x, y].map(|it| it.trim().parse::<f64>().unwrap()))
    };
    text.lines().skip(1).map(vertex).collect()
}

/// That map as `map.csv`, with an attribute, and with each point moved by `place`.
fn moved(place: impl Fn([f64; 2]) -> Vec<f64>) -> TempDir {
    let folder = TempDir::new().unwrap();
    succeed(
        &data("forms"),
        &format!(
            "lengths endpoints.csv --window window.csv {QUICK} --fragments {}",
            folder.path().join("plain.geojson").display()
        ),
    );
    let ring = outline();
    let spell = |points: &[Point<2>]| {
        let vertex = |point: &Point<2>| {
            let numbers = place((point - ring[0]).into());
            numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
        };
        points.iter().map(vertex).collect::<Vec<_>>().join(",")
    };
    let mut table = "WKT;length;code\n".to_owned();
    for feature in read_json(folder.path().join("plain.geojson"))["features"].as_array().unwrap() {
        let numbers = numbers(&feature["geometry"]["coordinates"]);
        let points: Vec<Point<2>> = numbers.chunks(2).map(Point::from_slice).collect();
        table += &format!("LINESTRING ({});1,5;007\n", spell(&points));
    }
    table += &format!("POLYGON (({}));;\n", spell(&[&ring[..], &ring[..1]].concat()));
    std::fs::write(folder.path().join("map.csv"), table).unwrap();
    folder
}

/// The values of `forms/expected.tsv`, with the lengths to a relative `tolerance`.
#[track_caller]
fn is_the_map(folder: &Path, line: &str, tolerance: f64) -> Value {
    let got = json(folder, &format!("directions {line}"));
    assert_eq!(joined(&got["counts"]["censored"]), "6,4,2", "{line}");
    close(number(&got["visible"]["total"]), 1000.0, 1000.0 * tolerance, line);
    close(number(&got["window"]["size"]), 52_800.0, 2.0 * 52_800.0 * tolerance, line);
    close(number(&got["mean_azimuth"]), 65.2, 0.1, line);
    got
}

/// The first fragment that is written starts where the first trace of `map.csv` does.
fn comes_back(folder: &Path, flags: &str, tolerance: f64) -> Value {
    succeed(folder, &format!("lengths map.csv {flags} {QUICK} --fragments out.geojson"));
    let written = read_json(folder.join("out.geojson"));
    let text = std::fs::read_to_string(folder.join("map.csv")).unwrap();
    let first = text.split(['(', ',']).nth(1).unwrap().split(' ').map(|it| it.parse().unwrap());
    let start = numbers(&written["features"][0]["geometry"]["coordinates"][0]);
    assert_eq!(start.len(), first.clone().count());
    start.into_iter().zip(first).for_each(|(got, want)| close(got, want, tolerance, flags));
    written
}

/// Metres east and north to degrees, by the ellipsoid's two curvatures. Over 300 m that holds to
/// 10⁻⁴, since the parallels' radius changes by the distance times tan(latitude)/6400 km.
fn degrees([east, north]: [f64; 2], origin: [f64; 2]) -> [f64; 2] {
    let (radius, squared_eccentricity) = (6_378_137.0, 0.006_694_379_990_14);
    let (sin, cos) = origin[1].to_radians().sin_cos();
    let w = (1.0 - squared_eccentricity * sin * sin).sqrt();
    let longitude = origin[0] + (east * w / radius / cos).to_degrees();
    let latitude = (north * w.powi(3) / radius / (1.0 - squared_eccentricity)).to_degrees();
    [if longitude > 180.0 { longitude - 360.0 } else { longitude }, origin[1] + latitude]
}

#[test]
fn degrees_are_measured_in_metres_anywhere_and_written_back() {
    for origin in [[21.0, 60.0], [-70.0, -33.0], [179.999, -17.0]] {
        let folder = moved(|point| degrees(point, origin).to_vec());
        let got = is_the_map(folder.path(), "map.csv --crs EPSG:4326", 1e-4);
        assert_eq!(got["input"]["unit"], "m");
        assert!(number(&got["input"]["scale_error"]) < 1e-6);
        let written = comes_back(folder.path(), "--crs EPSG:4326", 1e-10);
        assert_eq!(written["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::4326");
    }
}

#[test]
fn web_mercator_loses_its_stretch_unless_it_is_taken_as_local() {
    let folder = moved(|point| {
        let [longitude, latitude] = degrees(point, [10.0, 60.0]).map(f64::to_radians);
        vec![6_378_137.0 * longitude, 6_378_137.0 * latitude.tan().asinh()]
    });
    is_the_map(folder.path(), "map.csv --crs EPSG:3857", 1e-4);
    comes_back(folder.path(), "--crs EPSG:3857", 1e-6);
    let stretched = json(folder.path(), "directions out.geojson --crs local");
    close(number(&stretched["visible"]["total"]), 2000.0, 10.0, "1/cos 60°, on a sphere");
    refuses(folder.path(), "directions out.geojson --crs EPSG:4326", &["3857", "--crs"]);
}

/// On a plane that dips towards 200°.
fn tilted(dip: f64) -> TempDir {
    let (sin, cos) = dip.to_radians().sin_cos();
    let (turn_sin, turn_cos) = 20f64.to_radians().sin_cos();
    moved(|[right, up]| {
        let [x, y] = [right, up * cos];
        vec![5e5 + turn_cos * x + turn_sin * y, 6e6 + turn_cos * y - turn_sin * x, 100.0 + up * sin]
    })
}

#[test]
fn a_steep_face_is_measured_in_its_plane_with_its_window() {
    for dip in [40.0, 89.9] {
        let folder = tilted(dip);
        let face = &is_the_map(folder.path(), "map.csv", 1e-6)["input"]["face"];
        close(number(&face["dip"]), dip, 1e-6, "the dip");
        close(number(&face["dip_direction"]), 200.0, 1e-6, "its direction");
        assert!(succeed(folder.path(), "network map.csv").contains("up the dip"));
        comes_back(folder.path(), "", 1e-6);
    }
}

#[test]
fn a_gentle_slope_is_seen_from_above_unless_its_plane_is_asked_for() {
    let folder = tilted(20.0);
    for flag in ["", "--view above"] {
        let got = json(folder.path(), &format!("directions map.csv {flag}"));
        close(number(&got["window"]["size"]), 52_800.0 * 20f64.to_radians().cos(), 1e-3, flag);
        assert_eq!(got["warnings"].as_array().unwrap().len(), usize::from(flag.is_empty()));
    }
    is_the_map(folder.path(), "map.csv --view plane", 1e-6);
    refuses(folder.path(), "directions map.csv --view 3d", &["window is planar", "bbox"]);
    let in_space = json(folder.path(), "directions map.csv --view 3d --window bbox");
    close(number(&in_space["visible"]["total"]), 1000.0, 0.01, "in space");
}

#[test]
fn a_pattern_simulated_on_a_face_or_in_degrees_reads_back_in_its_frame() {
    let on_globe = moved(|point| degrees(point, [21.0, 60.0]).to_vec());
    for (folder, flags) in [(tilted(70.0), ""), (on_globe, "--crs EPSG:4326")] {
        let model = "poisson --intensity 0.002 --lengths fixed:20 --save-model m.toml";
        succeed(folder.path(), &format!("simulate {model} --window map.csv {flags} --seed 1"));
        for name in ["p.gpkg", "p.geojson"] {
            succeed(folder.path(), &format!("simulate --model m.toml --seed 1 -o {name}"));
            let got = json(folder.path(), &format!("directions {name}"));
            close(number(&got["visible"]["max"]), 20.0, 1e-4, name);
            close(number(&got["window"]["size"]), 52_800.0, 10.0, name);
        }
    }
}

#[test]
fn each_axis_has_its_own_scale() {
    let folder = moved(|[x, y]| vec![x / 0.5, y / 4.0]);
    is_the_map(folder.path(), "map.csv --scale 0.5,4", 1e-5);
    comes_back(folder.path(), "--scale 0.5,4", 1e-9);
    refuses(folder.path(), "lengths map.csv --scale 0.5,4 --window disc:0,0,90", &["disc"]);
    refuses(folder.path(), "lengths map.csv --scale 1,5", &["1.5", "1,5,1"]);

    std::fs::write(folder.path().join("scan.csv"), "x1,y1,z1,x2,y2,z2\n1,1,1,2,2,2\n").unwrap();
    let got = json(folder.path(), "directions scan.csv --scale 2,2,1 --window cylinder:0,0,5,0,3");
    let fibre = Segment::<3>::new([0.0; 3], [2.0, 2.0, 1.0]).unwrap();
    close(number(&got["visible"]["total"]), fibre.length(), 1e-12, "the length");
    close(number(&got["window"]["size"]), 300.0 * std::f64::consts::PI, 1e-9, "the volume");
}

#[test]
fn fragments_carry_their_attributes_under_names_that_clash_with_none() {
    let folder = moved(|point| point.to_vec());
    let properties = &comes_back(folder.path(), "", 0.0)["features"][0]["properties"];
    assert_eq!((&properties["input_length"], &properties["code"]), (&1.5.into(), &"007".into()));
}

#[test]
fn neither_the_samples_nor_our_own_patterns_are_taken_for_degrees() {
    let folder = with_samples();
    let simulate = "simulate poisson --window box:50,50,51,51 --intensity 50 --lengths fixed:0.1";
    for name in ["p.geojson", "p.gpkg"] {
        succeed(folder.path(), &format!("{simulate} --seed 1 -o {name}"));
    }
    for map in
        ["joints.csv --window outcrop.geojson", "quarry.zip", "cell.csv", "p.geojson", "p.gpkg"]
    {
        assert!(
            !run(folder.path(), &format!("directions {map}")).err.contains("longitude"),
            "{map}"
        );
    }
}

#[test]
fn every_kind_of_system_is_written_so_that_it_reads_back() {
    let folder = moved(|point| point.to_vec());
    succeed(folder.path(), &format!("lengths map.csv {QUICK} --fragments plain.geojson"));
    let mut map = read_json(folder.path().join("plain.geojson"));
    for (declared, in_geopackage) in [
        ("urn:ogc:def:crs:ESRI::102003", None),
        ("+proj=utm +zone=32", None),
        ("urn:ogc:def:crs,crs:EPSG::25832,crs:EPSG::7837", Some("urn:ogc:def:crs:EPSG::25832")),
    ] {
        map["crs"]["properties"]["name"] = declared.into();
        std::fs::write(folder.path().join("in.geojson"), map.to_string()).unwrap();
        let through = |name: &str| {
            succeed(folder.path(), &format!("lengths in.geojson {QUICK} --fragments {name}"));
            succeed(folder.path(), &format!("lengths {name} {QUICK} --fragments last.geojson"));
            read_json(folder.path().join("last.geojson"))["crs"]["properties"]["name"].clone()
        };
        assert_eq!(through("out.geojson"), declared);
        assert_eq!(through("out.gpkg"), in_geopackage.unwrap_or(declared));
    }
}

#[test]
fn a_geopackage_that_is_open_elsewhere_is_not_replaced() {
    let folder = moved(|point| point.to_vec());
    let line = format!("lengths map.csv {QUICK} --fragments out.gpkg");
    succeed(folder.path(), &line);
    let before = std::fs::read(folder.path().join("out.gpkg")).unwrap();
    std::fs::write(folder.path().join("out.gpkg-wal"), "").unwrap();
    refuses(folder.path(), &format!("{line} --scale 2"), &["out.gpkg-wal", "close it"]);
    assert_eq!(std::fs::read(folder.path().join("out.gpkg")).unwrap(), before);
}

#[test]
fn a_projection_of_the_world_is_warned_of_and_a_local_grid_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let table = "x1,y1,x2,y2\n500000,6700000,500100,6700000\n500000,6700050,500030,6700090\n";
    std::fs::write(folder.path().join("t.csv"), table).unwrap();
    for (crs, is_of_world) in [("EPSG:4087", true), ("EPSG:6933", true), ("EPSG:32633", false)] {
        let got = json(folder.path(), &format!("lengths t.csv --fit none --crs {crs}"));
        assert_eq!(got["warnings"].to_string().contains("maps of the world"), is_of_world, "{crs}");
    }
}
