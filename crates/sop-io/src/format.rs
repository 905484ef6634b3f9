//! The formats.

use std::fmt;

/// A file format. `docs/formats.md` in the repository defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Weighted DIMACS: `p dnf 3 2`, weights such as `w 1 2/3`, and products such as `1 -3 0`.
    Dimacs,
    /// One product of names on each line, such as `pump ~valve`.
    List,
    /// One expression, such as `a*b + ~a*c`.
    Expression,
    /// Rows of a name and a probability, and no products.
    Table,
    /// A cut set on each row, perhaps beside its rank, order and probability. It is only read.
    CutSetTable,
    /// The cut sets in SCRAM's XML report. It is only read.
    ScramReport,
    /// The Open-PSA Model Exchange Format: fault trees and event trees in XML.
    Mef,
    /// A link of a network on each row: two nodes, and perhaps a probability.
    EdgeList,
    /// A network in the Graph Modelling Language.
    Gml,
    /// A network in GraphML.
    GraphMl,
    /// Graphviz's DOT language, for drawing. It is only written.
    Dot,
    /// The flat file of CAFTA and FTREX, `.ftp`.
    Ftrex,
    /// SAPHIRE's MAR-D flat files: a `.MARD` that lists a project, or one of its files. They are only read.
    Saphire,
    /// The input and the results of SAPHIRE's solver, `.JSInp` and `.JSCut`. They are only read.
    SaphireJson,
    /// A static fault tree in Galileo's format, `.dft`. It is only read.
    Galileo,
    /// A statement for each gate and each value, such as `top := a & ~b` and `p(a) = 0.01`.
    GateText,
    /// A [`CompiledModel`](sop_core::CompiledModel) as JSON.
    Compiled,
}

impl Format {
    /// Whether it holds fault trees.
    pub(crate) fn has_trees(self) -> bool {
        matches!(
            self,
            Self::Mef
                | Self::Ftrex
                | Self::Saphire
                | Self::SaphireJson
                | Self::Galileo
                | Self::GateText
        )
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dimacs => "DIMACS",
            Self::List => "list",
            Self::Expression => "expression",
            Self::Table => "table",
            Self::CutSetTable => "cut-set table",
            Self::ScramReport => "SCRAM report",
            Self::Mef => "Open-PSA",
            Self::EdgeList => "edge list",
            Self::Gml => "GML",
            Self::GraphMl => "GraphML",
            Self::Dot => "DOT",
            Self::Ftrex => "FTREX",
            Self::Saphire => "MAR-D",
            Self::SaphireJson => "SAPHIRE solver",
            Self::Galileo => "Galileo",
            Self::GateText => "gate text",
            Self::Compiled => "compiled",
        })
    }
}
