//! Rudell's sifting: each variable in turn is moved through the order and left where the diagrams
//! were smallest. Passes repeat while they gain.

use std::cmp::Reverse;

use sop_core::{Meter, Stop};

use super::{Edge, Kernel, swap::Layers};

/// A variable turns back once the size is a fifth above the best that it has seen.
const GROWTH_DIVISOR: usize = 5;
/// A variable also turns back after this many levels without gain, which keeps a pass over a long,
/// thin diagram linear.
const FRUITLESS_LEVELS: usize = 600;
/// The most variables that one pass moves; the widest go first.
const VARIABLES_PER_PASS: usize = 1000;
/// Another pass follows if this one gained more than one part in so many.
const WORTHWHILE_GAIN: usize = 200;

impl Kernel {
    /// Reorders the levels to shrink what `roots` reach, drops all else, and updates `roots`.
    /// Returns the old level of each new one. On a stop, no edge and no level changes.
    pub(crate) fn sift(
        &mut self,
        roots: &mut [Edge],
        level_count: usize,
        meter: &mut Meter,
    ) -> Result<Vec<u32>, Stop> {
        meter.enter("sifting");
        self.release_spare();
        let mut moved = roots.to_vec();
        let mut layers = Layers::new(self, &mut moved, level_count, meter)?;
        loop {
            let before = layers.size();
            let mut vars: Vec<u32> = layers.order().to_vec();
            vars.retain(|&var| layers.width(var) > 0);
            vars.sort_by_key(|&var| Reverse(layers.width(var)));
            for &var in vars.iter().take(VARIABLES_PER_PASS) {
                sift_variable(&mut layers, var, meter)?;
            }
            if before - layers.size() <= before / WORTHWHILE_GAIN {
                break;
            }
        }
        let nodes = layers.export(&mut moved, meter)?;
        self.freed += self.len().saturating_sub(nodes.len()) as u64;
        self.table.replace(nodes);
        roots.copy_from_slice(&moved);
        Ok(layers.order().to_vec())
    }
}

fn sift_variable(layers: &mut Layers, var: u32, meter: &mut Meter) -> Result<(), Stop> {
    let bottom = layers.order().len() - 1;
    meter.tick(bottom / 16)?;
    let start = layers.order().iter().position(|&other| other == var).unwrap_or(0);
    let (mut level, mut best_level, mut best_size) = (start, start, layers.size());
    // The nearer end first, since that stretch is walked twice.
    for end in if start > bottom / 2 { [bottom, 0] } else { [0, bottom] } {
        while level != start {
            level = step(layers, level, start, meter)?;
        }
        let (mut smallest, mut smallest_at) = (layers.size(), start);
        while level != end
            && layers.size() <= smallest + smallest / GROWTH_DIVISOR + 2
            && level.abs_diff(smallest_at) < FRUITLESS_LEVELS
        {
            level = step(layers, level, end, meter)?;
            if layers.size() < smallest {
                (smallest, smallest_at) = (layers.size(), level);
            }
        }
        if smallest < best_size {
            (best_size, best_level) = (smallest, smallest_at);
        }
    }
    while level != best_level {
        level = step(layers, level, best_level, meter)?;
    }
    Ok(())
}

/// Moves the variable at `level` one place toward `target`, and returns its new level.
fn step(
    layers: &mut Layers,
    level: usize,
    target: usize,
    meter: &mut Meter,
) -> Result<usize, Stop> {
    let next = if target > level { level + 1 } else { level - 1 };
    layers.swap(level.min(next), meter)?;
    Ok(next)
}
