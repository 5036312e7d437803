//! A fill of the 2-D clover reproduces the table of neighbour distances in the paper of Depolli, Slak and Kosec.
//! That holds at the paper's spacing: coarser clovers have a steeper h, and other figures.

use nodefill::geometry::named::clover2d;
use nodefill::quality::Check;
use nodefill::{Fill, Spacing, Strategy};

use crate::oracle::assert_near;

#[test]
fn every_strategy_matches_the_table() {
    // From 0.0016 to 0.0078.
    let shape = clover2d().spacing();
    let h = |point| 0.0016 + 0.0062 * (shape.at(point) - 1.0) / 4.0;
    let fill = || Fill::new(clover2d(), h);
    for fill in [
        fill().strategy(Strategy::Sequential),
        fill().strategy(Strategy::Locked).threads(2),
        fill().threads(2),
        fill().threads(16).cells(32),
        fill().reproducible(true),
    ] {
        let check = Check::new(clover2d(), h).quick(true);
        let quality = check.nodes(&fill.run().unwrap()).unwrap();
        assert_eq!(quality.breaches, [], "{fill:?}");
        assert_near(quality.mean, 1.191, 0.005);
        assert!(quality.std <= 0.061, "{} in {fill:?}", quality.std);
        assert_near(quality.spread, 0.507, 0.01);
    }
}
