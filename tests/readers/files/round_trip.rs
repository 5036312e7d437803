//! The node files that we write read back exactly.

use nodefill::files::{NodeFile, read_points};
use nodefill::{Ball, Fill, NodeSet, Polygon};

fn assert_read_back<const D: usize>(nodes: &NodeSet<D>) {
    let folder = tempfile::tempdir().unwrap();
    for name in ["nodes.csv", "nodes.npz", "nodes.vtu", "nodes.h5", "nodes.npy"] {
        let path = folder.path().join(name);
        NodeFile::new(nodes).save(&path).unwrap();
        let table = read_points(&path).unwrap();
        assert_eq!(table.points(), Ok(nodes.positions()), "{name}");
        if name == "nodes.npy" {
            continue;
        }
        assert_eq!(table.h(), Some(nodes.spacings()), "{name}");
        assert_eq!(table.parts().is_some(), nodes.parts().is_some(), "{name}");
        assert_eq!(table.normals(), nodes.normals(), "{name}");
        for node in 0..nodes.len() {
            let group = nodes.group(node).map(|group| nodes.group_names()[group].as_str());
            assert_eq!(
                (table.kinds().unwrap()[node], table.group(node)),
                (nodes.kind(node), group)
            );
        }
    }
}

#[test]
fn boundary_nodes_keep_their_roles() {
    let wedge = Polygon::new([[0.0, 0.0], [1.0, 0.1], [0.3, 1.0]]).unwrap();
    for name in
        ["wall, \"cold\" <&> wet", "part", "group_h", "a\u{2028}b # c", "<AppendedData>", "ž/1"]
    {
        let wedge = wedge.clone().with_groups([name]).unwrap();
        assert_read_back(&Fill::new(wedge, 0.1).ghosts(true).parts(2).run().unwrap());
    }
}

#[test]
fn lines_and_higher_dimensions_keep_their_dimension() {
    assert_read_back(&Fill::new(Ball::new([0.0], 1.0), 0.1).run().unwrap());
    assert_read_back(&Fill::new(Ball::new([0.0; 4], 1.0), 0.5).run().unwrap());
}
