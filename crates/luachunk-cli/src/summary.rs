//! The totals that end a batch.

use std::time::Duration;

use luachunk_batch::Summary;

pub(crate) fn text(summary: &Summary, elapsed: Duration) -> String {
    let (files, bytes, seconds) = (summary.files(), summary.bytes() as f64, elapsed.as_secs_f64());
    let time = match seconds {
        ..1.0 => format!("{:.1} ms", 1e3 * seconds),
        _ => format!("{seconds:.2} s"),
    };
    let mut text = format!(
        "{files} file{}, {} read in {time}",
        if files == 1 { "" } else { "s" },
        size(bytes)
    );
    if bytes > 0.0 && seconds > 0.0 {
        let rate = files as f64 / seconds;
        let digits = if rate < 10.0 { 2 } else { 0 };
        text += &format!(" ({rate:.digits$} files/s, {}/s)", size(bytes / seconds));
    }
    text.push('\n');

    let mut line = |count: u64, words: &str| {
        if count > 0 {
            text += &format!("{count:>8} {words}\n");
        }
    };
    line(summary.members(), "members of wrappers");
    let chunks = summary.chunks();
    let versions: Vec<_> = chunks.iter().map(|(version, n)| format!("{version}: {n}")).collect();
    line(chunks.iter().map(|(_, n)| n).sum(), &format!("ok ({})", versions.join(", ")));
    line(summary.anomalous(), "of them with anomalies, which no compiler writes");
    line(summary.unsound(), "of them unsound");
    summary.refusals().into_iter().for_each(|(status, count)| line(count, status));
    line(summary.encrypted(), &encrypted(summary));
    line(summary.shut(), "wrappers left shut; --unpack opens them");
    summary.counts().into_iter().for_each(|(words, count)| line(count, words));
    line(summary.skipped(), "skipped (links, pipes and devices inside folders)");
    text
}

fn size(bytes: f64) -> String {
    match bytes {
        ..1e3 => format!("{bytes:.0} B"),
        ..1e6 => format!("{:.1} kB", bytes / 1e3),
        ..1e9 => format!("{:.1} MB", bytes / 1e6),
        _ => format!("{:.1} GB", bytes / 1e9),
    }
}

fn encrypted(summary: &Summary) -> String {
    let mut words = String::from("probably encrypted");
    for (prefix, files) in summary.encrypted_prefixes() {
        let share = if files == summary.encrypted() { "all".into() } else { files.to_string() };
        words += &format!("; {share} start with \"{}\"", prefix.escape_ascii());
    }
    words
}
