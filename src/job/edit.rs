//! The options that change the shape which was given before them: `transform` and `patch`.

use super::Job;
use super::declaration::Declaration;
use super::dimension;
use super::domain::DomainSpec;
use super::error::Error;
use super::message::Message;
use super::source::GeometrySource;
use super::value::{coordinates, finite};
use crate::geometry::combine::Affine;

pub(super) enum Edit {
    Transform(Transform),
    /// The name of a group, and its faces.
    Patch(String, GeometrySource),
}

#[derive(Clone)]
pub enum Transform {
    /// One factor, or one for each axis.
    Scale(Vec<f64>),
    Move(Vec<f64>),
    /// Radians, from x towards y or about an axis through the origin.
    Rotate(f64, Option<[f64; 3]>),
}

impl Transform {
    /// The one that a command line means by `text`, or else what is wrong with that.
    pub fn parse(text: &str) -> Result<Self, String> {
        match text.split(':').collect::<Vec<_>>()[..] {
            ["scale", factors] => Ok(Self::Scale(coordinates(factors)?)),
            ["move", offset] => Ok(Self::Move(coordinates(offset)?)),
            ["rotate", degrees] => Ok(Self::Rotate(finite(degrees)?.to_radians(), None)),
            ["rotate", degrees, axis] => {
                let axis =
                    coordinates(axis)?.try_into().map_err(|_| "an axis has 3 coordinates")?;
                Ok(Self::Rotate(finite(degrees)?.to_radians(), Some(axis)))
            }
            _ => Err("use scale:FACTOR, move:OFFSET, rotate:DEGREES or rotate:DEGREES:AXIS".into()),
        }
    }

    pub(super) fn map<const D: usize>(&self) -> Result<Affine<D>, Error> {
        Ok(match self {
            Self::Scale(factors) if factors.len() == 1 => Affine::stretch([factors[0]; D])?,
            Self::Scale(factors) => Affine::stretch(dimension::point(factors)?)?,
            Self::Move(offset) => Affine::translation(dimension::point(offset)?),
            Self::Rotate(angle, None) => Affine::rotation_in([0, 1], *angle)?,
            Self::Rotate(angle, Some(axis)) => {
                let map: &dyn std::any::Any = &Affine::rotation_about(*axis, *angle)?;
                *map.downcast_ref()
                    .ok_or_else(|| dimension::mismatch("the axis of the rotation", 3, D))?
            }
        })
    }
}

impl Job {
    /// Follows the setting of each `option`: it notes one that gives a shape, and applies an edit to the last of those.
    pub(super) fn apply_edits(&mut self, option: &Declaration) -> Result<(), Error> {
        let Some(edit) = self.edits.pop() else {
            if ["domain", "add", "subtract", "intersect", "region", "crack", "embed"]
                .contains(&option.name)
            {
                self.last_shape = option.name;
            }
            return Ok(());
        };
        let refusal = |reason: &str| {
            Error::wrong_call(Message::with_options(&format!("--{} ", option.name)) + reason)
        };
        let shape = match self.last_shape {
            "" => return Err(refusal("must follow the DOMAIN that it applies to")),
            "domain" => self.domain.as_mut(),
            "region" => self.region.last_mut().map(|(_, shape)| shape),
            "crack" | "embed" => self.sheets.last_mut().and_then(|sheet| sheet.shape.as_mut()),
            _ => self.combinations.last_mut().map(|(_, shape)| shape),
        };
        let shape = shape.ok_or_else(|| {
            refusal("follows a group, which goes with its mesh; put it right after the domain")
        })?;
        match edit {
            Edit::Transform(transform) => {
                *shape = DomainSpec::Transformed(Box::new(shape.clone()), transform)
            }
            Edit::Patch(name, faces) => {
                shape.patch(name, faces).map_err(|reason| refusal(&format!("fails: {reason}")))?
            }
        }
        Ok(())
    }
}

impl DomainSpec {
    /// Adds `faces` to the mesh, in the coordinates that it has before any transform.
    pub fn patch(&mut self, name: String, faces: GeometrySource) -> Result<(), &'static str> {
        match self {
            Self::Geometry(_, patches) => patches.push((name, faces)),
            Self::Labelled(_, shape) | Self::Transformed(shape, _) => shape.patch(name, faces)?,
            _ => return Err("the domain is no mesh"),
        }
        Ok(())
    }

    /// Where its faces come from, if it can be a patch.
    pub fn into_patch(self) -> Result<GeometrySource, &'static str> {
        match self {
            Self::Geometry(source, patches) if patches.is_empty() => Ok(source),
            _ => Err("a patch is a mesh of faces"),
        }
    }
}
