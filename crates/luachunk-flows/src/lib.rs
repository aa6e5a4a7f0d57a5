//! Follows request text to shell commands, `load` and file paths, across compiled Lua.

#![forbid(unsafe_code)]
