//! Files that other programs saved give the values that their sources state. As in `real.rs`, this
//! test is ignored unless asked for.

use crate::support::*;

/// The file, its flags, the features, and their total length with half its last digit.
#[rustfmt::skip]
const FILES: [(&str, &str, usize, f64, f64); 12] = [
    ("fracpaq_tile4/Tile 4 No BG.svg", "", 2230, 44_784.01, 0.005),
    ("harz_face/fractures_georef.geojson", "--view 3d", 468, 254.615, 0.0005),
    ("harz_face/fractures_georef.geojson", "--view above", 468, 177.589, 0.0005),
    ("imagej_rois/line1.roi", "", 1, 178.443, 0.0005),
    ("imagej_rois/line2.roi", "", 1, 32.062, 0.0005),
    ("imagej_rois/polyline.roi", "", 1, 205.850, 0.0005),
    ("imagej_rois/freeline.roi", "", 1, 206.733, 0.0005),
    ("malawi_faults/MAFD_Faults.kml", "--scale 0.001", 113, 4519.26, 0.005),
    ("malawi_faults/MAFD.gmt", "--scale 0.001", 113, 4519.26, 0.005),
    ("open_ia_fibres/5_ROI_Segmented-FCPRev7.csv", "", 40, 5145.35, 0.005),
    ("porepy_vikso/Vikso_1to10.csv", "", 66, 48.0882, 0.00005),
    ("tibet_sutures/sutures.geojson", "--crs EPSG:4326 --scale 0.001", 18, 11_699.9, 0.05),
];

#[test]
#[ignore = "needs SEGPROC_REAL_DATA"]
fn every_file_gives_its_source_s_total() {
    let folder = real_data();
    for (file, flags, features, total, tolerance) in FILES {
        let words: Vec<&str> =
            ["directions", file, "--json"].into_iter().chain(flags.split_whitespace()).collect();
        let run = run_words(&folder, &words, "");
        let got: serde_json::Value = serde_json::from_str(&run.out).expect(&run.err);
        assert_eq!(got["counts"]["traces"], features, "{file}");
        close(number(&got["visible"]["total"]), total, tolerance, file);
    }
    let face = json(&folder, "directions harz_face/fractures_georef.geojson");
    close(number(&face["input"]["face"]["dip"]), 70.0, 0.5, "the dip");
    let undeclared = json(&folder, "directions tibet_sutures/sutures.geojson");
    assert!(undeclared["warnings"].to_string().contains("longitude"));
}
