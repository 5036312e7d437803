//! A spacing that is given at the points of a regular grid, and is multilinear between them.

use nodefill::job::{Error, Function, MAX_DIMENSION};

/// A box that meets more of the grid's points than this gets the bound on the slope of the whole grid.
const MOST_SCANNED: usize = 1 << 12;

struct Axis {
    lo: f64,
    per_length: f64,
    /// The number of its last point, and how far apart its points are among the values.
    last: usize,
    stride: usize,
}

impl Axis {
    /// Where `x` is, in steps of the grid. Beyond an end it counts as at that end.
    #[inline]
    fn place(&self, x: f64) -> f64 {
        ((x - self.lo) * self.per_length).max(0.0).min(self.last as f64)
    }
}

pub struct Grid {
    axes: Vec<Axis>,
    /// In C order.
    values: Vec<f64>,
    slope: f64,
}

impl Grid {
    /// Its first point is `lo` and its last `hi`. No axis is empty, and there are at most six.
    pub fn new(values: Vec<f64>, shape: &[usize], lo: &[f64], hi: &[f64]) -> Self {
        let axis = |axis: usize| Axis {
            lo: lo[axis],
            per_length: (shape[axis] - 1) as f64 / (hi[axis] - lo[axis]),
            last: shape[axis] - 1,
            stride: shape[axis + 1..].iter().product(),
        };
        let grid = Self { axes: (0..shape.len()).map(axis).collect(), values, slope: 0.0 };
        let whole: Vec<_> = grid.axes.iter().map(|axis| [0, axis.last]).collect();
        Self { slope: grid.slope_among(&whole), ..grid }
    }

    /// The value between the points from `start` on, along these `axes`.
    fn blend(&self, axes: &[Axis], point: &[f64], start: usize) -> f64 {
        let Some((axis, rest)) = axes.split_first() else { return self.values[start] };
        let place = axis.place(point[0]);
        let (below, share) = (start + place as usize * axis.stride, place - place as usize as f64);
        let low = self.blend(rest, &point[1..], below);
        if share > 0.0 {
            low + share * (self.blend(rest, &point[1..], below + axis.stride) - low)
        } else {
            low
        }
    }

    /// A bound on the slope between the first and the last point of each of the `spans`. Along an axis it is
    /// no steeper than the steepest edge.
    fn slope_among(&self, spans: &[[usize; 2]]) -> f64 {
        let (mut at, mut steepest) = ([0; MAX_DIMENSION], [0.0_f64; MAX_DIMENSION]);
        spans.iter().zip(&mut at).for_each(|(span, at)| *at = span[0]);
        loop {
            let here: usize = self.axes.iter().zip(at).map(|(axis, at)| at * axis.stride).sum();
            for (number, axis) in self.axes.iter().enumerate() {
                if at[number] < spans[number][1] {
                    let rise = self.values[here + axis.stride] - self.values[here];
                    steepest[number] = steepest[number].max((rise * axis.per_length).abs());
                }
            }
            let Some(next) = (0..spans.len()).rfind(|&axis| at[axis] < spans[axis][1]) else {
                return steepest.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
            };
            at[next] += 1;
            (next + 1..spans.len()).for_each(|axis| at[axis] = spans[axis][0]);
        }
    }
}

impl Function for Grid {
    fn prepare(&self, lo: &[f64], _: &[f64]) -> Result<(), Error> {
        let dimension = lo.len();
        match self.axes.len() {
            own if own == dimension => Ok(()),
            own => Err(Error::wrong_call(format!(
                "mismatched dimensions: the grid has {own}, but the domain has {dimension}"
            ))),
        }
    }

    fn at(&self, point: &[f64]) -> f64 {
        self.blend(&self.axes, point, 0)
    }

    fn slope_within(&self, lo: &[f64], hi: &[f64]) -> Option<f64> {
        let span = |(number, axis): (usize, &Axis)| {
            [axis.place(lo[number]) as usize, axis.place(hi[number]).ceil() as usize]
        };
        let spans: Vec<_> = self.axes.iter().enumerate().map(span).collect();
        let points: usize = spans.iter().map(|[first, last]| 1 + last - first).product();
        Some(if points > MOST_SCANNED { self.slope } else { self.slope_among(&spans) })
    }
}
