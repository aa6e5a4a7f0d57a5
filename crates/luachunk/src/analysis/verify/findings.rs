//! The verifier's way through a chunk.

use alloc::vec::Vec;
use core::iter::FusedIterator;
use core::slice;

use super::finding::{Fault, Finding};
use super::verifier::Verifier;
use crate::sort::sort_by;
use crate::{Anomaly, Chunk, Function, Functions, Variant};

impl<'a> Chunk<'a> {
    /// Checks that the code is sound and the file has no anomaly, and stops at the first
    /// [`Finding`] that it meets.
    ///
    /// Passing does not make a chunk safe to run: the types of values are not checked.
    pub fn verify(&self) -> Result<(), Finding> {
        let mut findings = self.findings();
        findings.verifier.first_only = true;
        findings.next().map_or(Ok(()), Err)
    }

    /// Each anomaly, and then every way in which the code is unsound, by function and then pc. Each
    /// function is checked when the iterator reaches it.
    #[inline]
    pub fn findings(&self) -> Findings<'_, 'a> {
        let is_known = self.variant() != Variant::UnknownOpcodes;
        let mut findings = Findings {
            chunk: self,
            anomalies: self.anomalies().iter(),
            verifier: Verifier::new(self),
            functions: is_known.then(|| self.functions()),
            is_reachable: Vec::new(),
        };
        match is_known {
            true => findings.verifier.closure_upvalues(self),
            false => findings.verifier.report(None, Fault::UnknownOpcodes),
        }
        findings
    }
}

/// The findings of a chunk.
#[derive(Clone, Debug)]
pub struct Findings<'c, 'a> {
    chunk: &'c Chunk<'a>,
    anomalies: slice::Iter<'c, Anomaly>,
    verifier: Verifier<'c, 'a>,
    functions: Option<Functions<'c, 'a>>,
    /// For each function. It is empty until a finding needs it.
    is_reachable: Vec<bool>,
}

impl<'c, 'a> Findings<'c, 'a> {
    fn check(&mut self, function: Function<'c, 'a>) {
        let verifier = &mut self.verifier;
        verifier.enter(function);
        verifier.tables();
        if !verifier.has_enough() {
            verifier.code();
        }
        if !verifier.found.is_empty() {
            sort_by(&mut verifier.found, |a, b| a.pc().cmp(&b.pc()));
            verifier.found.dedup();
            verifier.found.reverse();
        }
    }

    fn can_run(&mut self, finding: &Finding) -> bool {
        if finding.function == self.chunk.main().id() {
            return true;
        }
        if self.is_reachable.is_empty() {
            self.is_reachable = self.chunk.reachable_functions();
        }
        self.is_reachable[finding.function.index()]
    }
}

impl Iterator for Findings<'_, '_> {
    type Item = Finding;

    fn next(&mut self) -> Option<Finding> {
        if let Some(&anomaly) = self.anomalies.next() {
            return Some(Finding::of_chunk(self.chunk.main().id(), Fault::Anomaly(anomaly)));
        }
        while self.verifier.found.is_empty() {
            let function = self.functions.as_mut()?.next()?;
            self.check(function);
        }
        let mut finding = self.verifier.found.pop()?;
        if finding.is_reachable() == Some(true) {
            finding.is_live = self.can_run(&finding);
        }
        Some(finding)
    }
}

impl FusedIterator for Findings<'_, '_> {}
