//! Maps that are pasted from a program: a JSON object or array, or a C `enum`.

use alloc::vec::Vec;

use super::error::{Mistake, OpcodeMapError};
use super::words::{self, Add, COMMENT_MARKS, Entry, is_blank, is_quote};

/// A word or a mark, and its line.
type Token<'t> = (usize, &'t str);

/// The token for a line of the preprocessor that includes or leaves out others.
const CONDITIONAL: &str = "#if";

/// `None` if the text is no list. No map of lines that loads looks like one.
pub(super) fn read(text: &str, add: Add<'_>) -> Option<Result<(), OpcodeMapError>> {
    let tokens = tokens(text);
    let code: Vec<_> = tokens.iter().copied().filter(|token| token.1 != CONDITIONAL).collect();
    // A header has other enums beside that of the opcodes.
    let mut enums = tokens.split(|token| token.1 == "enum").skip(1).filter_map(|rest| {
        let body = &rest[rest.iter().take(4).position(|token| token.1 == "{")?..];
        body.iter()
            .take(3)
            .any(|token| words::without_prefix(token.1).is_some() || words::name(token.1).is_ok())
            .then_some(body)
    });
    let is_member = |token: &Token<'_>| words::without_prefix(token.1).is_some();
    // The members alone are lines of a map, unless one has no number or C's syntax shows.
    let counts_on = |it: &[Token<'_>]| is_member(&it[0]) && it[1].1 == "," && is_member(&it[2]);
    let lacks_number = |line: &[Token<'_>]| !line.iter().any(|it| words::is_numeric(it.1));
    let is_bare_body = code.first().is_some_and(is_member)
        && (has_block_comment(text)
            || code.chunk_by(|a, b| a.0 == b.0).any(|line| {
                line.iter().any(is_member) && lacks_number(line) || line.windows(3).any(counts_on)
            })
            || code.iter().any(|token| token.1 == "}"));
    Some(match enums.next() {
        Some(body) => closed(body).and_then(|items| read_items(items, add)),
        None if matches!(code.first(), Some((_, "{" | "["))) => {
            closed(&code).and_then(|items| match code.get(items.len() + 2..) {
                Some([] | [(_, ",")]) | None => read_items(items, add),
                Some([(line, _), ..]) => Err(Mistake::Shape.at(*line)),
            })
        }
        None if is_bare_body => read_items(tokens.split(|token| token.1 == "}").next()?, add),
        None => return None,
    })
}

/// Whether a `/*` stands outside the comments that a map of lines can have.
fn has_block_comment(text: &str) -> bool {
    text.split('\n').any(|line| {
        line.find("/*")
            .is_some_and(|at| !COMMENT_MARKS.iter().any(|mark| line[..at].contains(mark)))
    })
}

/// What lies between an opening bracket and its partner.
fn closed<'l, 't>(tokens: &'l [Token<'t>]) -> Result<&'l [Token<'t>], OpcodeMapError> {
    let closing = if tokens[0].1 == "{" { "}" } else { "]" };
    let end = tokens.iter().position(|token| token.1 == closing);
    end.map(|end| &tokens[1..end]).ok_or(Mistake::Unclosed.at(tokens[0].0))
}

/// Each item is a name with a number, or a name that takes the number after the last.
fn read_items(tokens: &[Token<'_>], add: Add<'_>) -> Result<(), OpcodeMapError> {
    if let Some(&(line, _)) = tokens.iter().find(|token| token.1 == CONDITIONAL) {
        return Err(Mistake::Conditional.at(line));
    }
    let mut next = 0_usize;
    for item in tokens.split(|token| token.1 == ",").filter(|item| !item.is_empty()) {
        let line = item[0].0;
        let is_word = |word: &&str| !matches!(*word, "=" | ":" | "[" | "]");
        let words: Vec<_> = item.iter().map(|token| token.1).filter(is_word).collect();
        let entry = match words[..] {
            [word] if is_placeholder(word) => {
                next += 1;
                continue;
            }
            [word, digits] if is_placeholder(word) => {
                next = words::number(digits).map_or(256, |number| usize::from(number) + 1);
                continue;
            }
            [word] => words::entry(&[&alloc::format!("{next}"), word]),
            _ => words::entry(&words),
        };
        let entry = entry.map_err(|mistake| mistake.at(line))?;
        if let Entry::Opcode(number, _) = entry {
            next = usize::from(number) + 1;
        }
        add(line, entry)?;
    }
    Ok(())
}

/// A member that takes up a number and is no opcode of a chunk.
fn is_placeholder(word: &str) -> bool {
    let name = words::without_prefix(word).unwrap_or(word).to_ascii_uppercase();
    let marks = ["_", "NUM_", "DEP_", "FUNC", "IFUNC", "JFUNC", "UNUSED", "RESERVED", "DUMMY"];
    marks.iter().any(|mark| name.starts_with(mark)) || ["NULL", "COUNT", "MAX"].contains(&&*name)
}

/// Leaves out comments and quotes.
fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut rest, mut line) = (Vec::new(), text, 1);
    while let Some(first) = rest.chars().next() {
        let is_mark = |c: char| "{}[],=:".contains(c);
        let length = if rest.starts_with("/*") {
            rest.find("*/").map_or(rest.len(), |end| end + 2)
        } else if COMMENT_MARKS.iter().any(|mark| rest.starts_with(mark)) {
            if first == '#' && ["if", "el", "endif"].iter().any(|it| rest[1..].starts_with(it)) {
                tokens.push((line, CONDITIONAL));
            }
            rest.find('\n').unwrap_or(rest.len())
        } else if is_blank(first) || is_quote(first) {
            first.len_utf8()
        } else {
            let ends = |&(at, c): &(usize, char)| {
                is_mark(first)
                    || is_mark(c)
                    || is_blank(c)
                    || is_quote(c)
                    || "#;/".contains(c)
                    || rest[at..].starts_with("--")
            };
            let length = rest.char_indices().skip(1).find(ends).map_or(rest.len(), |it| it.0);
            tokens.push((line, &rest[..length]));
            length
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    tokens
}
