//! The one coordinate system of a map's files.

use super::Scene;
use crate::error::{ReadError, Result};
use crate::{Crs, ReadOptions, ReadWarning, ReadWarningKind};

#[derive(Clone, Copy)]
struct Declaration<'a> {
    /// A file's name, or `None` for the options.
    file: Option<&'a str>,
    crs: &'a Crs,
}

/// Refuses systems that differ, and warns of those that may.
pub(super) fn common(
    scene: Scene,
    options: &ReadOptions,
    warnings: &mut Vec<ReadWarning>,
) -> Result<Option<Crs>> {
    if options.crs == Some(Crs::local()) {
        return Ok(options.crs.clone());
    }
    let given = options.crs.iter().map(|crs| Declaration { file: None, crs });
    let declared = scene.files().filter_map(|file| {
        Some(Declaration { file: Some(file.name()), crs: file.content.crs.as_ref()? })
    });
    // A local grid says nothing of where it lies, so it goes with any other system.
    let (local, placed): (Vec<Declaration>, Vec<Declaration>) =
        given.chain(declared).partition(|it| it.crs.is_local());
    for declaration in placed.iter().skip(1) {
        warnings.extend(declaration.check_against(placed[0])?);
    }
    // A spelling with a code is understood by more programs.
    let best = placed.iter().min_by_key(|it| (!it.crs.is_understood(), it.crs.code().is_none()));
    if let Some(Declaration { crs, .. }) = best.filter(|it| it.crs.is_world_map()) {
        let message = format!(
            "{crs} is a projection for maps of the world and is measured as it is, so away from its lines of true scale, lengths and directions can be off by tens of per cent; reproject the files to longitude and latitude, or to a local grid such as UTM"
        );
        warnings.push(ReadWarning::new(ReadWarningKind::WorldProjection, message));
    }
    Ok(best.or(local.first()).map(|it| it.crs.clone()))
}

impl Declaration<'_> {
    fn check_against(self, first: Self) -> Result<Option<ReadWarning>> {
        let Self { file, crs } = self;
        let file = file.unwrap_or_default();
        let other = match first.file {
            Some(name) => format!("{name} declares {}", first.crs),
            None => format!("{} was given", first.crs),
        };
        let refusal = |cure: &str| {
            ReadError::new(format!("this declares {crs}, but {other}; {cure}")).in_file(file)
        };
        match first.crs.matches(crs) {
            Some(true) => Ok(None),
            Some(false) if first.file.is_none() => {
                Err(refusal("give none, or \"local\" to take the numbers as they are")
                    .cured_by("crs"))
            }
            Some(false) => Err(refusal("reproject one to the other's system")),
            // A code that is not known here may be the very one that was explained.
            None if first.file.is_none() && !crs.is_understood() => Ok(None),
            None => {
                let message = format!(
                    "{file} declares {crs} and {other}; they were taken to be one system, so if their datums or grids differ, reproject one to the other"
                );
                Ok(Some(ReadWarning::new(ReadWarningKind::AssumedSameCrs, message)))
            }
        }
    }
}
