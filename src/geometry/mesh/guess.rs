//! The warnings for bodies of a mesh where the file does not make clear whether they are solids or
//! cavities, so that a heuristic had to decide.

use crate::Warning;
use crate::geometry::Cuboid;
use crate::util::sorting::sort_by_key;

pub(super) struct Guess {
    pub(super) bounds: Cuboid<3>,
    pub(super) is_solid: bool,
    pub(super) ambiguity: Ambiguity,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ambiguity {
    AlikeAndApart,
    AlikeAndTouching,
    Unwound,
    TwoSided,
    Partition,
    Crossing,
    Cancelled,
}

impl Ambiguity {
    fn reason(self) -> &'static str {
        match self {
            Self::AlikeAndApart => {
                "it lies within another without touching it, but is wound like it"
            }
            Self::AlikeAndTouching => "it lies within another, touches it and is wound like it",
            Self::Unwound => "it lies within another, and they are not each wound one way",
            Self::TwoSided => "it lies within another and is two-sided, like an inclusion",
            Self::Partition => "it lies within another and ends on its edges, like an inner wall",
            Self::Crossing => "it lies partly within another that is wound the other way",
            Self::Cancelled => "its faces come in pairs that cancel",
        }
    }
}

#[cfg(feature = "files")]
impl super::TriangleMesh {
    /// For a mesh whose winding means nothing, and in which a body within another is known to be a cavity.
    pub(crate) fn trust_nesting(&mut self) {
        let by_nesting = [Ambiguity::AlikeAndApart, Ambiguity::Unwound].map(Ambiguity::reason);
        self.warnings.retain(
            |warning| !matches!(warning, Warning::GuessedBody { reason, .. } if by_nesting.contains(reason)),
        );
    }

    /// Adds a warning about the file that it came from.
    pub(crate) fn warn(&mut self, warning: Option<Warning>) {
        self.warnings.extend(warning);
    }
}

/// One warning for each kind of guess, which names the first body of that kind.
pub(super) fn warnings(mut guesses: Vec<Guess>) -> Vec<Warning> {
    let kind = |guess: &Guess| (guess.ambiguity as u8, guess.is_solid);
    sort_by_key(&mut guesses, kind);
    let warning = |alike: &[Guess]| Warning::GuessedBody {
        lo: alike[0].bounds.lo.to_vec(),
        hi: alike[0].bounds.hi.to_vec(),
        bodies: alike.len(),
        solid: alike[0].is_solid,
        reason: alike[0].ambiguity.reason(),
    };
    guesses.chunk_by(|a, b| kind(a) == kind(b)).map(warning).collect()
}
