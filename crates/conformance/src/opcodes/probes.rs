//! The probe, as the reference compilers write it.

use anyhow::{Result, ensure};
use luachunk::Version;

use super::accuracy::DIALECTS;
use super::trial::Trial;
use crate::files;
use crate::form::Form;

/// Compiles the source that `probe` gives for the form's version.
pub(super) fn compile(form: &Form, probe: fn(Version) -> String) -> Result<Vec<u8>> {
    let folder = tempfile::tempdir()?;
    let chunk = folder.path().join("probe.luac");
    let compiled = |source: &str| {
        files::write(&folder.path().join("probe.lua"), source)?;
        let refusal = form.compile(folder.path(), &[["probe.lua".into(), chunk.clone()]])?;
        ensure!(refusal.is_empty(), "{}: {refusal}", form.name());
        files::read(&chunk)
    };
    compiled(&probe(luachunk::parse(&compiled("")?)?.version()))
}

pub(super) fn check(forms: &[String]) -> Result<()> {
    let usual = DIALECTS.map(String::from);
    let mut is_right = true;
    for form in Form::select(if forms.is_empty() { &usual } else { forms })? {
        let bytes = compile(&form, luachunk::infer::probe)?;
        let chunk = luachunk::parse(&bytes)?;
        let score = Trial::new(&[&bytes], 0, &[])?.run(0)?;
        let used: Vec<_> =
            chunk.functions().flat_map(|it| it.instructions()).map(|it| it.opcode()).collect();
        let unused =
            chunk.opcodes().opcodes().filter(|it| !it.info().runtime_only && !used.contains(it));
        let unused: Vec<_> = unused.map(|opcode| opcode.to_string()).collect();
        println!(
            "{}: {} of {} lines are sure; unused: {}",
            form.name(),
            score.sure_lines,
            score.lines,
            unused.join(" ")
        );
        score.notes.iter().for_each(|note| println!("  {note:.100}"));
        is_right &= score.right == score.instructions;
    }
    ensure!(is_right, "the map of a probe has a wrong line");
    Ok(())
}
