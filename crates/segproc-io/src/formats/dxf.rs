//! AutoCAD DXF: the lines, polylines, arcs and circles of model space.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use dxf::entities::EntityType;

use crate::content::{Content, Request, Vertex};
use crate::error::{ReadError, Result};

/// Half-degree steps keep an arc's length within 4·10⁻⁶.
const ARC_STEP: f64 = TAU / 720.0;

pub(super) fn read_text(text: &str, request: Request, content: &mut Content) -> Result<()> {
    // The parser takes a file that stops early for a whole one.
    if !text.trim_end().ends_with("EOF") {
        return Err(ReadError::damaged("DXF drawing", "it does not end with EOF"));
    }
    // It also takes a line's trailing blanks for part of the value.
    let lines: Vec<&str> = text.trim_start().lines().map(str::trim_end).collect();
    read(lines.join("\n").as_bytes(), request, content)
}

pub(super) fn read(mut bytes: &[u8], request: Request, content: &mut Content) -> Result<()> {
    let drawing = dxf::Drawing::load_with_encoding(&mut bytes, encoding_rs::UTF_8)
        .map_err(|error| ReadError::damaged("DXF drawing", error))?;
    let layer_colours: BTreeMap<&str, u8> = drawing
        .layers()
        .filter_map(|layer| Some((layer.name.as_str(), layer.color.index()?)))
        .collect();
    let mut unread: BTreeMap<&str, usize> = BTreeMap::new();
    content.find_attributes(&["colour".to_owned()], request);
    for (index, entity) in
        drawing.entities().enumerate().filter(|(_, entity)| !entity.common.is_in_paper_space)
    {
        let point = |p: &dxf::Point| [p.x, p.y, p.z];
        let (mut vertices, closed, normal) = match &entity.specific {
            EntityType::Line(line) => (vec![point(&line.p1), point(&line.p2)], false, None),
            EntityType::LwPolyline(line) => {
                let corners =
                    line.vertices.iter().map(|vertex| ([vertex.x, vertex.y, 0.0], vertex.bulge));
                (
                    with_bulges(corners.collect(), line.is_closed()),
                    line.is_closed(),
                    Some(&line.extrusion_direction),
                )
            }
            EntityType::Polyline(line)
                if !line.is_3d_polygon_mesh() && !line.is_polyface_mesh() =>
            {
                // A smoothed polyline also lists the control points, which are not on it.
                let on_line =
                    line.vertices().filter(|vertex| !vertex.is_spline_frame_control_point());
                let corners = on_line.map(|vertex| (point(&vertex.location), vertex.bulge));
                (
                    with_bulges(corners.collect(), line.is_closed()),
                    line.is_closed(),
                    (!line.is_3d_polyline()).then_some(&line.normal),
                )
            }
            EntityType::Circle(circle) => (
                arc(point(&circle.center), circle.radius, 0.0, TAU - ARC_STEP),
                true,
                Some(&circle.normal),
            ),
            EntityType::Arc(part) => {
                let sweep = (part.end_angle - part.start_angle).to_radians().rem_euclid(TAU);
                (
                    arc(point(&part.center), part.radius, part.start_angle.to_radians(), sweep),
                    false,
                    Some(&part.normal),
                )
            }
            other => {
                let kind = match other {
                    EntityType::Spline(_) => "SPLINE",
                    EntityType::Ellipse(_) => "ELLIPSE",
                    EntityType::Insert(_) => "INSERT (block)",
                    EntityType::Text(_) | EntityType::MText(_) => continue,
                    _ => "other",
                };
                *unread.entry(kind).or_default() += 1;
                continue;
            }
        };
        let at_entity = |error: ReadError| error.at(format!("entity {}", index + 1));
        // Flat entities lie in a plane of their own, which a mirror command turns over.
        match normal {
            Some(normal) if normal.x.hypot(normal.y) > 1e-6 * normal.z.abs() => {
                return Err(at_entity(ReadError::new(
                    "it is drawn in a tilted plane; flatten the drawing",
                )));
            }
            Some(normal) if normal.z < 0.0 => {
                vertices.iter_mut().for_each(|vertex| vertex[0] = -vertex[0])
            }
            _ => {}
        }
        content.has_z |= vertices.iter().any(|vertex| vertex[2] != 0.0);
        content.current_layer = Some(content.layers.number(&entity.common.layer));
        content.add_drawn(vertices, closed).map_err(at_entity)?;
        let colour = match entity.common.color_24_bit {
            0 => entity
                .common
                .color
                .index()
                .or(layer_colours.get(entity.common.layer.as_str()).copied())
                .unwrap_or(7)
                .to_string(),
            rgb => format!("#{:06x}", rgb & 0xFF_FFFF),
        };
        content.end_feature(None, Some(&colour));
    }
    for (kind, count) in unread {
        content.warnings.push(format!("skipped {count} {kind} entities; explode them or convert them to polylines if they are traces"));
    }
    Ok(())
}

fn arc([x, y, z]: Vertex, radius: f64, start: f64, sweep: f64) -> Vec<Vertex> {
    let steps = ((sweep.abs() / ARC_STEP).ceil() as usize).clamp(1, 720);
    let on_arc = |step: usize| (start + sweep * step as f64 / steps as f64).sin_cos();
    (0..=steps).map(on_arc).map(|(sin, cos)| [x + radius * cos, y + radius * sin, z]).collect()
}

/// A corner's bulge is the tangent of a quarter of the angle of the arc that leaves it.
fn with_bulges(corners: Vec<(Vertex, f64)>, closed: bool) -> Vec<Vertex> {
    let mut vertices = Vec::with_capacity(corners.len());
    for (index, &(from, bulge)) in corners.iter().enumerate() {
        vertices.push(from);
        let next = corners.get(index + 1).or(corners.first().filter(|_| closed));
        if let Some((to, _)) = next.filter(|_| bulge.abs() > 1e-6) {
            let (dx, dy, lift) = (to[0] - from[0], to[1] - from[1], (1.0 / bulge - bulge) / 4.0);
            let centre = [from[0] + dx / 2.0 - lift * dy, from[1] + dy / 2.0 + lift * dx, from[2]];
            let (east, north) = (from[0] - centre[0], from[1] - centre[1]);
            let curve = arc(centre, east.hypot(north), north.atan2(east), 4.0 * bulge.atan());
            vertices.extend(&curve[1..curve.len() - 1]);
        }
    }
    vertices
}
