//! Control-flow graphs in Graphviz's DOT language.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Formatter, Write};

use format_core::listing::{Labels, Place, Text, Use, Word};

use super::explain::Explainer;
use super::survey::survey;
use crate::analysis::Verifier;
use crate::{Chunk, EdgeKind, Function, FunctionId, Instruction, UnknownOpcodes, Variant};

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
        let mut drawing = Drawing {
            explainer: Explainer::new(self.chunk),
            verifier: Verifier::new(self.chunk),
            text,
        };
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
    verifier: Verifier<'c, 'a>,
    text: Text,
}

impl<'c, 'a> Drawing<'c, 'a> {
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
        if let Some(name) = self.explainer.names.get(function.id()) {
            self.text.str(": ").str(name);
        } else if let Some(name) = function.name() {
            self.text.str(": ").name(&name);
        }
        f.write_str("    label=\"")?;
        self.flush(f)?;
        f.write_str("\";\n")
    }

    fn graph(&mut self, function: Function<'c, 'a>, f: &mut Formatter<'_>) -> fmt::Result {
        let (id, code, mut words) = (function.id(), function.instructions(), Vec::new());
        let unsound = self.verifier.program_if_unsound(function);
        let program = unsound.inspect(|it| survey(function, it, &mut words));
        let program = program.unwrap_or_else(|| function.program());
        let graph = program.control_flow();
        let runs = words.first().map(|_| Word { used: Use::Runs, taken_for: None });
        let mut labels = vec![None; function.word_count() as usize];
        for block in graph.blocks() {
            labels[block.start().index()].get_or_insert(block.index().get());
        }
        let place = Place { function: id, labels: Labels::Numbered(&labels) };
        let pc_width = function.word_count().checked_ilog10().unwrap_or(0) as usize + 1;

        for block in graph.blocks() {
            let style = if block.is_reachable() { "" } else { "style=dashed, fontcolor=gray50, " };
            write!(f, "    f{id}_{0} [{style}label=\"L{0}:\\l\"", block.index())?;
            for index in block.steps() {
                let step = &program.steps()[index];
                let instruction = program.instruction(step);
                self.line(place, pc_width, instruction, runs, f)?;
                // Where steps overlap, the words that they share are drawn once.
                let end = program.steps().get(index + 1).map_or(step.end, |it| it.pc.min(step.end));
                for part in (instruction.end()..end).filter_map(|pc| code.at(pc)) {
                    self.line(place, pc_width, part, words.get(part.pc().index()).copied(), f)?;
                }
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

    /// Each line is a string of its own, since Graphviz limits their length.
    fn line(
        &mut self,
        place: Place<'_>,
        pc_width: usize,
        instruction: Instruction,
        word: Option<Word>,
        f: &mut Formatter<'_>,
    ) -> fmt::Result {
        self.text.clear();
        self.text.right_aligned(instruction.pc().get(), pc_width).str("  ");
        self.text.opcode(instruction.opcode(), 11).str(" ");
        self.explainer.explain(&mut self.text, place, instruction, word);
        f.write_str("\n      + \"")?;
        self.flush(f)?;
        f.write_str("\\l\"")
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
