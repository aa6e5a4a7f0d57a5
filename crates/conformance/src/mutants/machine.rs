//! Runs a damaged chunk on the real machine, in a process that can do little.

use std::io::Read;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::files;
use crate::reference::Reference;

const LIMITS: [&str; 5] = ["--as=100000000", "--cpu=1", "--core=0", "--fsize=0", "--nproc=0"];
const MOST_OUTPUT: u64 = 1 << 16;
/// The programs take a millisecond. A slow spell only costs a mutant that would have passed.
const PATIENCE: Duration = Duration::from_millis(300);

pub(super) struct Machine {
    program: PathBuf,
    folder: TempDir,
}

impl Machine {
    pub(super) fn new(reference: Reference) -> Result<Self> {
        // The other Luau drivers stop at assertions, which a shipped machine does not have.
        let shipped =
            if matches!(reference, Reference::Luau(_)) { Reference::LuauTimed } else { reference };
        Ok(Self { program: shipped.build()?, folder: tempfile::tempdir()? })
    }

    /// What the chunk prints, if it loads and runs to its end.
    pub(super) fn output(&self, chunk: &[u8]) -> Result<Option<Vec<u8>>> {
        files::write(&self.folder.path().join("chunk"), chunk)?;
        let mut command = Command::new("prlimit");
        command.args(LIMITS).arg(&self.program).args(["run", "chunk"]).current_dir(&self.folder);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().context("cannot start prlimit")?;
        let pipe = child.stdout.take().context("there is no pipe")?;
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let mut output = Vec::new();
            sender.send(pipe.take(MOST_OUTPUT).read_to_end(&mut output).map(|_| output)).ok();
        });
        let output = receiver.recv_timeout(PATIENCE).ok().transpose()?;
        if output.is_none() {
            child.kill()?;
        }
        Ok(child.wait()?.success().then_some(output).flatten())
    }

    /// Whether the chunk prints `expected`, and not by the luck of what lay in memory.
    pub(super) fn always_prints(&self, chunk: &[u8], expected: &[u8]) -> Result<bool> {
        for _ in 0..2 {
            if self.output(chunk)?.as_deref() != Some(expected) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
