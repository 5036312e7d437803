//! Formulas: their values, their errors, their limits, and the domains of conditions.

use std::f64::consts::PI;

use nodefill::geometry::Overlap;
use nodefill::{Cuboid, Domain, Error, Formula, Spacing};
use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};

type Function = fn(f64, f64) -> f64;

const CLOVER: &str = "sqrt(x^2+y^2) < 1.5 - cos(3*(atan2(y,x)-pi/6))^3";

#[track_caller]
fn formula(text: &str) -> Formula<2> {
    text.parse().unwrap()
}

#[test]
fn operators_bind_as_in_mathematics() {
    for (text, expected) in [
        ("-x^2", -9.0),
        ("-2**2", -4.0),
        ("2^-x", 0.125),
        ("2^3^2", 512.0),
        ("2^-1^2 * 4", 2.0),
        ("1/2", 0.5),
        ("8/4/2 - 1 - 1", -1.0),
        ("1e-3 + .5E+1 + 2.", 7.001),
        ("y^3 + y^-2", -7.75),
        ("-x % 2", 1.0),
        ("1 < x < 2", 0.0),
        ("4 > x >= 3 != y", 1.0),
        ("1 + 9*(x > 0)", 10.0),
        ("x > 0 or y > 0 and x < 0", 1.0),
        ("not x < 0 && !(y == -2) || 0", 0.0),
        ("(x>0) & (y<0)", 1.0),
        ("min(x, 1, y) + MAX(X, 5)", 3.0),
        ("2×π − tau ≤ 0", 1.0),
    ] {
        assert_eq!(formula(text).at([3.0, -2.0]), expected, "{text}");
    }
    let sum = Formula::parse("x + 2*y + 3*z + 4*x4 + 5*x5 + 6*x6").unwrap();
    assert_eq!(sum.at([1.0, 10.0, 100.0, 1e3, 1e4, 1e5]), 654_321.0);
    assert_eq!(["2*pi", "x", "0*x"].map(|t| formula(t).constant()), [Some(2.0 * PI), None, None]);
}

const FUNCTIONS: &[(&str, Function)] = &[
    ("sin(x) + cos(y)", |x, y| x.sin() + y.cos()),
    ("tan(x)", |x, _| x.tan()),
    ("asin(x) - acos(y)", |x, y| x.asin() - y.acos()),
    ("atan(x) * atan2(y, x)", |x, y| x.atan() * y.atan2(x)),
    ("sinh(x) / cosh(y)", |x, y| x.sinh() / y.cosh()),
    ("tanh(x) / x + tanh(400*y)", |x, y| x.tanh() / x + (400.0 * y).tanh()),
    ("asinh(x) + acosh(y)", |x, y| x.asinh() + y.acosh()),
    ("atanh(x)", |x, _| x.atanh()),
    ("exp(x) - e^y", |x, y| x.exp() - y.exp()),
    ("ln(x) + log(y)", |x, y| x.ln() + y.ln()),
    ("log2(x) - log10(y)", |x, y| x.log2() - y.log10()),
    ("sqrt(x) + cbrt(y) + x^0.5", |x, y| 2.0 * x.sqrt() + y.cbrt()),
    ("pow(x, y) + y^7 + x^-6", |x, y| x.powf(y) + y.powi(7) + x.powi(-6)),
    ("hypot(x, y, 1) * sign(y)", |x, y| {
        x.hypot(y).hypot(1.0) * if y == 0.0 { y } else { y.signum() }
    }),
    ("floor(x) + 9*ceil(y)", |x, y| x.floor() + 9.0 * y.ceil()),
    ("round(x) + 9*trunc(y)", |x, y| x.round() + 9.0 * y.trunc()),
    ("mod(x, 0.75) + clamp(y, -1, 0.5)", |x, y| x.rem_euclid(0.75) + y.clamp(-1.0, 0.5)),
    ("if(x > 0, sqrt(x), abs(y))", |x, y| if x > 0.0 { x.sqrt() } else { y.abs() }),
    ("cos(3*(atan2(y,x)-pi/6))", |x, y| (3.0 * (y.atan2(x) - PI / 6.0)).cos()),
    ("sin(1 - atan2(x,y)*16)", |x, y| (1.0 - x.atan2(y) * 16.0).sin()),
    ("cos(-atan2(y,x)/0.5 + 2)", |x, y| (2.0 - 2.0 * y.atan2(x)).cos()),
    ("sin(2.5*atan2(y,x))", |x, y| (2.5 * y.atan2(x)).sin()),
    ("cos(2/(4+atan2(y,x)))", |x, y| (2.0 / (4.0 + y.atan2(x))).cos()),
];

#[test]
fn functions_agree_with_the_standard_library() {
    let steps = || (-32..=32).map(|step| f64::from(step) / 16.0).chain([-0.0, 1e-200]);
    for (text, function) in FUNCTIONS {
        let formula = formula(text);
        for [x, y] in steps().flat_map(|x| steps().map(move |y| [x, y])) {
            let (found, expected) = (formula.at([x, y]), function(x, y));
            let agrees = (found - expected).abs() <= 2e-14 * expected.abs().max(1.0)
                || found == expected
                || (found.is_nan() && expected.is_nan());
            assert!(agrees, "{text} at {x}, {y}: {found}, not {expected}");
        }
    }
}

#[test]
fn an_undefined_value_is_not_swallowed() {
    let at = |text: &str| formula(&text.replace('U', "sqrt(x)")).at([-1.0, 0.0]);
    for text in ["min(U,1)", "min(1,U)", "max(U,1)", "max(1,U)", "U<1", "U!=1", "not U", "U^0"] {
        assert!(at(text).is_nan(), "{text}");
    }
    for text in ["1^U", "0*U", "sign(U)", "clamp(U,0,1)", "if(U,1,1)", "U and 1", "U or 0"] {
        assert!(at(text).is_nan(), "{text}");
    }
    assert_eq!(["x>0 and U<1", "U<1 or x<0", "if(x<0, 2, U)"].map(at), [0.0, 1.0, 2.0]);
}

#[test]
fn typos_get_their_column_and_a_fix() {
    for (text, column, advice) in [
        ("", 1, "empty"),
        ("1 + ", 5, "a value should follow"),
        ("1 + * x", 5, "expected a value, found `*`"),
        ("2x", 2, "`2*x`"),
        ("π*(x+1)(y)", 8, "an operator is missing"),
        ("1 + xy", 5, "`x*y`"),
        ("sinx", 1, "`sin(x)`"),
        ("1+sqtr(x)", 3, "`sqrt`"),
        ("np.exp(x)", 1, "`exp`"),
        ("0.1*r", 5, "`hypot(x, y)`"),
        ("width", 1, "the variables are x, y, z"),
        ("bessel(x)", 1, "the functions are sqrt"),
        ("sin x", 5, "in brackets"),
        ("atan2(y)", 1, "takes 2 arguments, not 1"),
        ("2*(x + (y)", 3, "never closed"),
        ("x)", 2, "closes no"),
        ("0,5", 2, "`0.5`"),
        ("1.2.3", 1, "not a number"),
        ("1e999", 1, "too large"),
        ("x = 1", 3, "`==`"),
        ("x²", 2, "`x^2`"),
        ("|x|", 1, "`abs(...)`"),
    ] {
        let message = Formula::<2>::parse(text).unwrap_err().to_string();
        let is_placed = message.contains(&format!("column {column}:"));
        assert!(is_placed && message.contains(advice), "{text}: {message}");
    }
    let beyond = Formula::<2>::parse("x + z").unwrap_err();
    assert!(matches!(beyond, Error::DimensionMismatch { expected: 2, found: 3, .. }));
    assert!(beyond.to_string().contains("`z` at column 5"));
    let number = formula("x^2 - 1").within(Cuboid::new([0.0; 2], [1.0; 2])).unwrap_err();
    assert!(number.to_string().contains("add a comparison"));
}

#[test]
fn long_formulas_work_up_to_the_limits() {
    let nested = |depth| format!("{}x{}", "abs(".repeat(depth), ")".repeat(depth));
    assert_eq!(formula(&nested(200)).at([-2.0, 0.0]), 2.0);
    assert_eq!(formula(&format!("{}x", "x+".repeat(49_999))).at([1.0, 0.0]), 50_000.0);
    let openings = ["(", "-", "2^", "not "].map(|opening| opening.repeat(20_000));
    for text in openings.into_iter().chain([nested(201), "x+".repeat(50_001)]) {
        assert!(Formula::<2>::parse(&text).unwrap_err().to_string().contains("the limit of"));
    }
}

#[test]
fn many_values_can_be_live_at_once() {
    for count in [5, 50, 500] {
        let terms = |sign| (1..=count).map(|k| format!("(x+{k})")).collect::<Vec<_>>().join(sign);
        let text = format!("{} + max({})", terms("+"), terms(","));
        assert_eq!(formula(&text).at([0.0; 2]), f64::from(count * (count + 3) / 2));
    }
}

fn random_formula(random: &mut Random, depth: u32) -> String {
    const LEAVES: [&str; 8] = ["x", "y", "x", "y", "0", "2", "0.3", "1e300"];
    const JOINS: [&str; 12] = ["+", "-", "*", "/", "^", "%", "<", ">=", "==", "!=", "and", "or"];
    if depth == 0 {
        return LEAVES[random.random_range(0..LEAVES.len())].into();
    }
    let [a, b] = [depth - 1, random.random_range(0..depth)].map(|d| random_formula(random, d));
    if random.random() {
        return format!("({a} {} {b})", JOINS[random.random_range(0..JOINS.len())]);
    }
    let pattern = FUNCTIONS[random.random_range(0..FUNCTIONS.len())].0.replace("exp", "EXP");
    format!(
        "({})",
        pattern.replace("hypot", "HYPOT").replace('y', "@").replace('x', &a).replace('@', &b)
    )
}

#[test]
fn intervals_never_contradict_a_point() {
    let (mut random, mut decided) = (Random::seed_from_u64(1), 0);
    for case in 0..600 {
        let text = format!("{} < 0.5", random_formula(&mut random, 1 + case % 3));
        let condition = formula(&text);
        let domain = condition.clone().within(Cuboid::new([-4.0; 2], [4.0; 2])).unwrap();
        for _ in 0..40 {
            let lo = [(); 2].map(|()| f64::from(random.random_range(-16..12)) / 4.0);
            let side = 0.5f64.powi(random.random_range(0..8));
            let verdict = domain.overlap(&Cuboid::new(lo, lo.map(|x| x + side)));
            decided += usize::from(verdict != Overlap::Unknown);
            for _ in 0..12 {
                let point =
                    lo.map(|x| x + side * random.random_range(-0.3..1.3f64).clamp(0.0, 1.0));
                let holds = condition.at(point) == 1.0;
                assert_eq!(domain.contains(point), holds, "{text} at {point:?}");
                assert_ne!(
                    verdict,
                    if holds { Overlap::Outside } else { Overlap::Inside },
                    "{text}"
                );
            }
        }
    }
    assert!(decided > 600 * 40 / 2, "{decided}");
}

#[test]
fn no_two_points_of_a_box_differ_by_more_than_its_slope_allows() {
    let (mut random, mut bounded) = (Random::seed_from_u64(2), 0);
    for case in 0..1000 {
        let formula = formula(&random_formula(&mut random, 1 + case % 3));
        for _ in 0..20 {
            let lo = [(); 2].map(|()| random.random_range(-3.0..3.0));
            let side = 0.5f64.powi(random.random_range(0..8));
            let slope = formula.slope_within(&Cuboid::new(lo, lo.map(|x| x + side))).unwrap();
            bounded += usize::from(slope > 0.0 && slope.is_finite());
            for _ in 0..10 {
                let [a, b] = [(); 2].map(|()| lo.map(|x| x + side * random.random::<f64>()));
                let (change, rounding) =
                    (formula.at(a) - formula.at(b), 1e-9 * formula.at(a).abs());
                let excess = change.abs() - slope * (a[0] - b[0]).hypot(a[1] - b[1]);
                assert!(
                    excess.is_nan() || excess <= rounding + 1e-12,
                    "{formula} from {a:?} to {b:?}"
                );
            }
        }
    }
    assert!(bounded > 4000, "{bounded}");
}

#[test]
fn the_slopes_of_usual_spacings_are_bounded_closely() {
    let slope = |text| formula(text).slope_within(&Cuboid::new([0.6, 0.8], [0.61, 0.81])).unwrap();
    assert_eq!(["0.1", "if(x < 0.5, 0.1, 0.2)", "min(0.1, hypot(x, y))"].map(slope), [0.0; 3]);
    assert!((slope("1 + 0.3*x - 0.4*y") - 0.5).abs() < 1e-12);
    assert!((0.2..0.21).contains(&slope("0.01 + 0.2*hypot(x, y)")));
    assert_eq!(slope("if(x < 0.605, 0.1, 0.2)"), f64::INFINITY);
}

#[test]
fn a_domain_knows_its_inside_and_ends_at_its_bounds() {
    let clover = formula(CLOVER).within(Cuboid::new([-3.0, -3.0], [3.0, 1.0])).unwrap();
    let at = |x: f64, y: f64| clover.overlap(&Cuboid::new([x, y], [x + 0.1, y + 0.1]));
    assert_eq!([at(-0.05, -0.05), at(-1.0, -0.05), at(1.5, -1.0)], [Overlap::Inside; 3]);
    assert_eq!([at(0.0, -0.9), at(-2.5, -0.05), at(0.0, 1.01)], [Overlap::Outside; 3]);
    assert_eq!([at(1.45, -0.05), at(0.0, 0.95)], [Overlap::Unknown; 2]);
    assert!(clover.contains([0.0, 1.0]) && !clover.contains([0.0, 1.01]));
    let flat = formula("x > 0").within(Cuboid::new([-1.0, 2.0], [1.0, 2.0])).unwrap();
    assert!(flat.contains([0.5, 2.0]) && !flat.contains([-0.5, 2.0]));
}
