//! The call graph of each chunk.

use std::fmt::{self, Write as _};
use std::io;

use luachunk::{Call, CallGraph, CallTable, Chunk, FunctionId, LinkKind};

use crate::batch::{Batch, Show, Task};
use crate::json::{Done, Emit, Json, array, object, optional, serializable};
use crate::origin::Origin;
use crate::refusal::Outcome;
use crate::run::Pool;

/// A row for each chunk.
#[derive(Clone, Debug)]
pub struct Graph {
    has_outside: bool,
}

impl Graph {
    /// The calls between a chunk's functions, and those that leave it by a name.
    pub fn new() -> Self {
        Self { has_outside: true }
    }

    /// Whether to give the calls that leave the chunk.
    #[must_use]
    pub fn with_outside(mut self, has_outside: bool) -> Self {
        self.has_outside = has_outside;
        self
    }

    /// The calls of one function that lead to one place in one way make one edge.
    fn edges(&self, calls: &CallTable<'_>, graph: &CallGraph) -> Vec<Edge> {
        let mut ways = Vec::new();
        for call in calls {
            let links = graph.links_of(call);
            let mut add = |kind, to| ways.push((call.function(), to, kind, call.pc().get()));
            links.iter().for_each(|link| add(link.kind(), End::Function(link.target())));
            for kind in [LinkKind::Call, LinkKind::Protected] {
                if self.has_outside && links.iter().all(|link| link.kind() != kind) {
                    outside(call, kind).into_iter().for_each(|name| add(kind, End::Outside(name)));
                }
            }
        }
        ways.sort_unstable();
        ways.dedup();
        let mut edges: Vec<Edge> = Vec::new();
        for (from, to, kind, pc) in ways {
            match edges.last_mut().filter(|it| (it.from, &it.to, it.kind) == (from, &to, kind)) {
                Some(edge) => edge.pcs.push(pc),
                None => edges.push(Edge { from, to, kind, pcs: vec![pc] }),
            }
        }
        edges
    }
}

/// The name of what a call runs, unless nothing is known of that.
fn outside(call: Call<'_, '_>, kind: LinkKind) -> Option<String> {
    let callee = if kind == LinkKind::Call { call.callee() } else { call.protected()? };
    Some(callee.to_string()).filter(|name| name != "?")
}

impl Default for Graph {
    fn default() -> Self {
        Self::new()
    }
}

impl Task for Graph {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        batch.each_chunk(move |origin, chunk, out| match &chunk.detailed_calls() {
            Ok(calls) => {
                let graph = &calls.call_graph(chunk);
                show(&Row { origin, chunk, graph, edges: &self.edges(calls, graph) }, out)
            }
            Err(error) => {
                out.fail(Outcome::BadChunk);
                out.warn(origin, error)
            }
        })
    }
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Function(FunctionId),
    Outside(String),
}

#[derive(Debug)]
struct Edge {
    from: FunctionId,
    to: End,
    kind: LinkKind,
    pcs: Vec<u32>,
}

/// The graph of one chunk.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    chunk: &'r Chunk<'r>,
    graph: &'r CallGraph,
    edges: &'r [Edge],
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// The names of its functions, and the calls between them.
    pub fn graph(&self) -> &'r CallGraph {
        self.graph
    }

    /// The graph in Graphviz's DOT, to print.
    pub fn dot(&self) -> Dot<'r> {
        Dot(*self)
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        let names = self.graph.names();
        emit(object! {
            "path": self.origin.path(),
            "member": optional(self.origin.member()),
            "main": self.chunk.main().id(),
            "functions": array![
                object! {
                    "function": function.id(),
                    "name": names.get(function.id()),
                    "line": Some(function.line_defined()).filter(|&line| line != 0),
                };
                for function in self.chunk.functions()
            ],
            "edges": array![
                object! {
                    "from": edge.from,
                    "to": if let End::Function(id) = edge.to { Some(id) } else { None },
                    "name": match &edge.to {
                        End::Function(id) => names.get(*id),
                        End::Outside(name) => Some(name.as_str()),
                    },
                    "kind": edge.kind.name(),
                    "pcs": array![pc; for &pc in &edge.pcs],
                };
                for edge in self.edges
            ],
        })
    }
}

serializable!(Row<'_>);

/// A call graph, which prints as one `digraph`.
#[derive(Clone, Copy, Debug)]
pub struct Dot<'r>(Row<'r>);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Row { origin, chunk, graph, edges } = self.0;
        writeln!(f, "digraph calls {{\n  label=\"{}\";", Quoted(&origin.to_string()))?;
        writeln!(f, "  rankdir=LR;\n  node [shape=box, fontname=monospace];")?;
        for id in chunk.functions().map(|function| function.id()) {
            write!(f, "  f{id} [label=\"")?;
            match graph.names().get(id) {
                _ if id == chunk.main().id() => f.write_str("main chunk\\n")?,
                Some(name) => write!(f, "{}\\n", Quoted(name))?,
                None => {}
            }
            writeln!(f, "function {id}\"];")?;
        }
        let names = edges.iter().filter_map(|edge| match &edge.to {
            End::Outside(name) => Some(name),
            End::Function(_) => None,
        });
        let mut names: Vec<_> = names.collect();
        names.sort_unstable();
        names.dedup();
        for (rank, name) in names.iter().enumerate() {
            writeln!(f, "  o{rank} [label=\"{}\", shape=plaintext];", Quoted(name))?;
        }
        for Edge { from, to, kind, .. } in edges {
            match to {
                End::Function(id) => write!(f, "  f{from} -> f{id}")?,
                End::Outside(name) => {
                    write!(f, "  f{from} -> o{}", names.partition_point(|it| *it < name))?
                }
            }
            f.write_str(match kind {
                LinkKind::Call => ";\n",
                LinkKind::Protected => " [style=dashed];\n",
                _ => " [style=dotted];\n",
            })?;
        }
        f.write_str("}\n")
    }
}

/// The inside of a string of DOT, which also knows HTML's entities.
struct Quoted<'t>(&'t str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '"' | '\\' => write!(f, "\\{letter}"),
            '&' => f.write_str("&amp;"),
            _ => f.write_char(letter),
        })
    }
}
