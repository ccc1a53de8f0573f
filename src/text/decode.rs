//! Bytes as editors save them, to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads UTF-8, UTF-16 or an old code page and drops a byte-order mark. The error says why the bytes are none of these.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("the file is saved as UTF-32");
    }
    let (encoding, mark) = encoding_of(bytes);
    let bytes = &bytes[mark..];
    let text = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => text.into_owned(),
        None if encoding == UTF_8 => by_line(bytes),
        None => return Err("the file looks like UTF-16, but is cut short or damaged"),
    };
    if text.contains('\0') { Err("the file holds zero bytes, so it is not text") } else { Ok(text) }
}

/// `text` in the encoding that `original` was read in. `None` if that is a mixture, which cannot be written again.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = encoding_of(original);
    let body = match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ if str::from_utf8(original).is_ok() => text.as_bytes().to_vec(),
        _ => {
            let (read, lines) =
                (decode(original).ok()?, original.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')));
            let legacy = code_page(lines.filter(|line| !is_mostly_utf8(line)));
            (*legacy.encode(&read).0 == original[mark..]).then(|| legacy.encode(text).0.into_owned())?
        }
    };
    Some([&original[..mark], &body].concat())
}

/// UTF-16 of either order, or else UTF-8; and the length of its byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or((unmarked_encoding(bytes), 0))
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > head.len() / 8 && odd > 4 * even => UTF_16LE,
        (even, odd) if even > head.len() / 8 && even > 4 * odd => UTF_16BE,
        _ => UTF_8,
    }
}

/// One line pasted from an old editor must not turn every `θ` in the file into two other letters.
fn by_line(bytes: &[u8]) -> String {
    let lines = || bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
    let (legacy, mut text) =
        (code_page(lines().filter(|line| !is_mostly_utf8(line))), String::with_capacity(bytes.len()));
    for line in lines() {
        if is_mostly_utf8(line) {
            for chunk in line.utf8_chunks() {
                text.extend([chunk.valid(), &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]);
            }
        } else {
            text.push_str(&legacy.decode_without_bom_handling(line).0);
        }
    }
    text
}

fn is_mostly_utf8(line: &[u8]) -> bool {
    let stray: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let wide = || line.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    stray == 0 || wide() > 2 * stray
}

/// A lone `°` or `µ` is too little to guess from, so only whole words outside ASCII bring in another code page.
fn code_page<'a>(lines: impl Iterator<Item = &'a [u8]>) -> &'static Encoding {
    const NO_BREAK_SPACE: u8 = 0xA0;
    const MOST_LINES: usize = 200;
    let (mut detector, mut has_words) = (EncodingDetector::new(Iso2022JpDetection::Deny), false);
    for line in lines.take(MOST_LINES) {
        detector.feed(line, false);
        has_words |= line.windows(4).any(|run| run.iter().all(|&byte| !byte.is_ascii() && byte != NO_BREAK_SPACE));
    }
    if has_words { detector.guess(None, Utf8Detection::Deny) } else { WINDOWS_1252 }
}
