//! Control-flow graphs in Graphviz's DOT language.

use alloc::vec;
use core::fmt::{self, Formatter, Write};

use format_core::listing::{Labels, Place, Text};

use super::explain::Explainer;
use crate::{Chunk, EdgeKind, Function, FunctionId, UnknownOpcodes, Variant};

impl<'a> Chunk<'a> {
    /// The [control flow](Function::control_flow) of every function, for Graphviz to draw. Nothing
    /// is done until it is printed.
    pub fn dot(&self) -> Result<Dot<'_, 'a>, UnknownOpcodes> {
        match self.variant() {
            Variant::UnknownOpcodes => Err(UnknownOpcodes),
            _ => Ok(Dot { chunk: self, only: None }),
        }
    }
}

/// A chunk as one DOT graph, with a cluster for each function. It prints as ASCII.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Dot<'c, 'a> {
    chunk: &'c Chunk<'a>,
    only: Option<FunctionId>,
}

impl Dot<'_, '_> {
    /// Draws this function alone. The graph is empty if the chunk does not have it.
    pub fn with_function(self, id: FunctionId) -> Self {
        Self { only: Some(id), ..self }
    }
}

const PREAMBLE: &str = r#"digraph chunk {
  graph [fontname="Helvetica", labeljust=l, color=gray70];
  node [shape=box, fontname="Courier", fontsize=10];
  edge [fontname="Helvetica", fontsize=9];
"#;

impl fmt::Display for Dot<'_, '_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let text = Text::new(false, true, self.chunk.bytes().len());
        let mut drawing = Drawing { explainer: Explainer::new(self.chunk), text };
        f.write_str(PREAMBLE)?;
        for function in self.chunk.functions() {
            if self.only.is_none_or(|only| only == function.id()) {
                writeln!(f, "  subgraph cluster_{} {{", function.id())?;
                drawing.title(function, function.id() == self.chunk.main().id(), f)?;
                drawing.graph(function, f)?;
                f.write_str("  }\n")?;
            }
        }
        f.write_str("}\n")
    }
}

struct Drawing<'c, 'a> {
    explainer: Explainer<'c, 'a>,
    text: Text,
}

impl Drawing<'_, '_> {
    fn title(
        &mut self,
        function: Function<'_, '_>,
        is_main: bool,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        self.text.clear();
        self.text.str("function ").int(function.id().get());
        if is_main {
            self.text.str(" (main)");
        } else if function.line_defined() > 0 {
            self.text.str(", line ").int(function.line_defined());
        }
        if let Some(name) = function.name() {
            self.text.str(": ").name(&name);
        }
        f.write_str("    label=\"")?;
        self.flush(f)?;
        f.write_str("\";\n")
    }

    fn graph(&mut self, function: Function<'_, '_>, f: &mut Formatter<'_>) -> fmt::Result {
        let (graph, id) = (function.control_flow(), function.id());
        let mut labels = vec![None; function.word_count() as usize];
        graph.blocks().iter().for_each(|it| labels[it.start().index()] = Some(it.index().get()));
        let place = Place { function: id, labels: Labels::Numbered(&labels) };
        let pc_width = function.word_count().checked_ilog10().unwrap_or(0) as usize + 1;

        let mut instructions = function.instructions().peekable();
        for block in graph.blocks() {
            let style = if block.is_reachable() { "" } else { "style=dashed, fontcolor=gray50, " };
            write!(f, "    f{id}_{0} [{style}label=\"L{0}:\\l\"", block.index())?;
            // Each line is a string of its own, since Graphviz limits their length.
            while let Some(instruction) = instructions.next_if(|it| it.pc() < block.end()) {
                self.text.clear();
                self.text.right_aligned(instruction.pc().get(), pc_width).str("  ");
                self.text.opcode(instruction.opcode(), 11).str(" ");
                self.explainer.explain(&mut self.text, place, instruction);
                f.write_str("\n      + \"")?;
                self.flush(f)?;
                f.write_str("\\l\"")?;
            }
            f.write_str("];\n")?;
            // Dead code would otherwise float to the top.
            if let Some(before) = block.index().get().checked_sub(1)
                && graph.predecessors(block.index()).is_empty()
            {
                writeln!(f, "    f{id}_{before} -> f{id}_{} [style=invis];", block.index())?;
            }
        }
        for edge in graph.edges() {
            write!(f, "    f{id}_{} -> f{id}_{}", edge.from(), edge.to())?;
            let color = match edge.kind() {
                _ if edge.to() <= edge.from() => "firebrick",
                EdgeKind::Next | EdgeKind::Jump => "black",
                _ => "royalblue",
            };
            match edge.kind() {
                EdgeKind::Next => f.write_str(" [weight=4];\n")?,
                kind => writeln!(f, " [label=\" {kind}\", color={color}, fontcolor={color}];")?,
            }
        }
        Ok(())
    }

    /// Writes the text as the inside of a string, cut to a width that keeps boxes legible.
    fn flush(&self, f: &mut Formatter<'_>) -> fmt::Result {
        const WIDEST: usize = 80;
        let line = self.text.as_bytes();
        for &byte in line.iter().take(WIDEST) {
            match byte {
                b'"' | b'\\' => write!(f, "\\{}", char::from(byte))?,
                // Graphviz reads entities even in plain labels.
                b'&' => f.write_str("&amp;")?,
                b' '..=b'~' => f.write_char(byte.into())?,
                _ => f.write_char('?')?,
            }
        }
        f.write_str(if line.len() > WIDEST { "..." } else { "" })
    }
}
