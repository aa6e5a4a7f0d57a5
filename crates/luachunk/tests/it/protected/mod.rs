//! Chunks of PUC Lua that no compiler writes, and that the reference machines run.

mod fields;
mod first_line;

use luachunk::write::Conversion;
use luachunk::{AnomalyKind, Chunk, Constant, Variant, parse};

use crate::support::sample;

fn anomalies(chunk: &Chunk<'_>) -> Vec<(AnomalyKind, usize)> {
    chunk.anomalies().iter().map(|anomaly| (anomaly.kind(), anomaly.offset())).collect()
}

/// Whether some call passes the string `argument` first to the global at `path`.
pub(crate) fn calls(chunk: &Chunk<'_>, path: &[&str], argument: &str) -> bool {
    chunk.calls().unwrap().iter().any(|call| {
        let first = call.arguments().next().and_then(|first| first.as_constant());
        call.callee().is_path(path)
            && matches!(first, Some(Constant::String(text)) if text == argument)
    })
}

#[test]
fn the_protected_samples_show_their_command_however_they_are_written() {
    let cases = [
        ("51-null-string", AnomalyKind::MissingString),
        ("52-undefined-tag", AnomalyKind::UndefinedTag),
        ("53-undefined-tag", AnomalyKind::UndefinedTag),
        ("54-undefined-tag", AnomalyKind::UndefinedTag),
    ];
    for (name, kind) in cases {
        let bytes = sample(&format!("wild/protected-{name}.luac"));
        let chunk = parse(&bytes).unwrap();
        assert_eq!((chunk.variant(), chunk.trailing()), (Variant::Stock, 0), "{name}");
        assert_eq!(chunk.anomalies().iter().map(|it| it.kind()).collect::<Vec<_>>(), [kind]);
        assert!(calls(&chunk, &["os", "execute"], "true"), "{name}");

        let stock = Conversion::new().with_stock(true).with_strip(true).encode(&chunk).unwrap();
        let stock = parse(&stock).unwrap();
        assert!(
            stock.anomalies().is_empty() && calls(&stock, &["os", "execute"], "true"),
            "{name}"
        );
    }
}

#[test]
fn a_negative_count_of_names_skips_them() {
    let bytes = sample("odd/names-neg-53.luac");
    let chunk = parse(&bytes).unwrap();
    assert_eq!(anomalies(&chunk), [(AnomalyKind::NegativeCount, bytes.len() - 4)]);
    assert!(chunk.main().upvalue_names().next().is_none() && calls(&chunk, &["print"], "ran"));
}
