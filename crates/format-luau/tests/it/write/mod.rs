//! Tests of the writer. `conformance` runs its output in the reference VMs.

mod building;
mod editing;
mod encoding;

use format_luau::write::Model;
use format_luau::{Chunk, Constant, ConstantIndex, Function};

/// A model in which every function is decoded and has been through the editor.
fn decoded<'a>(chunk: &'a Chunk<'a>) -> Model<'a> {
    let mut model = Model::from(chunk);
    chunk.functions().for_each(|function| model.edit(function.id(), &[]).unwrap());
    model
}

/// A constant by its content, with no index in it.
fn spelled(function: Function<'_, '_>, index: ConstantIndex) -> String {
    let all = |parts: Vec<ConstantIndex>| {
        format!("{:?}", parts.into_iter().map(|part| spelled(function, part)).collect::<Vec<_>>())
    };
    match function.constants().nth(index.index()).unwrap() {
        Constant::Import(path) => all(path.names().collect()),
        Constant::Table(shape) => {
            all(shape.entries().flat_map(|e| [Some(e.key()), e.value()]).flatten().collect())
        }
        Constant::Class(class) => {
            all([class.name()].into_iter().chain(class.fields()).chain(class.methods()).collect())
        }
        plain => format!("{plain:?}"),
    }
}
