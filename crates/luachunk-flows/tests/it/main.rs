//! Tests on the chunks in `corpora/flows`. `just flows` compares the analysis with real runs.

mod cases;
mod hostile;
mod modules;
mod rules;
mod support;
