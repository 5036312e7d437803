//! `Fill::project`, on polygons and facets of shapes that are known exactly.

use std::f64::consts::TAU;

use nodefill::{Ball, Cuboid, Fill, Kind, NodeSet, Polygon, Preset, Shape};

type Point = [f64; 2];

fn polygon(sides: u32, radius: f64) -> Polygon {
    let corner = |k| (f64::from(k) * TAU / f64::from(sides)).sin_cos();
    Polygon::new((0..sides).map(corner).map(|(y, x)| [radius * x, radius * y])).unwrap()
}

fn onto_circle([x, y]: Point) -> Option<(Point, Point)> {
    Some(([x, y].map(|c| c / x.hypot(y)), [-3.0 * x, -3.0 * y]))
}

fn of_kind(nodes: &NodeSet<2>, kind: Kind) -> Vec<usize> {
    (0..nodes.len()).filter(|&node| nodes.kind(node) == kind).collect()
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

#[test]
fn nodes_normals_and_ghosts_follow_the_true_circle_and_stay_apart() {
    let h = |[x, _]: Point| 0.06 + 0.02 * x;
    let fill = Fill::new(polygon(20, 1.0), h).preset(Preset::RbfFd).start([0.93, 0.1]);
    let nodes = fill.project(onto_circle).run().unwrap();
    let (at, normals) = (nodes.positions(), nodes.normals().unwrap());
    assert!(of_kind(&nodes, Kind::Boundary).len() > 80 && nodes.report().warnings.is_empty());
    for node in of_kind(&nodes, Kind::Boundary) {
        assert!(distance(at[node], normals[node]) < 1e-14 && nodes.spacings()[node] == h(at[node]));
        let ghost = at[nodes.ghost_of(node).unwrap()];
        assert!(distance(onto_circle(ghost).unwrap().0, at[node]) < 1e-14);
    }
    for a in (0..nodes.len()).filter(|&node| nodes.kind(node) != Kind::Ghost) {
        for b in 0..a {
            let share =
                if [a, b].map(|node| nodes.kind(node)) == [Kind::Boundary; 2] { 0.5 } else { 1.0 };
            assert!(distance(at[a], at[b]) >= share * h(at[a]).min(h(at[b])) * (1.0 - 1e-9));
        }
    }
}

#[test]
fn a_node_that_comes_too_near_a_users_is_dropped() {
    // The ring lies just over h outside the polygon, but less than h outside the circle.
    let ring: Vec<Point> =
        (0..60).map(|k| f64::from(k).sin_cos()).map(|(y, x)| [1.06 * x, 1.06 * y]).collect();
    let fill = || Fill::new(polygon(40, 0.96), 0.1).existing(ring.clone()).boundary(true);
    assert!(!of_kind(&fill().run().unwrap(), Kind::Boundary).is_empty());
    let nodes = fill().project(onto_circle).run().unwrap();
    for &new in &nodes.positions()[ring.len()..] {
        assert!(ring.iter().all(|&old| distance(old, new) > 0.099_999_99));
    }
}

#[test]
fn boundary_nodes_of_an_earlier_fill_stay_such() {
    let fill = |h: f64| Fill::new(polygon(24, 1.0), h).project(onto_circle);
    let old = fill(0.2).surface_only(true).run().unwrap();
    let new = fill(0.07).existing_on_boundary(old.positions().iter().copied()).run().unwrap();
    assert_eq!(&new.positions()[..old.len()], old.positions());
    for node in 0..old.len() {
        assert_eq!(new.kind(node), Kind::Boundary);
        assert!(distance(new.normals().unwrap()[node], old.positions()[node]) < 1e-2);
    }
}

#[test]
fn other_faces_and_interfaces_stay() {
    let plate = Cuboid::new([-2.0; 2], [2.0; 2]).difference(polygon(24, 1.0).named("hole"));
    let near_hole = |at: Point| onto_circle(at).filter(|_| at[0].hypot(at[1]) < 1.5);
    let fill = Fill::new(plate, 0.1).region("ring", Ball::new([0.0; 2], 1.3));
    let nodes = fill.project(near_hole).run().unwrap();
    let radius = |node: usize| distance(nodes.positions()[node], [0.0; 2]);
    assert!(
        of_kind(&nodes, Kind::Interface).iter().all(|&node| (radius(node) - 1.3).abs() < 1e-12)
    );
    for node in of_kind(&nodes, Kind::Boundary) {
        let [x, y] = nodes.positions()[node];
        match nodes.group_names()[nodes.group(node).unwrap()].as_str() {
            "hole" => assert!(distance(nodes.normals().unwrap()[node], [-x, -y]) < 1e-14),
            _ => assert_eq!(x.abs().max(y.abs()), 2.0),
        }
    }
}

#[test]
fn bad_results_are_refused() {
    type Closest = fn(Point) -> Option<(Point, Point)>;
    let cases: [(Closest, &str); 4] = [
        (|at| Some(([f64::NAN; 2], at)), "must be finite"),
        (|at| Some((at, [0.0; 2])), "not zero"),
        (|at| Some((at.map(|x| 2.0 * x), at)), "within h/2"),
        (|_| None, "none of the boundary nodes"),
    ];
    for (closest, cause) in cases {
        let error = Fill::new(polygon(24, 1.0), 0.1).project(closest).run().unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
