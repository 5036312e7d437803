//! The builder [`Check`]: the options of a check, the order of its steps, and how much work each search may do.

use std::borrow::Cow;
use std::fmt;
use std::sync::atomic::AtomicBool;

use super::boundary::{self, Claim};
use super::breach::MOST_GAP;
use super::cloud::Cloud;
use super::coverage::LargestHoles;
use super::neighbours::Distances;
use super::probes::Probes;
use super::sampling::Sampling;
use super::{Breach, Quality};
use crate::boundary::films::without_films;
use crate::fill::Monitor;
use crate::geometry::periodic::repeating;
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::geometry::{CheckedSpacing, Period};
use crate::util::parallel;
use crate::{Domain, Error, Kind, NodeSet, Spacing};

/// Measures node sets against a domain and a spacing.
///
/// The nodes outside, the separation and the neighbour distances are exact. The largest empty ball
/// is sought in the Voronoi cell of every node, by probes of the whole domain, and by random samples
/// that share no code with the searches of a fill. The ball that is reported is always empty, so the
/// gap is never too large. It can be too small at the tip of a sharp spike of the domain, in a narrow
/// dip of h, and from five dimensions up, where only some vertices of some cells are visited. No
/// figure depends on the number of threads.
///
/// ```
/// use nodefill::Ball;
/// use nodefill::quality::Check;
///
/// let points: Vec<_> = (-10..=10).map(|step| [f64::from(step) / 10.0]).collect();
/// let quality = Check::new(Ball::new([0.0], 1.0), 1.0).scale(0.1).points(&points, None)?;
/// assert!(quality.promises_hold());
/// assert!((quality.node_set_ratio - 1.0).abs() < 1e-9);
/// # Ok::<(), nodefill::Error>(())
/// ```
#[must_use = "a check does nothing until it is given nodes"]
pub struct Check<'a, const D: usize> {
    domain: Box<dyn Domain<D> + 'a>,
    spacing: Box<dyn Spacing<D> + 'a>,
    scale: Option<f64>,
    threads: usize,
    quick: bool,
    surface_only: bool,
    among: Option<Vec<usize>>,
    periodic: Option<Vec<usize>>,
    monitor: Monitor<'a>,
}

/// The normal and the name of the group of each node, as far as they are known.
#[derive(Clone, Copy)]
pub(crate) struct Labels<'a, const D: usize> {
    pub(crate) normals: Option<&'a [[f64; D]]>,
    pub(crate) group: &'a dyn Fn(usize) -> Option<&'a str>,
}

impl<'a, const D: usize> Check<'a, D> {
    /// A check of nodes that should fill `domain` at `spacing`.
    pub fn new(domain: impl Domain<D> + 'a, spacing: impl Spacing<D> + 'a) -> Self {
        Self {
            domain: Box::new(domain),
            spacing: Box::new(spacing),
            scale: None,
            threads: parallel::available(),
            quick: false,
            surface_only: false,
            among: None,
            periodic: None,
            monitor: Monitor::default(),
        }
    }

    /// Makes h this multiple of the spacing. The default is 1 for [`points`](Self::points), and the
    /// scale of the fill for [`nodes`](Self::nodes).
    pub fn scale(mut self, scale: f64) -> Self {
        self.scale = Some(scale);
        self
    }

    /// Works on this many threads. The default is one for each core.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Seeks the largest empty ball with fewer probes, and around only a sample of the nodes. The
    /// gap, the fill distance and the node set ratio may then be too small; the rest stays exact.
    pub fn quick(mut self, quick: bool) -> Self {
        self.quick = quick;
        self
    }

    /// Asks the nodes to cover only the domain's surface, as those of a
    /// [`surface_only`](crate::Fill::surface_only) fill do. The gap is then the widest at points of the
    /// surface about h/3 apart, and points without kinds are boundary nodes.
    pub fn surface_only(mut self, surface_only: bool) -> Self {
        self.surface_only = surface_only;
        self
    }

    /// Measures across the sides along these `axes`, as for a [`periodic`](crate::Fill::periodic) fill. The default is none
    /// for [`points`](Self::points), and those of the fill for [`nodes`](Self::nodes).
    pub fn periodic(mut self, axes: impl IntoIterator<Item = usize>) -> Self {
        self.periodic = Some(axes.into_iter().collect());
        self
    }

    /// Gives the figures of only these nodes, to compare one part of a set with another. The other
    /// nodes still count as their neighbours, and the only empty balls are those that they touch.
    pub fn among(mut self, nodes: impl IntoIterator<Item = usize>) -> Self {
        let mut nodes: Vec<_> = nodes.into_iter().collect();
        nodes.sort_unstable();
        self.among = Some(nodes);
        self
    }

    /// Ends the check with [`Error::Cancelled`] soon after `flag` is set, from any thread.
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.monitor.cancel = Some(flag);
        self
    }

    /// Checks the result of a fill.
    ///
    /// # Errors
    /// As for [`points`](Self::points).
    pub fn nodes(&self, nodes: &NodeSet<D>) -> Result<Quality, Error> {
        let kinds = nodes.roles.as_ref().map(|roles| &roles.kinds[..]);
        let group = |node| nodes.group(node).map(|group| &nodes.group_names()[group][..]);
        let labels = Labels { normals: nodes.normals(), group: &group };
        self.run(
            nodes.positions(),
            kinds,
            Some(labels),
            self.scale.unwrap_or(nodes.report().scale),
            self.periodic.as_ref().unwrap_or(&nodes.period.axes().collect()),
        )
    }

    /// Checks any points. Without `kinds`, all are interior nodes. Whether boundary nodes are true to the
    /// boundary is tested only by [`nodes`](Self::nodes).
    ///
    /// # Errors
    /// If there are no nodes, a coordinate is not finite, `kinds` has another length than `points`,
    /// the domain is empty, h is bad at a point of the domain, or an option is out of range.
    pub fn points(&self, points: &[[f64; D]], kinds: Option<&[Kind]>) -> Result<Quality, Error> {
        self.labelled(points, kinds, None)
    }

    /// As [`points`](Self::points). With `labels`, the boundary nodes are held to the fifth promise.
    pub(crate) fn labelled(
        &self,
        points: &[[f64; D]],
        kinds: Option<&[Kind]>,
        labels: Option<Labels<'_, D>>,
    ) -> Result<Quality, Error> {
        let on_surface = self.surface_only.then(|| vec![Kind::Boundary; points.len()]);
        self.run(
            points,
            kinds.or(on_surface.as_deref()),
            labels,
            self.scale.unwrap_or(1.0),
            self.periodic.as_deref().unwrap_or_default(),
        )
    }

    #[inline(never)] // See `precompiled`.
    fn run(
        &self,
        points: &[[f64; D]],
        kinds: Option<&[Kind]>,
        labels: Option<Labels<'_, D>>,
        scale: f64,
        axes: &[usize],
    ) -> Result<Quality, Error> {
        validate(
            points.len(),
            scale,
            self.threads,
            self.among.as_deref(),
            &self.domain.bounds().sides(),
        )?;
        self.domain.bounds().check_range(&[])?;
        without_films(&*self.domain, |domain| {
            repeating((domain, &*self.spacing), axes, |domain, spacing, &period| {
                let spacing = CheckedSpacing::new(spacing, scale, &domain.bounds());
                self.measure(domain, spacing, period, points, kinds, labels)
            })
        })
    }

    fn measure(
        &self,
        domain: &dyn Domain<D>,
        spacing: CheckedSpacing<D>,
        period: Period<D>,
        points: &[[f64; D]],
        kinds: Option<&[Kind]>,
        labels: Option<Labels<'_, D>>,
    ) -> Result<Quality, Error> {
        let threads = self.threads;
        let mut claims = Vec::new();
        for (node, (&kind, &point)) in kinds.unwrap_or_default().iter().zip(points).enumerate() {
            let normal = labels.and_then(|labels| Some(labels.normals?[node]));
            if kind == Kind::Boundary {
                claims.push(Claim {
                    node,
                    point,
                    normal,
                    group: labels.and_then(|labels| (labels.group)(node)),
                });
            }
        }
        // The lips of a crack count as one node, so all but the first are left out as ghosts are.
        let mut counted = kinds.map(Cow::from);
        for lip in boundary::further_lips(&claims, domain, spacing)? {
            counted.iter_mut().for_each(|kinds| kinds.to_mut()[lip] = Kind::Ghost);
        }
        let mut cloud = Cloud::new(points, counted.as_deref(), domain, spacing, period, threads)?;
        cloud.outside.retain(|&node| self.includes(node));
        let is_chosen = |&member: &usize| self.includes(cloud.members[member].number);
        let chosen: Vec<_> = (0..cloud.members.len()).filter(is_chosen).collect();
        if chosen.is_empty() {
            return Err(Error::option("among", "it names no node, or only ghosts"));
        }
        let distances = Distances::measure(&cloud, &chosen, threads)?;
        let probes = Probes { cloud: &cloud, domain, spacing, threads, monitor: self.monitor };
        let LargestHoles { gap, for_node } = self.coverage(&probes, &chosen, &distances.reaches)?;
        claims.retain(|claim| labels.is_some() && self.includes(claim.node));
        let breaches = [
            cloud.inside_breach(points),
            distances.closest.breach(&cloud, spacing.rounding()),
            (gap.size() > MOST_GAP).then(|| Breach::Coverage {
                point: period.wrap(gap.centre).to_vec(),
                gap: gap.size(),
            }),
            boundary::breach(&claims, domain, spacing, threads, self.monitor)?,
        ];
        let is_checked = |&node: &usize| {
            self.includes(node) && kinds.is_none_or(|kinds| kinds[node] != Kind::Ghost)
        };
        Ok(Quality {
            nodes: (0..points.len()).filter(is_checked).count(),
            outside: cloud.outside.len(),
            separation: distances.closest.ratio,
            gap: gap.size(),
            gap_at: period.wrap(gap.centre).to_vec(),
            fill_distance: 2.0 * for_node.size(),
            separation_distance: distances.least,
            node_set_ratio: 2.0 * for_node.size() / distances.least,
            mean: distances.mean(),
            std: distances.std(),
            spread: distances.spread(),
            histogram: distances.histogram,
            breaches: breaches.into_iter().flatten().collect(),
        })
    }

    fn coverage(
        &self,
        probes: &Probes<'_, D>,
        chosen: &[usize],
        reaches: &[f64],
    ) -> Result<LargestHoles<D>, Error> {
        if self.surface_only {
            return LargestHoles::on_surface(probes);
        }
        let effort = Effort::new(D, chosen.len(), self.quick, self.among.is_some());
        let cells = chosen.iter().copied().zip(reaches.iter().copied());
        let cells: Vec<_> = cells.step_by(chosen.len().div_ceil(effort.cells)).collect();
        let mut holes =
            LargestHoles::search(probes, &probes.largest_holes(effort.probes)?, &cells)?;
        let Probes { cloud, domain, spacing, threads, monitor } = *probes;
        let sampling = Sampling { cloud, domain, spacing, threads, monitor };
        if let Some(sample) = sampling.wider_than(holes.gap.size(), effort.samples)? {
            holes.include(sample);
        }
        Ok(holes)
    }

    fn includes(&self, node: usize) -> bool {
        self.among.as_ref().is_none_or(|nodes| nodes.binary_search(&node).is_ok())
    }
}

impl<const D: usize> fmt::Debug for Check<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("scale", &self.scale)
            .field("threads", &self.threads)
            .field("quick", &self.quick)
            .finish_non_exhaustive()
    }
}

/// The most Voronoi cells, probes of one size and random samples that the search for the gap may use.
struct Effort {
    cells: usize,
    probes: usize,
    samples: usize,
}

impl Effort {
    /// For a check of this many `nodes`. If they are a part of the set, only their own cells count.
    fn new(dimensions: usize, nodes: usize, quick: bool, is_part: bool) -> Self {
        // Each dimension makes a cell about four times as dear, and the nearest node dearer too.
        let (cells, samples) = match (dimensions <= MOST_EXACT_DIMENSIONS, quick) {
            (true, false) => (usize::MAX, 1 << 20),
            (true, true) => ((1 << 17) >> (2 * dimensions - 2), 1 << 13),
            (false, false) => (1 << 13, 1 << 17),
            (false, true) => (1 << 8, 1 << 12),
        };
        let probes = if quick { 1 << 15 } else { (8 * nodes).clamp(1 << 18, 1 << 22) };
        let samples = (32 * nodes).clamp(1 << 12, samples);
        if is_part {
            Self { cells, probes: 0, samples: 0 }
        } else {
            Self { cells, probes, samples }
        }
    }
}

fn validate(
    nodes: usize,
    scale: f64,
    threads: usize,
    among: Option<&[usize]>,
    sides: &[f64],
) -> Result<(), Error> {
    if !(scale > 0.0 && scale.is_finite()) {
        Err(Error::option("scale", format!("{scale} is not positive and finite")))
    } else if threads == 0 {
        Err(Error::option("threads", "there must be at least one"))
    } else if let Some(node) = among.into_iter().flatten().find(|&&node| node >= nodes) {
        Err(Error::option("among", format!("there is no node {node} in a set of {nodes}")))
    } else if sides.iter().any(|&side| side < 0.0) {
        Err(Error::EmptyDomain)
    } else if sides.is_empty() || !sides.iter().all(|side| side.is_finite()) {
        Err(Error::geometry("the bounds of the domain are not finite"))
    } else {
        Ok(())
    }
}
