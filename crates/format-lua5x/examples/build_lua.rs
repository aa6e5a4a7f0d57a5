//! Builds a Lua 5.4 chunk from nothing and writes it to standard output.
//!
//! ```sh
//! cargo run -q -p format-lua5x --features write --example build_lua > countdown.luac
//! lua5.4 countdown.luac
//! ```
//!
//! The chunk is this program:
//!
//! ```lua
//! local n = 3
//! repeat print("count", n)
//!   n = n - 1 until n == 0
//! ```

use std::io::Write;

use format_core::{Capture, Register};
use format_lua5x::Version;
use format_lua5x::write::{Constant, Edit, Model, Variable};

/// The number of the `__sub` metamethod.
const SUBTRACT: i64 = 7;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut model = Model::new(Version::Lua54);
    let mut code = model.assembler();
    let main = model.main();

    let function = model.function_mut(main)?;
    function.set_source(b"=countdown");
    function.set_frame_size(4);
    let environment = function.add_upvalue(Capture::Register(Register::new(0)))?;
    function.set_upvalue_name(environment, b"_ENV")?;
    let print = function.add_constant(Constant::string("print"));
    let count = function.add_constant(Constant::string("count"));

    code.set_line(1);
    code.emit("LOADI", &[0, 3])?;
    let again = code.label();
    code.bind(again)?;
    code.set_line(2);
    let start = code.emit("GETTABUP", &[1, environment.get().into(), print.get().into()])?;
    code.emit("LOADK", &[2, count.get().into()])?;
    code.emit("MOVE", &[3, 0])?;
    code.emit("CALL", &[1, 3, 1])?;
    code.set_line(3);
    code.emit("ADDI", &[0, 0, -1])?;
    code.emit("MMBINI", &[0, 1, SUBTRACT, 0])?;
    code.emit("EQI", &[0, 0, 0, 0])?;
    code.jump("JMP", &[], again)?;
    code.emit("RETURN0", &[])?;

    model.edit(main, &[Edit::append(&code)])?;
    model.function_mut(main)?.locals_mut().push(Variable::new(b"n", start..code.pc()));
    Ok(std::io::stdout().write_all(&model.encode()?)?)
}
