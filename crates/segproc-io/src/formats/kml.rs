//! Google Earth's KML, which is always in WGS 84 degrees.

use roxmltree::Node;

use super::xml;
use crate::content::{Content, Nesting, Request, Vertex};
use crate::error::{LONGEST_NAME, ReadError, Result, shorten};
use crate::{Crs, ReadWarningKind};

const FORMAT: &str = "KML file";

fn is(node: Node, name: &str) -> bool {
    node.tag_name().name() == name
}

fn child_text<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.children().find(|child| is(*child, name))?.text().map(str::trim)
}

/// `siblings` are the other files of its archive, which are read too.
pub(super) fn read(
    text: &str,
    siblings: &[String],
    request: Request,
    content: &mut Content,
) -> Result<()> {
    let document = xml::parse(FORMAT, text)?;
    content.format = "KML".into();
    content.crs = Some(Crs::wgs_84());
    let all = |name| document.descendants().filter(move |node| is(*node, name));
    let folder_name = |node| child_text(node, "name").filter(|_| is(node, "Folder"));
    all("Folder").filter_map(folder_name).for_each(|name| _ = content.layers.number(name));
    let chosen = content.find_layers(&request.options.layer);
    let has_relief = all("LineString").filter(|line| altitude_mode(*line).is_none()).any(climbs);
    for placemark in all("Placemark") {
        let folders = placemark.ancestors().filter_map(folder_name);
        let layers: Vec<u32> = folders.map(|name| content.layers.number(name)).collect();
        content.current_layer = layers.first().copied();
        content.is_in_chosen_layer = layers.iter().any(|layer| chosen.contains(layer));
        add_placemark(placemark, has_relief, request, content).map_err(|error| {
            error.at(format!("line {}", document.text_pos_at(placemark.range().start).row))
        })?;
    }
    let is_sibling =
        |node: Node| siblings.iter().any(|name| child_text(node, "href") == Some(name));
    for (name, cure) in
        [("NetworkLink", "name the files that they link to"), ("Track", "save them as paths")]
    {
        let count = all(name).filter(|node| !node.descendants().any(is_sibling)).count();
        if count > 0 {
            content.warn(
                ReadWarningKind::SkippedEntities,
                format!("skipped {count} {name} elements; {cure}"),
            );
        }
    }
    Ok(())
}

/// `has_relief` says whether the third numbers are heights where no mode says what they are.
fn add_placemark(
    placemark: Node,
    has_relief: bool,
    request: Request,
    content: &mut Content,
) -> Result<()> {
    // In the other modes the third number is ignored, or measured from the ground.
    let has_heights = |node| altitude_mode(node).map_or(has_relief, |mode| mode == "absolute");
    let mut names = vec!["name".to_owned()];
    let mut values = vec![child_text(placemark, "name")];
    for node in placemark.descendants() {
        match node.tag_name().name() {
            "LineString" => {
                content.note_heights(has_heights(node));
                content.add_line(vertices(node, has_heights(node))?)?;
            }
            "Polygon" => {
                let rings = node.descendants().filter(|ring| is(*ring, "LinearRing"));
                let rings = rings.map(|ring| vertices(ring, has_heights(node)));
                content.add_area(rings.collect::<Result<_>>()?, Nesting::WithinArea)?;
            }
            "LinearRing" if !node.ancestors().any(|above| is(above, "Polygon")) => {
                content.add_area(vec![vertices(node, has_heights(node))?], Nesting::WithinFile)?;
            }
            "SimpleData" | "Data" => {
                names.push(node.attribute("name").unwrap_or_default().to_owned());
                values.push(child_text(node, "value").or(node.text()).map(str::trim));
            }
            _ => {}
        }
    }
    let columns = content.find_attributes(&names, request);
    content.end_row(&columns, None, |index| values[index].map(Into::into));
    Ok(())
}

fn altitude_mode<'a>(geometry: Node<'a, '_>) -> Option<&'a str> {
    child_text(geometry, "altitudeMode")
}

/// GDAL and QGIS write true heights with no mode, where Google Earth writes one number throughout.
fn climbs(line: Node) -> bool {
    vertices(line, true).is_ok_and(|all| all.iter().any(|vertex| vertex[2] != all[0][2]))
}

fn vertices(line: Node, has_heights: bool) -> Result<Vec<Vertex>> {
    // Some programs put a space after each comma.
    let text = child_text(line, "coordinates").unwrap_or_default();
    let text = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let vertex = |tuple: &str| {
        let numbers: Option<Vec<f64>> =
            tuple.split(',').map(|number| number.parse().ok()).collect();
        match numbers.as_deref() {
            Some(&[x, y, z]) if has_heights => Ok([x, y, z]),
            Some(&([x, y] | [x, y, _])) => Ok([x, y, 0.0]),
            _ => Err(ReadError::new(format!(
                "\"{}\" is not longitude,latitude; mend or delete the placemark",
                shorten(tuple, LONGEST_NAME)
            ))),
        }
    };
    text.split_whitespace().map(vertex).collect()
}

#[cfg(test)]
mod tests {
    use super::super::testing::read_with;
    use super::*;

    const MAP: &str = "<kml><Folder><name>Faults</name><Folder><name>Old</name><Placemark>
        <ExtendedData><Data name='slip'><value>3</value></Data></ExtendedData><MultiGeometry>
        <LineString><coordinates>1, 2, 9 3,4,9</coordinates></LineString>
        <LineString><coordinates>5,6 7,8</coordinates></LineString></MultiGeometry></Placemark></Folder></Folder>
        <Folder><name>Roads</name><Placemark><LineString><coordinates>0,0 1,1</coordinates></LineString>
        </Placemark></Folder></kml>";

    #[test]
    fn a_folder_takes_in_its_subfolders_and_a_placemark_is_one_feature() {
        let content = read_with(MAP, |options| options.layer = vec!["faults".into()]).unwrap();
        assert_eq!((content.features.len(), content.lines().count()), (1, 2));
        assert_eq!(content.line_vertices().next(), Some([1.0, 2.0, 0.0]));
        assert_eq!(content.cells.get(content.features[0].cells.clone()).last(), Some((1, "3")));
    }

    #[test]
    fn third_numbers_with_no_mode_are_heights_if_any_line_climbs() {
        let first_height = |text: String| {
            read_with(text, |_| ()).unwrap().line_vertices().next().map(|vertex| vertex[2])
        };
        let climbing = MAP.replace("0,0 1,1", "0,0,3 1,1,4");
        assert_eq!(first_height(climbing.clone()), Some(9.0));
        let on_ground = "<LineString><altitudeMode>clampToGround</altitudeMode>";
        assert_eq!(first_height(climbing.replace("<LineString>", on_ground)), Some(0.0));
    }

    #[test]
    fn a_bad_vertex_is_refused_with_its_line() {
        let error: ReadError = read_with(MAP.replace("1,1", "1;1"), |_| ()).unwrap_err();
        assert_eq!(error.place(), Some("line 5"));
    }
}
