//! Control-flow graphs in Graphviz's DOT language.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt::{self, Formatter};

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
        let mut drawing = Drawing {
            explainer: Explainer::new(self.chunk),
            verifier: Verifier::new(self.chunk),
            label: Text::new(false, true, self.chunk.bytes().len()),
            out: Text::new(false, false, 0),
            sink: f,
        };
        drawing.out.str(PREAMBLE);
        for function in self.chunk.functions() {
            if self.only.is_none_or(|only| only == function.id()) {
                drawing.out.str("  subgraph cluster_").int(function.id().get()).str(" {\n");
                drawing.title(function, function.id() == self.chunk.main().id());
                drawing.graph(function)?;
                drawing.out.str("  }\n");
            }
        }
        drawing.out.str("}\n");
        drawing.flush_from(0)
    }
}

/// How much text is handed on at a time.
const BLOCK: usize = 1 << 16;

struct Drawing<'c, 'a, 'w> {
    explainer: Explainer<'c, 'a>,
    verifier: Verifier<'c, 'a>,
    /// One line, before it is quoted.
    label: Text,
    out: Text,
    sink: &'w mut dyn fmt::Write,
}

impl<'c, 'a> Drawing<'c, 'a, '_> {
    fn title(&mut self, function: Function<'_, '_>, is_main: bool) {
        self.label.str("function ").int(function.id().get());
        if is_main {
            self.label.str(" (main)");
        } else if function.line_defined() > 0 {
            self.label.str(", line ").int(function.line_defined());
        }
        if let Some(name) = self.explainer.names.get(function.id()) {
            self.label.str(": ").str(name);
        } else if let Some(name) = function.name() {
            self.label.str(": ").name(&name);
        }
        self.out.str("    label=\"");
        self.quote_label().str("\";\n");
    }

    fn graph(&mut self, function: Function<'c, 'a>) -> fmt::Result {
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
            let number = block.index().get();
            let style = if block.is_reachable() { "" } else { "style=dashed, fontcolor=gray50, " };
            self.nodes(id, &[number])
                .str(" [")
                .str(style)
                .str("label=\"L")
                .int(number)
                .str(":\\l\"");
            for index in block.steps() {
                let step = &program.steps()[index];
                let instruction = program.instruction(step);
                self.line(place, pc_width, instruction, runs)?;
                // Where steps overlap, the words that they share are drawn once.
                let end = program.steps().get(index + 1).map_or(step.end, |it| it.pc.min(step.end));
                for part in (instruction.end()..end).filter_map(|pc| code.at(pc)) {
                    self.line(place, pc_width, part, words.get(part.pc().index()).copied())?;
                }
            }
            self.out.str("];\n");
            // Dead code would otherwise float to the top.
            if number > 0 && graph.predecessors(block.index()).is_empty() {
                self.nodes(id, &[number - 1, number]).str(" [style=invis];\n");
            }
        }
        for edge in graph.edges() {
            let out = self.nodes(id, &[edge.from().get(), edge.to().get()]);
            let color = match edge.kind() {
                _ if edge.to() <= edge.from() => "firebrick",
                EdgeKind::Next | EdgeKind::Jump => "black",
                _ => "royalblue",
            };
            match edge.kind() {
                EdgeKind::Next => out.str(" [weight=4];\n"),
                kind => out.display(format_args!(
                    " [label=\" {kind}\", color={color}, fontcolor={color}];\n"
                )),
            };
            self.flush_from(BLOCK)?;
        }
        self.flush_from(BLOCK)
    }

    /// Starts a statement on a block, or on an edge between two.
    #[inline(never)]
    fn nodes(&mut self, function: FunctionId, blocks: &[u32]) -> &mut Text {
        for (before, &block) in ["    f", " -> f"].iter().zip(blocks) {
            self.out.str(before).int(function.get()).str("_").int(block);
        }
        &mut self.out
    }

    /// Each line is a string of its own, since Graphviz limits their length.
    fn line(
        &mut self,
        place: Place<'_>,
        pc_width: usize,
        instruction: Instruction,
        word: Option<Word>,
    ) -> fmt::Result {
        self.label.right_aligned(instruction.pc().get(), pc_width).str("  ");
        self.label.opcode(instruction.opcode(), 11).str(" ");
        self.explainer.explain(&mut self.label, place, instruction, word);
        self.out.str("\n      + \"");
        self.quote_label().str("\\l\"");
        self.flush_from(BLOCK)
    }

    /// Moves the label into a string, cut to a width that keeps boxes legible.
    fn quote_label(&mut self) -> &mut Text {
        const WIDEST: usize = 80;
        let label = self.label.as_bytes();
        let mut rest = &label[..label.len().min(WIDEST)];
        let is_special = |byte: &u8| !matches!(byte, b' '..=b'~') || b"\"\\&".contains(byte);
        while let Some(at) = rest.iter().position(is_special) {
            self.out.untrusted(&rest[..at]).str(match rest[at] {
                b'"' => "\\\"",
                b'\\' => "\\\\",
                // Graphviz reads entities even in plain labels.
                b'&' => "&amp;",
                _ => "?",
            });
            rest = &rest[at + 1..];
        }
        self.out.untrusted(rest).str(if label.len() > WIDEST { "..." } else { "" });
        self.label.clear();
        &mut self.out
    }

    /// Hands the text on if there are `least` bytes of it.
    fn flush_from(&mut self, least: usize) -> fmt::Result {
        if self.out.as_bytes().len() >= least {
            self.sink.write_str(str::from_utf8(self.out.as_bytes()).or(Err(fmt::Error))?)?;
            self.out.clear();
        }
        Ok(())
    }
}
