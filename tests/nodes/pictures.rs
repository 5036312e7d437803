//! Pictures of node sets.

use nodefill::files::{Colour, Picture};
use nodefill::{Ball, Cuboid, Fill, Kind, NodeSet, Preset, Shape};

use crate::clouds::assert_fails;
use crate::saved::{Png, Svg};

fn cube<const D: usize>(h: f64) -> Fill<'static, D> {
    Fill::new(Cuboid::new([0.0; D], [1.0; D]), h)
}

fn svg<const D: usize>(picture: Picture<D>) -> Svg {
    Svg::of(|path| picture.save(path)).unwrap()
}

#[test]
fn each_node_is_a_dot_at_its_place_with_a_size_that_follows_h() {
    let h = |[x, _]: [f64; 2]| 0.1 + 0.05 * (x - 5e6);
    let nodes = Fill::new(Ball::new([5e6, -3.0], 1.0), h).run().unwrap();
    let (dots, points) = (svg(Picture::new(&nodes)).circles(), nodes.positions());
    assert_eq!(dots.len(), nodes.len());
    let zoom = dots[0][2] / (0.4 * nodes.spacings()[0]);
    for ((dot, point), h) in dots.iter().zip(points).zip(nodes.spacings()) {
        assert!((dot[0] - dots[0][0] - zoom * (point[0] - points[0][0])).abs() < 1.0);
        assert!((dot[1] - dots[0][1] + zoom * (point[1] - points[0][1])).abs() < 1.0);
        assert!((dot[2] - 0.4 * zoom * h).abs() < 0.05);
    }
}

#[test]
fn a_png_shows_the_dots_of_the_svg() {
    let nodes = cube::<2>(0.1).run().unwrap();
    let png = Png::of(|path| Picture::new(&nodes).width(900).save(path)).unwrap();
    assert_eq!(png.width, 900);
    let drawn = svg(Picture::new(&nodes));
    for [x, y, _] in drawn.circles() {
        let [red, green, blue] = png.pixels[y as usize * 900 + x as usize];
        assert!(drawn.0.contains(&format!("cy=\"{y:.2}\"")) && [red, green, blue] != [255; 3]);
        assert!(drawn.0.contains(&format!("#{red:02x}{green:02x}{blue:02x}")));
    }
}

/// The circles of the ghosts, which come first, and those of the other nodes.
fn ghosts_and_others<const D: usize>(nodes: &NodeSet<D>, drawn: &Svg) -> [Vec<[f64; 3]>; 2] {
    let mut dots = drawn.circles();
    dots.drain(..dots.len() - nodes.len());
    let others = dots.split_off(nodes.ghost_links().len());
    [dots, others]
}

fn assert_ghosts_touch_no_dot<const D: usize>(nodes: &NodeSet<D>) {
    let [ghosts, others] = ghosts_and_others(nodes, &svg(Picture::new(nodes)));
    assert!(!ghosts.is_empty());
    for (place, [x, y, radius]) in ghosts.iter().enumerate() {
        for other in ghosts[..place].iter().chain(&others) {
            let apart = (x - other[0]).hypot(y - other[1]);
            assert!(*radius > 0.0 && radius + other[2] < apart, "at {x}, {y}");
        }
    }
}

#[test]
fn ghosts_touch_no_other_dot_even_in_rows_and_in_a_slit() {
    let slit = Cuboid::new([0.0; 2], [1.0; 2]).difference(Cuboid::new([0.4, 0.48], [2.0, 0.52]));
    let preset = || Fill::new(slit, |[x, _]: [f64; 2]| 0.03 + 0.03 * x).preset(Preset::RbfFd);
    for fill in [preset(), preset().ghost_layers(3), preset().ghost_distance(1.0)] {
        assert_ghosts_touch_no_dot(&fill.reproducible(true).run().unwrap());
    }
    assert_ghosts_touch_no_dot(&cube::<1>(0.02).preset(Preset::RbfFd).run().unwrap());
}

#[test]
fn only_near_ghosts_are_moved_and_the_caption_says_so() {
    for (distance, drawn_at, caption) in [(0.3, 0.75, "and farther out<"), (1.0, 1.0, "small<")] {
        let disc = Fill::new(Ball::new([0.0; 2], 1.0), 0.1).ghosts(true);
        let nodes = disc.ghost_distance(distance).run().unwrap();
        let drawn = svg(Picture::new(&nodes));
        drawn.assert_says(caption);
        let png = Png::of(|path| Picture::new(&nodes).width(900).save(path)).unwrap();
        let is_paper = |x: f64, y: f64| png.pixels[y as usize * 900 + x as usize] == [255; 3];

        let [ghosts, others] = ghosts_and_others(&nodes, &drawn);
        let h = others[0][2] / 0.4;
        for (&[x, y, _], link) in ghosts.iter().zip(nodes.ghost_links()) {
            let boundary = link.boundary as usize;
            assert_eq!(nodes.kind(boundary), Kind::Boundary);
            let ([from_x, from_y, radius], [nx, ny]) =
                (others[boundary], nodes.normals().unwrap()[boundary]);
            let out = |steps: f64| (from_x + steps * h * nx, from_y - steps * h * ny);
            assert!((x - out(drawn_at).0).hypot(y - out(drawn_at).1) < 0.1);
            assert_eq!(radius, others[0][2], "a boundary node keeps its size");
            assert!(
                !is_paper(x, y) && !is_paper(from_x, from_y) && is_paper(out(0.49).0, out(0.49).1)
            );
        }
    }
}

#[test]
fn every_colouring_has_its_legend() {
    let nodes = cube::<2>(0.05).ghosts(true).parts(30).run().unwrap();
    let group = &nodes.group_names()[0];
    for (name, words) in [
        ("h", "0.05"),
        ("cell", "cell"),
        ("thread", "thread"),
        ("kind", "ghost"),
        ("group", group),
        ("part", "22 more"),
    ] {
        let colour: Colour = name.parse().unwrap();
        assert_eq!(colour.to_string(), name);
        svg(Picture::new(&nodes).colour(colour)).assert_says(words);
    }
    let mut values: Vec<_> =
        nodes.positions().iter().map(|[x, _]| 20.0 + 60.0 * x.clamp(0.0, 1.0)).collect();
    values[..2].copy_from_slice(&[f64::NAN, f64::INFINITY]);
    let drawn = svg(Picture::new(&nodes).field("T in °C", &values));
    ["T in °C", ">20<", ">80<"].into_iter().for_each(|words| drawn.assert_says(words));
}

#[test]
fn names_stay_plain_text() {
    let nodes = cube::<2>(0.2).run().unwrap();
    let drawn = svg(Picture::new(&nodes).title("<script>&").field("\"a\"\0<b>", nodes.spacings()));
    drawn.assert_says("&lt;script&gt;&amp;");
    assert!(!drawn.0.contains("<script") && !drawn.0.contains("<b>") && !drawn.0.contains('\0'));
}

fn is_drawn<const D: usize>(h: f64, words: &str) {
    for nodes in [h, 50.0].map(|h| cube::<D>(h).run().unwrap()) {
        let png = Png::of(|path| Picture::new(&nodes).width(400).save(path)).unwrap();
        assert!(png.coloured() > if D > 1 { 0.03 } else { 0.0 }, "{D} dimensions");
        if nodes.len() > 1 {
            svg(Picture::new(&nodes)).assert_says(words);
        }
    }
}

#[test]
fn every_dimension_has_a_view_even_of_one_node() {
    is_drawn::<1>(0.02, ">h<");
    is_drawn::<2>(0.05, ">y<");
    is_drawn::<3>(0.1, "cut away");
    is_drawn::<4>(0.2, "x4 = ");
}

#[test]
fn only_the_cut_away_shows_the_core_of_a_solid() {
    let nodes = Fill::new(Ball::new([0.0; 3], 1.0), 0.1).run().unwrap();
    let in_core = |point: &[f64; 3]| point.iter().all(|x| x.abs() < 0.2);
    let values: Vec<_> =
        nodes.positions().iter().map(|p| if in_core(p) { 1.0 } else { f64::NAN }).collect();
    let [open, closed] = [true, false].map(|cut_away| {
        let picture = Picture::new(&nodes).field("", &values).cut_away(cut_away).width(400);
        Png::of(|path| picture.save(path)).unwrap().coloured()
    });
    assert!(open > 0.01 && closed < open / 10.0, "{open} {closed}");
}

#[test]
fn a_large_svg_is_thinned_and_says_so() {
    let nodes = cube::<2>(0.003).run().unwrap();
    let drawn = svg(Picture::new(&nodes));
    drawn.assert_says("thinned to");
    assert!((20_000..=50_001).contains(&drawn.0.matches("<circle").count()));
    assert!(drawn.0.len() < 3_500_000);
}

#[test]
fn what_cannot_be_drawn_is_refused_and_leaves_no_file() {
    let (nodes, empty) = (cube::<2>(0.2).run().unwrap(), NodeSet::default());
    for (picture, words) in [
        (Picture::new(&nodes).colour(Colour::Part), "needs parts"),
        (Picture::new(&nodes).colour(Colour::Group), "needs boundary nodes"),
        (Picture::new(&nodes).field("T", &[1.0]), "has 1 value for"),
        (Picture::new(&nodes).width(0), "from 300 to 8000"),
        (Picture::new(&empty), "none to draw"),
    ] {
        assert_fails(Png::of(|path| picture.save(path)), words);
    }
    assert_fails(
        Png::of(|path| Picture::new(&nodes).save(path.with_extension("gif"))),
        ".png .svg",
    );
    assert_fails("size".parse::<Colour>(), "none of h, cell");
}
