/// Disjoint sets of indices, each led by its least member.
pub(super) struct Groups(Vec<u32>);

impl Groups {
    pub(super) fn new(count: usize) -> Self {
        Self((0..count as u32).collect())
    }

    pub(super) fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] as usize != member {
            self.0[member] = self.0[self.0[member] as usize];
            member = self.0[member] as usize;
        }
        member
    }

    pub(super) fn merge(&mut self, a: usize, b: usize) {
        let a = self.leader(a);
        let b = self.leader(b);
        self.0[a.max(b)] = a.min(b) as u32;
    }

    /// Each member's group, numbered from 0 in order of first appearance.
    pub(super) fn numbered(mut self) -> Vec<usize> {
        let mut numbers = Vec::with_capacity(self.0.len());
        let mut count = 0;
        for member in 0..self.0.len() {
            let leader = self.leader(member);
            numbers.push(if leader == member { count } else { numbers[leader] });
            count += usize::from(leader == member);
        }
        numbers
    }
}
