//! The answer for Luau; see `oracles/luau_answer.h`.

use std::collections::HashSet;
use std::fmt::{self, Write};

use anyhow::{Context, Result, bail};
use luachunk::luau::{self, FeedbackSlot, TypeInfo, Types};
use luachunk::{Constant, ConstantTable, Function, Instruction};

use super::print::{Bits, Quoted, Value, fields, operand, print_code, print_locals};

pub(super) fn answer(out: &mut String, chunk: &luau::Chunk<'_>) -> Result<()> {
    let types = chunk.types_version().unwrap_or(0);
    writeln!(out, "luau {} types={types} main={}", chunk.version().name(), chunk.main().id())?;
    for text in chunk.strings() {
        writeln!(out, "string {}", Quoted(Some(text)))?;
    }
    for userdata in chunk.userdata_types() {
        if let (Some(name), Some(tagged)) = (userdata.name(), userdata.to_type()) {
            writeln!(out, "userdata {} {}", tagged.byte(), Quoted(Some(name)))?;
        }
    }
    chunk.functions().try_for_each(|function| print_function(out, function))
}

fn print_function(out: &mut String, own: luau::Function<'_, '_>) -> Result<()> {
    let function = Function::from(own);
    writeln!(
        out,
        "function {} line={} parameters={} vararg={} frame={} upvalues={} flags={} {}",
        function.id(),
        function.line_defined(),
        function.parameter_count(),
        u8::from(function.is_vararg()),
        function.frame_size(),
        function.upvalue_count(),
        own.flags(),
        Quoted(function.name()),
    )?;
    print_types(out, own.type_info())?;
    print_code(out, function, 0, all_fields)?;
    let constants = function.constant_table();
    for (index, constant) in function.constants().enumerate() {
        write!(out, "constant {index} ")?;
        print_constant(out, constant, &constants)?;
        out.push('\n');
    }
    for child in function.children() {
        writeln!(out, "child {}", child.id())?;
    }
    for (index, name) in function.upvalue_names().enumerate() {
        writeln!(out, "upvalue {index} {}", Quoted(name))?;
    }
    print_locals(out, function)?;
    for (index, slot) in own.feedback_slots().enumerate() {
        match slot {
            FeedbackSlot::Call(pc) => writeln!(out, "feedback {index} call {pc}")?,
            FeedbackSlot::Construct(shape) => writeln!(out, "feedback {index} construct {shape}")?,
            other => bail!("{other:?} has no answer format"),
        }
    }
    Ok(own.cost().iter().try_for_each(|cost| writeln!(out, "cost {cost}"))?)
}

fn all_fields(instruction: Instruction) -> Vec<i64> {
    let word = i64::from(instruction.word() as i32);
    let wide = |name, shift: u32| operand(instruction, name).unwrap_or(word >> shift);
    fields(instruction).into_iter().chain([wide("D", 16), wide("E", 8)]).collect()
}

fn print_types(out: &mut String, info: TypeInfo<'_>) -> fmt::Result {
    let bytes = |types: Types<'_>| types.map(|one| format!(" {}", one.byte())).collect::<String>();
    if let Some(parameters) = info.parameters() {
        writeln!(out, "parameter-types{}", bytes(parameters))?;
    }
    if info.upvalues().len() > 0 {
        writeln!(out, "upvalue-types{}", bytes(info.upvalues()))?;
    }
    info.locals().try_for_each(|local| {
        let (register, byte) = (local.register(), local.value_type().byte());
        writeln!(
            out,
            "typed-local {}-{} register={register} type={byte}",
            local.start(),
            local.end()
        )
    })
}

fn print_constant<'a>(
    out: &mut String,
    constant: Constant<'a>,
    constants: &ConstantTable<'a>,
) -> Result<()> {
    let get = |index| constants.get(index).with_context(|| format!("no constant {index}"));
    match constant {
        Constant::Function(id) => write!(out, "closure {id}")?,
        Constant::Vector(vector) => {
            let [x, y, z, w] = vector.components().map(Bits);
            write!(out, "vector {x} {y} {z} {w}")?;
        }
        Constant::Import(import) => {
            out.push_str("import");
            for name in import.names() {
                write!(out, " {}", Value(get(name)?))?;
            }
        }
        Constant::TableShape(shape) => {
            out.push_str("table");
            // Older compilers repeat a key that the source repeats; the loader's table has it once.
            let mut seen = HashSet::new();
            for entry in shape.entries().filter(|entry| seen.insert(entry.key())) {
                write!(out, "\n  key {} ", entry.key())?;
                let value = entry.value().map_or(Ok(Constant::Float(0.0)), get)?;
                print_constant(out, value, constants)?;
            }
        }
        Constant::ClassShape(shape) => {
            let (fields, methods) = (shape.private_field_count(), shape.private_method_count());
            write!(out, "class {}", Value(get(shape.name())?))?;
            write!(out, " private-fields={fields} private-methods={methods}")?;
            for (kind, names) in [("field", shape.fields()), ("method", shape.methods())] {
                for name in names {
                    write!(out, "\n  {kind} {}", Value(get(name)?))?;
                }
            }
        }
        other => write!(out, "{}", Value(other))?,
    }
    Ok(())
}
