//! A table's bytes as a stream of text.

use std::io::{self, Read};

use encoding_rs::UTF_8;

use crate::cli::source::without_code;
use crate::text::encoding_of;

pub type Bytes = Box<dyn Read + Send>;

/// The header and the decimal mark are looked for in this much of the start.
pub const HEAD_BYTES: u64 = 1 << 18;

/// The start of the text, and all of it. UTF-16 becomes UTF-8; other bytes are decoded cell by cell.
pub fn decoded(input: Bytes) -> Result<(Vec<u8>, Bytes), String> {
    let peek = |mut input: Bytes| {
        let mut head = Vec::new();
        input.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(|error| without_code(&error))?;
        Ok::<_, String>((head.clone(), Box::new(io::Cursor::new(head).chain(input)) as Bytes))
    };
    let (head, whole) = peek(input)?;
    if head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err("it is a workbook; save the sheet as CSV".to_owned());
    }
    let encoding = Some(encoding_of(&head).0).filter(|encoding| *encoding != UTF_8);
    let mut decoder = encoding_rs_io::DecodeReaderBytesBuilder::new();
    let (head, whole) = peek(Box::new(decoder.encoding(encoding).utf8_passthru(true).strip_bom(true).build(whole)))?;
    if head.contains(&0) {
        Err("it holds zero bytes, so it is not text in UTF-8, UTF-16 or Windows-1252".to_owned())
    } else {
        Ok((head, whole))
    }
}
