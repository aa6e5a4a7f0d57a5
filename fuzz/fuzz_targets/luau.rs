#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| luachunk_fuzz::format(luachunk::Format::Luau, input));
