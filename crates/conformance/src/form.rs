//! The forms that sources are compiled to: a dialect, a target and compiler options.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::reference::{Reference, Target};
use crate::{files, process};

/// One way of compiling a source. Its name is that of its folder in a corpus.
#[derive(Clone, Debug)]
pub struct Form {
    /// The name without `-stripped` and the target: `lua54`, `luajit`, `luau13-O2`.
    pub dialect: String,
    /// The program that compiles and loads this form.
    pub reference: Reference,
    /// Options for the driver's `compile` and `list`.
    pub options: Vec<&'static str>,
    /// Whether debug data is left out.
    pub stripped: bool,
}

const FEEDBACK: &str = "-fLuauEmitCallFeedback";
const INTEGERS: &str = "-fLuauIntegerType2";
const CLASSES: &str = "-fDebugLuauUserDefinedClasses";
const FAST_PCALL: &str = "-fLuauCompileFastpcall";

/// Each Luau dialect, the release that writes it and the options that make it do so. The
/// driver's defaults are `-O1 -g2 -t1`: every kind of debug data.
const LUAU: [(&str, u16, &[&str]); 19] = [
    ("luau13", 745, &[]),
    ("luau5", 617, &[]),
    ("luau13-O0", 745, &["-O0"]),
    ("luau13-O2", 745, &["-O2"]),
    ("luau13-g1", 745, &["-g1", "-t0"]),
    ("luau14", 745, &[FAST_PCALL, FEEDBACK, INTEGERS]),
    ("luau100", 745, &[CLASSES, FAST_PCALL, FEEDBACK, INTEGERS]),
    ("luau2", 541, &[]),
    ("luau3", 573, &[]),
    ("luau4", 606, &[]),
    ("luau5-types2", 635, &[]),
    ("luau6", 697, &[]),
    ("luau7", 727, &[]),
    ("luau8", 727, &[INTEGERS]),
    ("luau9", 740, &[]),
    ("luau10", 727, &[CLASSES, INTEGERS]),
    ("luau11", 740, &[FEEDBACK, INTEGERS]),
    ("luau12", 740, &["-fLuauBytecodeCostModel", FEEDBACK, INTEGERS]),
    // Release 740 also says 100, but lays out class shapes differently.
    ("luau100-740", 740, &[CLASSES, FAST_PCALL, FEEDBACK, INTEGERS]),
];

impl Form {
    /// Every form, with those that the benchmark uses first.
    pub fn all() -> Vec<Self> {
        let plain = |reference: Reference| {
            let name = reference.name();
            let dialect = name.trim_end_matches(reference.target().suffix()).into();
            Self { dialect, reference, options: Vec::new(), stripped: false }
        };
        let machine = |target| {
            (1..=5)
                .map(move |minor| Reference::Lua(minor, target))
                .chain([Reference::LuaJit(target)])
        };
        let luau = LUAU.map(|(dialect, release, options)| Self {
            dialect: dialect.into(),
            reference: Reference::Luau(release),
            options: options.into(),
            stripped: false,
        });
        let foreign = (machine(Target::I386).chain(machine(Target::PowerPc)))
            .chain([1, 3, 4, 5].map(|minor| Reference::Lua(minor, Target::Float32)))
            .chain([Reference::Lua(1, Target::Int32)]);
        let mut forms = Vec::new();
        for form in machine(Target::Host).map(plain).chain(luau).chain(foreign.map(plain)) {
            // Without debug data, `-g1` is the same as the default.
            let twin =
                (!form.options.contains(&"-g1")).then(|| Self { stripped: true, ..form.clone() });
            forms.push(form);
            forms.extend(twin);
        }
        forms
    }

    /// The forms with these names, or all of them if there are no names.
    pub fn select(names: &[String]) -> Result<Vec<Self>> {
        if names.is_empty() {
            return Ok(Self::all());
        }
        names.iter().map(|name| Self::named(name)).collect()
    }

    /// The form with this name.
    pub fn named(name: &str) -> Result<Self> {
        (Self::all().into_iter().find(|form| form.name() == name))
            .with_context(|| format!("there is no form called {name}; `just forms` lists them"))
    }

    /// `<dialect>[-stripped][-<target>]`.
    pub fn name(&self) -> String {
        let stripped = if self.stripped { "-stripped" } else { "" };
        format!("{}{stripped}{}", self.dialect, self.reference.target().suffix())
    }

    /// Whether this is a Luau form.
    pub fn is_luau(&self) -> bool {
        matches!(self.reference, Reference::Luau(_))
    }

    /// Starts a command line for the driver's `compile` or `list`, with this form's options.
    pub fn command(&self, name: &str) -> Result<Command> {
        let mut command = self.reference.command(name)?;
        command.args(&self.options).args(self.stripped.then_some("-s"));
        Ok(command)
    }

    /// Compiles each source, given relative to `root`, to the chunk paired with it. Returns
    /// the compiler's messages for those that it refused.
    pub fn compile(&self, root: &Path, pairs: &[[PathBuf; 2]]) -> Result<String> {
        pairs.iter().try_for_each(|[_, chunk]| files::make_parent(chunk))?;
        let output =
            process::run_batch(self.command("compile")?.current_dir(root), pairs.as_flattened())?;
        Ok(String::from_utf8_lossy(&output).into_owned())
    }
}
