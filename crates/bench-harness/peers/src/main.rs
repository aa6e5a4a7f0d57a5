//! `peers time --peer=NAME --workload=parse|walk --passes=N -` answers as the reference drivers'
//! `time` does.

mod blu;
mod dialect;
mod luac;
#[path = "../../timed/src/protocol.rs"]
mod protocol;
mod unluac;

use std::hint::black_box;
use std::time::{Duration, Instant};
use std::{io, panic};

use dialect::Dialect;
use protocol::Request;

/// A reader. The checksums are defined in the harness's README.
trait Peer {
    type Chunk;
    fn parse(dialect: Dialect, bytes: &[u8]) -> Option<Self::Chunk>;
    fn main_frame_size(chunk: &Self::Chunk) -> u8;
    fn walk(dialect: Dialect, chunk: &Self::Chunk, bytes: &[u8]) -> u64;
}

fn main() -> io::Result<()> {
    let request = Request::read()?;
    // luac-parser refuses some files by panicking.
    panic::set_hook(Box::new(|_| ()));
    match protocol::option("--peer=").as_deref() {
        Some("blu-bytecode") => time::<blu::Blu>(&request),
        Some("luac-parser") => time::<luac::LuacParser>(&request),
        Some("unluac") => time::<unluac::Unluac>(&request),
        _ => Err(io::Error::other("--peer is blu-bytecode, luac-parser or unluac")),
    }
}

fn time<P: Peer>(request: &Request) -> io::Result<()> {
    let walk = match request.workload.as_str() {
        "parse" => false,
        "walk" => true,
        _ => return Err(request.unknown_workload()),
    };
    let frees_untimed = protocol::option("--freeing=").is_some_and(|when| when == "untimed");
    let accepts = |bytes: &[u8]| {
        panic::catch_unwind(|| P::parse(Dialect::of(bytes), bytes).is_some()).unwrap_or(false)
    };
    request.answer(accepts, |chunks| {
        let (mut time, mut checksum) = (Duration::ZERO, 0u64);
        for &bytes in chunks {
            let (dialect, start) = (Dialect::of(bytes), Instant::now());
            let chunk = black_box(P::parse(dialect, black_box(bytes)).expect("it was accepted"));
            let sum = if walk {
                P::walk(dialect, &chunk, bytes)
            } else {
                P::main_frame_size(&chunk).into()
            };
            checksum = black_box(checksum.wrapping_add(sum));
            let kept = frees_untimed.then_some(chunk);
            time += start.elapsed();
            drop(kept);
        }
        (time, checksum)
    });
    Ok(())
}

fn sum(values: impl IntoIterator<Item = u64>) -> u64 {
    values.into_iter().fold(0, u64::wrapping_add)
}
