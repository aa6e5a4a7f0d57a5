//! Opens a file, a pipe, standard input or a buffer.

use std::fmt;
use std::fs::File;
use std::io::{self, Seek, SeekFrom};
use std::sync::Arc;

use super::buffered::Input;
use super::window::Window;
use crate::origin::Origin;

/// Bytes that stand in for a file.
#[derive(Clone)]
pub(crate) struct Buffer(pub Arc<dyn AsRef<[u8]> + Send + Sync>);

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Buffer({} bytes)", (*self.0).as_ref().len())
    }
}

#[derive(Debug)]
pub(crate) enum Source {
    /// With its size, if it has one.
    File(File, Option<u64>),
    Stdin,
    Buffer(Buffer),
}

impl Source {
    pub(crate) fn open(origin: &Origin) -> io::Result<Self> {
        if origin.path.as_os_str() == "-" {
            return Ok(Self::Stdin);
        }
        let mut options = File::options();
        // A pipe that was named waits for its writer. A file in a folder that has become a pipe
        // since the walk must not.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::custom_flags(
            &mut options,
            libc::O_NOCTTY | if origin.was_named() { 0 } else { libc::O_NONBLOCK },
        );
        let file = options.read(true).open(&origin.path)?;
        let metadata = file.metadata()?;
        // Files under /proc claim to be empty.
        Ok(Self::File(file, Some(metadata.len()).filter(|&size| metadata.is_file() && size > 0)))
    }

    /// Gives `work` what follows `start`, which is 0 for anything but a regular file. The inner
    /// error is `work`'s own.
    pub(crate) fn read_from(
        &self,
        start: u64,
        buffer: &mut Vec<u8>,
        work: &mut dyn FnMut(&mut Input<'_>) -> io::Result<()>,
    ) -> io::Result<io::Result<()>> {
        let (mut shared, mut stdin, mut bytes);
        let mut input = match self {
            Self::File(file, size) => {
                shared = file;
                if start > 0 {
                    shared.seek(SeekFrom::Start(start))?;
                }
                let window = size.filter(|_| start == 0).map(|size| Window::of_file(file, size));
                Input::new(&mut shared, size.map(|size| size.saturating_sub(start)), window, buffer)
            }
            Self::Stdin => {
                stdin = io::stdin();
                Input::new(&mut stdin, None, None, buffer)
            }
            Self::Buffer(Buffer(whole)) => {
                bytes = (**whole).as_ref();
                let window = Window::of_bytes(bytes);
                Input::new(&mut bytes, Some(window.len()), Some(window), buffer)
            }
        };
        Ok(work(&mut input))
    }
}
