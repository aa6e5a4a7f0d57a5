//! Wrappers.

mod limits;
mod pack;
mod support;

use base64::prelude::*;
use luachunk_batch::carve::Carve;
use luachunk_batch::scan::Scan;
use luachunk_batch::{Batch, Reading};
use serde_json::json;

use crate::support::{read, rows};
use pack::{Entry, deflated, gzip, pdz, stored, xxtea, zip};
use support::{brief, chunk, says, scan, scan_with, unpacking};

#[test]
fn wrappers_nest_and_member_is_the_way_in() {
    let inner = zip(&[deflated("a/b.luac", &xxtea(b"S", "2dxLua", &gzip(&chunk())))]);
    let outer = zip(&[stored("dir/", b""), stored("in.zip", &inner), deflated("also.zip", &inner)]);
    let rows = scan(BASE64_STANDARD.encode(gzip(&outer)).into());
    assert_eq!(brief(&rows), ["in.zip!a/b.luac ok", "also.zip!a/b.luac ok"]);
    assert_eq!(rows[0]["wrappers"], json!(["base64", "gzip", "zip", "zip", "xxtea", "gzip"]));
    assert_eq!((&rows[1]["size"], &rows[1]["trailing"]), (&json!(chunk().len()), &json!(0)));
}

#[test]
fn a_damaged_member_has_its_own_row_and_the_others_are_read() {
    let sound = deflated("", &chunk());
    let named = |name: &str, entry| Entry { name: name.into(), ..entry };
    let rows = scan(zip(&[
        named("sum", Entry { checksum: 1, ..sound.clone() }),
        named("cut", Entry { data: sound.data[..100].into(), ..sound.clone() }),
        named("noise", Entry { data: vec![0xFF; 100], ..sound.clone() }),
        named("short", Entry { size: 9999, ..sound.clone() }),
        named("long", Entry { size: 0, ..sound.clone() }),
        named("locked", Entry { flags: 1, data: vec![7; 100], ..sound.clone() }),
        named("lzma", Entry { method: 14, data: vec![7; 100], ..sound.clone() }),
        named("sound", sound),
    ]));
    let reasons = ["checksum", "cut short", "inflate", "shorter", "longer", "password", "14"];
    for (index, (row, words)) in rows.iter().zip(reasons).enumerate() {
        says(row, words);
        assert_eq!(row["status"], if index < 5 { "damaged" } else { "unsupported" });
        assert!(row["error_offset"].is_u64());
    }
    assert_eq!(brief(&rows[7..]), ["sound ok"]);
}

#[test]
fn what_packers_do_to_stop_other_readers_hides_nothing() {
    let rows = scan(zip(&[
        Entry { flags: 1, ..deflated("flag", &chunk()) },
        Entry { method: 0x1234, ..deflated("method", &chunk()) },
        stored("folder/", &chunk()),
        stored("twice", b"decoy"),
        stored("twice#2", b"decoy"),
        stored("twice", &chunk()),
    ]));
    let decoys = ["twice not-bytecode", "twice#2 not-bytecode", "twice#2#2 ok"];
    assert_eq!(brief(&rows), [["flag ok", "method ok", "folder/ ok"], decoys].concat());
}

#[test]
fn an_archive_is_found_behind_a_program() {
    let program = [&b"MZ"[..], &[0; 20_000], &zip(&[deflated("main.lua", &chunk())])].concat();
    assert_eq!(brief(&scan(program.clone())), ["main.lua ok", "- not-bytecode"]);
    let rows = scan(zip(&[deflated("game.exe", &program)]));
    assert_eq!(brief(&rows), ["game.exe!main.lua ok", "game.exe not-bytecode"]);
    assert_eq!(brief(&scan(program[..20_010].into())), ["- not-bytecode"]);
}

#[test]
fn an_archive_with_no_members_still_has_a_row() {
    says(&scan(zip(&[]))[0], "holds no files");
    let cut = scan(zip(&[stored("a", &chunk())])[..500].into());
    assert_eq!(brief(&cut), ["- damaged"]);
    says(&cut[0], "has no directory");
}

#[test]
fn gzip_goes_on_through_streams_and_past_padding() {
    let (chunk, padding) = (chunk(), vec![0; 99]);
    let rows = scan([gzip(&chunk[..700]), gzip(b""), gzip(&chunk[700..]), padding].concat());
    assert_eq!(brief(&rows), ["gzip ok"]);
    assert_eq!(brief(&scan(gzip(&chunk)[..300].into())), ["gzip damaged"]);
}

#[test]
fn a_pdz_is_read_past_its_audio() {
    let chunk = read("wild/playdate.luac");
    let mut file = pdz(&[
        (0x85, "boom", &[1; 99]),
        (5, "hum", &[0xEE; 7]),
        (0x81, "a", &chunk),
        (1, "main", &chunk),
    ]);
    assert_eq!(brief(&scan(file.clone()))[1..], ["hum not-bytecode", "a ok", "main ok"]);
    assert_eq!(scan(file.clone())[0]["status"], "not-bytecode");
    assert_eq!(brief(&scan(file[..file.len() - 1].into()))[2..], ["a ok", "main damaged"]);
    file[15] = 0x40;
    says(&scan(file)[0], "encrypted");
}

#[test]
fn a_bad_entry_of_a_car_spares_the_others() {
    let mut file = read("wild/solar2d.car");
    file[20..24].copy_from_slice(&u32::MAX.to_le_bytes());
    assert_eq!(brief(&scan(file)), ["main.lu damaged", "menu.lu ok"]);
}

#[test]
fn the_sign_is_found_by_trying() {
    let reading = unpacking().with_xxtea_key("wrong").with_xxtea_key("longer than sixteen bytes");
    for length in [0, 1, 3, 4, 17, 64] {
        let file = xxtea(&vec![0xF7; length], "longer than sixt", &chunk());
        assert_eq!(brief(&scan_with(reading.clone(), "a.luac", file.clone())), ["xxtea ok"]);
        says(&scan_with(unpacking(), "a.luac", file)[0], "--xxtea-key");
    }
    let hidden = zip(&[stored("a.dat", &xxtea(b"GAME", "2dxLua", &chunk()))]);
    assert_eq!(brief(&scan(hidden)), ["a.dat ok"]);
}

#[test]
fn decrypted_source_is_reported_as_that() {
    for source in [&b"x=1"[..], &read("sources/control.lua")] {
        let rows = scan(xxtea(b"XXTEA", "2dxLua", source));
        assert_eq!(brief(&rows), ["xxtea not-bytecode"]);
        says(&rows[0], "decrypted");
    }
}

#[test]
fn each_way_to_paste_a_chunk_is_read() {
    for name in ["field/probe-54.luac", "field/probe-luau6.luac", "wild/xiaomi.luac"] {
        // The tail makes each text longer than the first block.
        let file = [read(name), vec![0; if name.contains("54") { 50_000 } else { 0 }]].concat();
        let each = |spell: fn(u8) -> String| file.iter().map(|&it| spell(it)).collect::<String>();
        let quoted = |byte: u8| match byte {
            b'"' | b'\\' | b'\n' => format!("\\{}", char::from(byte)),
            b' '..=b'~' => char::from(byte).into(),
            _ => format!("\\{byte:03}"),
        };
        for (kind, text) in [
            ("base64", format!("\u{FEFF}{}\r\n", BASE64_STANDARD.encode(&file))),
            ("base64", BASE64_URL_SAFE_NO_PAD.encode(&file)),
            ("hex", each(|byte| format!("{byte:02x}"))),
            ("hex", each(|byte| format!("0x{byte:02X},\n"))),
            ("escapes", each(|byte| format!("\\x{byte:02x}"))),
            ("escapes", format!("\"{}\"\n", each(quoted))),
        ] {
            let row = &scan(text.clone().into())[0];
            let length = row["size"].as_u64().zip(row["trailing"].as_u64()).map(|(a, b)| a + b);
            assert_eq!((&row["member"], length), (&json!(kind), Some(file.len() as u64)), "{name}");
            let shut = &scan_with(Reading::new(), "file", text.into())[0];
            assert_eq!((&shut["status"], shut.get("member")), (&json!("not-bytecode"), None));
            says(shut, kind);
        }
    }
    assert_eq!(brief(&scan(BASE64_STANDARD.encode(&chunk()[..600]).into())), ["base64 damaged"]);
}

#[test]
fn other_encoded_data_is_ordinary_text() {
    let mut random = fastrand::Rng::with_seed(13);
    for length in 12..300 {
        let noise: Vec<_> = (0..length).map(|_| random.u8(..)).collect();
        let row = &scan(BASE64_STANDARD.encode(noise).into())[0];
        assert_eq!(row.get("member"), None, "{row}");
    }
}

#[test]
fn carving_searches_each_member() {
    let image = [&[0xFF; 100_000], &chunk()[..], &[0xFF; 7]].concat();
    let batch = Batch::default().with_buffer("file", zip(&[deflated("flash.bin", &image)]));
    assert!(rows(&batch, Carve::new()).is_empty());
    let row = &rows(&batch.with_reading(unpacking()), Carve::new())[0];
    assert_eq!(
        json!([row["member"], row["offset"], row["trailing"]]),
        json!(["flash.bin", 100_000, 7])
    );
}

#[test]
fn a_damaged_wrapper_always_gives_a_row_and_never_an_io_error() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut batch = Batch::default().with_reading(unpacking());
    let names = ["playdate.pdz", "solar2d.car", "game.apk", "chunk.luac.gz", "pasted-escapes.txt"];
    for n in 0..500 {
        let mut file = read(&format!("wild/{}", names[n % names.len()]));
        for _ in 0..3 {
            // Headers and directories lie at the ends.
            let near = random.usize(..80);
            let at = if random.bool() { near } else { file.len() - 1 - 3 * near };
            file[at] = random.choice([0, 1, 0x7F, 0xFF]).unwrap();
        }
        batch = batch.with_buffer(n.to_string(), file);
    }
    let mut rows = rows(&batch, Scan::new());
    assert!(rows.iter().all(|row| row["status"] != "unreadable"));
    rows.dedup_by(|a, b| a["path"] == b["path"]);
    assert_eq!(rows.len(), 500);
}
