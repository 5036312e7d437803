//! Union-find with a parity bit: besides the sets, it tracks whether two members have the same or
//! opposite orientation. Mesh repair uses that to orient connected triangles consistently.

use crate::geometry::bins::Bins;

/// A union-find structure over the numbers below a count.
pub(crate) struct UnionFind {
    /// Each member's parent, and whether it faces the other way than that.
    links: Vec<(u32, bool)>,
}

impl UnionFind {
    pub(crate) fn new(count: usize) -> Self {
        Self { links: (0..count as u32).map(|member| (member, false)).collect() }
    }

    /// The least member of the set of `member`, and whether the two face different ways.
    pub(crate) fn find(&mut self, mut member: u32) -> (u32, bool) {
        let mut opposed = false;
        loop {
            let (parent, flip) = self.links[member as usize];
            if parent == member {
                return (member, opposed);
            }
            let (grandparent, further) = self.links[parent as usize];
            self.links[member as usize] = (grandparent, flip != further);
            opposed ^= flip != further;
            member = grandparent;
        }
    }

    pub(crate) fn root(&mut self, member: u32) -> u32 {
        self.find(member).0
    }

    /// Puts `a` and `b` in one set, facing different ways if `opposed`. Returns false if they were
    /// in one already, and faced otherwise.
    pub(crate) fn join(&mut self, a: u32, b: u32, opposed: bool) -> bool {
        let ((a, flip_a), (b, flip_b)) = (self.find(a), self.find(b));
        let flip = flip_a ^ flip_b ^ opposed;
        if a != b {
            self.links[a.max(b) as usize] = (a.min(b), flip);
        }
        a != b || !flip
    }

    /// The number of each member's set, and the sets, in the order of their least members.
    pub(super) fn sets(&mut self) -> (Vec<u32>, Bins<u32>) {
        let mut numbers = Vec::with_capacity(self.links.len());
        let mut count = 0;
        for member in 0..self.links.len() as u32 {
            let root = self.root(member);
            numbers.push(if root == member { count } else { numbers[root as usize] });
            count += u32::from(root == member);
        }
        let sets = Bins::new(count as usize, numbers.iter().copied().zip(0..));
        (numbers, sets)
    }
}
