use luachunk::write::Conversion;

use super::rewrite::Rewrite;
use crate::exit::Outcome;

/// Remove a chunk's debug data
///
/// Source names, lines, locals and upvalue names go. For Luau, so do function names, type
/// information and the strings left unused. A first line and trailing bytes stay.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk strip main.luac -o small.luac
  luachunk strip build/ -o release/        A whole tree
  luachunk strip main.luac -o main.luac    In place; a failure leaves the old file whole")]
pub(crate) struct Strip {
    #[command(flatten)]
    files: Rewrite,
}

impl Strip {
    pub(super) fn run(&self) -> Outcome {
        self.files.run(Conversion::new().with_strip(true))
    }
}
