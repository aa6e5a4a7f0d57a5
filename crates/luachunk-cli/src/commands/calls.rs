use std::io::Write;

use luachunk_batch::calls;

use crate::batch::BatchArgs;
use crate::exit::Outcome;

/// Print each call, with what the code proves of its name and arguments
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk calls main.luac
  luachunk calls --name os.execute --name 'io.popen*' firmware/
  luachunk calls --name require --json firmware/ | jq -r '.args[0] // empty' | sort -u"#)]
pub(crate) struct Calls {
    /// Print only calls whose whole name matches: * is any text and ? any one character. Also finds
    /// what pcall runs. Repeatable
    #[arg(long = "name", value_name = "GLOB")]
    globs: Vec<String>,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Calls {
    pub(super) fn run(&self) -> Outcome {
        let task = self.globs.iter().fold(calls::Calls::new(), |task, glob| task.with_name(glob));
        self.batch.print(task, "FUNCTION     PC  PATH:LINE  CALL", |row, out| {
            let call = row.call();
            write!(out, "{:>8} {:>6}  {}", call.function(), call.pc(), row.origin())?;
            call.line().map_or(Ok(()), |line| write!(out, ":{line}"))?;
            writeln!(
                out,
                "  {}{}",
                call.text(),
                if call.is_reachable() { "" } else { "  (never runs)" }
            )
        })
    }
}
