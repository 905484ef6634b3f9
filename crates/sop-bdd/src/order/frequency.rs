//! The order of Rauzy, Châtelet, Dutuit and Bérenguer (section 5.2).
//!
//! The next variable is the most frequent one in the shortest products, then in the second
//! shortest, and so on, and then the lowest. It is struck from every product. Products that have
//! begun thus get shorter, which keeps the order inside one part of the formula until that is done.
//!
//! One deviation: thousands of tied variables would make this quadratic. Once a generous allowance
//! is spent, the variables of a shortest product are placed as they come.

use std::cmp::Reverse;

use sop_core::{Dnf, Meter, Stop, Var, support::collections::var_at};

use super::{Occurrences, frequency_bits, frequency_table};

const ALLOWANCE_PER_LITERAL: u64 = 64;
const BASE_ALLOWANCE: u64 = 1 << 22;

struct Striking<'a> {
    dnf: &'a Dnf,
    occurrences: Occurrences,
    /// For each product, how many of its variables are not placed.
    lengths: Vec<u32>,
    /// The products of each length, and those that have since become shorter.
    by_length: Vec<Vec<u32>>,
    shortest: usize,
    is_placed: Vec<bool>,
    order: Vec<Var>,
    /// Scratch for counting; all zeros between two choices.
    counts: Vec<u32>,
}

pub(crate) fn frequency_order(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    meter.enter("ordering");
    if frequency_bits::pays(dnf) {
        frequency_bits::order(dnf, meter)
    } else if frequency_table::pays(dnf) {
        frequency_table::order(dnf, meter)
    } else {
        by_lists(dnf, meter)
    }
}

fn by_lists(dnf: &Dnf, meter: &mut Meter) -> Result<Vec<Var>, Stop> {
    let allowance = BASE_ALLOWANCE + ALLOWANCE_PER_LITERAL * dnf.literal_count() as u64;
    let careful_until = meter.work().saturating_add(allowance);
    let mut state = Striking::new(dnf, meter)?;
    while let Some(product) = state.a_shortest_product() {
        if meter.work() < careful_until {
            let var = state.most_frequent(meter)?;
            state.place(var, meter)?;
        } else {
            dnf[product].iter().try_for_each(|lit| state.place(lit.var(), meter))?;
        }
    }
    (0..dnf.var_count()).try_for_each(|unused| state.place(var_at(unused), meter))?;
    Ok(state.order)
}

impl<'a> Striking<'a> {
    fn new(dnf: &'a Dnf, meter: &mut Meter) -> Result<Self, Stop> {
        let occurrences = Occurrences::new(dnf, meter)?;
        let lengths: Vec<u32> = dnf.products().map(|product| product.len() as u32).collect();
        let mut by_length =
            vec![Vec::new(); lengths.iter().max().map_or(0, |&most| most as usize) + 1];
        for (product, &length) in (0..).zip(&lengths) {
            meter.tick(1)?;
            by_length[length as usize].push(product);
        }
        let (is_placed, counts) = (vec![false; dnf.var_count()], vec![0; dnf.var_count()]);
        let order = Vec::with_capacity(dnf.var_count());
        Ok(Self { dnf, occurrences, lengths, by_length, shortest: 1, is_placed, order, counts })
    }

    /// The shortest product that is not empty; of several, the one shortened last.
    fn a_shortest_product(&mut self) -> Option<usize> {
        loop {
            let products = self.by_length.get_mut(self.shortest)?;
            while let Some(&product) = products.last() {
                if self.lengths[product as usize] as usize == self.shortest {
                    return Some(product as usize);
                }
                products.pop();
            }
            self.shortest += 1;
        }
    }

    fn most_frequent(&mut self, meter: &mut Meter) -> Result<Var, Stop> {
        let Self { dnf, lengths, by_length, shortest, is_placed, counts, .. } = self;
        by_length[*shortest].retain(|&product| lengths[product as usize] as usize == *shortest);
        let mut tied = Vec::new();
        for &product in &by_length[*shortest] {
            meter.tick(dnf[product as usize].len())?;
            for var in dnf[product as usize].iter().map(|lit| lit.var()) {
                if !is_placed[var.index()] {
                    if counts[var.index()] == 0 {
                        tied.push(var);
                    }
                    counts[var.index()] += 1;
                }
            }
        }
        let most = tied.iter().map(|var| counts[var.index()]).max().unwrap_or(0);
        tied.retain(|var| std::mem::take(&mut counts[var.index()]) == most);
        if let [only] = tied[..] {
            return Ok(only);
        }

        let mut best = (Vec::new(), Reverse(tied[0]));
        for var in tied {
            best = best.max((self.profile(var, meter)?, Reverse(var)));
        }
        Ok(best.1.0)
    }

    /// The lengths of the variable's products, shortest first, and how many there are of each. The
    /// greater of two profiles belongs to the better variable.
    fn profile(&mut self, var: Var, meter: &mut Meter) -> Result<Vec<(Reverse<u32>, u32)>, Stop> {
        meter.tick(self.occurrences.of(var).len())?;
        let mut profile = Vec::new();
        for &product in self.occurrences.of(var) {
            let length = self.lengths[product as usize];
            let count = &mut self.counts[length as usize - 1];
            if *count == 0 {
                profile.push((Reverse(length), 0));
            }
            *count += 1;
        }
        for (Reverse(length), count) in &mut profile {
            *count = std::mem::take(&mut self.counts[*length as usize - 1]);
        }
        profile.sort_unstable_by_key(|&(Reverse(length), _)| length);
        Ok(profile)
    }

    fn place(&mut self, var: Var, meter: &mut Meter) -> Result<(), Stop> {
        if std::mem::replace(&mut self.is_placed[var.index()], true) {
            return Ok(());
        }
        self.order.push(var);
        meter.tick(self.occurrences.of(var).len())?;
        for &product in self.occurrences.of(var) {
            let length = &mut self.lengths[product as usize];
            *length -= 1;
            if *length > 0 {
                self.by_length[*length as usize].push(product);
            }
        }
        self.shortest = (self.shortest - 1).max(1);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*};
    use sop_core::{Budget, support::simplify::is_contradictory};

    use super::*;
    use crate::{order::input_order, tests::seeded};

    fn as_the_paper_words_it(dnf: &Dnf) -> Vec<Var> {
        let mut products: Vec<Vec<Var>> =
            dnf.products().map(|product| product.iter().map(|lit| lit.var()).collect()).collect();
        let (mut unplaced, mut order) = (input_order(dnf.var_count()), Vec::new());
        let frequencies = |products: &[Vec<Var>], var: Var| -> Vec<usize> {
            let in_length =
                |length| products.iter().filter(|p| p.len() == length && p.contains(&var)).count();
            (1..10).map(in_length).collect()
        };
        while let Some(&next) =
            unplaced.iter().max_by_key(|&&var| (frequencies(&products, var), Reverse(var)))
        {
            products
                .iter_mut()
                .chain([&mut unplaced])
                .for_each(|vars| vars.retain(|&var| var != next));
            order.push(next);
        }
        order
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn lists_bits_and_table_give_the_papers_order(products in vec(vec(prop_oneof![1..20, -20..0], 1..10), 1..150)) {
            let drawn = Dnf::from_signed(products).unwrap();
            let dnf: Dnf = drawn.products().filter(|product| !is_contradictory(product)).map(<[_]>::to_vec).collect();
            prop_assume!(!dnf.is_empty());
            let meter = &mut Meter::start(&Budget::new());
            let expected = as_the_paper_words_it(&dnf);
            prop_assert_eq!(&by_lists(&dnf, meter).unwrap(), &expected);
            prop_assert_eq!(&frequency_table::order(&dnf, meter).unwrap(), &expected);
            prop_assert_eq!(&frequency_bits::order(&dnf, meter).unwrap(), &expected);
        }
    }
}
