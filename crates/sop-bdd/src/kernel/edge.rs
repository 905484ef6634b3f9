//! Edges and nodes.

use std::ops::Not;

/// A node's index, and in the lowest bit whether its function is complemented.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge(pub(crate) u32);

impl Edge {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    #[inline]
    pub(crate) fn to(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    pub(crate) fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline]
    pub(crate) fn is_complemented(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn regular(self) -> Self {
        Self(self.0 & !1)
    }

    /// Where this edge leads once each node has been mapped to the edge at its index in `images`.
    #[inline]
    pub(crate) fn image(self, images: &[Self]) -> Self {
        images[self.index()].signed_like(self)
    }

    /// This edge, negated if `other` is complemented.
    #[inline]
    pub(crate) fn signed_like(self, other: Self) -> Self {
        Self(self.0 ^ other.0 & 1)
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A decision on the variable of a level; level 0 is the top. Twelve bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub(crate) level: u32,
    pub(crate) low: Edge,
    pub(crate) high: Edge,
}

impl Node {
    /// Node 0, which lies below every level.
    pub(crate) const TERMINAL: Self = Self { level: u32::MAX, low: Edge::TRUE, high: Edge::TRUE };

    /// The node for a decision, or for its negation if `high` is complemented. A stored high edge never is, which
    /// makes each function's edge unique.
    #[inline]
    pub(crate) fn standing_for(level: u32, low: Edge, high: Edge) -> Self {
        Self { level, low: low.signed_like(high), high: high.regular() }
    }

    /// The low and high cofactors of `edge`, which points to this node.
    #[inline]
    pub(crate) fn cofactors(self, edge: Edge, level: u32) -> (Edge, Edge) {
        let own = (self.low.signed_like(edge), self.high.signed_like(edge));
        std::hint::select_unpredictable(self.level == level, own, (edge, edge))
    }
}
