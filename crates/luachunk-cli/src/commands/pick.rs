//! `--function`.

use clap::{Arg, ArgMatches};
use luachunk::{Chunk, FunctionId};
use luachunk_batch::{Found, Shown};

use crate::arguments::option;
use crate::exit::{Exit, Failure};

pub(super) fn argument(help: &'static str) -> Arg {
    option("function", "N", help)
}

/// The function that was asked for, if any was.
pub(super) fn find(given: &ArgMatches, found: Found<'_>) -> Result<Option<FunctionId>, Failure> {
    let picked = given.get_one::<String>("function").map(|text| pick(found.chunk(), text));
    picked.transpose().map_err(|why| Failure::at(found.origin().path(), Exit::UsageOrIo, why))
}

fn pick(chunk: &Chunk<'_>, text: &str) -> Result<FunctionId, String> {
    const EXAMPLES: usize = 8;
    if text == "main" {
        return Ok(chunk.main().id());
    }
    if let Ok(number) = text.parse() {
        let last = chunk.functions().len() - 1;
        return (chunk.function(FunctionId::new(number)).map(|function| function.id()))
            .ok_or_else(|| format!("there is no function {number}; they run from 0 to {last}"));
    }
    let (names, shown) = (chunk.function_names(), Shown::bytes(text.as_bytes()));
    match names.find(text)[..] {
        [only] => Ok(only),
        [] => Err(format!("no function is named {shown}; `luachunk graph` shows the names")),
        ref all => {
            let describe = |&id| format!("{id} ({})", names.get(id).unwrap_or_default());
            let some: Vec<_> = all.iter().take(EXAMPLES).map(describe).collect();
            let (count, some) = (all.len(), some.join(", "));
            Err(format!("{count} functions are named {shown}; pick one by its number: {some}"))
        }
    }
}
