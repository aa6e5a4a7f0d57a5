//! From the paths on the command line to files, in a stable order.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crossbeam_channel::Sender;
use indicatif::ProgressBar;
use walkdir::WalkDir;

#[derive(Debug)]
pub(super) struct Entry {
    pub path: PathBuf,
    pub error: Option<io::Error>,
    /// The bytes of the file that this entry stands for.
    pub part: Range<u64>,
}

impl Entry {
    fn new(path: PathBuf, error: Option<io::Error>) -> Self {
        Self { path, error, part: 0..u64::MAX }
    }

    /// Cuts a regular file into parts of `size` bytes. The last runs on to the file's end.
    fn split(self, size: Option<u64>) -> impl Iterator<Item = Self> {
        let is_file = |_: &u64| self.error.is_none() && self.path.as_os_str() != "-";
        let measured =
            size.filter(is_file).and_then(|size| Some((size, self.path.metadata().ok()?)));
        let (size, length) = measured
            .filter(|(_, file)| file.is_file())
            .map_or((1, 0), |(size, file)| (size, file.len()));
        let last = length.saturating_sub(1) / size;
        let path = if last > 0 { self.path.clone() } else { PathBuf::new() };
        let earlier = (0..last).map(move |n| Self {
            path: path.clone(),
            error: None,
            part: n * size..(n + 1) * size,
        });
        earlier.chain([Self { part: last * size..u64::MAX, ..self }])
    }
}

/// Sends the files in runs, and gives the number of entries that were skipped.
pub(super) fn send_runs(
    paths: &[PathBuf],
    follow_links: bool,
    part_size: Option<u64>,
    jobs: usize,
    progress: &ProgressBar,
    runs: Sender<Vec<Entry>>,
) -> u64 {
    const LONGEST_RUN: usize = 64;
    let (mut sent, mut skipped) = (0, 0);
    let entries = paths.iter().flat_map(|path| entries(path, follow_links)).filter_map(|entry| {
        skipped += u64::from(entry.is_none());
        entry
    });
    let mut entries = entries.flat_map(|entry| entry.split(part_size));
    loop {
        // Runs start short, so that a few large files still spread over the threads.
        let length = (1 + sent / (4 * jobs)).min(LONGEST_RUN);
        let run: Vec<_> = entries.by_ref().take(length).collect();
        sent += run.len();
        progress.set_length(sent as u64);
        if run.is_empty() || runs.send(run).is_err() {
            drop(entries);
            return skipped;
        }
    }
}

/// What is named is read whatever it is. Inside a folder only regular files are, and the others
/// give `None`: in an unpacked firmware image, links and devices would lead out to this machine's.
fn entries(root: &Path, follow_links: bool) -> impl Iterator<Item = Option<Entry>> {
    let is_folder = root.as_os_str() != "-" && root.is_dir();
    let itself = (!is_folder).then(|| Some(Entry::new(root.into(), None)));
    // Siblings share their folder's path, so whole paths sort as names do, without being split.
    let walk = is_folder.then(|| {
        WalkDir::new(root)
            .follow_links(follow_links)
            .sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()))
    });
    let inside = walk.into_iter().flatten().filter_map(move |entry| match entry {
        Ok(entry) if entry.depth() == 0 || entry.file_type().is_dir() => None,
        Ok(entry) => Some(entry.file_type().is_file().then(|| Entry::new(entry.into_path(), None))),
        Err(error) => {
            let path = error.path().unwrap_or(root).into();
            // A link back to a folder above is no I/O error, and is skipped.
            Some(error.into_io_error().map(|error| Entry::new(path, Some(error))))
        }
    });
    itself.into_iter().chain(inside)
}
