//! The large corpus as vendors ship it: stripped, and converted by luachunk's writer.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use conformance::corpus::Cached;
use conformance::files;
use conformance::form::Form;
use luachunk::write::Conversion;
use luachunk::{ByteOrder, Chunk, Variant};

/// A form that no reference here compiles or loads.
#[derive(Debug)]
pub(crate) struct Vendor {
    pub(crate) name: &'static str,
    pub(crate) title: &'static str,
    /// The form that it is made from, and set against.
    pub(crate) stock: &'static str,
    variant: Variant,
}

pub(crate) const VENDORS: [Vendor; 6] = [
    Vendor { name: "openwrt", title: "OpenWrt", stock: "lua51-stripped", variant: Variant::Lnum },
    Vendor { name: "tplink", title: "TP-Link", stock: "lua51-stripped", variant: Variant::TpLink },
    Vendor { name: "xiaomi", title: "Xiaomi", stock: "lua51-stripped", variant: Variant::Xiaomi },
    Vendor {
        name: "big-endian",
        title: "Big-endian 5.1",
        stock: "lua51-stripped",
        variant: Variant::Stock,
    },
    Vendor {
        name: "playdate",
        title: "Playdate",
        stock: "lua54-stripped",
        variant: Variant::Playdate,
    },
    Vendor { name: "roblox", title: "Roblox", stock: "luau13-stripped", variant: Variant::Roblox },
];

impl Vendor {
    /// The vendor's chunks, and in the same order stock ones that hold the same values.
    pub(crate) fn chunks(&self) -> Result<[Vec<PathBuf>; 2]> {
        let folder = files::cache().join("bench").join(self.name);
        files::fill_once(&folder, |folder| {
            for (index, file) in Cached::Large.chunks(&Form::named(self.stock)?)?.iter().enumerate()
            {
                let stock = files::read(&file.chunk)?;
                // Some numbers do not fit the vendor's machine.
                let Ok(own) = self.convert(&luachunk::parse(&stock)?) else { continue };
                let readable = luachunk::unmask(&own);
                let chunk = luachunk::parse(&readable)?;
                ensure!(
                    chunk.variant() == self.variant,
                    "{} is read as {}",
                    self.name,
                    chunk.variant()
                );
                // Playdate's floats have been rounded.
                let widened =
                    Conversion::new().with_stock(true).with_integer_size(8).with_number_size(8);
                let twin =
                    if self.variant == Variant::Playdate { widened.encode(&chunk)? } else { stock };
                files::write(&folder.join(format!("own/{index:04}.luac")), &own)?;
                files::write(&folder.join(format!("stock/{index:04}.luac")), twin)?;
            }
            Ok(())
        })?;
        Ok([files::below(&folder.join("own"))?, files::below(&folder.join("stock"))?])
    }

    fn convert(&self, chunk: &Chunk<'_>) -> Result<Vec<u8>> {
        match (self.variant, chunk) {
            (Variant::Stock, _) => Ok(Conversion::new()
                .with_byte_order(ByteOrder::Big)
                .with_size_t_size(4)
                .encode(chunk)?),
            (_, Chunk::Lua(chunk)) => {
                let mut model = luachunk::lua5x::write::Model::from(chunk);
                model.set_rounding(true);
                model
                    .make_vendor(self.variant)
                    .then_some(())
                    .context("the vendor has no such build")?;
                Ok(model.encode()?)
            }
            _ => Ok(roblox(chunk)),
        }
    }
}

fn roblox(chunk: &Chunk<'_>) -> Vec<u8> {
    let mut bytes = chunk.bytes().to_vec();
    for function in chunk.functions() {
        for instruction in function.instructions() {
            let opcode = &mut bytes[function.code_offset() + 4 * instruction.pc().index()];
            *opcode = opcode.wrapping_mul(227);
        }
    }
    bytes
}
