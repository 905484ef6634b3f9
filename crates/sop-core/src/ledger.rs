//! The account of the memory that a call holds, and of the parts that its tasks hold.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
};

use crate::Stop;

/// What is booked here is booked with the parent too.
#[derive(Debug)]
pub(crate) struct Ledger {
    held: AtomicUsize,
    limit: AtomicUsize,
    has_refused: AtomicBool,
    parent: Option<Arc<Ledger>>,
}

impl Ledger {
    pub(crate) fn new(limit: usize, parent: Option<Arc<Self>>) -> Arc<Self> {
        let has_refused = AtomicBool::new(false);
        Arc::new(Self { held: AtomicUsize::new(0), limit: limit.into(), has_refused, parent })
    }

    pub(crate) fn held(&self) -> usize {
        self.held.load(Relaxed)
    }

    /// What its own limit still allows.
    pub(crate) fn free(&self) -> usize {
        self.limit.load(Relaxed).saturating_sub(self.held())
    }

    /// Sets the limit to so many bytes more than it holds.
    pub(crate) fn allow(&self, bytes: usize) {
        self.limit.store(self.held().saturating_add(bytes), Relaxed);
    }

    /// Whether a lease has ever been refused.
    pub(crate) fn has_refused(&self) -> bool {
        self.has_refused.load(Relaxed)
    }

    fn book(&self, bytes: usize) -> Result<(), Stop> {
        let limit = self.limit.load(Relaxed);
        let grown = |held: usize| held.checked_add(bytes).filter(|&total| total <= limit);
        if self.held.fetch_update(Relaxed, Relaxed, grown).is_err() {
            self.has_refused.store(true, Relaxed);
            return Err(Stop::Memory);
        }
        let in_parent = self.parent.as_ref().map_or(Ok(()), |parent| parent.book(bytes));
        in_parent.inspect_err(|_| _ = self.held.fetch_sub(bytes, Relaxed))
    }

    fn give_back(&self, bytes: usize) {
        self.held.fetch_sub(bytes, Relaxed);
        if let Some(parent) = &self.parent {
            parent.give_back(bytes);
        }
    }
}

/// Memory booked with a [`Meter`](crate::Meter), given back when this is dropped.
#[derive(Debug)]
pub struct Lease {
    bytes: usize,
    ledger: Arc<Ledger>,
}

impl Lease {
    pub(crate) fn empty(ledger: &Arc<Ledger>) -> Self {
        Self { bytes: 0, ledger: Arc::clone(ledger) }
    }

    /// The amount booked.
    #[doc(hidden)]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Changes the amount booked.
    ///
    /// # Errors
    /// [`Stop::Memory`] if growing would pass the limit. The lease then keeps its size.
    pub fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.bytes {
            self.ledger.book(bytes - self.bytes)?;
        } else if bytes < self.bytes {
            self.ledger.give_back(self.bytes - bytes);
        }
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.ledger.give_back(self.bytes);
    }
}
