//! Markdown tables that also line up in a terminal.

/// Lays out `rows` under `headings`. The first `labels` columns are aligned left, the rest right.
pub(crate) fn markdown(headings: &[&str], labels: usize, rows: &[Vec<String>]) -> String {
    let headings: Vec<String> = headings.iter().map(|&heading| heading.into()).collect();
    let width = |column: usize| {
        rows.iter().chain([&headings]).map(|row| row[column].chars().count()).fold(3, usize::max)
    };
    let widths: Vec<usize> = (0..headings.len()).map(width).collect();
    let rule = (widths.iter().enumerate())
        .map(|(column, &width)| "-".repeat(width - 1) + if column < labels { "-" } else { ":" })
        .collect();
    let mut text = String::new();
    for row in [&headings, &rule].into_iter().chain(rows) {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            text += &if column < labels {
                format!("| {cell:<width$} ")
            } else {
                format!("| {cell:>width$} ")
            };
        }
        text += "|\n";
    }
    text
}

/// A whole number with commas between the thousands.
pub(crate) fn grouped(number: f64) -> String {
    let mut text = format!("{number:.0}");
    for at in (1..text.len()).rev().skip(2).step_by(3) {
        text.insert(at, ',');
    }
    text
}

#[cfg(test)]
mod tests {
    use super::{grouped, markdown};

    #[test]
    fn groups_thousands() {
        let shown = [0.4, 999.0, 999.6, 123_456.0, 1_234_567.0].map(grouped);
        assert_eq!(shown, ["0", "999", "1,000", "123,456", "1,234,567"]);
    }

    #[test]
    fn aligns_labels_left_and_figures_right() {
        let table = markdown(&["Name", "N"], 1, &[vec!["a".into(), "2.5×".into()]]);
        assert_eq!(table, "| Name |    N |\n| ---- | ---: |\n| a    | 2.5× |\n");
    }
}
