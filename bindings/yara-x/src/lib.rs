//! A `lua` module for YARA-X, which reads compiled Lua of every dialect.
//!
//! Linking this crate registers the module:
//!
//! ```
//! use luachunk_yara as _;
//!
//! let rules = yara_x::compile(r#"import "lua" rule hi { condition: lua.has_constant("hi") }"#)?;
//! // `return "hi"`, from `luajit -b`.
//! let chunk = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
//! assert_eq!(yara_x::Scanner::new(&rules).scan(chunk)?.matching_rules().len(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod engine;
mod fields;
mod index;
mod module;

#[allow(missing_docs, unreachable_pub, reason = "it is generated")]
mod protos {
    include!(concat!(env!("OUT_DIR"), "/protos/mod.rs"));
}

/// The module's fields, as `yara_x::mods::invoke` gives them.
pub use protos::lua::{Anomaly, Call, Lua};
