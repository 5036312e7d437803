//! The paper's table of neighbour distances, on a clover with fewer nodes.

use nodefill::geometry::named::clover2d;
use nodefill::quality::Check;
use nodefill::{Fill, Strategy};

use crate::oracle::assert_near;

const SCALE: f64 = 0.0032;

#[test]
fn every_strategy_matches_the_table() {
    let fill = || Fill::new(clover2d(), clover2d().spacing()).scale(SCALE);
    for fill in [
        fill().strategy(Strategy::Sequential),
        fill().strategy(Strategy::Locked).threads(2),
        fill().threads(2),
        fill().threads(16),
        fill().reproducible(true),
    ] {
        let check = Check::new(clover2d(), clover2d().spacing()).quick(true);
        let quality = check.nodes(&fill.run().unwrap()).unwrap();
        assert_eq!(quality.breaches, [], "{fill:?}");
        assert_near(quality.mean, 1.191, 0.005);
        assert!(quality.std <= 0.061, "{} in {fill:?}", quality.std);
        assert_near(quality.spread, 0.507, 0.01);
    }
}
