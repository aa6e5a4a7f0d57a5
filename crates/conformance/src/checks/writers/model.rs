//! What the checks of the writers share.

use anyhow::{Result, ensure};
use luachunk::{Chunk, FunctionId, Variant};

/// Evaluates `$body` with `$model` bound to the editable model of a chunk of any format.
macro_rules! with_model {
    ($chunk:expr, |$model:ident| $body:expr) => {
        match $chunk {
            Chunk::Lua(chunk) => {
                let mut $model = luachunk::lua5x::write::Model::from(chunk);
                $body
            }
            Chunk::LuaJit(chunk) => {
                let mut $model = luachunk::luajit::write::Model::from(chunk);
                $body
            }
            Chunk::Luau(chunk) => {
                let mut $model = luachunk::luau::write::Model::from(chunk);
                $body
            }
            _ => anyhow::bail!("a format has no model"),
        }
    };
}
pub(super) use with_model;

pub(super) fn ids(chunk: &Chunk<'_>) -> impl Iterator<Item = FunctionId> + use<> {
    (0..chunk.functions().len() as u32).map(FunctionId::new)
}

pub(super) fn verify(bytes: &[u8]) -> Result<Chunk<'_>> {
    let chunk = luachunk::parse(bytes)?;
    ensure!(chunk.variant() == Variant::Stock, "the variant is {}", chunk.variant());
    chunk.verify().map_err(|finding| anyhow::anyhow!("{finding}"))?;
    Ok(chunk)
}
