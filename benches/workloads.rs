//! Criterion benchmarks of each workload in each dialect, for comparing one commit with another.
//! `just bench` compares luachunk with other readers.

use std::hint::black_box;
use std::time::Duration;

use anyhow::{Context, Result};
use bench_harness::DIALECTS;
use bench_timed::{WORKLOADS, sum};
use conformance::checks::{Batch, Corpus};
use conformance::corpus::Cached;
use conformance::form::Form;
use criterion::{BenchmarkId, Criterion, Throughput};

fn main() -> Result<()> {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .sample_size(20)
        .configure_from_args();
    for dialect in DIALECTS {
        let form = Form::named(dialect)?;
        // `corpora/` is always there; the large corpus is there after `just large`.
        let has_large = Cached::Large.folder().join(dialect).exists();
        for corpus in [Corpus::Small].into_iter().chain(has_large.then_some(Corpus::Large)) {
            measure(&mut criterion, &Batch::new(corpus, &form)?)?;
        }
    }
    criterion.final_summary();
    Ok(())
}

fn measure(criterion: &mut Criterion, batch: &Batch) -> Result<()> {
    let chunks: Vec<&[u8]> = batch.samples().iter().map(|sample| &sample.bytes[..]).collect();
    for &(name, workload) in WORKLOADS {
        let id = BenchmarkId::new(batch.form().name(), batch.corpus().name());
        workload(chunks[0]).with_context(|| format!("{name} on {}", batch.form().name()))?;
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::BytesDecimal(sum(chunks.iter().map(|c| c.len() as u64))));
        group.bench_function(id, |bencher| {
            bencher
                .iter(|| sum(chunks.iter().map(|c| workload(black_box(c)).expect("a real chunk"))));
        });
    }
    Ok(())
}
