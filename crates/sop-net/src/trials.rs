//! Random trials on a network: every part is tossed, and what the sources reach is spread until nothing changes.

use std::collections::VecDeque;

use bitvec::bitvec;
use sop_core::{
    Error, Meter, Stop, Var,
    sampling::{Batch, Bias, Experiment, Lanes},
    support::collections::Buckets,
};

use crate::{Network, network::Demand};

/// The work of tossing a part.
const WORK_PER_PART: usize = 4;

struct NetworkTrials<'a> {
    network: &'a Network,
    demand: Demand,
    ways: Buckets<(usize, usize)>,
    /// By variable.
    biases: Vec<Bias>,
}

impl Network {
    /// An experiment for its reliability.
    #[doc(hidden)]
    pub fn trials(&self, meter: &mut Meter) -> Result<impl Experiment + use<'_>, Error> {
        self.require_probabilities()?;
        Ok(NetworkTrials {
            network: self,
            demand: self.demand()?,
            ways: self.ways(0..self.links.len(), meter)?,
            biases: self
                .probabilities()
                .to_vec(self.names().len())?
                .into_iter()
                .map(Bias::from)
                .collect(),
        })
    }
}

impl NetworkTrials<'_> {
    /// For each node, the trials in which it works and is reached.
    #[inline(always)]
    fn spread(
        &self,
        works: &[Lanes],
        reached: &mut [Lanes],
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        let node_works = |node: usize| {
            self.network.nodes[node].var.map_or(Lanes::ALL, |var: Var| works[var.index()])
        };
        reached.fill(Lanes::NONE);
        let mut pending = VecDeque::from_iter(self.demand.sources.iter().copied());
        pending.iter().for_each(|&source| reached[source] = node_works(source));
        let mut is_pending = bitvec![0; reached.len()];
        while let Some(node) = pending.pop_front() {
            is_pending.set(node, false);
            meter.tick(1)?;
            for &(next, link) in self.ways.get(node) {
                let new = reached[node] & works[link] & node_works(next) & !reached[next];
                if !new.is_empty() {
                    reached[next] = reached[next] | new;
                    if !is_pending.replace(next, true) {
                        pending.push_back(next);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Experiment for NetworkTrials<'_> {
    fn scratch_len(&self) -> usize {
        self.biases.len() + self.network.nodes.len()
    }

    fn run(
        &self,
        Batch { mut coins, scratch, hits, vectors }: Batch<'_>,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        meter.tick(1 + WORK_PER_PART * self.biases.len())?;
        let (works, reached) = scratch.split_at_mut(self.biases.len());
        vectors.run(
            #[inline(always)]
            |_| {
                for (works, &bias) in works.iter_mut().zip(&self.biases) {
                    *works = coins.toss(bias);
                }
                self.spread(works, reached, meter)
            },
        )?;
        let connected =
            self.demand.targets.iter().fold(Lanes::ALL, |all, &terminal| all & reached[terminal]);
        hits[0] += u64::from(connected.count());
        Ok(())
    }
}
