//! The value of `--function`.

use std::path::Path;
use std::str::FromStr;

use luachunk::{Chunk, FunctionId};

use crate::exit::{Exit, Failure};

#[derive(Clone, Copy, Debug)]
pub(super) enum Pick {
    Main,
    Number(u32),
}

impl FromStr for Pick {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "main" => Ok(Self::Main),
            _ => text.parse().map(Self::Number).or(Err("expected a function's number, or `main`")),
        }
    }
}

impl Pick {
    pub(super) fn find(self, chunk: &Chunk<'_>, path: &Path) -> Result<FunctionId, Failure> {
        let Self::Number(number) = self else { return Ok(chunk.main().id()) };
        chunk.function(FunctionId::new(number)).map(|function| function.id()).ok_or_else(|| {
            let last = chunk.functions().len() - 1;
            let message = format!("there is no function {number}; they run from 0 to {last}");
            Failure::at(path, Exit::UsageOrIo, message)
        })
    }
}
