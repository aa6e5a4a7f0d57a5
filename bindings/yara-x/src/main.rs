//! Runs YARA rules over files and folders, with the `lua` module linked in.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, mpsc};

use luachunk_yara as _;
use walkdir::WalkDir;
use yara_x::{Compiler, Rules, Scanner, SourceCode};

const USAGE: &str = "\
Usage: luachunk-yara RULES PATH...

Prints `RULE PATH` for each match. RULES is a file, or a folder of .yar and .yara files. Each PATH is
a file, or a folder that is read recursively without following links.

The exit status is 0, or 2 if a rule is wrong or a file cannot be read.";

/// A path and the rules that it matches, or why it was not scanned.
type Verdict = Result<(PathBuf, Vec<String>), String>;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let is_complete = match &arguments[..] {
        [flag] if flag == "--help" || flag == "-h" => Ok(writeln!(io::stdout(), "{USAGE}").is_ok()),
        [rules, paths @ ..] if !paths.is_empty() => {
            compile(rules).and_then(|rules| scan(&rules, paths))
        }
        _ => Err(format!("it needs rules and a path\n\n{USAGE}")),
    };
    ExitCode::from(if is_complete.inspect_err(|it| complain(it)) == Ok(true) { 0 } else { 2 })
}

fn complain(message: &str) {
    _ = writeln!(io::stderr(), "luachunk-yara: {message}");
}

/// A file's name may be made to steer a terminal.
fn shown(path: &Path) -> String {
    let quoted = format!("{path:?}");
    quoted[1..quoted.len() - 1].into()
}

fn files(root: &Path) -> impl Iterator<Item = Result<PathBuf, String>> + Send {
    WalkDir::new(root).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) if entry.file_type().is_file() => Some(Ok(entry.into_path())),
        Ok(entry) if entry.depth() > 0 || entry.path().is_dir() => None,
        Ok(entry) if entry.path().is_file() => Some(Ok(entry.into_path())),
        Ok(entry) => Some(Err(format!("{}: it is no file or folder", shown(entry.path())))),
        Err(error) => {
            let path = shown(error.path().unwrap_or(root));
            let cause = error.io_error().map_or("it cannot be read".into(), io::Error::to_string);
            Some(Err(format!("{path}: {cause}")))
        }
    })
}

fn compile(root: &Path) -> Result<Rules, String> {
    let (mut compiler, mut is_empty) = (Compiler::new(), true);
    for path in files(root) {
        let path = path?;
        if path != root && !path.extension().is_some_and(|it| it == "yar" || it == "yara") {
            continue;
        }
        let text = std::fs::read(&path).map_err(|error| format!("{}: {error}", shown(&path)))?;
        let source = SourceCode::from(&text[..]).with_origin(shown(&path));
        compiler.add_include_dir(path.parent().unwrap_or(root));
        compiler.add_source(source).map_err(|error| error.to_string())?;
        is_empty = false;
    }
    if is_empty {
        return Err(format!("{}: it holds no .yar or .yara file", shown(root)));
    }
    compiler.warnings().iter().for_each(|warning| complain(&warning.to_string()));
    Ok(compiler.build())
}

/// Scans on all cores, and says whether every file could be read.
fn scan(rules: &Rules, roots: &[PathBuf]) -> Result<bool, String> {
    let queue = &Mutex::new(roots.iter().flat_map(|root| files(root)).enumerate());
    let take = || queue.lock().ok()?.next();
    let (sender, verdicts) = mpsc::channel();
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().map_or(1, usize::from) {
            let sender = sender.clone();
            scope.spawn(move || {
                let mut scanner = Scanner::new(rules);
                std::iter::from_fn(take).try_for_each(|(number, path)| {
                    sender.send((number, path.and_then(|path| scan_file(&mut scanner, path))))
                })
            });
        }
        drop(sender);
        print_in_order(verdicts).or_else(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => Ok(true),
            _ => Err(format!("cannot write the output: {error}")),
        })
    })
}

fn scan_file(scanner: &mut Scanner<'_>, path: PathBuf) -> Verdict {
    match scanner.scan_file(&path) {
        Ok(found) => Ok((path, found.matching_rules().map(|it| it.identifier().into()).collect())),
        Err(error) => Err(error.to_string().escape_debug().to_string()),
    }
}

fn print_in_order(verdicts: mpsc::Receiver<(usize, Verdict)>) -> io::Result<bool> {
    let (mut early, mut next, mut is_complete) = (BTreeMap::new(), 0, true);
    for (number, verdict) in verdicts {
        early.insert(number, verdict);
        while let Some(verdict) = early.remove(&next) {
            next += 1;
            match verdict {
                Ok((path, rules)) => (rules.iter())
                    .try_for_each(|rule| writeln!(io::stdout(), "{rule} {}", shown(&path)))?,
                Err(message) => {
                    complain(&message);
                    is_complete = false;
                }
            }
        }
    }
    Ok(is_complete)
}
