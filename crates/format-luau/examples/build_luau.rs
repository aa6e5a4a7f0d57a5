//! Builds a Luau chunk from nothing and saves it. Run, it prints `sum`, 385 and 19.
//!
//! ```sh
//! cargo run -p format-luau --features write --example build_luau -- squares.luac
//! ```
//!
//! It is the code of this program:
//!
//! ```lua
//! local function squares(last: number)
//!   local sum = 0
//!   for i = 1, last do sum += i * i end
//!   return sum
//! end
//! local sum = squares(10)
//! print("sum", sum, math.floor(sum ^ 0.5))
//! ```

use std::error::Error;

use format_luau::write::{Constant, Edit, Model, Variable, WriteError};
use format_luau::{FunctionId, Register, Type, TypedLocal, Version};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("name the file to write")?;
    let mut model = Model::new(Version::new(6).ok_or("no such version")?);
    let squares = model.add_function(model.main())?;
    build_squares(&mut model, squares)?;
    build_main(&mut model)?;
    Ok(std::fs::write(path, model.encode()?)?)
}

fn build_squares(model: &mut Model<'_>, id: FunctionId) -> Result<(), WriteError> {
    let (last, sum, limit, step, i, square) = (0, 1, 2, 3, 4, 5);
    let mut code = model.assembler();
    let (body, done) = (code.label(), code.label());
    code.set_line(2);
    code.emit("LOADN", &[sum, 0])?;
    code.set_line(3);
    let start = code.emit("MOVE", &[limit, last])?;
    code.emit("LOADN", &[step, 1])?;
    code.emit("LOADN", &[i, 1])?;
    code.jump("FORNPREP", &[limit], done)?;
    code.bind(body)?;
    code.emit("MUL", &[square, i, i])?;
    code.emit("ADD", &[sum, sum, square])?;
    code.jump("FORNLOOP", &[limit], body)?;
    code.bind(done)?;
    code.set_line(4);
    code.emit("RETURN", &[sum, 2])?;

    model.function_mut(id)?.set_frame_size(6);
    model.edit(id, &[Edit::append(&code)])?;

    // Ranges are added after the code, since an edit would move them.
    let (register, live) = (Register::new(sum as u32), start..code.pc());
    let function = model.function_mut(id)?;
    function.set_name(b"squares");
    function.set_line_defined(1);
    function.set_parameter_types(&[Type::NUMBER])?;
    function.typed_locals_mut().push(TypedLocal::new(Type::NUMBER, register, live.clone()));
    function.locals_mut().push((Variable::new(b"sum", live), register));
    Ok(())
}

fn build_main(model: &mut Model<'_>) -> Result<(), WriteError> {
    let (main, mut code) = (model.main(), model.assembler());
    let function = model.function_mut(main)?;
    function.set_frame_size(6);
    let label = function.add_constant(Constant::string("sum"));
    let half = function.add_constant(Constant::Float(0.5));
    let (print, print_path) = function.add_import(&["print"])?;
    let (floor, floor_path) = function.add_import(&["math", "floor"])?;

    code.set_line(1);
    code.emit("PREPVARARGS", &[0])?;
    code.emit("NEWCLOSURE", &[0, 0])?;
    code.set_line(6);
    code.emit("LOADN", &[1, 10])?;
    code.emit("CALL", &[0, 2, 2])?;
    code.set_line(7);
    // The last operand is the AUX word.
    code.emit("GETIMPORT", &[1, print.get().into(), print_path.packed().into()])?;
    code.emit("LOADK", &[2, label.get().into()])?;
    code.emit("MOVE", &[3, 0])?;
    code.emit("GETIMPORT", &[4, floor.get().into(), floor_path.packed().into()])?;
    code.emit("POWK", &[5, 0, half.get().into()])?;
    code.emit("CALL", &[4, 2, 2])?;
    code.emit("CALL", &[1, 4, 1])?;
    code.emit("RETURN", &[0, 1])?;
    model.edit(main, &[Edit::append(&code)])
}
