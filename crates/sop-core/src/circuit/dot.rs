//! Drawing a circuit with Graphviz.

use std::fmt::Write;

use super::{Circuit, NodeKind, Wire};
use crate::{Names, support::names::dot_label};

impl Circuit {
    /// The circuit in Graphviz's DOT language, with each shared part drawn once.
    ///
    /// A decision is a diamond: a dotted edge leads to its condition, a solid one to the branch for
    /// true and a dashed one to that for false. The terms of a partition's complement are dashed
    /// too. A negated edge ends in a circle. A variable that `names` lacks has its DIMACS number.
    pub fn to_dot(&self, names: &Names) -> String {
        let mut dot = String::from("digraph circuit {\n  root [shape=point];\n");
        write_edge(&mut dot, "root", self.root, "solid");
        let uses_constant =
            self.nodes.parts.iter().chain([&self.root]).any(|wire| wire.node() == 0);
        for (node, (kind, parts)) in self.nodes.iter().enumerate().skip(usize::from(!uses_constant))
        {
            let (shape, label) = match kind {
                NodeKind::True => ("plain", "true".into()),
                NodeKind::Variable(var) => ("ellipse", dot_label(var, names)),
                NodeKind::And => ("box", "and".into()),
                NodeKind::Or => ("box", "or".into()),
                NodeKind::Xor => ("box", "xor".into()),
                NodeKind::AtLeast(count) => ("box", format!("at least {count}")),
                NodeKind::Decision => ("diamond", "if".into()),
                NodeKind::Partition(_) | NodeKind::Disjoint => ("hexagon", "disjoint".into()),
            };
            let id = format!("n{node}");
            // Writing to a string cannot fail.
            let _ = writeln!(dot, "  {id} [shape={shape}, label=\"{label}\"];");
            for (position, &part) in parts.iter().enumerate() {
                let style = match kind {
                    NodeKind::Decision => ["dotted", "solid", "dashed"][position],
                    NodeKind::Partition(count) if position >= count as usize => "dashed",
                    _ => "solid",
                };
                write_edge(&mut dot, &id, part, style);
            }
        }
        dot + "}\n"
    }
}

fn write_edge(dot: &mut String, from: &str, to: Wire, style: &str) {
    let head = if to.is_negated() { "odot" } else { "normal" };
    let _ = writeln!(dot, "  {from} -> n{} [style={style}, arrowhead={head}];", to.node());
}
