//! Prints every shell command in the files and folders given, using all cores.

use luachunk_batch::calls::Calls;
use luachunk_batch::{Batch, Event};

fn main() -> std::io::Result<()> {
    let batch = Batch::new(std::env::args_os().skip(1));
    let shell = Calls::new().with_name("os.execute").with_name("io.popen");

    // A row borrows from its file, so the threads make of it what is to be kept.
    let mut run = batch.map(shell, |row| Some(format!("{}: {}", row.origin(), row.call())))?;
    for event in &mut run {
        match event {
            Event::Item(line) => println!("{line}"),
            Event::Warning(warning) => eprintln!("{warning}"),
            _ => {}
        }
    }
    eprintln!("{} files", run.finish().files());
    Ok(())
}
