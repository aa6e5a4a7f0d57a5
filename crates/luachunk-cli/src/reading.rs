//! The options that say how chunks are read, which every command takes.

use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use clap::{ArgMatches, Command, value_parser};
use luachunk::{Format, OpcodeMap, Version};
use luachunk_batch::Reading;

use crate::arguments::{all, flag, option, options, path};
use crate::exit::{Exit, Failure};

pub(crate) fn describe(command: Command) -> Command {
    let size = |name, help| option(name, "SIZE", help).value_parser(parse_size);
    command.next_help_heading("Reading").args([
        option("format", "FORMAT", "Read as this format, whatever the signature is")
            .ignore_case(true)
            .value_parser(PossibleValuesParser::new(Format::ALL.iter().map(|it| it.name()))),
        option("format-version", "VERSION", "Read as this version of the format, such as 5.1, whatever the version byte is")
            .requires("format"),
        path(option("opcode-map", "FILE", "Name opcodes through this file, with lines such as `0 = MOVE`")),
        option("opcode-multiplier", "N", "Luau opcodes are stored multiplied by this odd number, modulo 256")
            .conflicts_with("opcode-map")
            .value_parser(parse_multiplier),
        size("max-size", "Refuse chunks larger than this, in bytes or with K, M or G [default: 1G; for carve, 32M]"),
        flag("unpack", "Open wrappers: ZIP, APK, gzip, .pdz, .car, XXTEA, and chunks as base64, hex or Lua escapes")
            .short('z'),
        options("xxtea-key", "KEY", "Unpack, and try this Cocos2d-x key besides the default one. Repeatable")
            .allow_hyphen_values(true)
            .value_parser(value_parser!(OsString)),
        size("max-expanded", "Let one file's wrappers expand to this size [default: 256M and 64 times the file's]"),
    ])
}

fn parse_multiplier(text: &str) -> Result<OpcodeMap, &'static str> {
    text.parse().ok().and_then(OpcodeMap::multiplied).ok_or("expected an odd number from 1 to 255")
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let power = ["", "K", "M", "G"].iter().position(|name| name.eq_ignore_ascii_case(unit));
    let size = digits.parse::<usize>().ok().zip(power);
    size.map(|(count, power)| count.saturating_mul(1 << (10 * power)))
        .ok_or("expected a number of bytes, perhaps followed by K, M or G")
}

pub(crate) fn unpacks(given: &ArgMatches) -> bool {
    given.get_flag("unpack") || given.contains_id("xxtea-key")
}

/// Checks the options against each other and loads the opcode map.
pub(crate) fn load(given: &ArgMatches) -> Result<Reading, Failure> {
    let mut reading = Reading::new().with_unpack(unpacks(given));
    for key in all::<OsString>(given, "xxtea-key") {
        reading = reading.with_xxtea_key(key.as_encoded_bytes());
    }
    if let Some(&size) = given.get_one::<usize>("max-expanded") {
        reading = reading.with_max_expanded(size as u64);
    }
    if let Some(&size) = given.get_one("max-size") {
        reading = reading.with_max_size(size);
    }
    let map = given.get_one::<PathBuf>("opcode-map").map(|path| load_map(path)).transpose()?;
    if let Some(map) = map.or_else(|| given.get_one("opcode-multiplier").cloned()) {
        reading = reading.with_opcode_map(map);
    }
    let format = given.get_one::<String>("format").and_then(|name| Format::from_name(name));
    Ok(match (format, given.get_one::<String>("format-version")) {
        (Some(format), Some(name)) => reading.with_version(find_version(format, name)?),
        (Some(format), None) => reading.with_format(format),
        (None, _) => reading,
    })
}

fn find_version(format: Format, name: &str) -> Result<Version, Failure> {
    Version::from_name(format, name).ok_or_else(|| {
        let known: Vec<_> = format.versions().map(Version::name).collect();
        Failure::usage(format!("{format} has no version {name:?}; it has {}", known.join(", ")))
    })
}

fn load_map(path: &Path) -> Result<OpcodeMap, Failure> {
    const LARGEST: u64 = 1 << 20;
    let failure = |message: String| Failure::at(path, Exit::UsageOrIo, message);
    let mut text = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST + 1).read_to_end(&mut text))
        .map_err(|error| failure(error.to_string()))?;
    if text.len() as u64 > LARGEST {
        return Err(failure("the file is over 1 MiB, too large for an opcode map".into()));
    }
    luachunk::parse_opcode_map(&text).map_err(|error| failure(error.to_string()))
}
