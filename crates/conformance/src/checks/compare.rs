//! Comparisons whose errors show the first difference.

use anyhow::{Result, bail};

/// Fails with the first line that differs.
pub fn same_text(ours: &[u8], reference: &[u8]) -> Result<()> {
    let Some(at) = first_difference(ours, reference) else { return Ok(()) };
    let is_newline = |byte: &u8| *byte == b'\n';
    let number = ours[..at].iter().filter(|byte| is_newline(byte)).count() + 1;
    let line_start = ours[..at].iter().rposition(is_newline).map_or(0, |newline| newline + 1);
    let start = line_start.max(at.saturating_sub(80));
    let shown = |text: &[u8]| match text[start..].split_inclusive(is_newline).next() {
        Some(line) => line[..line.len().min(160)].escape_ascii().to_string(),
        None => "(the end)".into(),
    };
    bail!("line {number} differs\n  ours:      {}\n  reference: {}", shown(ours), shown(reference))
}

/// Fails with the first offset that differs.
pub fn same_bytes(ours: &[u8], reference: &[u8]) -> Result<()> {
    let Some(at) = first_difference(ours, reference) else { return Ok(()) };
    let shown = |bytes: &[u8]| {
        format!("{:02x?} of {} bytes", &bytes[at..bytes.len().min(at + 12)], bytes.len())
    };
    bail!("offset {at} differs\n  ours:      {}\n  reference: {}", shown(ours), shown(reference))
}

fn first_difference(left: &[u8], right: &[u8]) -> Option<usize> {
    (left != right).then(|| left.iter().zip(right).take_while(|(a, b)| a == b).count())
}

#[cfg(test)]
mod tests {
    use super::{same_bytes, same_text};

    #[test]
    fn names_the_first_difference() {
        assert!(same_text(b"a\nb\n", b"a\nb\n").is_ok());
        let changed = same_text(b"a\nbc\n", b"a\nbd\n").unwrap_err().to_string();
        assert_eq!(changed, "line 2 differs\n  ours:      bc\\n\n  reference: bd\\n");
        let short = same_text(b"a\n", b"a\nb\n").unwrap_err().to_string();
        assert!(short.contains("ours:      (the end)"), "{short}");
        assert!(same_bytes(b"ab", b"abc").unwrap_err().to_string().starts_with("offset 2 "));
    }
}
