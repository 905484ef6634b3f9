//! Splitting a formula into parts that share no variable.

use sop_core::{Lit, Var};

use super::rows::Rows;

/// Sets of variables. Each is a ring, and all its members have one of them as their label.
pub(super) struct Components {
    labels: Vec<u32>,
    next: Vec<u32>,
    /// By label: the size of the set, and later the position of its part.
    sizes: Vec<u32>,
}

impl Components {
    pub(super) fn new(var_count: usize) -> Self {
        Self { labels: vec![0; var_count], next: vec![0; var_count], sizes: vec![0; var_count] }
    }

    /// The parts of a formula over just these variables; `None` if it is all one.
    pub(super) fn split(&mut self, rows: &Rows, variables: &[Var]) -> Option<Vec<Rows>> {
        for var in variables.iter().map(|var| var.index()) {
            self.labels[var] = var as u32;
            self.next[var] = var as u32;
            self.sizes[var] = 1;
        }
        let mut count = variables.len();
        for run in rows.runs() {
            run.for_each(
                #[inline(always)]
                |product| {
                    let first = self.label(product[0]);
                    if product[1..]
                        .iter()
                        .fold(false, |differs, &other| differs | (self.label(other) != first))
                    {
                        count -= self.connect(product);
                    }
                },
            );
            if count == 1 {
                return None;
            }
        }
        let labels =
            variables.iter().map(|var| var.index()).filter(|&var| self.labels[var] as usize == var);
        (0..).zip(labels).for_each(|(position, label)| self.sizes[label] = position);
        let mut parts = vec![Rows::default(); count];
        rows.for_each(
            #[inline(always)]
            |product| parts[self.sizes[self.label(product[0])] as usize].push(product),
        );
        Some(parts)
    }

    #[inline(always)]
    fn label(&self, literal: Lit) -> usize {
        self.labels[literal.var().index()] as usize
    }

    /// Joins the sets of a product's variables, and says how many fewer there are.
    fn connect(&mut self, product: &[Lit]) -> usize {
        let mut joined = 0;
        for &literal in &product[1..] {
            let (a, b) = (self.label(product[0]), self.label(literal));
            if a == b {
                continue;
            }
            let (larger, smaller) = if self.sizes[a] >= self.sizes[b] { (a, b) } else { (b, a) };
            let mut member = smaller;
            for _ in 0..self.sizes[smaller] {
                self.labels[member] = larger as u32;
                member = self.next[member] as usize;
            }
            self.next.swap(larger, smaller);
            self.sizes[larger] += self.sizes[smaller];
            joined += 1;
        }
        joined
    }
}
