//! Maps with an opcode on each line: our own, unluac's, and tables from spreadsheets and wikis.

use alloc::vec::Vec;

use super::error::{Mistake, OpcodeMapError};
use super::words::{self, Add, COMMENT_MARKS, Entry, is_blank, is_numeric, is_quote};

/// A header is looked for in this many lines.
const MOST_TITLES: usize = 20;
const SEPARATORS: [char; 4] = [',', ';', '|', '\t'];

pub(super) fn read(text: &str, add: Add<'_>) -> Result<(), OpcodeMapError> {
    let header = header(text);
    for (line, content) in (1..).zip(text.split('\n')).skip(header.map_or(0, |at| at + 1)) {
        let entry = match (plain(content), header) {
            (Err(mistake), Some(_)) => table_row(content).unwrap_or(Err(mistake)).map(Some),
            // A spreadsheet's `#REF!` or `#N/A` is no comment.
            (Ok(None), Some(_)) if is_error_cell(cells(content).first()) => Err(Mistake::Shape),
            (entry, _) => entry,
        };
        entry.map_err(|mistake| mistake.at(line))?.map_or(Ok(()), |entry| add(line, entry))?;
    }
    Ok(())
}

fn is_error_cell(cell: Option<&&str>) -> bool {
    cell.and_then(|cell| cell.strip_prefix('#')).is_some_and(|rest| {
        rest == "N/A"
            || rest.ends_with(['!', '?']) && !rest.contains(|c: char| c.is_lowercase() || c == ' ')
    })
}

/// The words before the first of `marks`.
fn words_of<'l>(line: &'l str, marks: &[&str]) -> Vec<&'l str> {
    let end = marks.iter().filter_map(|mark| line.find(mark)).min().unwrap_or(line.len());
    let separates = |c| is_blank(c) || is_quote(c) || matches!(c, '=' | ':' | ',' | ';' | '|');
    line[..end].split(separates).filter(|word| !word.is_empty()).collect()
}

/// A line of a number and a name, or of nothing.
fn plain(line: &str) -> Result<Option<Entry>, Mistake> {
    let words = words_of(line, &COMMENT_MARKS);
    match words[..] {
        // The rules of a Markdown or text table.
        _ if words.iter().all(|word| word.chars().all(|c| matches!(c, '-' | '+'))) => Ok(None),
        [".op", ..] => words::entry(&words[1..]).map(Some),
        // A semicolon after one word is a spreadsheet's separator.
        [_] => words::entry(&words_of(line, &COMMENT_MARKS[..3])).map(Some),
        _ => words::entry(&words).map(Some),
    }
}

fn cells(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let cells = line.split(|c| {
        is_quoted ^= c == '"';
        !is_quoted && SEPARATORS.contains(&c)
    });
    let cells: Vec<_> =
        cells.map(|cell| cell.trim_matches(|c| is_blank(c) || is_quote(c))).collect();
    // Columns that only spaces keep apart.
    if cells.len() < 2 { words_of(line, &COMMENT_MARKS) } else { cells }
}

/// A row with more columns, of which one is a number and one a name.
fn table_row(line: &str) -> Option<Result<Entry, Mistake>> {
    let cells = cells(line);
    let mut numbers: Vec<_> = cells
        .iter()
        .filter(|cell| is_numeric(cell))
        .filter_map(|cell| words::number(cell).ok())
        .collect();
    let mut names: Vec<_> = cells.iter().filter_map(|cell| words::name(cell).ok()).collect();
    // A number may be given in both bases, and a name again in a description.
    numbers.dedup();
    names.dedup();
    match (&numbers[..], &names[..]) {
        (&[number], &[name]) => Some(Ok(Entry::Opcode(number, name))),
        ([], _) | (_, []) => {
            let filled: Vec<_> =
                cells.into_iter().filter(|cell| !cell.is_empty()).take(2).collect();
            words::entry(&filled).err().map(Err)
        }
        _ => Some(Err(Mistake::Columns)),
    }
}

/// The place of the last line before the entries that has several cells, none a number or an
/// opcode. What stands above it is a title.
fn header(text: &str) -> Option<usize> {
    let mut header = None;
    for (at, line) in text.split('\n').enumerate().take(MOST_TITLES) {
        let (words, cells) = (words_of(line, &COMMENT_MARKS[..3]), cells(line));
        let is_name = |cell: &&str| words::name(cell).is_ok();
        let has_number = cells.iter().any(|cell| words::number(cell).is_ok());
        // Spreadsheets head a column of numbers with `#`.
        let is_table_head = line.trim_start().starts_with(['|', '"']) && line.contains('#');
        match plain(line) {
            Ok(Some(_)) => break,
            Ok(None) if !is_table_head => continue,
            // Perhaps an entry with a slip in it, which must not pass for a title.
            _ if cells.iter().any(is_name)
                && (has_number || words.len() <= 2 || line.contains(SEPARATORS)) =>
            {
                break;
            }
            _ if has_number && words.len() <= 3 && header.is_some() => break,
            _ if has_number && (words.len() == 2 || words.first() == Some(&".op")) => break,
            _ if !has_number && !line.contains('=') && cells.len() >= 2 => header = Some(at),
            _ => {}
        }
    }
    header
}
