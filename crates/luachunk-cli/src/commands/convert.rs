use clap::builder::{PossibleValuesParser, TypedValueParser};
use luachunk::ByteOrder;
use luachunk::write::Conversion;

use super::rewrite::Rewrite;
use crate::exit::Outcome;

/// Encode chunks again, for another machine or for stock tools
///
/// With no option the output equals the input. A value that does not fit the target is an error.
/// Widths are in bytes and apply to PUC Lua. A first line and trailing bytes stay.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk convert --stock router.luac -o stock.luac           Undo a vendor's changes
  luachunk convert --stock firmware/ -o stock/                 The same for a whole tree
  luachunk convert --endian big --size-t 4 a.luac -o ppc.luac  For a 32-bit big-endian device
  luachunk convert --integer 4 --number 4 a.luac -o small.luac For a LUA_32BITS build")]
pub(crate) struct Convert {
    /// Undo a vendor's variant, an opcode map and a changed signature
    #[arg(long)]
    stock: bool,

    /// Remove debug data too
    #[arg(long)]
    strip: bool,

    /// The byte order, for PUC Lua and LuaJIT
    #[arg(long, value_name = "ORDER", value_parser = choice(["little", "big"], |name| {
        if name == "big" { ByteOrder::Big } else { ByteOrder::Little }
    }))]
    endian: Option<ByteOrder>,

    /// The width of a C int
    #[arg(long, value_name = "BYTES", value_parser = width(["2", "4", "8"]))]
    int: Option<u8>,

    /// The width of a size_t
    #[arg(long, value_name = "BYTES", value_parser = width(["2", "4", "8"]))]
    size_t: Option<u8>,

    /// The width of an instruction
    #[arg(long, value_name = "BYTES", value_parser = width(["4", "8"]))]
    instruction: Option<u8>,

    /// The width of a lua_Integer
    #[arg(long, value_name = "BYTES", value_parser = width(["2", "4", "8"]))]
    integer: Option<u8>,

    /// The width of a lua_Number; 2 only if it is integral
    #[arg(long, value_name = "BYTES", value_parser = width(["2", "4", "8"]))]
    number: Option<u8>,

    /// What a lua_Number is, up to Lua 5.2
    #[arg(long, value_name = "TYPE", value_parser = choice(["float", "integral"], |name| name == "integral"))]
    number_type: Option<bool>,

    /// Round a number to the nearest float of the target instead of failing
    #[arg(long)]
    round: bool,

    #[command(flatten)]
    files: Rewrite,
}

fn choice<T: Clone + Send + Sync + 'static, const N: usize>(
    names: [&'static str; N],
    meaning: fn(&str) -> T,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).map(move |name| meaning(&name))
}

fn width<const N: usize>(widths: [&'static str; N]) -> impl TypedValueParser<Value = u8> {
    PossibleValuesParser::new(widths).try_map(|width| width.parse::<u8>())
}

impl Convert {
    pub(super) fn run(&self) -> Outcome {
        let mut to = Conversion::new()
            .with_stock(self.stock)
            .with_strip(self.strip)
            .with_rounding(self.round);
        to = self.endian.map_or(to, |order| to.with_byte_order(order));
        to = self.int.map_or(to, |bytes| to.with_int_size(bytes));
        to = self.size_t.map_or(to, |bytes| to.with_size_t_size(bytes));
        to = self.instruction.map_or(to, |bytes| to.with_instruction_size(bytes));
        to = self.integer.map_or(to, |bytes| to.with_integer_size(bytes));
        to = self.number.map_or(to, |bytes| to.with_number_size(bytes));
        to = self.number_type.map_or(to, |integral| to.with_integral(integral));
        self.files.run(to)
    }
}
