//! ZIP, and so also `.apk`, `.ipa`, `.love` and `.jar`.

use std::io;

use rawzip::{CompressionMethod, ErrorKind, ZipArchive, ZipFileHeaderRecord, ZipLocator};

use super::entry::{Method, OnEntry, Packed};
use crate::input::Window;
use crate::wrapper::Fault;

/// Room for a record whose name, extra data and comment are all as long as can be.
const RECORD: usize = 200 << 10;

/// Whether `bytes` start a program, to which LÖVE and self-extractors append an archive.
pub(super) fn may_end_in_archive(bytes: &[u8]) -> bool {
    [&b"MZ"[..], b"\x7fELF", b"\xCF\xFA\xED\xFE", b"dex\n", b"#!"]
        .iter()
        .any(|signature| bytes.starts_with(signature))
}

/// Whether there is an archive with an entry at the end of `file`.
pub(super) fn ends_in_archive(file: Window<'_>) -> bool {
    let mut buffer = vec![0; RECORD];
    locate(file, &mut buffer)
        .is_ok_and(|archive| matches!(archive.entries(&mut buffer).next_entry(), Ok(Some(_))))
}

fn locate<'w>(file: Window<'w>, buffer: &mut [u8]) -> io::Result<ZipArchive<Window<'w>>> {
    ZipLocator::new().locate_in_reader(file, buffer, file.len()).map_err(|(_, error)| {
        blame(Fault::broken(file.len(), "the ZIP archive that ends", "has no directory"), error)
    })
}

fn blame(fault: Fault, error: rawzip::Error) -> io::Error {
    match error.into_kind() {
        ErrorKind::IO(error) => fault.or_cause(error),
        _ => fault.into(),
    }
}

pub(super) fn entries<'w>(file: Window<'w>, take: OnEntry<'_, 'w>) -> io::Result<()> {
    let mut buffer = vec![0; RECORD];
    let archive = locate(file, &mut buffer)?;
    let (mut records, mut at) = (archive.entries(&mut buffer), archive.directory_offset());
    let broken = |at| Fault::broken(at, "the ZIP directory", "cannot be read further");
    while let Some(record) = records.next_entry().map_err(|error| blame(broken(at), error))? {
        at = record.central_directory_offset();
        if !record.is_dir() || record.uncompressed_size_hint() > 0 {
            let packed = find_data(&archive, &record);
            take(record.file_path().as_ref(), record.local_header_offset(), packed)?;
        }
    }
    Ok(())
}

fn find_data<'w>(
    archive: &ZipArchive<Window<'w>>,
    record: &ZipFileHeaderRecord<'_>,
) -> Result<Packed<'w>, Fault> {
    let (at, size) = (record.local_header_offset(), record.uncompressed_size_hint());
    let range = archive.get_entry(record.wayfinder()).map(|entry| entry.compressed_data_range());
    let (start, end) = range.map_err(|_| Fault::broken(at, "the entry", "has no header"))?;
    let data = (archive.get_ref().part(start, end - start))
        .ok_or_else(|| Fault::broken(at, "the entry", "runs past the end"))?;
    let unsupported = |how: &str| {
        let message = format!("the entry at offset {at} is {how}; extract it with another tool");
        Some(Fault::unsupported(at, message))
    };
    let (method, mut doubt) = match record.compression_method() {
        CompressionMethod::STORE => (Method::Stored, None),
        CompressionMethod::DEFLATE => (Method::Deflate, None),
        other => (
            if data.len() == size { Method::Stored } else { Method::Deflate },
            unsupported(&format!("compressed by method {other}")),
        ),
    };
    if record.flags().is_encrypted() {
        doubt = unsupported("encrypted with a password");
    }
    Ok(Packed { data, method, size, checksum: Some(record.crc32()), doubt })
}
