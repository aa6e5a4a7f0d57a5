//! What a full listing adds before a function's code, in the style of the reference's other dumps.

use format_core::Str;
use format_core::listing::{Listed, Printer, Text};

use super::Constants;
use crate::{Chunk, FeedbackSlot, Function, Type};

/// The names of the host's userdata types. Functions can refer to 32 of them.
pub(super) struct TypeNames<'a>([Option<Str<'a>>; 32]);

impl<'a> TypeNames<'a> {
    pub(super) fn new(chunk: &Chunk<'a>) -> Self {
        let mut names = [None; 32];
        for userdata in chunk.userdata_types() {
            if let Some(name) = names.get_mut(usize::from(userdata.index())) {
                *name = userdata.name();
            }
        }
        Self(names)
    }

    fn write<'t>(&self, text: &'t mut Text, value_type: Type) -> &'t mut Text {
        match value_type.userdata_index().and_then(|index| *self.0.get(usize::from(index))?) {
            Some(name) => text.name(&name).str(if value_type.is_optional() { "?" } else { "" }),
            None => text.display(value_type),
        }
    }
}

pub(super) fn list(
    printer: &mut Printer<'_>,
    function: Function<'_, '_>,
    constants: &Constants<'_, '_>,
    type_names: &TypeNames<'_>,
    lines: &[u32],
) -> Listed {
    summary(printer, function)?;
    variables(printer, function, lines)?;
    types(printer, function, type_names)?;
    constants.list(printer)?;
    for (index, child) in (0_u32..).zip(function.children()) {
        printer.text.str("P").int(index).str(": function ").int(child.id().get());
        printer.end_line()?;
    }
    for (index, slot) in (0_u32..).zip(function.feedback_slots()) {
        let text = printer.text.str("slot ").int(index);
        match slot {
            FeedbackSlot::Call(pc) => text.str(": call target at pc ").int(pc.get()),
            FeedbackSlot::Construct(shape) => text.str(": shape K").int(shape.get()),
        };
        printer.end_line()?;
    }
    Ok(())
}

fn summary(printer: &mut Printer<'_>, function: Function<'_, '_>) -> Listed {
    let text = &mut printer.text;
    text.str("line ").int(function.line_defined()).str(", at ").address(function.offset());
    text.str(": ").parameters(function.parameter_count(), function.is_vararg());
    text.str(", ").counted(function.frame_size() as usize, "slot").str(", ");
    text.counted(function.upvalue_count() as usize, "upvalue");
    printer.end_line()
}

fn variables(printer: &mut Printer<'_>, function: Function<'_, '_>, lines: &[u32]) -> Listed {
    let place = |text: &mut Text, pc: u32| {
        text.str(" pc ").int(pc);
        if let Some(&line) = lines.get(pc as usize) {
            text.str(" line ").int(line as i32);
        }
    };
    for (index, local) in (0_u32..).zip(function.locals()) {
        let text = printer.text.str("local ").int(index);
        text.str(" (").name(local.name().unwrap_or(b"??")).str("): reg ");
        text.int(local.stored_register().unwrap_or_default().get());
        place(text.str(", start"), local.start().get());
        if local.end() > local.start() {
            place(text.str(", end"), local.end().get() - 1);
        } else {
            text.str(", no live range");
        }
        printer.end_line()?;
    }
    for (index, name) in (0_u32..).zip(function.upvalue_names()) {
        let text = printer.text.str("upvalue ").int(index);
        text.str(" (").name(name.map_or(b"??", Str::as_bytes)).str(")");
        printer.end_line()?;
    }
    Ok(())
}

fn types(printer: &mut Printer<'_>, function: Function<'_, '_>, names: &TypeNames<'_>) -> Listed {
    let info = function.type_info();
    for (index, parameter) in (0_u32..).zip(info.parameters().into_iter().flatten()) {
        names.write(printer.text.str("R").int(index).str(": "), parameter).str(" [argument]");
        printer.end_line()?;
    }
    for (index, upvalue) in (0_u32..).zip(info.upvalues()) {
        names.write(printer.text.str("U").int(index).str(": "), upvalue);
        printer.end_line()?;
    }
    for local in info.locals() {
        let text = printer.text.str("R").int(local.register().get()).str(": ");
        names.write(text, local.value_type());
        text.str(" from ").int(local.start().get()).str(" to ").int(local.end().get());
        printer.end_line()?;
    }
    Ok(())
}
