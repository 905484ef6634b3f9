//! From a stream of bytes to lines of text: the one place that knows encodings and line ends.

use std::io::Read;

use sop_core::{Lease, Meter};

use crate::error::Fault;

pub(crate) const RARE_LINE_ENDS: [char; 5] = ['\x0B', '\x0C', '\u{85}', '\u{2028}', '\u{2029}'];
const CHUNK: usize = 1 << 22;

/// Decoded text in which every line end has a line feed, and the booking of its memory.
pub(crate) fn load(
    mut input: impl Read,
    size_hint: usize,
    meter: &mut Meter,
) -> Result<(String, Lease), Fault> {
    let mut lease = meter.lease(size_hint)?;
    let mut bytes = Vec::new();
    // The hint only saves copying.
    let _ = bytes.try_reserve_exact(size_hint.saturating_add(1));
    loop {
        let count = input.by_ref().take(CHUNK as u64).read_to_end(&mut bytes)?;
        lease.resize(bytes.len().max(size_hint))?;
        meter.tick(count / 64)?;
        if count < CHUNK {
            return Ok((decode(bytes)?, lease));
        }
    }
}

fn decode(mut bytes: Vec<u8>) -> Result<String, Fault> {
    match bytes[..] {
        [0xFF, 0xFE, ..] => bytes = from_utf16(&bytes[2..], u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] => bytes = from_utf16(&bytes[2..], u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    // One branch-free pass, since almost no file has either.
    if bytes.iter().fold(u8::MAX, |least, &byte| least.min(byte).min(byte ^ b'\r')) == 0 {
        for position in 0..bytes.len() {
            if bytes[position] == 0 {
                let cause = "a NUL byte: this is not text, or is UTF-16 without a byte-order mark";
                return Err(Fault::at(line_after(&bytes[..position]), cause));
            } else if bytes[position] == b'\r' && bytes.get(position + 1) != Some(&b'\n') {
                bytes[position] = b'\n';
            }
        }
    }
    let text = String::from_utf8(bytes).map_err(|error| {
        let line = line_after(&error.as_bytes()[..error.utf8_error().valid_up_to()]);
        Fault::at(line, "the text is not UTF-8; save the file as UTF-8 or UTF-16")
    })?;
    // Left alone, these would pass for spaces and join two products into one.
    let is_plain =
        text.bytes().fold(0, |odd, byte| odd | byte & 0x80 | u8::from(matches!(byte, 0x0B | 0x0C)))
            == 0;
    Ok(if is_plain { text } else { text.replace(RARE_LINE_ENDS, "\n") })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, Fault> {
    let (pairs, odd) = bytes.as_chunks();
    let mut text = String::with_capacity(pairs.len());
    let broken = |text: &str| {
        Fault::at(line_after(text.as_bytes()), "the UTF-16 text is damaged or cut short")
    };
    for character in char::decode_utf16(pairs.iter().copied().map(unit)) {
        text.push(character.map_err(|_| broken(&text))?);
    }
    if odd.is_empty() { Ok(text.into_bytes()) } else { Err(broken(&text)) }
}

/// The number of the line on which `before` ends.
pub(crate) fn line_after(before: &[u8]) -> usize {
    1 + before.iter().filter(|&&byte| byte == b'\n').count()
}

/// The trimmed lines that are neither empty nor `#` comments, with their numbers from 1.
pub(crate) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}
