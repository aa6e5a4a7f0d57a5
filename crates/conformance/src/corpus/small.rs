//! The committed corpus: `corpora/sources` in every form, with the references' answers.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::generated;
use crate::form::Form;
use crate::listing::{self, Compiled};
use crate::reference::{Reference, Target};
use crate::{files, process};

/// The `corpora` folder.
pub fn root() -> PathBuf {
    files::repository().join("corpora")
}

/// The folder that holds `form`, which it shares with its stripped twin.
pub fn folder(form: &Form) -> PathBuf {
    root().join(Form { stripped: false, ..form.clone() }.name())
}

/// The committed chunks of `form`, with their sources.
pub fn chunks(form: &Form) -> Vec<Compiled> {
    let compiled = |(name, _): (&str, _)| {
        let stem = name.split('.').next().unwrap_or(name);
        let stripped = if form.stripped { "-stripped" } else { "" };
        Compiled {
            source: root().join("sources").join(name),
            chunk: folder(form).join(format!("{stem}{stripped}.luac")),
        }
    };
    sources(form).into_iter().map(compiled).collect()
}

/// The sources that are committed in `form`, each with any further compiler option. To keep the
/// corpus small, a form that differs from another only in layout or debug data has fewer.
fn sources(form: &Form) -> Vec<(&'static str, Option<&'static str>)> {
    let has = |flag| form.options.contains(&flag);
    let main = form.reference.target() == Target::Host && !form.stripped;
    let (minor, release) = match form.reference {
        Reference::Lua(minor, _) => (minor, 0),
        Reference::Luau(release) => (0, release),
        _ => (0, 0),
    };
    let luajit = matches!(form.reference, Reference::LuaJit(_));
    let classes = has("-fDebugLuauUserDefinedClasses");
    let shows_calls = !form.is_luau()
        || main && ["luau2", "luau13", "luau13-O0", "luau14"].contains(&&*form.dialect);
    let wanted = [
        ("constants.lua", true),
        ("control.lua", !form.stripped || !form.is_luau() || form.dialect == "luau13"),
        ("operators.lua", main && !has("-g1")),
        ("empty.lua", form.reference.target() == Target::Host),
        ("long-list.lua", main && (1..=3).contains(&minor)),
        ("calls.lua", form.reference.target() == Target::Host && shows_calls || luajit),
        ("environments.lua", main && minor >= 2),
        ("goto.lua", main && minor >= 2),
        ("integers.lua", minor >= 3),
        ("attributes.lua", main && minor >= 4),
        ("declarations.lua", main && minor >= 5),
        ("ffi.lua", luajit),
        ("bit-operators.lua", luajit),
        ("builtins.luau", main && form.is_luau()),
        ("types.luau", release >= 606),
        ("native.luau", main && release >= 697),
        ("coverage.luau", main && form.is_luau()),
        ("integers.luau", main && has("-fLuauIntegerType2")),
        ("double-vectors.luau", main && release >= 745),
        ("classes.luau", main && classes),
        ("private-members.luau", classes && release >= 745),
    ];
    let option = |name| match name {
        "coverage.luau" => Some("-c2"),
        "double-vectors.luau" => Some("--double-vectors"),
        _ => None,
    };
    wanted.into_iter().filter(|(_, wanted)| *wanted).map(|(name, _)| (name, option(name))).collect()
}

/// Rewrites the folders of these forms, and the opcode lists of their references.
pub fn regenerate(forms: &[Form]) -> Result<()> {
    let staged = files::cache().join("small-sources");
    files::empty_folder(&staged)?;
    files::copy_folder(&root().join("sources"), &staged)?;
    files::write(&staged.join("long-list.lua"), generated::long_list())?;
    let folders: Vec<_> = forms.iter().map(folder).collect();
    folders.iter().try_for_each(|folder| files::empty_folder(folder))?;
    for form in Form::all().iter().filter(|form| folders.contains(&folder(form))) {
        for ((name, option), file) in sources(form).into_iter().zip(chunks(form)) {
            let mut form = form.clone();
            form.options.extend(option);
            let refusal = form.compile(&staged, &[[name.into(), file.chunk.clone()]])?;
            ensure!(refusal.is_empty(), "{}: {refusal}", form.name());
            record(&form, Compiled { source: staged.join(name), ..file })?;
        }
        if form.reference.target() == Target::Host {
            files::write(
                &opcode_list(form.reference),
                process::run(&mut form.reference.command("opcodes")?)?,
            )?;
        }
    }
    Ok(())
}

/// The file that names every opcode of `reference`, in order.
pub fn opcode_list(reference: Reference) -> PathBuf {
    root().join("opcodes").join(format!("{}.txt", reference.name()))
}

/// Saves beside a chunk what the reference loads, prints and lists for it.
fn record(form: &Form, file: Compiled) -> Result<()> {
    let chunk: &Path = &file.chunk;
    let ask = |command| process::run(form.reference.command(command)?.arg(chunk));
    files::write(&chunk.with_extension("answer"), ask("answer")?)?;
    if !form.stripped {
        files::write(&chunk.with_extension("out"), ask("run")?)?;
    }
    for (extension, full) in [("list", false), ("full", true)] {
        // `-l -l` of the long list would only repeat a thousand instructions.
        if full && file.source.ends_with("long-list.lua") {
            continue;
        }
        if let Some(listings) =
            listing::reference_listings(form, std::slice::from_ref(&file), full)?
        {
            files::write(&chunk.with_extension(extension), &listings[0])?;
        }
    }
    Ok(())
}
