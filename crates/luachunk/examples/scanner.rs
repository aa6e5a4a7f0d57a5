//! A scanner that reports the URLs in every chunk of the files that it is given.
//!
//! ```sh
//! cargo run -p luachunk --example scanner -- corpora/field/*.luac
//! ```

use luachunk::{Chunk, Status};

fn main() -> std::io::Result<()> {
    for path in std::env::args_os().skip(1) {
        let bytes = std::fs::read(&path)?;
        let name = format!("{path:?}");
        match luachunk::parse(&bytes) {
            Ok(chunk) => report(&name, &chunk),
            // It is no chunk itself, but it may hold some.
            Err(error) if error.status() == Status::NotBytecode => {
                luachunk::carve(&bytes).for_each(|chunk| report(&name, &chunk));
            }
            Err(error) => eprintln!("{name}: {error}"),
        }
    }
    Ok(())
}

fn report(name: &str, chunk: &Chunk<'_>) {
    println!("{name}: {} ({}) at offset {}", chunk.version(), chunk.variant(), chunk.offset());
    for function in chunk.functions() {
        // Each string is a slice of the file; printing one escapes it.
        for text in function.constants().filter_map(|constant| constant.as_string()) {
            if text.starts_with(b"http://") || text.starts_with(b"https://") {
                println!("  offset {}: {text}", text.offset());
            }
        }
    }
}
