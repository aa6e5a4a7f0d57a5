//! How the mutants of one form fared.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use super::lineage::{Ancestor, Survivor};
use super::reading::reads_outside;

/// How the mutants of one form fared.
#[derive(Debug, Default)]
pub struct Report {
    pub(super) made: usize,
    /// Misread mutants that ran only by what lay in memory beside them.
    pub(super) excepted: usize,
    /// How many mutants of each kind the machine ran, so that luachunk was held to them.
    pub compared: BTreeMap<&'static str, usize>,
    /// The mutants that the machine runs and luachunk misreads.
    pub disagreements: Vec<Disagreement>,
}

/// A mutant that the machine runs and luachunk misreads.
#[derive(Debug)]
pub struct Disagreement {
    pub(super) name: String,
    pub(super) bytes: Vec<u8>,
    problem: String,
}

impl Report {
    /// Checks a lineage up to its first disagreement, which all later mutants would inherit.
    pub(super) fn judge(&mut self, name: &str, ancestor: &Ancestor, survivors: Vec<Survivor>) {
        let mut parent = ancestor.reading().clone();
        for survivor in survivors {
            *self.compared.entry(survivor.mutation.name).or_default() += 1;
            match ancestor.check(&survivor, &parent) {
                Ok(reading) => parent = reading,
                Err(_) if reads_outside(&survivor.bytes) => return self.excepted += 1,
                Err(error) => {
                    let Survivor { mutation, change, bytes } = survivor;
                    let problem = format!("after {} ({change}), {error:#}", mutation.name);
                    return self.disagreements.push(Disagreement {
                        name: name.into(),
                        bytes,
                        problem,
                    });
                }
            }
        }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (compared, misread) = (self.compared.values().sum::<usize>(), self.disagreements.len());
        write!(
            f,
            "{} made, {compared} compared, {} excepted, {misread} misread;",
            self.made, self.excepted
        )?;
        self.compared.iter().try_for_each(|(kind, count)| write!(f, " {kind} {count}"))
    }
}

impl Display for Disagreement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.problem)
    }
}
