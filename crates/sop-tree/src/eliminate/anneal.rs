//! Improving a plan by simulated annealing, as Kalachev, Panteleev and Yung do for tensor networks. A
//! move turns (a b) c into (a c) b, and is judged by the ratio of the costs of those two joins alone.

use sop_core::{Meter, Stop};

use super::plan::{Plan, join_cost};

/// The bits of a mark: which of the tables around a move have the index.
const IN_A: u8 = 1;
const IN_B: u8 = 2;
const IN_RESULT: u8 = 4;
const DRAWS: usize = 64;

/// A move that multiplies the cost by r is taken with probability r to the minus this.
pub(super) fn coldness(sweep: u64, sweeps: u64) -> f64 {
    1.5 + 14.0 * sweep as f64 / sweeps as f64
}

impl Plan {
    /// About the work of one sweep.
    pub(super) fn sweep_work(&self) -> usize {
        self.nodes.len() + 1
    }

    /// Tries a move at every join.
    pub(super) fn sweep(&mut self, coldness: f64, meter: &mut Meter) -> Result<(), Stop> {
        let allowed: [f64; DRAWS] =
            std::array::from_fn(|draw| ((draw as f64 + 0.5) / DRAWS as f64).powf(-1.0 / coldness));
        let mut indices = Vec::new();
        for top in 0..self.nodes.len() {
            if !self.nodes[top].is_leaf() {
                meter.tick(1 + self.nodes[top].indices.len() / 6)?;
                self.random = self.random.wrapping_mul(0xD134_2543_DE82_EF95).wrapping_add(1);
                let bits = (self.random >> 48) as usize;
                self.try_move(
                    top,
                    [bits & 1, bits >> 1 & 1],
                    allowed[(bits >> 2) % DRAWS],
                    &mut indices,
                );
            }
        }
        Ok(())
    }

    #[inline]
    fn try_move(
        &mut self,
        top: usize,
        [side, inner_side]: [usize; 2],
        allowed: f64,
        indices: &mut Vec<u32>,
    ) {
        let Self { nodes, marks, .. } = self;
        let side = side ^ usize::from(nodes[nodes[top].parts[side] as usize].is_leaf());
        let (inner, c) = (nodes[top].parts[side] as usize, nodes[top].parts[side ^ 1]);
        if nodes[inner].is_leaf() {
            return;
        }
        let (a, b) = (nodes[inner].parts[inner_side], nodes[inner].parts[inner_side ^ 1]);
        let [of_a, of_b, of_c, of_top] =
            [a as usize, b as usize, c as usize, top].map(|node| &nodes[node].indices);
        for (own, bit) in [(of_a, IN_A), (of_b, IN_B), (of_top, IN_RESULT)] {
            own.iter().for_each(|&index| marks[index as usize] |= bit);
        }

        indices.resize(of_a.len() + of_c.len() + 1, 0);
        let (mut kept, mut shared, mut shared_later, mut convolved_later) = (0, 0, 0, 0);
        let mut note = |index: u32, mark: u8, is_new: bool| {
            indices[kept] = index;
            kept += usize::from(is_new & (mark & (IN_B | IN_RESULT) != 0));
            shared_later += usize::from(is_new & (mark & IN_B != 0));
            convolved_later +=
                usize::from(is_new & (mark & (IN_B | IN_RESULT) == IN_B | IN_RESULT))
                    & index as usize;
        };
        of_a.iter().for_each(|&index| note(index, marks[index as usize], true));
        let mut convolved_first = 0;
        for &index in of_c {
            let mark = marks[index as usize];
            note(index, mark, mark & IN_A == 0);
            shared += usize::from(mark & IN_A);
            convolved_first += usize::from(mark > IN_A) & usize::from(mark) & index as usize & 1;
        }
        for own in [of_a, of_b, of_top] {
            own.iter().for_each(|&index| marks[index as usize] = 0);
        }

        let costs = [
            join_cost(of_a.len() + of_c.len() - shared, convolved_first, kept),
            join_cost(kept + of_b.len() - shared_later, convolved_later, of_top.len()),
        ];
        if costs[0] + costs[1] <= (nodes[inner].cost + nodes[top].cost) * allowed {
            (nodes[inner].parts[inner_side ^ 1], nodes[top].parts[side ^ 1]) = (c, b);
            (nodes[inner].cost, nodes[top].cost) = (costs[0], costs[1]);
            nodes[inner].indices.clear();
            nodes[inner].indices.extend_from_slice(&indices[..kept]);
        }
    }
}
