//! The ways in which a node set can break the promises of a fill, each with the place where it does.

use std::fmt;

use crate::util::wording::{counted, rounded};

/// No point of the domain may be farther than this many spacings from a node.
pub(super) const MOST_GAP: f64 = 1.3;

/// A promise that a node set breaks. Nodes are numbered from 0, ghosts included.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Breach {
    /// Interior nodes are outside the domain.
    #[non_exhaustive]
    Outside {
        /// How many.
        count: usize,
        /// The first of them.
        node: usize,
        /// Its position.
        point: Vec<f64>,
    },
    /// Two nodes are too close. A check cannot tell if they are nodes that the user pinned.
    #[non_exhaustive]
    Separation {
        /// The closest pair.
        nodes: [usize; 2],
        /// The position of the first.
        point: Vec<f64>,
        /// Their distance over the least that is allowed.
        ratio: f64,
    },
    /// A point of the domain is too far from every node. A check cannot tell if it lies in a
    /// feature thinner than twice the spacing, which a fill need not cover.
    #[non_exhaustive]
    Coverage {
        /// The farthest point.
        point: Vec<f64>,
        /// Its distance from the nearest node, over h at the point.
        gap: f64,
    },
    /// Boundary nodes are not on the boundary, or lack the normal or the group of a face there.
    #[non_exhaustive]
    Boundary {
        /// How many.
        count: usize,
        /// The first of them.
        node: usize,
        /// Its position.
        point: Vec<f64>,
        /// What is wrong with it.
        fault: BoundaryFault,
    },
}

/// What is wrong with a boundary node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum BoundaryFault {
    /// It is not on the boundary of the domain.
    Position,
    /// Its normal is neither that of a face that it lies on, nor their mean.
    Normal,
    /// Its group is not that of a face that it lies on.
    Group,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Outside { point, .. }
        | Self::Separation { point, .. }
        | Self::Coverage { point, .. }
        | Self::Boundary { point, .. }) = self;
        let point = rounded(point);
        match self {
            Self::Outside { count: 1, node, .. } => {
                write!(f, "inside: node {node} at {point:?} is outside the domain")
            }
            Self::Outside { count, node, .. } => write!(
                f,
                "inside: {count} nodes are outside the domain, the first is node {node} at {point:?}"
            ),
            Self::Separation { nodes: [a, b], ratio, .. } => write!(
                f,
                "separation: node {a} at {point:?} and node {b} are only {ratio:.9} of the least \
                 allowed distance apart"
            ),
            Self::Boundary { count, node, fault, .. } => {
                let fault = match fault {
                    BoundaryFault::Position => "is not on the boundary",
                    BoundaryFault::Normal => "does not have the normal of a face there",
                    BoundaryFault::Group => "does not have the group of a face there",
                };
                let all = counted(*count, "boundary node");
                write!(f, "boundary: node {node} at {point:?} {fault}; {all} in all at fault")
            }
            Self::Coverage { gap, .. } => write!(
                f,
                "coverage: the point {point:?} is {gap:.4} h from the nearest node, more than \
                 {MOST_GAP} h"
            ),
        }
    }
}
