//! Running other programs.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::thread;

use anyhow::{Context, Result, bail};

/// Runs a command that must succeed, and returns its standard output.
pub fn run(command: &mut Command) -> Result<Vec<u8>> {
    let output = command.output().with_context(|| cannot_start(command))?;
    if !output.status.success() {
        return failed(command, &output);
    }
    Ok(output.stdout)
}

/// Runs a driver over `paths`, which it reads from standard input, and returns its standard
/// output. Status 1 only says that some file was refused, which the output shows.
pub fn run_batch(command: &mut Command, paths: &[impl AsRef<Path>]) -> Result<Vec<u8>> {
    let mut list = Vec::new();
    for path in paths {
        list.extend(path.as_ref().as_os_str().as_encoded_bytes());
        list.push(b'\n');
    }
    command.arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().with_context(|| cannot_start(command))?;
    let mut input = child.stdin.take().expect("standard input is a pipe");
    let output = thread::scope(|scope| {
        // A failed write means that the program has ended; its status says why.
        scope.spawn(move || input.write_all(&list));
        child.wait_with_output()
    })?;
    match output.status.code() {
        Some(0) => Ok(output.stdout),
        Some(1) if output.stderr.is_empty() => Ok(output.stdout),
        _ => failed(command, &output),
    }
}

/// Like [`run_batch`], but cuts the output at its `== PATH` lines, into one text per path.
pub fn run_each(command: &mut Command, paths: &[impl AsRef<Path>]) -> Result<Vec<Vec<u8>>> {
    let output = run_batch(command, paths)?;
    let mut texts: Vec<Vec<u8>> = Vec::new();
    for line in output.split_inclusive(|&byte| byte == b'\n') {
        let heading = line.strip_prefix(b"== ").and_then(|rest| rest.strip_suffix(b"\n"));
        let next = paths.get(texts.len()).map(|path| path.as_ref().as_os_str().as_encoded_bytes());
        if heading.is_some() && heading == next {
            texts.push(Vec::new());
        } else if let Some(text) = texts.last_mut() {
            text.extend(line);
        }
    }
    if texts.len() != paths.len() {
        bail!("{command:?} answered for {} of {} files", texts.len(), paths.len());
    }
    Ok(texts)
}

fn cannot_start(command: &Command) -> String {
    format!("cannot start {} (`just setup` installs the tools)", command.get_program().display())
}

fn failed<T>(command: &Command, output: &Output) -> Result<T> {
    let errors = String::from_utf8_lossy(&output.stderr);
    bail!("{} failed ({}):\n{errors}", command.get_program().display(), output.status)
}
