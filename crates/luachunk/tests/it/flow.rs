use luachunk::{EdgeKind, Pc};

use crate::assembly::{Proto, luau, parse_as_stock};
use crate::support::{chunks, corpora};

/// Each edge, from the last pc of one block to the first of another.
fn edges(bytes: &[u8]) -> Vec<(u32, u32, EdgeKind)> {
    let graph = parse_as_stock(bytes).main().control_flow();
    let block = |index: luachunk::BlockIndex| graph.blocks()[index.index()];
    let edges = graph.edges().iter();
    edges
        .map(|it| (block(it.from()).last().get(), block(it.to()).start().get(), it.kind()))
        .collect()
}

#[test]
fn skips_loops_and_fast_calls_have_their_edges() {
    use EdgeKind::*;
    let code =
        "FORPREP 0 4; LT 0 3 4; JMP 0 1; LOADBOOL 5 0 1; LOADBOOL 5 1 0; FORLOOP 0 -5; RETURN 0 1";
    let expected = [
        (0, 5, Jump),
        (1, 2, Next),
        (1, 3, Skip),
        (2, 4, Jump),
        (3, 5, Skip),
        (4, 5, Next),
        (5, 6, Next),
        (5, 1, Loop),
    ];
    assert_eq!(edges(&Proto::new(code, &[]).lua53()), expected);

    let code = "JUMPIFEQ 0 5 1; FASTCALL1 2 0 2; GETGLOBAL 1 0 0; CALL 1 2 2; RETURN 0 1";
    let expected = [(0, 2, Next), (0, 6, Branch), (2, 3, Next), (2, 6, FastCall), (5, 6, Next)];
    assert_eq!(edges(&luau(&["f"], &[code])), expected);
}

#[test]
fn dead_code_and_wild_jumps_lead_nowhere() {
    let bytes = luau(&[], &["JUMPIF 0 99; JUMP 1; NEWTABLE 0 0 0; RETURN 0 1"]);
    let expected = [
        (0, 1, EdgeKind::Next),
        (1, 3, EdgeKind::Jump),
        (2, 4, EdgeKind::Next),
        (3, 4, EdgeKind::Next),
    ];
    assert_eq!(edges(&bytes), expected);
    let graph = parse_as_stock(&bytes).main().control_flow();
    assert!(
        graph.blocks().iter().map(|block| block.is_reachable()).eq([true, true, false, true, true])
    );
    assert_eq!(graph.block_at(Pc::new(3)).unwrap().start(), Pc::new(3));
}

#[test]
fn targets_are_those_that_the_references_list() {
    let mut compared = 0;
    for (name, bytes) in chunks().iter().filter(|it| !it.0.starts_with("luau")) {
        let path = corpora().join(name).with_extension("list");
        let Ok(listing) = std::fs::read(path) else { continue };
        let listing = String::from_utf8_lossy(&listing);
        let chunk = luachunk::parse(bytes).unwrap();
        let is_jump = |line: &&str| line.split_whitespace().any(|word| word == "JMP");
        let target = |line: &str| line.rsplit(' ').next().unwrap().parse::<u32>().unwrap() - 1;
        let listed: Vec<_> = listing.lines().filter(is_jump).map(target).collect();
        let mut found = Vec::new();
        for function in chunk.functions() {
            let graph = function.control_flow();
            let jumps = function.instructions().filter(|it| it.opcode().name() == Some("JMP"));
            found.extend(jumps.map(|jump| graph.target(jump.pc()).unwrap().get()));
        }
        assert_eq!(found, listed, "{name}");
        compared += listed.len();
    }
    assert!(compared > 100);
}

#[test]
fn blocks_cover_the_code_and_edges_go_both_ways() {
    for (name, bytes) in chunks() {
        for function in luachunk::parse(&bytes).unwrap().functions() {
            let (graph, mut end) = (function.control_flow(), Pc::new(0));
            for block in graph.blocks() {
                assert_eq!(std::mem::replace(&mut end, block.end()), block.start(), "{name}");
                for edge in graph.successors(block.index()) {
                    assert!(graph.predecessors(edge.to()).contains(edge), "{name}");
                }
            }
            assert_eq!(end.get(), function.word_count(), "{name}");
        }
    }
}

#[test]
fn explained_listings_and_graphs_name_stripped_functions() {
    let child = Proto::new("RETURN 0 1", &[]);
    let main = Proto::new("CLOSURE 0 0; SETTABUP 0 256 0; RETURN 0 1", &["handler"]);
    let bytes = Proto { children: vec![child], ..main }.lua53();
    let chunk = luachunk::parse(&bytes).unwrap();
    let explained = chunk.listing().with_explanations(true).to_string();
    assert!(explained.contains("R0 = function 1 (handler)"), "{explained}");
    assert_eq!(explained.matches(")  -- handler\n").count(), 1, "{explained}");
    assert!(!chunk.listing().to_string().contains("-- handler"));
    assert!(chunk.dot().unwrap().to_string().contains("label=\"function 1: handler\""));
}
