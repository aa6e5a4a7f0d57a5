//! The reference drivers' `time` command, for programs written in Rust. The peers share this file.

use std::time::Duration;
use std::{env, fs, io};

/// `time [--workload=NAME] [--passes=N] -`, with the chunks named on standard input.
pub(crate) struct Request {
    pub(crate) workload: String,
    passes: u32,
    chunks: Vec<Vec<u8>>,
}

/// The text after `prefix` in the last argument that starts with it.
pub(crate) fn option(prefix: &str) -> Option<String> {
    env::args().rev().find_map(|argument| Some(argument.strip_prefix(prefix)?.to_owned()))
}

impl Request {
    pub(crate) fn read() -> io::Result<Self> {
        let passes = option("--passes=").map_or(Ok(10), |passes| passes.parse());
        Ok(Self {
            workload: option("--workload=").unwrap_or_else(|| "parse".into()),
            passes: passes.map_err(io::Error::other)?,
            chunks: io::stdin().lines().map(|path| fs::read(path?)).collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn unknown_workload(&self) -> io::Error {
        io::Error::other(format!("{} is not a workload", self.workload))
    }

    /// Names the refused chunks, then prints the time and checksum of the best pass over the rest.
    pub(crate) fn answer(
        &self,
        accepts: impl Fn(&[u8]) -> bool,
        pass: impl Fn(&[&[u8]]) -> (Duration, u64),
    ) {
        let mut accepted = Vec::new();
        for (index, bytes) in self.chunks.iter().enumerate() {
            if accepts(bytes) {
                accepted.push(&bytes[..]);
            } else {
                println!("refused {index}");
            }
        }
        let (best, checksum) = (0..self.passes).map(|_| pass(&accepted)).min().unwrap_or_default();
        println!("{:.9} {checksum}", best.as_secs_f64());
    }
}
