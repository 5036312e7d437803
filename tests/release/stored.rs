//! Node files of the releases open whole. The judge is their CSV, split at its commas.
//!
//! Regions, stencils and halos have no accessor on a `Table`, so the Python tests read those.

use std::fs::read_to_string;

use nodefill::Kind;
use nodefill::files::{read_points, read_spacings};

use crate::released;
use crate::workspace::Workspace;

const FIRST_FORMATS: &[&str] = &["npy", "csv", "npz", "vtu"];
const WITH_HDF5: &[&str] = &["npy", "csv", "npz", "vtu", "h5"];

fn column(set: &str, heading: &str) -> Option<Vec<String>> {
    let text = read_to_string(released(&format!("{set}.csv"))).unwrap();
    let mut rows = text.lines().map(|line| line.split(','));
    let place = rows.next().unwrap().position(|cell| cell == heading)?;
    Some(rows.map(|mut row| row.nth(place).unwrap().into()).collect())
}

fn numbers(set: &str, heading: &str) -> Option<Vec<f64>> {
    Some(column(set, heading)?.iter().map(|cell| cell.parse().unwrap()).collect())
}

fn vectors<const D: usize>(set: &str, prefix: &str) -> Option<Vec<[f64; D]>> {
    let axes =
        ["x", "y", "z", "x4"][..D].iter().map(|axis| numbers(set, &format!("{prefix}{axis}")));
    let axes = axes.collect::<Option<Vec<_>>>()?;
    Some((0..axes[0].len()).map(|row| std::array::from_fn(|axis| axes[axis][row])).collect())
}

fn assert_opens_whole<const D: usize>(set: &str, nodes: usize, extensions: &[&str]) {
    let (positions, h) = (vectors::<D>(set, "").unwrap(), numbers(set, "h"));
    assert_eq!(positions.len(), nodes);
    let kind = |word: &String| match word.as_str() {
        "interior" => Kind::Interior,
        "boundary" => Kind::Boundary,
        "interface" => Kind::Interface,
        "ghost" => Kind::Ghost,
        _ => panic!("{word} is no kind"),
    };
    let kinds: Vec<_> = column(set, "kind").unwrap().iter().map(kind).collect();
    let groups = column(set, "group").unwrap_or_else(|| vec![String::new(); nodes]);
    let parts =
        numbers(set, "part").map(|parts| parts.iter().map(|&p| p as u32).collect::<Vec<_>>());

    for &extension in extensions {
        let name = format!("{set}.{extension}");
        let table = read_points(released(&name)).unwrap();
        assert_eq!(table.points(), Ok(&positions[..]), "{name}");
        if extension == "npy" {
            continue;
        }
        assert_eq!(table.h(), h.as_deref(), "{name}");
        assert_eq!(table.kinds(), Some(&kinds[..]), "{name}");
        assert_eq!(table.normals(), vectors::<D>(set, "n").as_deref(), "{name}");
        assert_eq!(table.parts(), parts.as_deref(), "{name}");
        let found: Vec<_> = (0..nodes).map(|node| table.group(node).unwrap_or_default()).collect();
        assert_eq!(found, groups, "{name}");

        let spacings = read_spacings(released(&name)).unwrap();
        assert_eq!((spacings.points(), spacings.h()), (Ok(&positions[..]), h.as_deref()), "{name}");
    }
}

#[test]
fn interior_nodes_on_a_line() {
    assert_opens_whole::<1>("ef64946/line", 5, FIRST_FORMATS);
}

#[test]
fn a_plate_with_named_groups_ghosts_stencils_and_parts() {
    assert!(column("ef64946/plate", "group").unwrap().contains(&"Fuß <&> wall".into()));
    assert_opens_whole::<2>("ef64946/plate", 63, FIRST_FORMATS);
}

#[test]
fn balls_in_three_and_four_dimensions() {
    assert_opens_whole::<3>("ef64946/ball", 21, FIRST_FORMATS);
    assert_opens_whole::<4>("ef64946/ball4d", 14, FIRST_FORMATS);
}

#[test]
fn two_materials_in_the_plane_and_in_space() {
    for set in ["2412b7c/plane", "2412b7c/space"] {
        assert!(column(set, "kind").unwrap().contains(&"interface".into()));
    }
    assert_opens_whole::<2>("2412b7c/plane", 40, WITH_HDF5);
    assert_opens_whole::<3>("2412b7c/space", 57, WITH_HDF5);
}

#[test]
fn the_pieces_of_a_distributed_fill() {
    let here = Workspace::new();
    for extension in ["npz", "csv", "pvtu"] {
        let set = released("2412b7c/disc").with_extension(extension);
        here.run(&format!(
            "check '{}' --domain ball:0,0:1 --spacing 0.4 --report r.json",
            set.display()
        ));
        assert_eq!(here.json("r.json")["nodes"], 26);
    }
    for (piece, nodes) in [("2412b7c/disc.0", 20), ("2412b7c/disc.1", 22)] {
        assert_opens_whole::<2>(piece, nodes, &["csv", "npz", "vtu"]);
    }
}
