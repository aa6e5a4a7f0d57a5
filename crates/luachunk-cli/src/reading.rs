//! The options that say how chunks are read, which every command takes.

use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use luachunk::{Format, OpcodeMap, Version};
use luachunk_batch::{Found, Reading, Tail};

use crate::exit::{Exit, Failure, Outcome};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct ReadingArgs {
    /// Read as this format, whatever the signature is
    #[arg(long, ignore_case = true, value_parser = format_parser())]
    format: Option<Format>,

    /// Read as this version of the format, such as 5.1, whatever the version byte is
    #[arg(long, value_name = "VERSION", requires = "format")]
    format_version: Option<String>,

    /// Name opcodes through this file, with lines such as `0 = MOVE`
    #[arg(long, value_name = "FILE")]
    opcode_map: Option<PathBuf>,

    /// Luau opcodes are stored multiplied by this odd number, modulo 256
    #[arg(long, value_name = "N", conflicts_with = "opcode_map", value_parser = parse_multiplier)]
    opcode_multiplier: Option<OpcodeMap>,

    /// Refuse chunks larger than this, in bytes or with K, M or G [default: 1G; for carve, 32M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_size: Option<usize>,

    /// Open wrappers: ZIP, APK, gzip, .pdz, .car, XXTEA, and chunks as base64, hex or Lua escapes
    #[arg(short = 'z', long)]
    unpack: bool,

    /// Unpack, and try this Cocos2d-x key besides the default one. Repeatable
    #[arg(long = "xxtea-key", value_name = "KEY", allow_hyphen_values = true)]
    xxtea_keys: Vec<OsString>,

    /// Let one file's wrappers expand to this size [default: 256M and 64 times the file's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_expanded: Option<usize>,
}

fn format_parser() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .try_map(|name| Format::from_name(&name).ok_or("not a format"))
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

impl ReadingArgs {
    pub(crate) fn unpacks(&self) -> bool {
        self.unpack || !self.xxtea_keys.is_empty()
    }

    /// Checks the options against each other and loads the opcode map.
    pub(crate) fn load(&self) -> Result<Reading, Failure> {
        let mut reading = Reading::new().with_unpack(self.unpacks());
        for key in &self.xxtea_keys {
            reading = reading.with_xxtea_key(key.as_encoded_bytes());
        }
        if let Some(size) = self.max_expanded {
            reading = reading.with_max_expanded(size as u64);
        }
        let map = self.opcode_map.as_deref().map(load_map).transpose()?;
        if let Some(map) = map.or_else(|| self.opcode_multiplier.clone()) {
            reading = reading.with_opcode_map(map);
        }
        if let Some(size) = self.max_size {
            reading = reading.with_max_size(size);
        }
        Ok(match (self.format, &self.format_version) {
            (Some(format), Some(name)) => reading.with_version(find_version(format, name)?),
            (Some(format), None) => reading.with_format(format),
            (None, _) => reading,
        })
    }

    /// Gives `work` the chunk in one file. Here any other file is a failure.
    pub(crate) fn with_chunk(
        &self,
        path: &Path,
        member: Option<&OsStr>,
        tail: Tail,
        work: impl FnOnce(Found<'_>) -> Outcome,
    ) -> Outcome {
        self.load()?
            .with_member(path, member.map(OsStr::as_encoded_bytes), tail, work)
            .map_err(|refusal| Failure::at(path, refusal.outcome().max(Exit::BadChunk), refusal))?
    }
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

/// The input of a command that works on one chunk.
#[derive(Debug, clap::Args)]
pub(crate) struct OneFile {
    /// The chunk, or - for standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,

    /// Unpack FILE, and take this member, as `scan --unpack` names it
    #[arg(long, value_name = "NAME")]
    member: Option<OsString>,

    #[command(flatten)]
    reading: ReadingArgs,
}

impl OneFile {
    /// Gives `work` the chunk, and leaves what follows it unread.
    pub(crate) fn with_chunk(&self, work: impl FnOnce(Found<'_>) -> Outcome) -> Outcome {
        self.reading.with_chunk(&self.path, self.member.as_deref(), Tail::Ignore, work)
    }

    /// Gives `work` the chunk, and counts what follows it.
    pub(crate) fn with_counted_tail(&self, work: impl FnOnce(Found<'_>) -> Outcome) -> Outcome {
        self.reading.with_chunk(&self.path, self.member.as_deref(), Tail::Count, work)
    }
}
