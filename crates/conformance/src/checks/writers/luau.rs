//! What only Luau's writer does, tried in the reference VMs.

use anyhow::Result;
use luachunk::luau::write::{Constant, Model};
use luachunk::luau::{self, TableEntry, Type, Version};
use luachunk::write::{Conversion, Edit};

use super::model::verify;
use crate::checks::batch::{Batch, Corpus, Sample, Tally};
use crate::checks::compare;
use crate::{files, process};

/// The compiler writes the same code at `-g1` as at `-g0`; above that it keeps constant locals.
pub(super) fn strip(batch: &Batch) -> Result<Tally> {
    if batch.form().name() != "luau13-g1" {
        return Ok(Tally::default());
    }
    // A module marked `--!native` keeps its types at any debug level.
    let is_untyped = |twin: &&Sample| {
        luau::parse(&twin.bytes).is_ok_and(|c| c.functions().all(|f| f.type_info().is_empty()))
    };
    let twins = batch.in_form("luau13-stripped")?;
    let twins = batch.samples().iter().map(|s| twins.compiled_from(&s.source).filter(is_untyped));
    Ok(batch.check_against(twins, |sample, twin| {
        let stripped =
            Conversion::new().with_strip(true).encode(&luachunk::parse(&sample.bytes)?)?;
        compare::same_bytes(&stripped, &twin.bytes)
    }))
}

fn prints(batch: &Batch, bytes: Vec<u8>, expected: &[u8]) -> Result<()> {
    verify(&bytes)?;
    let file = tempfile::NamedTempFile::new()?;
    files::write(file.path(), bytes)?;
    let output = process::run(batch.form().reference.command("run")?.arg(file.path()))?;
    compare::same_text(&output, expected)
}

/// A Roblox chunk with a silent breakpoint on every line, and fewer strings, runs as before once it
/// is made stock.
pub(super) fn breakpoints(batch: &Batch) -> Result<Tally> {
    let applies = batch.form().is_luau() && batch.corpus() == Corpus::Small;
    let recorded = |sample: &Sample| {
        let path = sample.path.with_extension("out");
        (applies && path.exists()).then_some(path)
    };
    Ok(batch.check_against(batch.samples().iter().map(recorded), |sample, recorded| {
        let mut roblox = sample.bytes.clone();
        for function in luau::parse(&sample.bytes)?.functions() {
            for instruction in function.instructions() {
                let byte = &mut roblox[function.code_offset() + 4 * instruction.pc().index()];
                *byte = byte.wrapping_mul(227);
            }
        }
        let chunk = luau::parse(&roblox)?;
        let mut model = Model::from(&chunk);
        let unused = Constant::string("unused");
        for function in chunk.functions() {
            model.function_mut(function.id())?.add_constant(unused.clone());
        }
        for line in 1..=chunk.main().lines().max().unwrap_or(0) {
            model.set_line_breakpoint(line, "gcinfo")?;
        }
        model.drop_unused_strings()?;
        model.make_stock();
        prints(batch, model.encode()?, &files::read(&recorded)?)
    }))
}

/// A built chunk prints the right result, after an empty line for each turn of its loop.
pub(super) fn built(batch: &Batch) -> Result<Tally> {
    let is_first = |sample: &Sample| batch.corpus() == Corpus::Small && sample.index == 0;
    let first = batch.samples().iter().map(|sample| is_first(sample).then_some(()));
    Ok(batch.check_against(first, |sample, ()| {
        let like = luau::parse(&sample.bytes)?;
        let (mut model, rest) = program(like.version())?;
        like.types_version().map(|version| model.set_types_version(version)).transpose()?;
        model.set_line_breakpoint(3, "print")?;
        if batch.form().stripped {
            model.strip();
        }
        prints(batch, model.encode()?, format!("\n\n\n6\t{rest}\n").as_bytes())
    }))
}

/// Gives the model, and what it prints after the sum: as many constants as `version` has kinds.
///
/// ```lua
/// local sum = 0
/// for i = 1, 3 do
///   sum += i
/// end
/// print((function(n: number) return sum end)(0), ({ key = 0.5 }).key, nil, true, ...)
/// ```
fn program(version: Version) -> Result<(Model<'static>, String)> {
    let (mut model, number) = (Model::new(version), version.number());
    let main = model.main();
    let getter = model.add_function(main)?;
    let function = model.function_mut(getter)?;
    let sum = function.add_upvalue()?;
    function.set_upvalue_name(sum, b"sum")?;
    function.set_parameter_count(1);
    if number >= 4 {
        function.set_parameter_types(&[Type::NUMBER])?;
    }
    let mut code = model.assembler();
    code.set_line(5);
    code.emit("GETUPVAL", &[1, 0])?;
    code.emit("RETURN", &[1, 2])?;
    model.edit(getter, &[Edit::append(&code)])?;

    let mut code = model.assembler();
    let function = model.function_mut(main)?;
    let (print, path) = function.add_import(&["print"])?;
    let closure = function.add_constant(Constant::Function(getter));
    let key = function.add_constant(Constant::string("key"));
    let half = function.add_constant(Constant::Float(0.5));
    let (template, field) = match number {
        ..7 => (Constant::Table(vec![key]), "0"),
        _ => (Constant::TableWithValues(vec![TableEntry::new(key, Some(half))]), "0.5"),
    };
    let template = function.add_constant(template);
    let values = [
        (1, Constant::Nil, "nil"),
        (1, Constant::Boolean(true), "true"),
        (5, Constant::Vector([1.0, 2.0, 3.0, 4.0]), "1, 2, 3, 4"),
        (8, Constant::Integer(i64::MIN), "-9223372036854775808"),
        (13, Constant::DoubleVector([5.0, 6.0, 7.0, 8.0]), "5, 6, 7, 8"),
    ];
    let values = values.into_iter().filter(|(since, ..)| number >= *since);
    let (values, shown): (Vec<_>, Vec<_>) =
        values.map(|(_, value, shown)| (function.add_constant(value), shown)).unzip();
    function.set_frame_size(4 + values.len() as u8);

    let (body, done) = (code.label(), code.label());
    code.set_line(1);
    code.emit("PREPVARARGS", &[0])?;
    code.emit("LOADN", &[0, 0])?;
    code.set_line(2);
    for (register, value) in [(1, 3), (2, 1), (3, 1)] {
        code.emit("LOADN", &[register, value])?;
    }
    code.jump("FORNPREP", &[1], done)?;
    code.bind(body)?;
    code.set_line(3);
    code.emit("ADD", &[0, 0, 3])?;
    code.jump("FORNLOOP", &[1], body)?;
    code.bind(done)?;
    code.set_line(5);
    code.emit("GETIMPORT", &[1, print.get().into(), path.packed().into()])?;
    code.emit("DUPCLOSURE", &[2, closure.get().into()])?;
    code.emit("CAPTURE", &[0, 0])?;
    code.emit("LOADN", &[3, 0])?;
    code.emit("CALL", &[2, 2, 2])?;
    code.emit("DUPTABLE", &[3, template.get().into()])?;
    code.emit("GETTABLEKS", &[3, 3, 0, key.get().into()])?;
    for (value, register) in values.iter().zip(4..) {
        code.emit("LOADKX", &[register, value.get().into()])?;
    }
    code.emit("CALL", &[1, 3 + values.len() as i64, 1])?;
    code.emit("RETURN", &[0, 1])?;
    model.edit(main, &[Edit::append(&code)])?;
    Ok((model, format!("{field}\t{}", shown.join("\t"))))
}
