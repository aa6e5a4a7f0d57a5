//! The `graph` rows.

use luachunk_batch::graph::Graph;
use serde_json::{Value, json};

use crate::calls::fixture;
use crate::support::rows;

fn edges_from(row: &Value, name: &str) -> Value {
    let from = row["functions"].as_array().unwrap().iter().find(|it| it["name"] == name).unwrap();
    let edges = row["edges"].as_array().unwrap().iter().filter(|it| it["from"] == from["function"]);
    edges.map(|edge| json!([edge["name"], edge["to"].is_u64()])).collect()
}

#[test]
fn edges_lead_to_functions_and_to_names_outside() {
    for dialect in ["lua51", "luajit", "luau"] {
        let inside = ["ping", "hidden", "M.run", "M:stop", "string.trim", "Handlers.index"];
        let inside = inside.map(|name| json!([name, true]));
        let row = &rows(&fixture(dialect), Graph::new().with_outside(false))[0];
        assert_eq!(edges_from(row, "callers"), json!(inside), "{dialect}");

        let outside = ["?.absent", "?:stop", "twice"].map(|name| json!([name, false]));
        let row = &rows(&fixture(dialect), Graph::new())[0];
        assert_eq!(
            edges_from(row, "callers"),
            json!([&inside[..], &outside].concat()),
            "{dialect}"
        );
    }
}
