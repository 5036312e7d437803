//! Reads aerofoil coordinate files: pairs of numbers, with title lines before and notes after them.
//!
//! There are two conventions. Selig's runs from the trailing edge over the upper surface and back
//! along the lower. Lednicer's gives the number of points on each surface, and then each surface
//! from the leading edge. Neither has a signature, so a file is recognised by the shape that its
//! points form.

use super::parts::{Ring, union};
use crate::files::Error;
use crate::files::read::limits::push;
use crate::files::read::rows::{comment, first_line};
use crate::files::read::scalar::whole;
use crate::files::read::text::{Text, number};
use crate::geometry::vector::distance;
use crate::geometry::{Cuboid, Polygon};

/// The pair that MSES and XFOIL put between the elements of one aerofoil.
const NEXT_ELEMENT: [f64; 2] = [999.0, 999.0];

/// The share of the chord by which two ends may differ and still be at the same edge.
const SLACK: f64 = 0.02;

/// With fewer points than this, only a chord of 1 makes an aerofoil.
const MANY_POINTS: usize = 10;

/// The polygon, if `text` is an aerofoil file. A plain table of corners gives `None`.
pub(super) fn parse(text: &Text<'_>) -> Option<Result<Polygon, Error>> {
    let list = PairList::of(text)?;
    let points = &list.points[..];
    let rings = if let Some(ring) = list.counted() {
        match ring {
            Ok(ring) => vec![ring],
            Err(reason) if list.fault.is_none() => {
                return Some(Err(text.error(list.first, reason)));
            }
            Err(_) => Vec::new(),
        }
    } else if points.contains(&NEXT_ELEMENT) {
        let elements: Vec<Ring> =
            points.split(|&point| point == NEXT_ELEMENT).map(Vec::from).collect();
        elements.iter().all(|element| runs_round(element)).then_some(elements)?
    } else if let [gap] = list.gaps[..]
        && has_unit_chord(points)
        && let Some(ring) = joined(&points[..gap], &points[gap..])
        && runs_round(&ring)
    {
        vec![ring]
    } else {
        let is_likely = has_unit_chord(points) || points.len() >= MANY_POINTS;
        (list.has_prose && is_likely && runs_round(points)).then(|| vec![points.into()])?
    };
    Some(match list.fault {
        Some(line) => Err(text.expected("the two coordinates of a point", line.trim())),
        None => union(vec![rings]),
    })
}

/// The one block of pairs in a file.
#[derive(Default)]
struct PairList<'a> {
    points: Vec<[f64; 2]>,
    /// The line of the first pair.
    first: &'a str,
    /// The indices of the first two pairs that follow a blank line.
    gaps: Vec<usize>,
    /// Whether it has titles or notes.
    has_prose: bool,
    /// The first line that stands among the pairs, or resembles one, but cannot be parsed as a
    /// pair.
    fault: Option<&'a str>,
}

impl<'a> PairList<'a> {
    fn of(text: &'a Text<'a>) -> Option<Self> {
        let (mut list, mut rest) = (Self::default(), text.as_str());
        let (mut after_blank, mut first_note) = (false, None);
        while !rest.is_empty() {
            let line;
            (line, rest) = first_line(rest);
            let (count, finite) =
                (list.points.len(), |word| number(word).filter(|x| x.is_finite()));
            match words(line)[..] {
                [] => after_blank = true,
                [first, second] if let Some(point) = finite(first).zip(finite(second)) => {
                    list.fault = list.fault.or(first_note);
                    list.first = if count == 0 { line } else { list.first };
                    if std::mem::take(&mut after_blank) && count > 0 && list.gaps.len() < 2 {
                        list.gaps.push(count);
                    }
                    push(&mut list.points, point.into()).ok()?;
                }
                // A table says in its header which column is which.
                ref words if count == 0 && names_second_axis(words) => return None,
                _ if first_note.is_some() || comment(line).is_some() => {}
                ref words if is_wider_row(words, count) => return None,
                ref words if may_be_damaged_pair(words, count) => {
                    _ = list.fault.get_or_insert(line)
                }
                _ => (list.has_prose, first_note) = (true, (count > 0).then_some(line)),
            }
        }
        (list.points.len() > 3).then_some(list)
    }

    /// Lednicer's convention: the outline if the first pair gives the point counts of the two
    /// surfaces, or an error if those counts do not fit.
    fn counted(&self) -> Option<Result<Ring, String>> {
        let ([upper, lower], points) = (self.points[0], &self.points[1..]);
        let [upper, lower] = [whole(upper)?, whole(lower)?].map(|count| count as usize);
        if upper < 2 || lower < 2 || points.len() < 5 {
            return None;
        }
        if upper + lower == points.len()
            && let Some(ring) = joined(&points[..upper], &points[upper..])
            && (has_unit_chord(points) || runs_round(&ring))
        {
            return Some(Ok(ring));
        }
        let fits = (points.len()..=points.len() + 1).contains(&(upper + lower));
        let restarts = points[2..points.len() - 2].contains(&points[0]) && self.gaps.len() == 2;
        match (has_unit_chord(points) || (restarts && self.has_prose), fits && runs_round(points)) {
            (true, true) => Some(Ok(points.into())),
            (true, false) if self.has_prose || points.len() >= MANY_POINTS => Some(Err(format!(
                "this line declares {upper} and {lower} points for the two surfaces of an aerofoil, \
                 which does not fit the {} that follow",
                points.len()
            ))),
            _ => None,
        }
    }
}

/// The first few words of `line`. Commas separate them, unless blanks or semicolons do.
fn words(line: &str) -> Vec<&str> {
    let line = line.split(" #").next().unwrap_or(line).trim().trim_end_matches([',', ';']);
    let is_break = |c: char| c.is_whitespace() || c == ';';
    let by_commas = !line.contains(is_break);
    let words = line.split(|c| is_break(c) || (by_commas && c == ','));
    words
        .map(|word| word.trim_matches([',', '"']))
        .filter(|word| !word.is_empty())
        .take(5)
        .collect()
}

/// Whether a line of these `words`, in a comment or not, begins with a name for y.
fn names_second_axis(words: &[&str]) -> bool {
    let word = words
        .iter()
        .map(|word| word.trim_start_matches(['#', '%']))
        .find(|word| !word.is_empty())
        .unwrap_or_default();
    let name = word.split(['/', '(', '[', '_']).next().unwrap_or(word);
    ["y", "lat", "latitude", "northing"].iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// Whether a line of these `words`, after `count` pairs, is a row of a wider table. Four numbers
/// before the points are the bounds of a grid, as MSES has them.
fn is_wider_row(words: &[&str], count: usize) -> bool {
    let numbers = words.iter().take_while(|word| number(word).is_some()).count();
    numbers >= 2 && (count > 0 || (numbers < 4 && is_small(words[0])))
}

/// Whether a line may be a point with a typing error, rather than a title or a note.
fn may_be_damaged_pair(words: &[&str], count: usize) -> bool {
    let has_letters = |word: &&str| word.bytes().filter(u8::is_ascii_alphabetic).count() > 1;
    let is_coordinate =
        |word: &&str| if count > 0 { number(word).is_some() } else { is_small(word) };
    let is_bare = !words.iter().any(has_letters) && words.iter().any(is_coordinate);
    words.len() < 4 && (is_bare || (words.len() < 3 && is_small(words[0])))
}

/// Whether `word` is a number that an aerofoil with a chord of 1 may have.
fn is_small(word: &str) -> bool {
    number(word).is_some_and(|value| value.is_nan() || value.abs() < 1.5)
}

fn has_unit_chord(points: &[[f64; 2]]) -> bool {
    let Cuboid { lo, hi } = Cuboid::around(points.iter().copied());
    lo[0].abs() < SLACK && (hi[0] - 1.0).abs() < SLACK && lo[1] > -0.5 && hi[1] < 0.5
}

/// Whether `points` go from the greatest x to the least and back, as in Selig's convention.
fn runs_round(points: &[[f64; 2]]) -> bool {
    let (Some(first), Some(last)) = (points.first(), points.last()) else { return false };
    let bounds = Cuboid::around(points.iter().copied());
    let [chord, thickness] = bounds.sides();
    let travel: f64 = points.windows(2).map(|edge| (edge[1][0] - edge[0][0]).abs()).sum();
    let shortfall = bounds.hi[0] - first[0].min(last[0]);
    thickness < chord && shortfall < 3.0 * SLACK * chord && travel < 2.5 * chord
}

/// The outline, if both surfaces start at the leading edge.
fn joined(upper: &[[f64; 2]], lower: &[[f64; 2]]) -> Option<Ring> {
    let ring: Ring = upper.iter().rev().chain(lower).copied().collect();
    let bounds = Cuboid::around(ring.iter().copied());
    let is_at_nose = |point: [f64; 2]| point[0] - bounds.lo[0] < SLACK * bounds.sides()[0];
    let meet = distance(upper[0], lower[0]) < 3.0 * SLACK * bounds.sides()[0];
    (meet && is_at_nose(upper[0])).then_some(ring)
}
