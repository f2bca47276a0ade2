//! The smooth rose, against its reference cases and simulated fibres.

use segproc_est::Level;
use segproc_est::rose::Counts;
use segproc_geom::{Axis, Probe, Stop};
use segproc_sim::rand::RngExt;
use serde_json::Value;

use crate::support::*;

fn assert_alike(got: &Value, want: &Value, tolerance: f64, what: &str) {
    match want {
        Value::Object(members) => {
            members.iter().for_each(|(key, want)| assert_alike(&got[key], want, tolerance, key))
        }
        Value::Null => assert_eq!(got, want, "{what}"),
        _ => alike(got, want, tolerance, what),
    }
}

#[test]
fn both_cases_pass_whatever_the_method() {
    for (name, method) in [("cube", ""), ("cube", "--method lp"), ("planar", "--method em")] {
        let folder = data(&format!("cases/smooth-rose/{name}"));
        let want = read_json(folder.join("expected.json"));
        let got = &json(&folder, &format!("rose counts.csv {method}"))["smooth"];
        for (key, value) in want.as_object().unwrap().iter().filter(|(key, _)| *key != "density") {
            let is_of_bounds = key == "bounds" || (key == "intervals" && !want["bounds"].is_null());
            assert_alike(&got[key], value, if is_of_bounds { 3e-3 } else { 1e-4 }, key);
        }
        for (place, index) in numbers(&want["density"]["index"]).into_iter().enumerate() {
            for key in ["index", "axis", "value"] {
                alike(
                    &got["density"][key][index as usize],
                    &want["density"][key][place],
                    1e-3,
                    key,
                );
            }
        }
    }
}

#[test]
fn sections_of_simulated_fibres_give_back_their_intensity_and_tensor() {
    let folder = tempfile::tempdir().unwrap();
    let window = "--window box:0,0,0,1,1,1";
    let fibres = "--intensity 40000 --lengths fixed:0.05 --directions fisher:0.3,0.5,1,6 --seed 1";
    succeed(folder.path(), &format!("simulate poisson {window} {fibres} -o fibres.csv"));
    let truth = json(folder.path(), &format!("directions fibres.csv {window}"));
    // Planes further apart than a fibre is long give Poisson counts.
    let rose = json(
        folder.path(),
        &format!("section fibres.csv {window} --planes dodecahedron --spacing 0.1 | rose -"),
    );
    let got = &rose["smooth"];
    let error = number(&got["se"]["log_length_intensity"]);
    close(number(&got["length_intensity"]).ln(), 2000f64.ln(), Z * error, "the intensity");
    let entries = numbers(&got["tensor"]).into_iter().zip(numbers(&truth["tensor"]));
    for ((entry, truth), error) in entries.zip(numbers(&got["se"]["tensor"])) {
        close(entry, truth, Z * error, "the tensor");
    }
    assert!(
        number(&rose["length_intensity"]) > 2000.0 * (1.0 + Z * error),
        "the spokes are too long"
    );
}

#[test]
fn the_bounds_hold_the_fit_and_the_truth_for_any_few_planes() {
    let outcomes = segproc_sim::replicate(1, 24, |rng| {
        let mut axis = |height: f64| {
            Axis::new([1.0, 1.0, height].map(|reach| reach * rng.random_range(-1.0..1.0))).unwrap()
        };
        let fibres = [axis(1.0), axis(1.0), axis(1.0), axis(1.0)];
        let normals = [axis(1.0), axis(1.0), axis(0.2), axis(0.2), axis(0.2)];
        let count = |probe: Probe<3>| {
            (probe, fibres.iter().map(|it| 1e4 * probe.exposure(*it)).sum::<f64>() as u64)
        };
        let planes = rng.random_range(3..=5);
        let counts: Vec<_> =
            normals[..planes].iter().map(|it| count(Probe::new(*it, 1.0).unwrap())).collect();
        Counts::new(&counts).unwrap().smooth(Level::default(), Stop::never()).unwrap()
    });
    for rose in outcomes {
        let bounds = rose.bounds().unwrap();
        let [least, greatest] = bounds.length_intensity();
        assert!((least..greatest).contains(&rose.length_intensity().value()));
        assert!(rose.length_intensity().covers(4e4));
        assert!(
            bounds.tensor()[0] <= *rose.tensor().matrix()
                && *rose.tensor().matrix() <= bounds.tensor()[1]
        );
    }
}

#[test]
fn steep_faces_are_told_to_add_a_floor_and_other_headings_can_be_named() {
    let folder = tempfile::tempdir().unwrap();
    let table =
        "Slope,Facing,Wall,N\n85,0,50,52\n88,40,50,47\n80,75,50,55\n90,110,50,49\n86,150,50,50\n";
    std::fs::write(folder.path().join("faces.csv"), table).unwrap();
    refuses(folder.path(), "rose faces.csv", &["--columns"]);
    let got = json(
        folder.path(),
        "rose faces.csv --columns dip=Slope,dip_direction=Facing,area=Wall,count=N",
    );
    assert!(number(&got["smooth"]["best_next_normal"][2]) > 0.95);
    assert!(unwrapped_summary(&got).contains("would help most"));
}

#[test]
fn a_main_direction_is_named_only_where_the_counts_show_one() {
    let folder = tempfile::tempdir().unwrap();
    for (rows, words) in [
        ("0,10,200\n60,10,200\n120,10,200", "No direction clearly stands out"),
        ("0,10,100\n60,10,250\n120,10,250", "The main direction is 90.0°"),
        ("0,10,100\n90,10,250", "cannot fix a main direction"),
    ] {
        std::fs::write(folder.path().join("c.csv"), format!("angle,length,count\n{rows}\n"))
            .unwrap();
        let got = json(folder.path(), "rose c.csv");
        let summary = unwrapped_summary(&got);
        assert!(summary.contains(words), "{summary}");
    }
}
