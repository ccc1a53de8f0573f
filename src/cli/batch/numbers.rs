//! Numbers as spreadsheets write them: with a decimal point or comma, and perhaps with groups of thousands.

use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Mark {
    Point,
    Comma,
}

/// What is known of a table's decimal mark.
#[derive(Clone, Copy)]
pub enum Decimals {
    /// By the user, so that the other mark groups thousands.
    Stated(Mark),
    Likely(Mark),
    Unknown,
}

/// Between digits these only ever group thousands.
const GROUPERS: [char; 5] = [' ', '\u{A0}', '\u{202F}', '\'', '’'];

impl Decimals {
    /// By the cells that leave no doubt; without any, by what is usual with this separator.
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, separator: u8) -> Decimals {
        let seen: Vec<Mark> = cells
            .filter_map(|cell| certain_mark(split(cell).0))
            .collect();
        match [Mark::Point, Mark::Comma].map(|mark| seen.contains(&mark)) {
            [true, true] => Decimals::Unknown,
            [false, true] => Decimals::Likely(Mark::Comma),
            [false, false] if separator == b';' => Decimals::Likely(Mark::Comma),
            [_, false] => Decimals::Likely(Mark::Point),
        }
    }

    /// The cell with its leading number as the language writes it. The error says why that number is in doubt.
    pub fn plain(self, cell: &str) -> Result<String, &'static str> {
        let (digits, rest) = split(cell);
        let only = [Mark::Point, Mark::Comma]
            .into_iter()
            .find(|mark| digits.contains(mark.character()));
        let mark = match (
            certain_mark(digits).or(only.is_none().then_some(Mark::Point)),
            self,
        ) {
            (Some(mark), _) | (None, Decimals::Stated(mark)) => mark,
            (None, Decimals::Likely(mark)) if only == Some(mark) => mark,
            (None, _) => {
                return Err(
                    "it could hold decimals or thousands; pass --decimal point or --decimal comma",
                );
            }
        };
        let (whole, fraction) = digits.split_once(mark.character()).unwrap_or((digits, ""));
        let mut groups = whole.split(|c: char| !c.is_ascii_digit());
        let is_grouped = groups
            .next()
            .is_some_and(|first| first == whole || (1..=3).contains(&first.len()));
        if !is_grouped
            || groups.any(|group| group.len() != 3)
            || !fraction.bytes().all(|byte| byte.is_ascii_digit())
        {
            // Such as `1 1/2`; the language will say what is wrong with it.
            return Ok(cell.to_owned());
        }
        let (sign, whole) = (
            &cell[..cell.len() - digits.len() - rest.len()],
            whole.replace(|c: char| !c.is_ascii_digit(), ""),
        );
        let point = if fraction.is_empty() { "" } else { "." };
        Ok(format!(
            "{}{whole}{point}{fraction}{rest}",
            sign.replace('−', "-")
        ))
    }
}

impl Mark {
    fn character(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }
}

/// The leading number's digits and marks, without its sign, and what follows them.
fn split(cell: &str) -> (&str, &str) {
    let unsigned = cell.strip_prefix(['-', '+', '−']).unwrap_or(cell);
    let end = unsigned
        .find(|c: char| !(c.is_ascii_digit() || matches!(c, '.' | ',') || GROUPERS.contains(&c)));
    unsigned.split_at(
        unsigned[..end.unwrap_or(unsigned.len())]
            .trim_end_matches(|c: char| !c.is_ascii_digit())
            .len(),
    )
}

/// `None` if there is no mark, or just one that three digits follow.
fn certain_mark(digits: &str) -> Option<Mark> {
    let place = digits.rfind(['.', ','])?;
    let (whole, [last, other]) = (
        &digits[..place],
        if digits[place..].starts_with('.') {
            [Mark::Point, Mark::Comma]
        } else {
            [Mark::Comma, Mark::Point]
        },
    );
    let could_group =
        digits.len() - place == 4 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    if whole.contains(last.character()) {
        Some(other)
    } else {
        (!could_group).then_some(last)
    }
}
