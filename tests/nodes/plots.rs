//! Line plots and histograms.

use nodefill::files::{Axis, Plot};

use crate::clouds::assert_fails;
use crate::saved::{Png, Svg};

fn svg(plot: &Plot) -> Svg {
    Svg::of(|path| plot.save(path)).unwrap()
}

#[test]
fn equal_ratios_are_equal_steps_on_a_log_axis() {
    let points = [[1.0, 1e-9], [2.0, 1e-6], [4.0, 1e-3]];
    let drawn =
        svg(&Plot::new("title").x(Axis::linear("across")).y(Axis::log("up")).line("a<b", points));
    ["title", "across", "up", "a&lt;b", "1e-6"]
        .into_iter()
        .for_each(|words| drawn.assert_says(words));
    let [a, b, c] = drawn.circles()[..] else { panic!("there should be three markers") };
    assert!((2.0 * (b[0] - a[0]) - (c[0] - b[0])).abs() < 0.05 && b[0] > a[0]);
    assert!(((b[1] - a[1]) - (c[1] - b[1])).abs() < 0.05 && b[1] < a[1]);
}

#[test]
fn bars_stand_on_zero() {
    let plot = Plot::new("").histogram("", [(0.0..1.0, 10.0), (1.0..2.0, 0.0), (2.0..3.0, 30.0)]);
    let heights = svg(&plot).numbers("rect", ["x", "height"]);
    assert!((3.0 * heights[0][1] - heights[2][1]).abs() < 0.05 && heights[1][1] == 0.0);
    assert!(Png::of(|path| plot.save(path)).unwrap().coloured() > 0.2);
    assert_eq!(svg(&plot.y(Axis::log(""))).numbers("rect", ["x", "height"])[1][1], 0.0);
}

#[test]
fn no_data_and_one_point_still_give_axes() {
    svg(&Plot::new("").x(Axis::log("")).line("none", [])).assert_says("none");
    svg(&Plot::new("").y(Axis::linear("").including(0.0)).line("", [[3.0, 7.0]]))
        .assert_says(">0<");
}

#[test]
fn a_value_that_has_no_place_is_refused() {
    let with =
        |y| Svg::of(|path| Plot::new("").y(Axis::log("")).line("error", [[1.0, y]]).save(path));
    assert_fails(with(0.0), "y = 0 in \"error\" is not positive");
    assert_fails(with(f64::NAN), "is not finite");
}
