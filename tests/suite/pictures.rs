//! What the pictures draw, read back from their coordinates.

use segproc_geom::{Axis, Trace};
use segproc_plot::{Figure, MapPlot, Rose, Style};

use crate::support::*;

/// The vertices of the first path of a class. On the page, y grows downwards.
fn vertices(figure: &Figure, class: &str) -> Vec<[f64; 2]> {
    let svg = figure.to_svg();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let path =
        document.descendants().find(|node| node.attribute("class") == Some(class)).expect(class);
    let words = path
        .attribute("d")
        .unwrap()
        .split(['M', 'L', 'Z', ' ', ','])
        .filter(|word| !word.is_empty());
    words.map(|word| word.parse().unwrap()).collect::<Vec<f64>>().as_chunks().0.to_vec()
}

/// Degrees clockwise from the top of the page.
fn bearing(from: [f64; 2], to: [f64; 2]) -> f64 {
    (to[0] - from[0]).atan2(from[1] - to[1]).to_degrees()
}

#[test]
fn north_is_up_and_thirty_degrees_is_drawn_at_thirty() {
    let window = unit_box();
    let axis = Axis::from_azimuth(30f64.to_radians());
    let trace = Trace::straight([0.1, 0.1], [0.5, 0.1 + 0.4 * 3f64.sqrt()]).unwrap();
    let map = MapPlot::new("Map", Some(&window)).traces("one", [&trace], Style::strong()).figure();
    let ends = vertices(&map, "traces");
    close(bearing(ends[0], ends[1]), 30.0, 0.1, "trace");

    let rose = Rose::new("Rose").spokes("one", [(axis, 1.0)], Style::strong()).figure();
    let ends = vertices(&rose, "spokes");
    close(bearing(ends[0], ends[1]).rem_euclid(180.0), 30.0, 0.1, "spoke");

    // The third of fifteen classes runs from 24° to 36°.
    let shares = (0..15).map(|class| f64::from(class == 2));
    let petals =
        vertices(&Rose::new("Rose").petals("one", shares, Style::strong()).figure(), "petals");
    let centre = [0, 1].map(|k| (ends[0][k] + ends[1][k]) / 2.0);
    let rim =
        petals.iter().filter(|point| (point[0] - centre[0]).hypot(point[1] - centre[1]) > 50.0);
    close(mean(rim.map(|point| bearing(centre, *point).rem_euclid(180.0))).0, 30.0, 0.1, "petal");
}

#[test]
fn a_sets_name_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let name = "<script>alert(1)</script> & Ström";
    let rows =
        (1..9).map(|k| format!("0.{k},0.1,0.5,0.{k}5,{}\n", if k > 4 { name } else { "plain" }));
    std::fs::write(
        folder.path().join("in.csv"),
        format!("x1,y1,x2,y2,set\n{}", rows.collect::<String>()),
    )
    .unwrap();
    for command in ["lengths", "directions", "network"] {
        succeed(
            folder.path(),
            &format!("{command} in.csv --window box:0,0,1,1 --by set --plot p.svg --report r.html"),
        );
        let [svg, html] = ["p.svg", "r.html"]
            .map(|file| std::fs::read_to_string(folder.path().join(file)).unwrap());
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(
            command == "network"
                || document
                    .descendants()
                    .any(|node| node.text().is_some_and(|text| text.contains(name))),
            "{command}"
        );
        assert!(
            html.contains("alert(1)") && html.contains("Ström") && !html.contains("<script"),
            "{command}"
        );
    }
}
