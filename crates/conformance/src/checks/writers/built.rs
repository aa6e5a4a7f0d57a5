//! A chunk that is built from nothing runs in each Lua.

use anyhow::Result;
use luachunk::lua5x::write::{Constant, Model};
use luachunk::lua5x::{Chunk, Version};
use luachunk::write::{Edit, Variable};
use luachunk::{Capture, Pc, Register, UpvalueIndex};

use super::model::verify;
use crate::checks::batch::{Batch, Corpus, Tally};
use crate::checks::compare;
use crate::{files, process};

pub(super) fn check(batch: &Batch) -> Result<Tally> {
    if batch.form().is_luau() {
        return super::luau::built(batch);
    }
    let sample = batch.samples().first().filter(|_| batch.corpus() == Corpus::Small);
    let Some(like) = sample.and_then(|sample| luachunk::lua5x::parse(&sample.bytes).ok()) else {
        return Ok(Tally::default());
    };
    let mut model = program(like.version())?;
    retarget(&mut model, &like);
    if batch.form().stripped {
        model.strip();
    }
    let (bytes, file) = (model.encode()?, tempfile::NamedTempFile::new()?);
    verify(&bytes)?;
    files::write(file.path(), bytes)?;
    let output = process::run(batch.form().reference.command("run")?.arg(file.path()))?;
    let failure = compare::same_text(&output, b"sum\t55\ttrue\tnil\n").err();
    Ok(Tally {
        checked: 1,
        failures: failure.iter().map(ToString::to_string).collect(),
        notes: Vec::new(),
    })
}

fn retarget(model: &mut Model<'_>, like: &Chunk<'_>) {
    let layout = like.layout();
    model.set_byte_order(layout.byte_order());
    model.set_size_t_size(layout.size_t_size().unwrap_or(8));
    model.set_integer_size(layout.integer_size().unwrap_or(8));
    model.set_number_size(layout.number_size());
    model.set_integral(layout.is_integral());
}

/// ```lua
/// local sum = 0
/// for i = 1, 10 do sum = sum + i end
/// print("sum", (function() return sum end)(), true, nil)
/// ```
fn program(version: Version) -> Result<Model<'static>> {
    let is_modern = version >= Version::Lua54;
    let returning = |first, count| [first, count, 0, 0][..if is_modern { 4 } else { 2 }].to_vec();
    let mut model = Model::new(version);
    let main = model.main();
    let function = model.function_mut(main)?;
    function.set_source(b"=built");
    function.set_frame_size(6);
    if version > Version::Lua51 {
        let environment = function.add_upvalue(Capture::Register(Register::new(0)))?;
        function.set_upvalue_name(environment, b"_ENV")?;
    }
    let [zero, one, ten, print, label, yes, nothing] = [
        Constant::Integer(0),
        Constant::Integer(1),
        Constant::Integer(10),
        Constant::string("print"),
        Constant::string("sum"),
        Constant::Boolean(true),
        Constant::Nil,
    ]
    .map(|constant| i64::from(function.add_constant(constant).get()));

    let getter = model.add_function(main)?;
    let function = model.function_mut(getter)?;
    function.add_upvalue(Capture::Register(Register::new(0)))?;
    function.set_upvalue_name(UpvalueIndex::new(0), b"sum")?;
    let mut code = model.assembler();
    code.set_line(3);
    code.emit("GETUPVAL", &[0, 0])?;
    code.emit("RETURN", &returning(0, 2))?;
    model.edit(getter, &[Edit::append(&code)])?;

    let mut code = model.assembler();
    let (body, entry) = (code.label(), code.label());
    code.set_line(1);
    for (register, constant) in [(0, zero), (1, one), (2, ten), (3, one)] {
        code.emit("LOADK", &[register, constant])?;
        code.set_line(2);
    }
    code.jump("FORPREP", &[1], entry)?;
    code.bind(body)?;
    let index = if version == Version::Lua55 { 3 } else { 4 };
    code.emit("ADD", &[0, 0, index])?;
    if is_modern {
        code.emit("MMBIN", &[0, index, 6])?;
        code.jump("FORLOOP", &[1], body)?;
        code.bind(entry)?;
    } else {
        code.bind(entry)?;
        code.jump("FORLOOP", &[1], body)?;
    }
    code.set_line(3);
    match version {
        Version::Lua51 => code.emit("GETGLOBAL", &[1, print]),
        _ => code.emit("GETTABUP", &[1, 0, if is_modern { print } else { 256 + print }]),
    }?;
    code.emit("LOADK", &[2, label])?;
    code.emit("CLOSURE", &[3, 0])?;
    if version == Version::Lua51 {
        code.emit("MOVE", &[0, 0])?;
    }
    code.emit("CALL", &[3, 1, 2])?;
    code.emit("LOADK", &[4, yes])?;
    code.emit("LOADK", &[5, nothing])?;
    code.emit("CALL", &[1, 5, 1])?;
    // From Lua 5.4 on, the k bit closes the upvalue.
    code.emit("RETURN", if is_modern { &[0, 1, 0, 1] } else { &[0, 1] })?;
    model.edit(main, &[Edit::append(&code)])?;
    model.function_mut(main)?.locals_mut().push(Variable::new(b"sum", Pc::new(1)..code.pc()));
    Ok(model)
}
