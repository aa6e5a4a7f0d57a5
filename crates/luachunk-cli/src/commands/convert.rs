use clap::{ArgMatches, Command};
use luachunk::ByteOrder;
use luachunk::write::Conversion;

use super::rewrite;
use crate::arguments::{flag, option};
use crate::exit::Outcome;

const ABOUT: &str = "\
Encode chunks again, for another machine or for stock tools

With no option the output equals the input. A value that does not fit the target is an error. \
Widths are in bytes and apply to PUC Lua. A first line and trailing bytes stay.";

const EXAMPLES: &str = "Examples:
  luachunk convert --stock router.luac -o stock.luac           Undo a vendor's changes
  luachunk convert --stock firmware/ -o stock/                 The same for a whole tree
  luachunk convert --endian big --size-t 4 a.luac -o ppc.luac  For a 32-bit big-endian device
  luachunk convert --integer 4 --number 4 a.luac -o small.luac For a LUA_32BITS build";

pub(super) fn describe(command: Command) -> Command {
    let width = |name, help| option(name, "BYTES", help).value_parser(["2", "4", "8"]);
    let command = command
        .about("Encode chunks again, for another machine or for stock tools")
        .long_about(ABOUT)
        .after_help(EXAMPLES)
        .args([
            flag("stock", "Undo a vendor's variant, an opcode map and a changed signature"),
            flag("strip", "Remove debug data too"),
            option("endian", "ORDER", "The byte order, for PUC Lua and LuaJIT")
                .value_parser(["little", "big"]),
            width("int", "The width of a C int"),
            width("size-t", "The width of a size_t"),
            width("instruction", "The width of an instruction").value_parser(["4", "8"]),
            width("integer", "The width of a lua_Integer"),
            width("number", "The width of a lua_Number; 2 only if it is integral"),
            option("number-type", "TYPE", "What a lua_Number is, up to Lua 5.2")
                .value_parser(["float", "integral"]),
            flag("round", "Round a number to the nearest float of the target instead of failing"),
        ]);
    rewrite::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let word = |name| given.get_one::<String>(name).map(String::as_str);
    let width = |name| word(name).and_then(|bytes| bytes.parse().ok());
    let order = |name| if name == "big" { ByteOrder::Big } else { ByteOrder::Little };
    let mut to = Conversion::new()
        .with_stock(given.get_flag("stock"))
        .with_strip(given.get_flag("strip"))
        .with_rounding(given.get_flag("round"));
    to = word("endian").map_or(to, |name| to.with_byte_order(order(name)));
    to = width("int").map_or(to, |bytes| to.with_int_size(bytes));
    to = width("size-t").map_or(to, |bytes| to.with_size_t_size(bytes));
    to = width("instruction").map_or(to, |bytes| to.with_instruction_size(bytes));
    to = width("integer").map_or(to, |bytes| to.with_integer_size(bytes));
    to = width("number").map_or(to, |bytes| to.with_number_size(bytes));
    to = word("number-type").map_or(to, |name| to.with_integral(name == "integral"));
    rewrite::run(given, to)
}
