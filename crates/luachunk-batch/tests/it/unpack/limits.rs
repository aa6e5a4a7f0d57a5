//! Bombs.

use super::pack::{Entry, deflated, gzip, stored, zip};
use super::support::{brief, chunk, says, scan, scan_with, unpacking};

#[test]
fn a_size_past_the_limit_is_refused_unread() {
    let bomb = Entry { size: u32::MAX - 1, ..deflated("bomb", &[0; 1000]) };
    let rows = scan(zip(&[bomb, stored("sound", &chunk())]));
    assert_eq!(brief(&rows), ["bomb damaged", "sound ok"]);
    says(&rows[0], "likely a bomb");
}

#[test]
fn the_limit_is_on_all_of_a_file() {
    let limited = |file| scan_with(unpacking().with_max_expanded(250_000), "file", file);
    let inner = zip(&[deflated("a", &[0; 100_000]), deflated("b", &[0; 100_000])]);
    let rows = limited(zip(&[stored("1", &inner), stored("2", &inner)]));
    assert_eq!(
        brief(&rows),
        ["1!a not-bytecode", "1!b not-bytecode", "2!a damaged", "2!b damaged"]
    );

    let long_tail = gzip(&[chunk(), vec![0; 300_000]].concat());
    says(&limited(long_tail.clone())[0], "limit of 250000 bytes");
    assert_eq!(scan(long_tail)[0]["trailing"], 300_000);
}

#[test]
fn nesting_ends_at_sixteen() {
    let nested = |depth| (0..depth).fold(chunk(), |inner, _| gzip(&inner));
    assert_eq!(brief(&scan(nested(16))), ["gzip ok"]);
    says(&scan(nested(17))[0], "limit of 16 wrappers");
}

#[test]
fn members_count_however_small_they_are() {
    let empty = zip(&vec![stored("a", b""); 100]);
    let rows = scan_with(unpacking().with_max_expanded(10 * 4100), "file", empty);
    assert_eq!(rows.len(), 11);
    says(&rows[10], "likely a bomb");
}
