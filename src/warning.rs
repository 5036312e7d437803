//! What deserves a warning.

use std::fmt;

use crate::util::wording::{counted, rounded};

/// Something that did not stop the job but that its user should know.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The domain, or a gap in it, is thinner than the spacing in places.
    #[non_exhaustive]
    ThinFeature {
        /// One such place.
        point: Vec<f64>,
        /// How many boundary nodes lie on such features.
        nodes: usize,
    },
    /// Ghost nodes lie inside the domain or too near another node, as they can in a narrow gap
    /// or a concave corner.
    #[non_exhaustive]
    CrowdedGhosts {
        /// One such ghost node.
        point: Vec<f64>,
        /// How many there are.
        nodes: usize,
    },
    /// Stencils join nodes on the two sides of a slit, a thin wall or another gap in the domain.
    #[non_exhaustive]
    StencilsAcrossGap {
        /// The node of one such stencil.
        point: Vec<f64>,
        /// How many were found. There may be more.
        nodes: usize,
    },
    /// Nodes see too few others for their visible stencils, which were made up with hidden ones.
    #[non_exhaustive]
    TooFewVisible {
        /// One such node.
        point: Vec<f64>,
        /// How many such stencils there are.
        nodes: usize,
    },
    /// A region has no nodes.
    #[non_exhaustive]
    EmptyRegion {
        /// Its name.
        name: String,
    },
    /// A mesh has holes, so its inside is decided by winding number.
    #[non_exhaustive]
    OpenMesh {
        /// How many edges border a hole.
        open_edges: usize,
    },
    /// A mesh leaves open whether some of its bodies are solid.
    #[non_exhaustive]
    GuessedBody {
        /// The least corner of the bounds of one such body.
        lo: Vec<f64>,
        /// The greatest corner of those bounds.
        hi: Vec<f64>,
        /// How many bodies were judged alike, for the same reason.
        bodies: usize,
        /// Whether they are taken to be solid, or else empty.
        solid: bool,
        /// Why that is a guess, in words.
        reason: &'static str,
    },
    /// The bounds are so much larger than the domain that they were not searched at full resolution.
    #[non_exhaustive]
    CoarseSearch {
        /// Separate components narrower than this many spacings may have been missed.
        spacings: f64,
    },
    /// The spacing is so steep in places that the fill could not make sure of its coverage there.
    #[non_exhaustive]
    UncertainCoverage {
        /// One such place.
        point: Vec<f64>,
    },
    /// A ring of a polygon crosses itself, so the parts that it encloses twice are outside.
    #[non_exhaustive]
    SelfCrossing {
        /// One such crossing.
        point: Vec<f64>,
        /// How many rings cross themselves.
        rings: usize,
    },
    /// A file is not UTF-8, and a group name in it has bytes whose meaning depends on a code page.
    #[non_exhaustive]
    NotUtf8 {
        /// One such name, with those bytes written as in `Fu{DF}`.
        name: String,
    },
    /// A boundary group has no nodes: it is too small for one of its own, or its test picks none.
    #[non_exhaustive]
    EmptyGroup {
        /// Its name.
        name: String,
    },
    /// Facets wider than the spacing meet at shallow angles, as if they stood for a curved face. Only a
    /// [preset](crate::Fill::preset) looks for this.
    #[non_exhaustive]
    CoarseFacets {
        /// One such bend.
        point: Vec<f64>,
        /// Its angle, in degrees.
        degrees: f64,
    },
    /// A [`FeatureSize`](crate::spacing::FeatureSize) has stopped at its floor, where a part thins to nothing or is curved very tightly.
    #[non_exhaustive]
    SpacingAtFloor {
        /// One such place.
        point: Vec<f64>,
        /// The floor there, before any scale.
        h: f64,
    },
    /// A CAD model has solids, and also faces that bound none of them. Those are left out.
    #[non_exhaustive]
    LooseFaces {
        /// How many there are.
        faces: usize,
    },
    /// A STEP file has names for its faces, but Gmsh has changed the faces so that it is not sure
    /// which has which. The groups are `face1`, `face2` and so on.
    LostFaceNames,
    /// A mesh has named lines or faces inside the domain, which get no nodes unless they are given as a
    /// [crack](crate::Fill::crack) or are [embedded](crate::Fill::embed).
    #[non_exhaustive]
    InnerFaces {
        /// The names of their groups.
        names: Vec<String>,
    },
    /// A Gmsh file names physical groups that none of its elements is in.
    #[non_exhaustive]
    UnusedNames {
        /// Their names.
        names: Vec<String>,
    },
    /// A part of a crack or an embedded sheet has no nodes, since others are in their way.
    #[non_exhaustive]
    BareSheet {
        /// One such place.
        point: Vec<f64>,
    },
}

impl Warning {
    #[cfg(feature = "files")]
    pub(crate) fn of_inner_faces(names: Vec<String>) -> Option<Self> {
        (!names.is_empty()).then_some(Self::InnerFaces { names })
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ThinFeature { point, nodes } => write!(
                f,
                "the domain, or a gap in it, is thinner than h at {}, such as {:?}; --across refines such places",
                counted(*nodes, "boundary node"),
                rounded(point)
            ),
            Self::CrowdedGhosts { point, nodes } => write!(
                f,
                "a narrow gap or a concave corner puts {} inside the domain or too near another \
                 node, such as {:?}, which can spoil a solution; use --preset rbf-fd, or \
                 --shorten-ghosts with --visible-stencils",
                counted(*nodes, "ghost node"),
                rounded(point)
            ),
            Self::StencilsAcrossGap { point, nodes } => write!(
                f,
                "a gap in the domain is crossed by at least {}, as at {:?}, which couples its two sides; \
                 use --visible-stencils or --preset rbf-fd",
                counted(*nodes, "stencil"),
                rounded(point)
            ),
            Self::TooFewVisible { point, nodes } => write!(
                f,
                "too few nodes are visible for {}, as at {:?}, so hidden ones make up the rest; \
                 refine there, or take smaller stencils",
                counted(*nodes, "stencil"),
                rounded(point)
            ),
            Self::EmptyRegion { name } => write!(
                f,
                "the region {name:?} has no nodes: it is outside the domain, under later regions, or far \
                 smaller than h"
            ),
            Self::OpenMesh { open_edges } => write!(
                f,
                "the mesh has holes ({}); its inside is decided by winding number",
                counted(*open_edges, "open edge")
            ),
            Self::GuessedBody { lo, hi, bodies, solid, reason } => write!(
                f,
                "the mesh's body from {:?} to {:?}{} is {} on a guess: {reason}; wind solids \
                 outward and cavities inward",
                rounded(lo),
                rounded(hi),
                if *bodies > 1 {
                    format!(", like {},", counted(bodies - 1, "other"))
                } else {
                    String::new()
                },
                if *solid { "filled" } else { "left empty" }
            ),
            Self::CoarseSearch { spacings } => write!(
                f,
                "the bounds are mostly empty, so separate components under {spacings:.0} h across may \
                 have been missed; give tighter bounds, or a start point in each"
            ),
            Self::UncertainCoverage { point } => write!(
                f,
                "h is so steep near {:?} that a gap wider than promised may remain; let it change more slowly there",
                rounded(point)
            ),
            Self::SelfCrossing { point, rings } => write!(
                f,
                "the polygon has {} crossing itself, as at {:?}; what a ring encloses twice is outside",
                counted(*rings, "ring"),
                rounded(point)
            ),
            Self::EmptyGroup { name } => write!(f, "the boundary group {name:?} has no nodes"),
            Self::CoarseFacets { point, degrees } => write!(
                f,
                "facets wider than h meet at shallow angles, as by {degrees:.1}° at {:?}, which limits a \
                 solution's accuracy; if the shape is curved there, use --smooth or its CAD file",
                rounded(point)
            ),
            Self::LooseFaces { faces } => {
                write!(f, "only the model's solids count, not its {}", counted(*faces, "loose face"))
            }
            Self::LostFaceNames => f.write_str(
                "the names of the model's faces do not fit the faces as Gmsh has repaired them, so the \
                 groups are face1, face2 and so on",
            ),
            Self::SpacingAtFloor { point, h } => write!(
                f,
                "the spacing stops at {:?}, a hundredth of its limit, where the shape asks for less, such as at {:?}",
                rounded(&[*h])[0],
                rounded(point)
            ),
            Self::BareSheet { point } => write!(
                f,
                "a crack or an embedded sheet lacks nodes at {:?}, where others are too near; refine there, or \
                 leave out the existing nodes within h of it",
                rounded(point)
            ),
            Self::InnerFaces { names } => write!(
                f,
                "the mesh's group {:?}{} lies inside the domain, where it gets no nodes; name it with --crack \
                 for two lips, or with --embed for one layer",
                names.first().map_or("", String::as_str),
                if names.len() > 1 { format!(", like {},", counted(names.len() - 1, "other")) } else { String::new() }
            ),
            Self::UnusedNames { names } => write!(
                f,
                "the file names the groups {:?}{}, but puts no element in them; meshio needs the cell data \
                 gmsh:physical and the format gmsh22, and Gmsh's -save_all needs -format msh41",
                &names[..names.len().min(20)],
                if names.len() > 20 { " and more" } else { "" }
            ),
            Self::NotUtf8 { name } => write!(
                f,
                "the file is not UTF-8, so the group name {name:?} shows some bytes as numbers; save it as UTF-8"
            ),
        }
    }
}
