//! The tables of known programs: each is a general layout under other headings.

use super::{Header, Row};
use crate::content::Depth;

pub(super) struct Program {
    pub(super) name: &'static str,
    /// Each heading, normalised, with its role. The program is known by having them all.
    roles: &'static [(&'static str, &'static str)],
    /// The same for those that it may lack.
    optional: &'static [(&'static str, &'static str)],
    /// The table is not this program's if one of these columns has been filled in.
    unless: &'static [&'static str],
    pub(super) y_down: bool,
    /// What its z is.
    pub(super) depth: Depth,
    /// It writes z for a flat image too.
    pub(super) pads_z: bool,
    /// Its rows are the legs of traces, and those of one trace share an id.
    pub(super) lists_legs: bool,
}

/// The role of a length along the bends, in a table that has only the ends.
pub(super) const BENT_LENGTH: &str = "curvedlength";

/// The role of a column that tells separate images apart.
pub(super) const IMAGE: &str = "imagenumber";

pub(super) const ANY: Program = Program {
    name: "",
    roles: &[],
    optional: &[],
    unless: &[],
    y_down: false,
    depth: Depth::Volume,
    pads_z: false,
    lists_legs: false,
};

#[rustfmt::skip]
const PROGRAMS: &[Program] = &[
    Program {
        name: "CloudCompare Compass",
        roles: &[("traceid", "id"), ("pointid", "pointid"), ("startx", "startx"), ("startz", "startz")],
        depth: Depth::Surface,
        lists_legs: true,
        ..ANY
    },
    Program {
        name: "ArcGIS",
        roles: &[("origfid", "id"), ("pointx", "x"), ("pointy", "y")],
        optional: &[("pointz", "z")],
        unless: &["traceid", "trace"],
        depth: Depth::Heights,
        ..ANY
    },
    // The same points, once their coordinates have been added by hand.
    Program {
        name: "ArcGIS",
        roles: &[("origfid", "id")],
        unless: &["traceid", "trace", "id", "fibreid", "fiberid"],
        ..ANY
    },
    Program {
        name: "open_iA",
        roles: &[
            ("realx1", "x1"), ("realy1", "y1"), ("realz1", "z1"),
            ("realx2", "x2"), ("realy2", "y2"), ("realz2", "z2"),
        ],
        optional: &[("label", "id")],
        ..ANY
    },
    Program {
        name: "Ridge Detection",
        roles: &[("contourid", "id"), ("pos", "vertexindex")],
        optional: &[("frame", IMAGE)],
        y_down: true,
        ..ANY
    },
    Program {
        name: "AnalyzeSkeleton",
        roles: &[
            ("v1x", "x1"), ("v1y", "y1"), ("v1z", "z1"),
            ("v2x", "x2"), ("v2y", "y2"), ("v2z", "z2"),
        ],
        optional: &[("branchlength", BENT_LENGTH)],
        y_down: true,
        pads_z: true,
        ..ANY
    },
    Program { name: "PorePy", roles: &[("ptx", "x"), ("pty", "y")], ..ANY },
];

impl Program {
    /// The program that wrote `header`, whose columns then get their roles.
    pub(super) fn adopt(header: &mut Header, below: &[Row]) -> &'static Self {
        let has = |(heading, _): &(&str, &str)| header.find(&[heading]).is_some();
        let is_filled = |heading: &&str| {
            let column = header.find(&[heading]);
            column.is_some_and(|it| below.iter().any(|row| !matches!(row.cell(it), "" | "0")))
        };
        let fits = |it: &&Self| it.roles.iter().all(has) && !it.unless.iter().any(is_filled);
        let Some(program) = PROGRAMS.iter().find(fits) else { return &ANY };
        for (heading, role) in program.roles.iter().chain(program.optional) {
            if let Some(column) = header.find(&[heading]) {
                header.assign(column, role);
            }
        }
        program
    }
}
