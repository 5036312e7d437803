//! Node files of the release open whole. The judge is their CSV, split at its commas.

use std::fs::read_to_string;

use nodefill::Kind;
use nodefill::files::{read_points, read_spacings};

use crate::released;
use crate::workspace::Workspace;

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

fn assert_opens_whole<const D: usize>(set: &str, nodes: usize) {
    let (positions, h) = (vectors::<D>(set, "").unwrap(), numbers(set, "h"));
    assert_eq!(positions.len(), nodes);
    let kind = |word: &String| match word.as_str() {
        "interior" => Kind::Interior,
        "boundary" => Kind::Boundary,
        _ => Kind::Ghost,
    };
    let kinds: Vec<_> = column(set, "kind").unwrap().iter().map(kind).collect();
    let groups = column(set, "group").unwrap_or_else(|| vec![String::new(); nodes]);
    let parts =
        numbers(set, "part").map(|parts| parts.iter().map(|&p| p as u32).collect::<Vec<_>>());

    assert_eq!(read_points(released(&format!("{set}.npy"))).unwrap().points(), Ok(&positions[..]));
    for name in ["csv", "npz", "vtu"].map(|extension| format!("{set}.{extension}")) {
        let table = read_points(released(&name)).unwrap();
        assert_eq!(table.points(), Ok(&positions[..]), "{name}");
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
    assert_opens_whole::<1>("line", 5);
}

#[test]
fn a_plate_with_named_groups_ghosts_stencils_and_parts() {
    assert!(column("plate", "group").unwrap().contains(&"Fuß <&> wall".into()));
    assert_opens_whole::<2>("plate", 63);
}

#[test]
fn balls_in_three_and_four_dimensions() {
    assert_opens_whole::<3>("ball", 21);
    assert_opens_whole::<4>("ball4d", 14);
}

#[test]
fn the_pieces_of_a_distributed_fill() {
    let (here, folder) = (Workspace::new(), released("../pieces"));
    for extension in ["npz", "csv", "pvtu"] {
        let set = folder.join("disc").with_extension(extension);
        here.run(&format!(
            "check '{}' --domain ball:0,0:1 --spacing 0.4 --report r.json",
            set.display()
        ));
        assert_eq!(here.json("r.json")["nodes"], 26);
    }
    for piece in ["disc.0", "disc.1"] {
        let set = format!("../pieces/{piece}");
        for extension in ["csv", "npz", "vtu"] {
            let table = read_points(released(&format!("{set}.{extension}"))).unwrap();
            assert_eq!(table.points().ok(), vectors::<2>(&set, "").as_deref());
            assert_eq!(table.normals(), vectors::<2>(&set, "n").as_deref());
        }
    }
}
