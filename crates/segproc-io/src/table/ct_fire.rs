//! The tables of CT-FIRE and CurveAlign, which have no headers.

use super::{Body, Row};
use crate::content::{Content, centred};
use crate::error::{ReadError, Result};
use crate::{Angles, ReadWarningKind};

/// A wider table with NaNs in every row is CurveAlign's, whatever its name. The limit is a choice.
const WIDER_THAN: usize = 20;

// The columns of CurveAlign's table that are read. Column 4 is a weight.
const FIBRE: usize = 0;
const Y: usize = 1;
const X: usize = 2;
const DEGREES: usize = 3;
const LENGTH: usize = 5;

fn is_nan(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("nan")
}

pub(super) fn looks_like_features(row: &Row) -> bool {
    row.width() > WIDER_THAN && row.cell(FIBRE).parse::<u32>().is_ok() && row.filled().any(is_nan)
}

/// CurveAlign's `*_fibFeatures.csv`.
pub(super) fn read_features(body: &Body, content: &mut Content) -> Result<()> {
    content.format = "CurveAlign's table of fibres".into();
    content.y_down = true;
    content.unplaced = Some("CT-FIRE gives only one point of each fibre, which is too little to place or clip it, so no window applies and lengths are as seen".into());
    content.angles = Some(Angles::Image);
    let mut last = None;
    let mut repeats = 0;
    body.each(|row| {
        let number = |column: usize| body.number(row, column);
        if is_nan(row.cell(LENGTH)) {
            let message = "the table has no fibre lengths; run CurveAlign on CT-FIRE fibres, not on curvelets";
            return Err(ReadError::new(message));
        }
        let length = number(LENGTH)?;
        // In its segment mode CurveAlign lists a fibre once for each of its points.
        let fibre = Some((row.cell(FIBRE).to_owned(), length));
        if fibre == last {
            repeats += 1;
            return Ok(());
        }
        last = fibre;
        let point = [number(X)?, number(Y)?, 0.0];
        let angle = number(DEGREES)?.to_radians();
        content.add_line(centred(point, length, angle, true))?;
        content.end_feature(Some(row.label(FIBRE)), None);
        Ok(())
    })?;
    if repeats > 0 {
        let message = format!("skipped {repeats} rows that repeat the fibre above them");
        content.warn(ReadWarningKind::RepeatedRows, message);
    }
    Ok(())
}

/// CT-FIRE's own `HistLEN_*.csv` and, if it lies beside that, `HistANG_*.csv`: one number a line.
pub(crate) fn read_lists(lengths: &str, angles: Option<&str>, content: &mut Content) -> Result<()> {
    content.format = "CT-FIRE's list of lengths".into();
    let mut unplaced =
        "CT-FIRE's lists do not say where the fibres lie, so no window applies and lengths are as seen".to_owned();
    let lengths = numbers(lengths)?;
    if let Some(negative) = lengths.iter().find(|length| **length < 0.0) {
        return Err(ReadError::new(format!(
            "the length {negative} is negative; mend or delete it"
        )));
    }
    let angles = angles
        .map(numbers)
        .transpose()
        .map_err(|error| ReadError::new(format!("in the HistANG file beside this one, {error}")))?;
    match &angles {
        Some(angles) if angles.len() != lengths.len() => {
            return Err(ReadError::new(format!(
                "this has {} lengths, but the HistANG file beside it has {} angles; export both again",
                lengths.len(),
                angles.len()
            )));
        }
        Some(_) => {
            content.format = "CT-FIRE's lists of lengths and angles".into();
            content.y_down = true;
            content.angles = Some(Angles::Image);
        }
        None => {
            unplaced += "; for directions, keep the HistANG file beside this one, or give CurveAlign's fibFeatures table"
        }
    }
    content.unplaced = Some(unplaced);
    for (index, length) in lengths.into_iter().enumerate() {
        match &angles {
            Some(angles) => {
                content.add_line(centred([0.0; 3], length, angles[index].to_radians(), true))?
            }
            None => content.add_bare_length(length)?,
        }
        content.end_feature(None, None);
    }
    Ok(())
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    let lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let number = |(line, count): (&str, usize)| {
        line.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            ReadError::new("this is not one finite number; mend or delete the line")
                .at(format!("line {count}"))
        })
    };
    lines.map(number).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_lists_are_paired_line_by_line() {
        let mut content = Content::default();
        read_lists("2\n4\n", Some("0\n90\n"), &mut content).unwrap();
        let ends: Vec<_> = content.lines().map(|line| line[1].map(f64::round)).collect();
        assert_eq!(ends, [[1.0, 0.0, 0.0], [0.0, -2.0, 0.0]]);
        assert!(read_lists("2\n4\n", Some("0\n"), &mut Content::default()).is_err());
    }
}
