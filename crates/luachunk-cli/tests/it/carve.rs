use std::fs;
use std::io::{Seek, SeekFrom, Write};

use serde_json::json;

use crate::support::{corpus, run, run_with_input};

#[test]
fn each_search_gives_exact_rows() {
    let [lua, luau] = ["51-tplink", "luau13"]
        .map(|name| fs::read(corpus(&format!("field/probe-{name}.luac"))).unwrap());
    let literal: String = lua.iter().map(|byte| format!("\\{byte}")).collect();
    let image = [&[0xFF; 100], &lua[..], &luau, b"load'", literal.as_bytes(), b"'"].concat();
    let spans = |flag| {
        let rows = run_with_input(&[&"carve", &"--json", &flag, &"-"], &image).rows();
        rows.iter()
            .map(|row| json!([row["offset"], row["size"], row["variant"], row["escaped"]]))
            .collect::<Vec<_>>()
    };
    let plain = json!([100, lua.len(), "tplink", false]);
    assert_eq!(spans("--quiet"), std::slice::from_ref(&plain));
    assert_eq!(
        spans("--luau"),
        [plain.clone(), json!([100 + lua.len(), luau.len(), "stock", false])]
    );
    assert_eq!(
        spans("--escaped"),
        [plain, json!([105 + lua.len() + luau.len(), literal.len(), "tplink", true])]
    );
}

#[test]
fn extraction_uses_safe_names_and_overwrites_nothing() {
    let chunk = fs::read(corpus("field/probe-jit21.luac")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let (image, out) = (folder.path().join("-a b$.bin"), folder.path().join("out"));
    fs::write(&image, [&[0; 16], &chunk[..], &[0; 3]].concat()).unwrap();
    fs::create_dir(&out).unwrap();
    let taken = out.join("_a_b_.bin-0x00000010.luac");
    fs::write(&taken, "mine").unwrap();

    for _ in 0..2 {
        let row = &run(&[&"carve", &"--json", &"-o", &out, &image]).rows()[0];
        assert_eq!(
            (&row["output"], &row["trailing"]),
            (&json!(out.join("_a_b_.bin-0x00000010-2.luac")), &json!(3))
        );
        assert_eq!(fs::read(row["output"].as_str().unwrap()).unwrap(), chunk);
    }
    assert_eq!(
        (fs::read(&taken).unwrap(), fs::read_dir(&out).unwrap().count()),
        (b"mine".into(), 2)
    );
    assert_eq!(run(&[&"carve", &"-o", &taken, &image]).status, 2);
}

#[test]
fn threads_that_share_a_file_find_each_chunk_once() {
    let chunk = fs::read(corpus("field/probe-54.luac")).unwrap();
    let mut file = tempfile::NamedTempFile::new().unwrap();
    // Across the end of the first part, and at the very start of the third.
    let offsets = [(16 << 20) - 1, 32 << 20];
    for offset in offsets {
        file.seek(SeekFrom::Start(offset)).unwrap();
        file.write_all(&chunk).unwrap();
    }
    let carve = run(&[&"carve", &"--json", &"--jobs=3", &file.path()]);
    let found: Vec<_> = carve.rows().iter().map(|row| row["offset"].clone()).collect();
    assert_eq!(found, offsets);
    assert!(carve.stderr.starts_with("1 file, 33.6 MB"), "{}", carve.stderr);
}

#[test]
fn files_of_one_name_are_numbered_in_order_and_the_output_is_not_carved() {
    let probe = fs::read(corpus("field/probe-51.luac")).unwrap();
    let name = probe.windows(9).position(|it| it == b"probe.lua").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    // The last ten repeat the first ten.
    let chunk = |n: usize| {
        [&probe[..name], format!("{:09}", n % 290).as_bytes(), &probe[name + 9..]].concat()
    };
    for n in 0..300 {
        fs::create_dir(folder.path().join(format!("{n:03}"))).unwrap();
        fs::write(folder.path().join(format!("{n:03}/init.luac")), chunk(n)).unwrap();
    }
    for jobs in ["7", "2"] {
        let rows = run(&[&"carve", &"--json", &"-j", &jobs, &"-o", &out, &folder.path()]).rows();
        assert_eq!((rows.len(), fs::read_dir(&out).unwrap().count()), (300, 290));
        for (n, row) in rows.iter().enumerate() {
            let copy = if n % 290 == 0 { String::new() } else { format!("-{}", n % 290 + 1) };
            let expected = out.join(format!("init.luac-0x00000000{copy}.luac"));
            assert_eq!(
                (&row["output"], fs::read(&expected).unwrap()),
                (&json!(expected), chunk(n))
            );
        }
    }
}
