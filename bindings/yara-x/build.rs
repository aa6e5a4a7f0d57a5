//! Makes the Rust types of the module's fields.

fn main() {
    println!("cargo::rerun-if-changed=src/lua.proto");
    protobuf_codegen::Codegen::new()
        .pure()
        .include("src")
        .input("src/lua.proto")
        .cargo_out_dir("protos")
        .run_from_script();
}
