//! Aerofoil files, as the public collections have them.

use nodefill::Domain;
use nodefill::files::parse_geometry;

use super::polygons::polygon;
use super::{as_saved, assert_refused, fixture_text};

#[track_caller]
fn assert_is_the_kite(bytes: impl AsRef<[u8]>) {
    let kite = polygon(bytes, "dat");
    assert_eq!([kite.bounds().lo(), kite.bounds().hi()], [[0.0, -0.06], [1.0, 0.06]]);
    assert!([[0.3, 0.05], [0.3, -0.05], [0.9, 0.0]].map(|point| kite.contains(point)) == [true; 3]);
    assert!(!kite.contains([0.9, 0.02]) && kite.warnings().is_empty());
    assert_eq!(kite.group_names(), ["ring0"]);
}

#[test]
fn both_conventions_give_one_outline() {
    let lednicer = fixture_text("lednicer.dat");
    as_saved(&lednicer)
        .into_iter()
        .chain(as_saved(&fixture_text("selig.dat")))
        .for_each(assert_is_the_kite);
    assert_is_the_kite(lednicer.replace("\n\n", "\n").replace("3. 3.", "3 3"));
    assert_is_the_kite(lednicer.replace("NACA 0012 AIRFOILS\n", ""));
    assert_is_the_kite(lednicer.replace("3. 3.\n", ""));
}

#[test]
fn titles_parameters_and_notes_are_passed_over() {
    let points = fixture_text("selig.dat").replace("NACA 0012\n", "");
    for (before, after) in [
        ("20-32C AIRFOIL\n", ""),
        ("2412\n", ""),
        ("MH 32  8.7%\nsmoothed, 2nd version\n", ""),
        ("B737\n-2.0 3.0 -2.6 3.4\n", ""),
        ("E 374\n3. 3.\n", ""),
        ("", "\ntraced 26/01/2016\nThickness: 12.0 %\n0.99 0.1 -> 1.0 0.1\n"),
    ] {
        assert_is_the_kite(format!("{before}{points}{after}"));
    }
}

#[test]
fn elements_are_separate_rings() {
    let text = fixture_text("selig.dat") + "999.0 999.0\n1.4 -0.1\n1.2 0\n1.1 -0.1\n";
    let text = text + "1.2 -0.12\n1.4 -0.1\n";
    let flapped = polygon(text, "dat");
    assert_eq!(flapped.bounds().hi(), [1.4, 0.06]);
    assert!(flapped.contains([1.2, -0.05]) && !flapped.contains([1.05, -0.03]));
}

#[test]
fn a_damaged_or_short_aerofoil_is_refused() {
    let (selig, lednicer) = (fixture_text("selig.dat"), fixture_text("lednicer.dat"));
    for (text, expected) in [
        (lednicer.replace("3. 3.", "3. 4."), "line 2, column 1: this line declares 3 and 4 points"),
        (lednicer.replace("3. 3.", "4 3").replace("1 0", "100 0"), "declares 4 and 3 points"),
        (selig.replace("0.3 0.06", "0.3 O.06"), "line 3, column 1: expected the two coordinates"),
        (selig.replace("\n0 0\n", "\n0 0\nlower side\n"), "line 5, column 1: expected the two"),
        (selig.replace("0012\n", "0012\n1 O\n"), "line 2, column 1: expected the two"),
        (selig + "1.0 (0.002)", "line 7, column 1: expected the two"),
    ] {
        assert_refused(parse_geometry(text.as_bytes(), "dat"), expected);
    }
}
