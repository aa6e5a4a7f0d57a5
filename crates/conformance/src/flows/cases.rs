//! Compiles the marked cases, which the tests of `luachunk-flows` read.

use anyhow::{Result, ensure};

use crate::files;
use crate::form::Form;

pub(super) fn compile(form: &Form) -> Result<()> {
    let root = files::repository().join("corpora/flows");
    let (sources, folder) = (root.join("sources"), root.join("compiled").join(form.name()));
    files::empty_folder(&folder)?;
    let mut pairs = Vec::new();
    for source in files::with_extension(&sources, &["lua"])? {
        let name = source.strip_prefix(&sources)?;
        pairs.push([name.to_owned(), folder.join(name).with_extension("luac")]);
    }
    let refusal = form.compile(&sources, &pairs)?;
    ensure!(refusal.is_empty(), "{}: {refusal}", form.name());
    Ok(())
}

/// Writes the small programs that try the analysis's limits.
pub(super) fn craft() -> Result<()> {
    let repeat = |count, part: &dyn Fn(u32) -> String| (0..count).map(part).collect::<String>();
    let request = "local t = luci.http.formvalue('a')\n";
    let sources = repeat(150, &|_| "t = t .. get()\n".into());
    let sinks = repeat(150, &|_| "run(t)\n".into());
    let functions = repeat(100, &|_| "function(text) os.execute(text) end, ".into());
    let registers = repeat(190, &|n| format!("r{n}, "));
    let branches = repeat(600, &|_| "elseif a then t = a ".into());
    let programs = [
        ("branches", format!("{request}if a then {branches} end os.execute(t)")),
        ("pairs", format!("local t, get, run = '', io.read, io.popen\n{sources}{sinks}")),
        ("callees", format!("{request}local all = {{ {functions} }} all[which](t)")),
        ("frames", repeat(100, &|_| format!("do local {registers} last = f() end\n"))),
    ];
    let folder = tempfile::tempdir()?;
    for (name, source) in programs {
        files::write(&folder.path().join(name), source)?;
        let chunk = files::repository().join(format!("corpora/flows/crafted/{name}.luac"));
        let refusal =
            Form::named("lua51-stripped")?.compile(folder.path(), &[[name.into(), chunk]])?;
        ensure!(refusal.is_empty(), "{name}: {refusal}");
    }
    Ok(())
}
