//! Finds the sharp features of a triangle mesh: edges at which the normal turns by more than a
//! threshold angle, chained from corner to corner, and pointed vertices such as the apex of a cone.

use std::collections::HashMap;

use super::SHARP;
use super::bulges::Bulges;
use super::facets::MeshView;
use super::segments::Segment;
use crate::geometry::mesh::edges::Edges;
use crate::geometry::vector::{add_scaled, dot, mean_direction, sub, unit};

pub(super) struct Features<'a> {
    /// The sharp edges, chain after chain.
    pub(super) creases: Vec<Segment<3>>,
    /// Pointed vertices on no sharp edge, such as the apex of a cone.
    pub(super) tips: Vec<Segment<3>>,
    pub(super) bulges: Bulges<'a>,
}

/// A sharp edge between two vertices.
#[derive(Clone, Copy)]
struct Crease {
    ends: [u32; 2],
    normal: [f64; 3],
    group: u32,
}

impl<'a> Features<'a> {
    /// `normals` has one entry a triangle. Edges of only one go in the group `rim`, if there is one.
    pub(super) fn of(mesh: MeshView<'a>, normals: &[[f64; 3]], rim: Option<u32>) -> Self {
        let (mut creases, mut bulges) = (Vec::new(), Bulges::new(mesh.vertices));
        for sides in Edges::of(mesh.vertices.len(), mesh.triangles).iter() {
            let normal = |side: usize| normals[sides[side].triangle as usize];
            if let [side, _] = sides {
                bulges.add(side, [0, 1].map(normal));
            }
            if sides.len() != 2 || dot(normal(0), normal(1)) < SHARP {
                let groups = sides.iter().map(|side| mesh.groups[side.triangle as usize]);
                creases.push(Crease {
                    ends: sides[0].ends,
                    normal: mean_direction((0..sides.len()).map(normal)),
                    group: rim
                        .filter(|_| sides.len() == 1)
                        .unwrap_or(groups.fold(u32::MAX, u32::min)),
                });
            }
        }
        let chains = Chains::new(mesh.vertices, creases);
        Self { tips: tips(mesh, normals, &chains), creases: chains.in_order(), bulges }
    }
}

/// Creases, and which of them meet at each vertex.
struct Chains<'a> {
    vertices: &'a [[f64; 3]],
    creases: Vec<Crease>,
    meeting: HashMap<u32, Vec<usize>>,
}

impl<'a> Chains<'a> {
    fn new(vertices: &'a [[f64; 3]], creases: Vec<Crease>) -> Self {
        let mut meeting: HashMap<u32, Vec<usize>> = HashMap::new();
        for (number, crease) in creases.iter().enumerate() {
            crease.ends.iter().for_each(|&end| meeting.entry(end).or_default().push(number));
        }
        Self { vertices, creases, meeting }
    }

    fn far_end(&self, crease: usize, vertex: u32) -> u32 {
        let [first, second] = self.creases[crease].ends;
        if first == vertex { second } else { first }
    }

    /// The crease that goes on from `crease` through its end `vertex`, unless that is a corner.
    fn after(&self, crease: usize, vertex: u32) -> Option<usize> {
        let &[first, second] = &self.meeting[&vertex][..] else { return None };
        let away = |crease| {
            let [from, to] = [vertex, self.far_end(crease, vertex)];
            unit(sub(self.vertices[to as usize], self.vertices[from as usize]))
        };
        (-dot(away(first), away(second)) > SHARP).then_some(first + second - crease)
    }

    /// The creases from corner to corner, and then the loops that have no corner.
    fn in_order(&self) -> Vec<Segment<3>> {
        let starts = (0..self.creases.len())
            .flat_map(|crease| self.creases[crease].ends.map(|vertex| (crease, vertex)));
        let corners =
            starts.clone().filter(|&(crease, vertex)| self.after(crease, vertex).is_none());
        let mut taken = vec![false; self.creases.len()];
        let mut segments = Vec::with_capacity(taken.len());
        for (first, mut from) in corners.chain(starts) {
            let mut next = Some(first);
            while let Some(crease) = next.filter(|&crease| !taken[crease]) {
                taken[crease] = true;
                let (Crease { normal, group, .. }, to) =
                    (self.creases[crease], self.far_end(crease, from));
                let ends = [from, to].map(|vertex| self.vertices[vertex as usize]);
                segments.push(Segment { ends, normal, group, continues: crease != first });
                (next, from) = (self.after(crease, to), to);
            }
        }
        segments
    }
}

/// The vertices off the creases at which some triangle leans sharply from the mean of all.
fn tips(mesh: MeshView, normals: &[[f64; 3]], chains: &Chains) -> Vec<Segment<3>> {
    let vertices = mesh.vertices;
    let facets = || {
        let all = mesh.triangles.iter().zip(normals).zip(mesh.groups);
        all.map(|((corners, &normal), &group)| (corners.map(|i| i as usize), normal, group))
    };
    let mut means = vec![[0.0; 3]; vertices.len()];
    for ([a, b, c], normal, _) in facets() {
        let along =
            [[a, b], [b, c], [c, a]].map(|[from, to]| unit(sub(vertices[to], vertices[from])));
        for (i, vertex) in [a, b, c].into_iter().enumerate() {
            // The chord of the angle at the vertex, so that many slivers weigh as one wide triangle.
            let weight = (1.0 + dot(along[i], along[(i + 2) % 3])).max(0.0).sqrt();
            means[vertex] = add_scaled(means[vertex], weight, normal);
        }
    }
    let mut open: Vec<_> = means.into_iter().map(|mean| Some(unit(mean))).collect();
    chains.creases.iter().flat_map(|crease| crease.ends).for_each(|end| open[end as usize] = None);
    let mut tips = Vec::new();
    for (corners, own, group) in facets() {
        for vertex in corners {
            if let Some(normal) = open[vertex].take_if(|mean| dot(*mean, own) < SHARP) {
                tips.push(Segment { ends: [vertices[vertex]; 2], normal, group, continues: false });
            }
        }
    }
    tips
}
