//! How large an input may be.

/// Limits on what a [`Reader`](crate::Reader) takes in. Each is far above real use, and there so that
/// a damaged or hostile input is refused quickly. Memory and time are the [budget's](sop_core::Budget).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) file_size: u64,
    pub(crate) nesting: usize,
    pub(crate) declared: u64,
    pub(crate) inclusions: usize,
    pub(crate) expansion: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_size: 4 << 30,
            nesting: 1_000_000,
            declared: 4_000_000_000,
            inclusions: 10_000,
            expansion: 100_000_000,
        }
    }
}

impl Limits {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The bytes of one input. The default is 4 GiB.
    #[must_use]
    pub fn with_file_size(self, bytes: u64) -> Self {
        Self { file_size: bytes, ..self }
    }

    /// How deep XML elements and GML lists may be nested. The default is 1,000,000. Parentheses and
    /// included files also never go beyond 200 and 32 levels.
    #[must_use]
    pub fn with_nesting(self, levels: usize) -> Self {
        Self { nesting: levels, ..self }
    }

    /// The variables, and the products, that a DIMACS header may declare. The default is 4 x 10^9. No memory
    /// is taken on the strength of a header.
    #[must_use]
    pub fn with_declared_count(self, count: u64) -> Self {
        Self { declared: count, ..self }
    }

    /// How often one input may include files, directly or not. The default is 10,000.
    #[must_use]
    pub fn with_inclusions(self, count: usize) -> Self {
        Self { inclusions: count, ..self }
    }

    /// The literals that multiplying out an expression may give, and a tenth as many elements from
    /// included files. The default is 10^8.
    #[must_use]
    pub fn with_expansion(self, count: usize) -> Self {
        Self { expansion: count, ..self }
    }
}
