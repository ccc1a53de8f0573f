//! A user's text inside ours. It may be of any length and hold any character, so it is cut short
//! and made harmless for a terminal or a page.

/// Characters of a user's text in a message: with the message around it, about one line.
const MOST_CHARACTERS: usize = 60;
/// Items of a list in a message. Nobody reads more.
const MOST_ITEMS: usize = 12;

/// In backticks, and shortened.
pub fn quoted(text: &str) -> String {
    format!("`{}`", shortened(text))
}

/// The start of the text, on one line.
pub fn shortened(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(MOST_CHARACTERS)
        .map(|c| if c.is_whitespace() { ' ' } else { printable(c) })
        .collect();
    if text.chars().nth(MOST_CHARACTERS).is_some() {
        shown + "…"
    } else {
        shown
    }
}

/// "a, b and c". A long list ends in "and 5 more".
pub fn list(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<String> = items.by_ref().take(MOST_ITEMS).collect();
    match items.count() {
        0 => {}
        more => shown.push(format!("{more} more")),
    }
    match shown.pop() {
        Some(last) if shown.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", shown.join(", ")),
        None => String::new(),
    }
}

/// Replaces what would steer a terminal: control characters, and those that change the direction
/// of writing.
pub fn printable(c: char) -> char {
    let reorders = matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    if reorders || (c.is_control() && c != '\t' && c != '\n') {
        char::REPLACEMENT_CHARACTER
    } else {
        c
    }
}

/// Safe as the content or as an attribute in HTML and XML.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars().map(printable) {
        match c {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            // XML forbids these two.
            '\u{FFFE}' | '\u{FFFF}' => safe.push(char::REPLACEMENT_CHARACTER),
            c => safe.push(c),
        }
    }
    safe
}
