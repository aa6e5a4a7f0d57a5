//! The one chunk of a file, for commands that work on one.

use std::io;
use std::path::Path;

use crate::input::{Source, Tail};
use crate::origin::Origin;
use crate::reading::Reading;
use crate::refusal::{Cause, Outcome, Refusal};
use crate::text::Shown;
use crate::unpack;
use crate::verdict::{self, Found, Verdict};

impl Reading {
    /// Gives `work` the chunk in one file, or in standard input for `-`. When unpacking, the file
    /// must hold just one.
    pub fn open<T>(
        &self,
        path: &Path,
        tail: Tail,
        work: impl FnOnce(Found<'_>) -> T,
    ) -> Result<T, Refusal> {
        self.open_member(path, None, tail, work)
    }

    /// Like [`open`](Self::open), for a [member](Origin::member) of the file. Naming
    /// one turns unpacking on.
    pub fn open_member<T>(
        &self,
        path: &Path,
        member: Option<&[u8]>,
        tail: Tail,
        work: impl FnOnce(Found<'_>) -> T,
    ) -> Result<T, Refusal> {
        let (mut work, mut result) = (Some(work), None);
        self.find(path, member, tail, &mut |verdict| {
            result = work.take().map(|work| verdict.map(work));
            Ok(())
        })?;
        result.expect("every input gets a verdict")
    }

    fn find(
        &self,
        path: &Path,
        member: Option<&[u8]>,
        tail: Tail,
        report: &mut dyn FnMut(Verdict<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut origin = Origin::new(path.into(), 0);
        let (source, buffer) = (Source::open(&origin)?, &mut Vec::new());
        if !self.unpack && member.is_none() {
            return source.read_from(0, buffer, &mut |input| {
                verdict::judge(&origin, input, self, tail, report)
            })?;
        }
        let (reading, mut choice) = (&self.clone().with_unpack(true), Choice::default());
        source.read_from(0, buffer, &mut |input| {
            unpack::each_leaf(&mut origin, input, reading, member, &mut |origin, input| {
                let way = origin.member().unwrap_or_default();
                let is_wanted = member.is_none_or(|member| unpack::is_within(way, member));
                let is_exact = member == Some(way);
                match input {
                    Ok(input) if is_wanted => {
                        verdict::judge(origin, input, reading, tail, &mut |it| {
                            choice.add(origin, is_exact, it);
                            Ok(())
                        })?
                    }
                    Ok(_) => {}
                    // Any wrapper on the way to the member may be why it is not found.
                    Err(refusal) => choice.add(origin, is_exact, Err(refusal)),
                }
                Ok(())
            })
        })??;
        choice.report(member, reading, report)
    }
}

/// The candidates inside a wrapper.
#[derive(Default)]
struct Choice {
    /// The first chunk's file, its bytes, and the length of its tail.
    first: Option<(Origin, Vec<u8>, Option<u64>)>,
    chunks: u64,
    examples: Vec<String>,
    /// The refusal that says most, and whose it is.
    refusal: Option<(Origin, Refusal)>,
    /// Whether a member has just the name that was asked for. Then no other counts.
    is_settled: bool,
}

impl Choice {
    fn add(&mut self, origin: &Origin, is_exact: bool, verdict: Verdict<'_>) {
        const EXAMPLES: usize = 3;
        if is_exact {
            *self = Self { is_settled: true, ..Self::default() };
        } else if self.is_settled {
            return;
        }
        match verdict {
            Ok(found) => {
                self.chunks += 1;
                self.first.get_or_insert_with(|| {
                    (origin.clone(), found.bytes().into(), found.trailing())
                });
                if self.examples.len() < EXAMPLES {
                    self.examples
                        .push(Shown::bytes(origin.member().unwrap_or_default()).to_string());
                }
            }
            Err(refusal) => {
                let weight = |it: &Refusal| (it.outcome(), !it.is_ordinary());
                if self.refusal.as_ref().is_none_or(|(_, old)| weight(old) < weight(&refusal)) {
                    self.refusal = Some((origin.clone(), refusal));
                }
            }
        }
    }

    fn report(
        self,
        member: Option<&[u8]>,
        reading: &Reading,
        report: &mut dyn FnMut(Verdict<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let (outcome, message) = match (self.first, self.refusal) {
            (Some((origin, bytes, trailing)), _) if self.chunks == 1 => {
                let chunk = &reading.options().parse(&bytes).map_err(io::Error::other)?;
                return report(Ok(Found { origin: &origin, bytes: &bytes, chunk, trailing }));
            }
            (Some(_), _) => {
                let (count, examples) = (self.chunks, self.examples.join(", "));
                let message =
                    format!("it holds {count} chunks; pick one with --member, such as {examples}");
                (Outcome::UsageOrIo, message)
            }
            (None, Some((origin, refusal))) if origin.names.is_empty() || self.is_settled => {
                return report(Err(refusal));
            }
            (None, Some((origin, refusal))) => {
                let message = format!(
                    "it holds no readable chunk; {}: {refusal}",
                    Shown::bytes(&origin.names)
                );
                (refusal.outcome().max(Outcome::BadChunk), message)
            }
            (None, None) => {
                let name = Shown::bytes(member.unwrap_or_default());
                (
                    Outcome::UsageOrIo,
                    format!("it has no member {name}; `luachunk scan --unpack` lists them"),
                )
            }
        };
        report(Err(Refusal(Cause::NoChoice(outcome, message))))
    }
}
