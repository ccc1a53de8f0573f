//! A table's bytes as a stream of UTF-8.
//!
//! This comes before the text is cut into cells, since the second byte of a character in GBK or Shift-JIS may be a `|`.

use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8};

use crate::cli::print_to_stderr;
use crate::cli::source::without_code;
use crate::limits;
use crate::text::{BlockDecoder, encoding_of};

pub type Bytes = Box<dyn Read + Send>;

/// The header and the decimal mark are looked for in this much of the start.
pub const HEAD_BYTES: u64 = 1 << 18;

/// Enough lines to tell a code page by.
const BLOCK_BYTES: u64 = 1 << 18;

/// UTF-8 or a code page, which is guessed.
struct Guessing {
    input: Bytes,
    decoder: BlockDecoder,
    /// The start of a line whose end has not been read.
    unfinished: Vec<u8>,
    text: Cursor<String>,
    /// The table's name, until a guess has been warned of.
    to_warn_of: Option<String>,
}

/// The value of `--encoding`.
pub fn encoding_named(label: &str) -> Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(label.as_bytes())
        .ok_or("it takes a name such as windows-1251, gbk, shift_jis, euc-kr or utf-8".to_owned())
}

/// The start of the text, and all of it. If the table has a `name`, a guess at its code page is warned of.
pub fn decoded(
    input: Bytes,
    stated: Option<&'static Encoding>,
    name: Option<String>,
) -> Result<(Vec<u8>, Bytes), String> {
    let (head, whole) = peek(input)?;
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("it is a workbook; save the sheet as CSV".to_owned());
    }
    let known = stated.or(Some(encoding_of(&head).0).filter(|encoding| *encoding != UTF_8));
    let mut builder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let mut text: Bytes = Box::new(
        builder
            .encoding(known)
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(whole),
    );
    if known.is_none() {
        text = Box::new(Guessing {
            input: text,
            decoder: BlockDecoder::default(),
            unfinished: Vec::new(),
            text: Cursor::default(),
            to_warn_of: name.filter(|_| !head.contains(&0)),
        });
    }
    let (head, whole) = peek(text)?;
    if head.contains(&0) {
        return Err(
            "it holds zero bytes, so it is not text in UTF-8, UTF-16 or a code page".to_owned(),
        );
    }
    Ok((head, whole))
}

fn peek(mut input: Bytes) -> Result<(Vec<u8>, Bytes), String> {
    let mut head = Vec::new();
    input
        .by_ref()
        .take(HEAD_BYTES)
        .read_to_end(&mut head)
        .map_err(|error| without_code(&error))?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(input))))
}

impl Guessing {
    /// Whole lines, so that no character is cut in two. Empty at the end of the input.
    fn next_block(&mut self) -> io::Result<Vec<u8>> {
        let mut block = std::mem::take(&mut self.unfinished);
        // A line that is longer than a row may be is passed on unfinished, to be refused.
        while block.len() as u64 <= 2 * limits::TABLE_ROW_BYTES {
            if self
                .input
                .by_ref()
                .take(BLOCK_BYTES)
                .read_to_end(&mut block)?
                < BLOCK_BYTES as usize
            {
                break;
            }
            if let Some(last_end) = block.iter().rposition(|byte| matches!(byte, b'\n' | b'\r')) {
                self.unfinished = block.split_off(last_end + 1);
                break;
            }
        }
        Ok(block)
    }
}

impl Read for Guessing {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.text.position() == self.text.get_ref().len() as u64 {
            let block = self.next_block()?;
            let (text, guess) = self.decoder.decode(&block);
            self.text = Cursor::new(text);
            if let Some(code_page) = guess.map(Encoding::name)
                && let Some(name) = self.to_warn_of.take()
            {
                print_to_stderr(&format!(
                    "warning: {name} is not UTF-8, and is read as {code_page}; if that is wrong, pass --encoding\n"
                ));
            }
        }
        self.text.read(bytes)
    }
}
