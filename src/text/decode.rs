//! Turns bytes, as editors save them, into text.
//!
//! A file does not say what its encoding is, so that is guessed, in this order:
//!
//! 1. A byte-order mark settles it. Without one, a zero in every other byte means UTF-16.
//! 2. Valid UTF-8 is UTF-8.
//! 3. Otherwise each line that is not mostly UTF-8 is in an old code page, such as Windows-1251 or
//!    Shift-JIS, which `chardetng` guesses from those lines. With too little to guess from, it is
//!    Windows-1252.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Bytes in which to look for the zeros of UTF-16. Any file shows them within its first lines.
const SNIFFED_BYTES: usize = 4096;
/// UTF-16 has a zero in one of this many bytes at least. Pure ASCII has one in two, so this leaves
/// room for comments in another script. Empirical.
const BYTES_PER_ZERO: usize = 8;
/// And so many times more of them at odd offsets than at even ones, or the reverse, which binary
/// files do not. Empirical.
const ZERO_IMBALANCE: usize = 4;
/// A line is UTF-8 with some stray bytes if it has more than this many valid characters beyond
/// ASCII for each. Text in a code page forms a few such characters by chance. Empirical.
const VALID_PER_STRAY: usize = 2;
/// Lines from which the code page is guessed, which bounds the time for a large file.
const MOST_SAMPLED_LINES: usize = 200;
/// So many bytes beyond ASCII in a row are taken for a word. [`is_part_of_a_word`] counts on four.
const WORD_BYTES: usize = 4;

/// Reads UTF-8, UTF-16 or an old code page and drops a byte-order mark. The error says why the
/// bytes are none of these.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err("the file is saved as UTF-32");
    }
    let (encoding, mark) = encoding_of(bytes);
    let bytes = &bytes[mark..];
    let text = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => text.into_owned(),
        None if encoding == UTF_8 => by_line(bytes, code_page(bytes).unwrap_or(WINDOWS_1252)),
        None => return Err("the file looks like UTF-16, but is cut short or damaged"),
    };
    if text.contains('\0') {
        Err("the file holds zero bytes, so it is not text")
    } else {
        Ok(text)
    }
}

/// Reads UTF-8 or an old code page as [`decode`] does, for a text that comes as blocks of whole
/// lines.
#[derive(Default)]
pub struct BlockDecoder {
    /// Settled by the first block with enough to guess from.
    code_page: Option<&'static Encoding>,
    /// Whether even a line that is valid UTF-8 is in the code page, as one with a short Chinese
    /// word may be by chance.
    is_throughout: bool,
}

impl BlockDecoder {
    /// The text, and the code page if a wrong guess at it would have changed a letter.
    pub fn decode(&mut self, block: &[u8]) -> (String, Option<&'static Encoding>) {
        if let (Ok(text), false) = (str::from_utf8(block), self.is_throughout) {
            return (text.to_owned(), None);
        }
        if self.code_page.is_none() {
            self.code_page = code_page(block);
            self.is_throughout = self.code_page.is_some_and(|page| page != WINDOWS_1252)
                && !has_mostly_utf8_lines(block);
        }
        let legacy = self.code_page.unwrap_or(WINDOWS_1252);
        let text = match self.is_throughout {
            true => legacy.decode_without_bom_handling(block).0.into_owned(),
            false => by_line(block, legacy),
        };
        // The no-break space, `°`, `±` and `µ` are the same in the Windows code pages of all
        // alphabets.
        let mut stray = block.utf8_chunks().flat_map(|chunk| chunk.invalid());
        let is_certain =
            legacy == WINDOWS_1252 && stray.all(|byte| matches!(byte, 0xA0 | 0xB0 | 0xB1 | 0xB5));
        (text, (!is_certain).then_some(legacy))
    }
}

/// `text` in the encoding that `original` was read in. `None` if that is a mixture, which cannot be
/// written again.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = encoding_of(original);
    let body = match encoding {
        _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ if str::from_utf8(original).is_ok() => text.as_bytes().to_vec(),
        _ => {
            let legacy = code_page(original).unwrap_or(WINDOWS_1252);
            let old_text = decode(original).ok()?;
            // A mixture does not come back as the same bytes.
            if *legacy.encode(&old_text).0 != original[mark..] {
                return None;
            }
            legacy.encode(text).0.into_owned()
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
    let head = &bytes[..bytes.len().min(SNIFFED_BYTES)];
    let zeros = |first: usize| {
        head.iter()
            .skip(first)
            .step_by(2)
            .filter(|&&byte| byte == 0)
            .count()
    };
    let prevails = |these: usize, others: usize| {
        these > head.len() / BYTES_PER_ZERO && these > ZERO_IMBALANCE * others
    };
    match (zeros(0), zeros(1)) {
        (even, odd) if prevails(odd, even) => UTF_16LE,
        (even, odd) if prevails(even, odd) => UTF_16BE,
        _ => UTF_8,
    }
}

/// Decodes each line on its own, as UTF-8 or as `legacy`. One line pasted from an old editor must
/// not turn every `θ` in the file into two other letters.
fn by_line(bytes: &[u8], legacy: &'static Encoding) -> String {
    let mut text = String::with_capacity(bytes.len());
    for line in byte_lines(bytes) {
        if is_mostly_utf8(line) {
            for chunk in line.utf8_chunks() {
                text.extend([
                    chunk.valid(),
                    &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0,
                ]);
            }
        } else {
            text.push_str(&legacy.decode_without_bom_handling(line).0);
        }
    }
    text
}

/// With their line ends, whose bytes are part of no other character in any of the code pages.
fn byte_lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'))
}

/// Whether more than half of the lines that go beyond ASCII are valid UTF-8.
fn has_mostly_utf8_lines(block: &[u8]) -> bool {
    let beyond_ascii = || byte_lines(block).filter(|line| !line.is_ascii());
    let in_utf8 = beyond_ascii().filter(|line| str::from_utf8(line).is_ok());
    2 * in_utf8.count() > beyond_ascii().count()
}

fn is_mostly_utf8(line: &[u8]) -> bool {
    let stray: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let wide = || {
        line.utf8_chunks()
            .flat_map(|chunk| chunk.valid().chars())
            .filter(|c| !c.is_ascii())
            .count()
    };
    stray == 0 || wide() > VALID_PER_STRAY * stray
}

/// The code page of the lines that are not UTF-8. `None` without a whole word outside ASCII, since
/// a lone `°` or `µ` is too little to guess from.
fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let (mut detector, mut has_words) = (EncodingDetector::new(Iso2022JpDetection::Deny), false);
    for line in byte_lines(bytes)
        .filter(|line| !is_mostly_utf8(line))
        .take(MOST_SAMPLED_LINES)
    {
        detector.feed(line, false);
        has_words |= line.windows(WORD_BYTES).any(is_part_of_a_word);
    }
    has_words.then(|| detector.guess(None, Utf8Detection::Deny))
}

fn is_part_of_a_word(run: &[u8]) -> bool {
    const NO_BREAK_SPACE: u8 = 0xA0;
    // In Shift-JIS the second byte of a kana may be an ASCII letter.
    let is_two_kana = matches!(run, [0x81..=0x83, 0x40..=0xFC, 0x81..=0x83, 0x40..=0xFC]);
    is_two_kana
        || run
            .iter()
            .all(|&byte| !byte.is_ascii() && byte != NO_BREAK_SPACE)
}
