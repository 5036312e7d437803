//! Gives each node of a picture its colour, from a property or a field, and makes the legend for that.

use std::fmt;
use std::str::FromStr;

use colorous::Gradient;

use crate::files::draw::legend::{Key, Legend, Swatch};
use crate::files::draw::rgb::Rgb;
use crate::files::draw::scale::{Scale, rounded};
use crate::files::write::columns::KIND_NAMES;
use crate::util::wording::counted;
use crate::{Error, Kind, NodeSet};

/// How many colours a gradient is cut into.
const BANDS: usize = 128;

/// A spacing that varies by more than this factor is coloured on a log scale.
const LOG_RATIO: f64 = 12.0;

/// The property of the nodes that a [`Picture`](super::Picture) shows as colour.
///
/// As text they are `h`, `cell`, `thread`, `kind`, `group`, `part` and `region`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Colour {
    /// The spacing h.
    #[default]
    Spacing,
    /// The cell that the node was placed in.
    Cell,
    /// The thread that placed it.
    Thread,
    /// Interior, boundary, ghost or interface.
    Kind,
    /// Its boundary group. The set must have boundary nodes. The names are written on the groups, and
    /// a solid is shown from two sides.
    Group,
    /// Its part. The set must have parts.
    Part,
    /// Its region, or that it is an interface node. The set must have regions.
    Region,
}

impl Colour {
    const ALL: [Self; 7] = [
        Self::Spacing,
        Self::Cell,
        Self::Thread,
        Self::Kind,
        Self::Group,
        Self::Part,
        Self::Region,
    ];
    const NAMES: [&str; 7] = ["h", "cell", "thread", "kind", "group", "part", "region"];
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(Self::NAMES[*self as usize])
    }
}

impl FromStr for Colour {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::ALL.into_iter().find(|colour| colour.to_string() == text).ok_or_else(|| {
            Error::option("colour", format!("{text:?} is none of {}", Self::NAMES.join(", ")))
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source<'a> {
    Own(Colour),
    /// Group, kind and region together.
    Roles,
    Field(String, &'a [f64]),
}

pub(super) struct Colouring<'a> {
    pub(super) legend: Legend,
    pub(super) colour_of: Box<dyn Fn(usize) -> Rgb + 'a>,
}

impl<'a> Colouring<'a> {
    pub(super) fn new<const D: usize>(
        nodes: &'a NodeSet<D>,
        source: &Source<'a>,
        is_drawn: &dyn Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let range = |values: &[f64]| {
            Scale::around(
                (0..values.len()).filter(|&node| is_drawn(node)).map(|node| values[node]),
                false,
            )
        };
        let numbered = |number: usize| number.to_string();
        let listed = |colour, category: Category<'a>, name: &dyn Fn(usize) -> String| {
            Ok(Self::categorical(colour, nodes.len(), category, name))
        };
        match *source {
            Source::Field(ref label, values) if values.len() != nodes.len() => {
                let (values, nodes) =
                    (counted(values.len(), "value"), counted(nodes.len(), "node"));
                Err(Error::option("field", format!("{label:?} has {values} for {nodes}")))
            }
            Source::Field(ref label, values) => {
                Ok(Self::graded(label, values, range(values), colorous::PLASMA))
            }
            Source::Own(Colour::Spacing) => {
                let scale = range(nodes.spacings()).map(|scale| scale.log_beyond(LOG_RATIO));
                Ok(Self::graded("h", nodes.spacings(), scale, colorous::VIRIDIS))
            }
            Source::Own(colour @ Colour::Cell) => {
                listed(colour, Box::new(|node| Some(nodes.cell(node))), &numbered)
            }
            Source::Own(colour @ Colour::Thread) => {
                listed(colour, Box::new(|node| Some(nodes.thread(node))), &numbered)
            }
            Source::Own(colour @ Colour::Kind) => {
                let name = |kind: usize| KIND_NAMES[kind].into();
                listed(colour, Box::new(|node| Some(nodes.kind(node) as usize)), &name)
            }
            Source::Own(colour @ Colour::Group) => {
                nodes.normals().ok_or_else(|| lacking(colour, "boundary nodes"))?;
                let name = |group: usize| nodes.group_names()[group].clone();
                listed(colour, Box::new(|node| nodes.group(node)), &name)
            }
            Source::Own(colour @ Colour::Part) => {
                let parts = nodes.parts().ok_or_else(|| lacking(colour, "parts"))?;
                listed(colour, Box::new(|node| Some(parts.of(node))), &numbered)
            }
            Source::Own(colour @ Colour::Region) => {
                let names = nodes.region_names();
                names.first().ok_or_else(|| lacking(colour, "regions"))?;
                let name =
                    |region: usize| names.get(region).map_or("interface", String::as_str).into();
                let region = move |node| {
                    nodes.other_region(node).map(|_| names.len()).or(nodes.region(node))
                };
                listed(colour, Box::new(region), &name)
            }
            Source::Roles => Ok(Self::of_roles(nodes, is_drawn)),
        }
    }

    /// Groups are strong colours and their ghosts pale, regions paler still, and interfaces dark.
    fn of_roles<const D: usize>(nodes: &'a NodeSet<D>, is_drawn: &dyn Fn(usize) -> bool) -> Self {
        let (groups, regions) = (nodes.group_names(), nodes.region_names());
        let of_region = move |region: usize| match region {
            0 => Rgb::NEUTRAL,
            _ => Rgb::category(groups.len() + region - 1).towards(Rgb::NEUTRAL, 0.55),
        };
        let pale = |group| Rgb::category(group).towards(Rgb::PAPER, 0.62);
        let has = |kind| (0..nodes.len()).any(|node| nodes.kind(node) == kind && is_drawn(node));
        let mut rows = Vec::new();
        if has(Kind::Interior) {
            let names =
                regions.iter().map(String::as_str).chain(regions.is_empty().then_some("interior"));
            rows.extend(names.enumerate().map(|(region, name)| (of_region(region), name)));
        }
        rows.extend(has(Kind::Interface).then_some((Rgb::INK, "interface")));
        rows.extend(has(Kind::Ghost).then(|| (pale(0), "ghosts, paler")));
        rows.extend(
            groups.iter().enumerate().map(|(group, name)| (Rgb::category(group), name.as_str())),
        );
        let key = Key::first_of(rows.len(), |row| (Swatch::Dot(rows[row].0), rows[row].1.into()));
        let colour_of = move |node| match (nodes.kind(node), nodes.group(node)) {
            (Kind::Ghost, Some(group)) => pale(group),
            (_, Some(group)) => Rgb::category(group),
            (Kind::Interface, _) => Rgb::INK,
            _ => of_region(nodes.region(node).unwrap_or(0)),
        };
        let heading = format!("h = {}", rounded(nodes.spacings()[0], 4));
        Self { legend: Legend { heading, key }, colour_of: Box::new(colour_of) }
    }

    fn graded(label: &str, values: &'a [f64], scale: Option<Scale>, gradient: Gradient) -> Self {
        // The palest end of these gradients would fade into the paper.
        let band = |band: usize| gradient.eval_continuous(0.95 * band as f64 / (BANDS - 1) as f64);
        let mut colours: Vec<Rgb> = (0..BANDS).map(|number| band(number).into()).collect();
        let key = match scale {
            None => Key::Names(vec![(Swatch::Dot(Rgb::NEUTRAL), "not finite".into())]),
            Some(scale) if scale.is_point() => {
                colours = vec![colours[BANDS * 2 / 5]];
                Key::Names(vec![(Swatch::Dot(colours[0]), rounded(scale.ends()[0], 4))])
            }
            Some(scale) => Key::Bar(scale, colours.clone()),
        };
        let colour_of = move |node: usize| match scale {
            Some(scale) if values[node].is_finite() => {
                colours
                    [((scale.share(values[node]) * BANDS as f64) as usize).min(colours.len() - 1)]
            }
            _ => Rgb::NEUTRAL,
        };
        Self { legend: Legend { heading: label.into(), key }, colour_of: Box::new(colour_of) }
    }

    fn categorical(
        colour: Colour,
        count: usize,
        category: Category<'a>,
        name: &dyn Fn(usize) -> String,
    ) -> Self {
        let mut is_used = Vec::new();
        for number in (0..count).filter_map(&category) {
            is_used.resize(is_used.len().max(number + 1), false);
            is_used[number] = true;
        }
        let colours: Vec<_> = (0..is_used.len()).map(Rgb::category).collect();
        let used: Vec<_> = (0..is_used.len()).filter(|&number| is_used[number]).collect();
        let key =
            Key::first_of(used.len(), |row| (Swatch::Dot(colours[used[row]]), name(used[row])));
        let colour_of = move |node| category(node).map_or(Rgb::NEUTRAL, |number| colours[number]);
        Self { legend: Legend { heading: colour.to_string(), key }, colour_of: Box::new(colour_of) }
    }
}

/// The category of each node that has one.
type Category<'a> = Box<dyn Fn(usize) -> Option<usize> + 'a>;

fn lacking(colour: Colour, what: &str) -> Error {
    Error::option("colour", format!("colouring by {colour} needs {what}"))
}
