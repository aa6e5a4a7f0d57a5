use std::path::{Path, PathBuf};

use luachunk_flows::{Report, Rules, Unit, analyse};

pub(crate) fn corpus() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora/flows")
}

/// The name of each source, without its extension.
pub(crate) fn names() -> Vec<String> {
    let root = corpus().join("sources");
    let (mut names, mut unvisited) = (Vec::new(), vec![root.clone()]);
    while let Some(path) = unvisited.pop() {
        match std::fs::read_dir(&path) {
            Ok(entries) => unvisited.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => names.push(path.strip_prefix(&root).unwrap().with_extension("")),
        }
    }
    names.sort();
    names.iter().map(|name| name.to_str().unwrap().into()).collect()
}

pub(crate) fn bytes(form: &str, name: &str) -> Vec<u8> {
    std::fs::read(corpus().join(format!("compiled/{form}/{name}.luac"))).unwrap()
}

/// The source `name` in Lua 5.1, as if it lay at `path`.
pub(crate) fn unit_at(path: &str, name: &str) -> Unit {
    Unit::new(path, &luachunk::parse(&bytes("lua51", name)).unwrap()).unwrap()
}

pub(crate) fn report(form: &str, names: &[impl AsRef<str>], rules: &Rules) -> Report {
    let unit = |name: &str| Unit::new(name, &luachunk::parse(&bytes(form, name)).unwrap()).unwrap();
    analyse(&Vec::from_iter(names.iter().map(|name| unit(name.as_ref()))), rules)
}

/// Whether a flow starts at a call with this in its text.
pub(crate) fn has_source(report: &Report, text: &str) -> bool {
    report.flows().iter().any(|flow| flow.source().text().contains(text))
}
