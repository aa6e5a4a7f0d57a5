//! What a check is, what it is given, and what it gives back.

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::corpus::{Cached, small};
use crate::form::Form;
use crate::listing::{self, Compiled};
use crate::{files, process};

/// One thing that must hold for every chunk.
#[derive(Debug)]
pub struct Check {
    /// What `--check` calls it.
    pub name: &'static str,
    /// Whether it runs a reference program even for `corpora/`, which keeps it out of `cargo test`.
    pub needs_references: bool,
    /// Checks one form of one corpus. An empty tally says that the check does not apply to it.
    pub run: fn(&Batch) -> Result<Tally>,
}

/// A set of sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Corpus {
    /// `corpora/`, where the references' answers are recorded.
    Small,
    /// Sources that overflow the short form of an operand.
    Generated,
    /// Real programs.
    Large,
}

impl Corpus {
    /// What `--corpus` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Small => "small",
            Self::Generated => "generated",
            Self::Large => "large",
        }
    }
}

/// One chunk of a batch.
#[derive(Debug)]
pub struct Sample {
    /// Its place in the batch, and so in [`Batch::answers`] and [`Batch::listings`].
    pub index: usize,
    /// The source file. The same source has the same path in every form of a corpus.
    pub source: PathBuf,
    /// The chunk file.
    pub path: PathBuf,
    /// The chunk.
    pub bytes: Vec<u8>,
}

/// The chunks of one corpus in one form.
#[derive(Debug)]
pub struct Batch {
    corpus: Corpus,
    form: Form,
    samples: Vec<Sample>,
}

/// How a check went.
#[derive(Debug, Default)]
pub struct Tally {
    /// How many chunks were checked.
    pub checked: usize,
    /// What is wrong with each chunk that failed.
    pub failures: Vec<String>,
    /// Anything else worth printing, such as a rate of agreement.
    pub notes: Vec<String>,
}

impl Batch {
    /// Reads the chunks, compiling them first if need be.
    pub fn new(corpus: Corpus, form: &Form) -> Result<Self> {
        let files = match corpus {
            Corpus::Small => small::chunks(form),
            Corpus::Generated => Cached::Generated.chunks(form)?,
            Corpus::Large => Cached::Large.chunks(form)?,
        };
        let sample = |(index, Compiled { source, chunk })| {
            Ok(Sample { index, source, bytes: files::read(&chunk)?, path: chunk })
        };
        let samples = files.into_iter().enumerate().map(sample).collect::<Result<_>>()?;
        Ok(Self { corpus, form: form.clone(), samples })
    }

    /// The same corpus in the form with this name, such as this form's stripped twin.
    pub fn in_form(&self, name: &str) -> Result<Self> {
        Self::new(self.corpus, &Form::named(name)?)
    }

    /// Which corpus this is.
    pub fn corpus(&self) -> Corpus {
        self.corpus
    }

    /// Which form this is.
    pub fn form(&self) -> &Form {
        &self.form
    }

    /// The chunks, in a stable order.
    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// The chunk of `source`, if this form has one.
    pub fn compiled_from(&self, source: &Path) -> Option<&Sample> {
        self.samples.iter().find(|sample| sample.source == source)
    }

    /// What the reference loader loaded from each chunk, in the README's answer format.
    pub fn answers(&self) -> Result<Vec<Vec<u8>>> {
        let paths: Vec<&Path> = self.samples.iter().map(|sample| &*sample.path).collect();
        if self.corpus == Corpus::Small {
            return paths.iter().map(|path| files::read(&path.with_extension("answer"))).collect();
        }
        process::run_each(&mut self.form.reference.command("answer")?, &paths)
    }

    /// The reference's listing of each chunk that has one, with addresses masked. `full` asks for
    /// `luac -l -l`.
    pub fn listings(&self, full: bool) -> Result<Vec<Option<Vec<u8>>>> {
        if self.corpus == Corpus::Small {
            let recorded = |sample: &Sample| {
                let path = sample.path.with_extension(if full { "full" } else { "list" });
                path.exists().then(|| files::read(&path)).transpose()
            };
            return self.samples.iter().map(recorded).collect();
        }
        let files: Vec<_> = (self.samples.iter())
            .map(|sample| Compiled { source: sample.source.clone(), chunk: sample.path.clone() })
            .collect();
        Ok(match listing::reference_listings(&self.form, &files, full)? {
            Some(listings) => listings.into_iter().map(Some).collect(),
            None => vec![None; files.len()],
        })
    }

    /// Checks each chunk. An error or a panic fails that chunk alone.
    pub fn check(&self, mut check: impl FnMut(&Sample) -> Result<()>) -> Tally {
        self.check_against(self.samples.iter().map(|_| Some(())), |sample, ()| check(sample))
    }

    /// Checks each chunk against its item of `expected`, skipping those whose item is `None`.
    pub fn check_against<T>(
        &self,
        expected: impl IntoIterator<Item = Option<T>>,
        mut check: impl FnMut(&Sample, T) -> Result<()>,
    ) -> Tally {
        let mut tally = Tally::default();
        for (sample, expected) in self.samples.iter().zip(expected) {
            let Some(expected) = expected else { continue };
            tally.checked += 1;
            let outcome = panic::catch_unwind(AssertUnwindSafe(|| check(sample, expected)));
            if let Err(error) = outcome.unwrap_or_else(|_| Err(anyhow!("the check panicked"))) {
                tally.failures.push(format!("{}: {error:#}", sample.path.display()));
            }
        }
        tally
    }
}
