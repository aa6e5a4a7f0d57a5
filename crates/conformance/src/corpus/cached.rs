//! The corpora that are compiled into the cache.

use std::path::PathBuf;

use anyhow::Result;

use super::{generated, large};
use crate::files;
use crate::form::Form;
use crate::listing::Compiled;

/// A corpus in the cache: `sources/`, and beside it a folder for each form in which the chunk
/// of `sources/PATH` is `PATH.luac`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Cached {
    /// Real programs.
    Large,
    /// Sources that are too big to commit, for the widest operands.
    Generated,
}

impl Cached {
    /// The corpus's folder.
    pub fn folder(self) -> PathBuf {
        files::cache().join(match self {
            Self::Large => "large",
            Self::Generated => "generated",
        })
    }

    /// Compiles the corpus to `form` unless that is done, and returns the folder of chunks.
    /// Sources that are not in the form's language are left out.
    pub fn build(self, form: &Form) -> Result<PathBuf> {
        let root = self.folder().join("sources");
        files::fill_once(
            &root,
            match self {
                Self::Large => large::download,
                Self::Generated => generated::write_sources,
            },
        )?;
        let folder = self.folder().join(form.name());
        files::fill_once(&folder, |folder| {
            let mut pairs = Vec::new();
            for source in files::below(&root)? {
                let source = source.strip_prefix(&root)?;
                if form.is_luau() || source.starts_with("lua") {
                    let mut chunk = folder.join(source).into_os_string();
                    chunk.push(".luac");
                    pairs.push([source.into(), chunk.into()]);
                }
            }
            form.compile(&root, &pairs)?;
            let compiled = files::below(folder)?.len();
            eprintln!("{}: {compiled} of {} sources compile", form.name(), pairs.len());
            Ok(())
        })?;
        Ok(folder)
    }

    /// Every chunk of the corpus in `form`, with its source, compiling them if need be.
    pub fn chunks(self, form: &Form) -> Result<Vec<Compiled>> {
        let (folder, sources) = (self.build(form)?, self.folder().join("sources"));
        let compiled = |chunk: PathBuf| {
            let source = sources.join(chunk.strip_prefix(&folder)?).with_extension("");
            Ok(Compiled { source, chunk })
        };
        files::below(&folder)?.into_iter().map(compiled).collect()
    }
}
