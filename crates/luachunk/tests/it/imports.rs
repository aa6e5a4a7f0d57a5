use crate::assembly::Proto;
use crate::support::{chunks, sample};

#[test]
fn every_probe_has_the_same_imports() {
    for (name, bytes) in chunks().iter().filter(|it| it.0.starts_with("field/probe")) {
        let imports = luachunk::parse(bytes).unwrap().imports().unwrap();
        assert_eq!(imports.globals_read(), ["counter", "io", "os", "require"], "{name}");
        assert_eq!(imports.globals_written(), ["counter"], "{name}");
        assert_eq!(imports.modules(), ["socket.http"], "{name}");
    }
}

#[test]
fn modules_include_those_required_through_pcall() {
    let bytes = sample("lua54/calls.luac");
    assert_eq!(luachunk::parse(&bytes).unwrap().imports().unwrap().modules(), ["json"]);
}

#[test]
fn fields_of_a_replaced_env_are_no_globals() {
    let bytes = sample("lua54/environments.luac");
    let imports = luachunk::parse(&bytes).unwrap().imports().unwrap();
    assert_eq!(imports.globals_read(), ["print", "tostring", "type"]);
}

/// The digests are `sha256sum`'s, and docs/calls.md repeats them.
#[test]
fn the_hash_has_its_test_vectors() {
    let odd = "GETTABUP 0 0 256; GETTABUP 0 0 257; GETTABUP 0 0 258; GETTABUP 0 0 259; RETURN 0 1";
    let mut odd = Proto::new(odd, &["a\nb", "", "Z"]);
    odd.strings.push(vec![0xFF]);
    let vectors: [(_, &[u8], _); 3] = [
        (sample("lua51/empty.luac"), b"", "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"),
        (
            sample("field/probe-54.luac"),
            b"read 7:counter\nread 2:io\nread 2:os\nread 7:require\nwrite 7:counter\nrequire 11:socket.http\n",
            "8d362e980e23320cb709db0653f2aead9356bc90066de713810423cccb94e29b",
        ),
        (odd.lua53(), b"read 0:\nread 1:Z\nread 3:a\nb\nread 1:\xff\n", "894f98c53466e0f0612e74ce928f5792be13361786d5937b9aba5a2e85e78c7c"),
    ];
    for (bytes, form, digest) in vectors {
        let imports = luachunk::parse(&bytes).unwrap().imports().unwrap();
        assert_eq!(imports.canonical_form(), form);
        assert_eq!(imports.import_hash().to_string(), digest);
    }
}
