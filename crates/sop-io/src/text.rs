//! From a stream of bytes to lines of text: the one place that knows encodings and line ends.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use sop_core::{Lease, Meter};

use crate::{
    Warning,
    error::{Fault, Place},
    foreign,
};

pub(crate) const RARE_LINE_ENDS: [char; 5] = ['\x0B', '\x0C', '\u{85}', '\u{2028}', '\u{2029}'];
const CHUNK: usize = 1 << 22;

/// Decoded text in which every line end has a line feed.
pub(crate) struct Text {
    pub(crate) content: String,
    /// The first line that is not UTF-8, if the encoding had to be guessed.
    guessed_at: Option<usize>,
    _lease: Lease,
}

impl Text {
    pub(crate) fn warning(&self, file: &str) -> Option<Warning> {
        Some(Warning {
            place: Place { file: file.to_owned(), line: Some(self.guessed_at?) },
            message: "the text is not UTF-8, so it is read as Windows-1252".to_owned(),
        })
    }
}

pub(crate) fn load(
    mut input: impl Read,
    size_hint: usize,
    largest: u64,
    meter: &mut Meter,
) -> Result<Text, Fault> {
    let check = |size: usize| {
        if size as u64 > largest {
            Err(Fault::whole(format!("the input is larger than the limit of {largest} bytes")))
        } else {
            Ok(())
        }
    };
    check(size_hint)?;
    let mut lease = meter.lease(size_hint)?;
    let mut bytes = Vec::new();
    // The hint only saves copying.
    let _ = bytes.try_reserve_exact(size_hint.saturating_add(1));
    loop {
        let count = input.by_ref().take(CHUNK as u64).read_to_end(&mut bytes)?;
        check(bytes.len())?;
        lease.resize(bytes.len().max(size_hint))?;
        meter.tick(count / 64)?;
        if count < CHUNK {
            foreign::by_signature(&bytes).map_or(Ok(()), Err)?;
            let (content, guessed_at) = decode(bytes)?;
            return Ok(Text { content, guessed_at, _lease: lease });
        }
    }
}

fn decode(mut bytes: Vec<u8>) -> Result<(String, Option<usize>), Fault> {
    let is_marked = bytes.starts_with(&[0xEF, 0xBB, 0xBF]);
    match bytes[..] {
        [0xFF, 0xFE, ..] => bytes = from_utf16(&bytes[2..], u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] => bytes = from_utf16(&bytes[2..], u16::from_be_bytes)?,
        [0xEF, 0xBB, 0xBF, ..] => drop(bytes.drain(..3)),
        _ => {}
    }
    // The end-of-file mark of DOS.
    bytes.pop_if(|last| *last == 0x1A);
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
    let (text, guessed_at) = match String::from_utf8(bytes) {
        Ok(text) => (text, None),
        Err(error) => from_legacy(error.as_bytes(), error.utf8_error().valid_up_to(), is_marked)?,
    };
    // Left alone, these would pass for spaces and join two products into one.
    let is_plain =
        text.bytes().fold(0, |odd, byte| odd | byte & 0x80 | u8::from(matches!(byte, 0x0B | 0x0C)))
            == 0;
    Ok((if is_plain { text } else { text.replace(RARE_LINE_ENDS, "\n") }, guessed_at))
}

/// Text in the encoding that its XML declaration names, or else in Windows-1252. The first `valid` bytes
/// are UTF-8.
fn from_legacy(
    bytes: &[u8],
    valid: usize,
    is_marked: bool,
) -> Result<(String, Option<usize>), Fault> {
    let (line, head) =
        (line_after(&bytes[..valid]), String::from_utf8_lossy(&bytes[..valid.min(200)]));
    let label = head.strip_prefix("<?xml").and_then(|rest| {
        rest.split("?>").next()?.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    });
    let declared = label
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .filter(|&encoding| encoding != UTF_8);
    // One name spelled in two encodings would be two variables.
    let is_mixed = is_marked
        || declared.is_none() && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    match declared
        .unwrap_or(WINDOWS_1252)
        .decode_without_bom_handling_and_without_replacement(bytes)
        .filter(|_| !is_mixed)
    {
        Some(text) => Ok((text.into_owned(), declared.is_none().then_some(line))),
        None => {
            Err(Fault::at(line, "the text is damaged, or mixes encodings; save the file as UTF-8"))
        }
    }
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
