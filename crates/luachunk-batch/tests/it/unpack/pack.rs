//! Builds wrappers, sound and otherwise.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder, ZlibEncoder};

#[derive(Clone)]
pub(super) struct Entry {
    pub name: Vec<u8>,
    pub data: Vec<u8>,
    pub flags: u16,
    pub method: u16,
    pub checksum: u32,
    pub size: u32,
}

pub(super) fn stored(name: &str, data: &[u8]) -> Entry {
    let (checksum, size) = (rawzip::crc32(data), data.len() as u32);
    Entry { name: name.into(), data: data.into(), flags: 0, method: 0, checksum, size }
}

pub(super) fn deflated(name: &str, data: &[u8]) -> Entry {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    Entry { data: encoder.finish().unwrap(), method: 8, ..stored(name, data) }
}

pub(super) fn zip(entries: &[Entry]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    for Entry { name, data, flags, method, checksum, size } in entries {
        let fields = [
            [20, *flags, *method, 0, 0].map(u16::to_le_bytes).as_flattened(),
            [*checksum, data.len() as u32, *size].map(u32::to_le_bytes).as_flattened(),
            [name.len() as u16, 0].map(u16::to_le_bytes).as_flattened(),
        ]
        .concat();
        let offset = (file.len() as u32).to_le_bytes();
        directory.extend([&b"PK\x01\x02\x14\0"[..], &fields, &[0; 10], &offset, name].concat());
        file.extend([&b"PK\x03\x04"[..], &fields, name, data].concat());
    }
    let counts = [0, 0, entries.len() as u16, entries.len() as u16].map(u16::to_le_bytes);
    let place = [directory.len() as u32, file.len() as u32].map(u32::to_le_bytes);
    [&file, &directory, &b"PK\x05\x06"[..], counts.as_flattened(), place.as_flattened(), &[0; 2]]
        .concat()
}

pub(super) fn gzip(data: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(data).unwrap();
    encoder.finish().unwrap()
}

/// Entries of a type, a name and data.
pub(super) fn pdz(entries: &[(u8, &str, &[u8])]) -> Vec<u8> {
    let mut file = b"Playdate PDZ\0\0\0\0".to_vec();
    for &(flags, name, data) in entries {
        let mut body = if flags & 0x7F == 5 { vec![0x44, 0xAC, 0, 2] } else { vec![] };
        if flags & 0x80 == 0 {
            body.extend(data);
        } else {
            body.extend((data.len() as u32).to_le_bytes());
            let mut encoder = ZlibEncoder::new(body, Compression::fast());
            encoder.write_all(data).unwrap();
            body = encoder.finish().unwrap();
        }
        file.extend((u32::from(flags) | (body.len() as u32) << 8).to_le_bytes());
        file.extend(name.bytes());
        file.resize((file.len() + 1).next_multiple_of(4), 0);
        file.extend(body);
    }
    file
}

/// Wheeler and Needham's `btea`, with Cocos2d-x's length word.
pub(super) fn xxtea(sign: &[u8], key: &str, data: &[u8]) -> Vec<u8> {
    let word = |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
    let k: Vec<u32> = key.as_bytes().chunks(4).map(word).chain([0; 4]).collect();
    let mut v: Vec<u32> = data.chunks(4).map(word).chain([data.len() as u32]).collect();
    let (n, mut sum) = (v.len(), 0_u32);
    for _ in 0..6 + 52 / n {
        sum = sum.wrapping_add(0x9E37_79B9);
        for p in 0..n {
            let (y, z, e) = (v[(p + 1) % n], v[(p + n - 1) % n], sum as usize >> 2 & 3);
            let left = (z >> 5 ^ y << 2).wrapping_add(y >> 3 ^ z << 4);
            v[p] = v[p].wrapping_add(left ^ (sum ^ y).wrapping_add(k[p & 3 ^ e] ^ z));
        }
    }
    sign.iter().copied().chain(v.iter().flat_map(|word| word.to_le_bytes())).collect()
}
