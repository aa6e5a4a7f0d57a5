//! gzip, whose size is known only at its end.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::budget::Budget;
use crate::wrapper::Fault;

/// Reads one gzip stream after another, as `zcat` does, and ignores what follows the last.
pub(super) struct Gunzip<'g> {
    decoder: Option<GzDecoder<BufReader<&'g mut dyn Read>>>,
    budget: &'g Budget,
}

impl<'g> Gunzip<'g> {
    pub(super) fn new(stream: &'g mut dyn Read, budget: &'g Budget) -> Self {
        Self { decoder: Some(GzDecoder::new(BufReader::new(stream))), budget }
    }
}

impl Read for Gunzip<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = self.decoder.as_mut().filter(|_| !buffer.is_empty()) {
            let count = decoder.read(buffer).map_err(|error| {
                let how = "does not inflate to its checksum";
                Fault::broken(0, "the gzip data", how).or_cause(error)
            })?;
            if count > 0 {
                self.budget.expand(count as u64, 0)?;
                return Ok(count);
            }
            let goes_on = matches!(decoder.get_mut().fill_buf()?, [0x1F] | [0x1F, 0x8B, ..]);
            if goes_on {
                // An empty stream expands to nothing, and yet costs a decoder.
                self.budget.add_member(0, 0)?;
            }
            let ended = self.decoder.take().filter(|_| goes_on);
            self.decoder = ended.map(|decoder| GzDecoder::new(decoder.into_inner()));
        }
        Ok(0)
    }
}
