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
        let mark = self.mark_in(digits).ok_or(
            "it could hold decimals or thousands; pass --decimal point or --decimal comma",
        )?;
        let (whole, fraction) = digits.split_once(mark.character()).unwrap_or((digits, ""));
        if !is_grouped_in_threes(whole) || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
            // Such as `1 1/2`; the language will say what is wrong with it.
            return Ok(cell.to_owned());
        }
        let sign = cell[..cell.len() - digits.len() - rest.len()].replace('−', "-");
        let whole = whole.replace(|c: char| !c.is_ascii_digit(), "");
        let point = if fraction.is_empty() { "" } else { "." };
        Ok(format!("{sign}{whole}{point}{fraction}{rest}"))
    }

    /// The decimal mark of one number. `1,250` is read as decimals if the table likely has a decimal
    /// comma, but as thousands only if the user says so: a wrong guess is off a thousandfold.
    fn mark_in(self, digits: &str) -> Option<Mark> {
        let mut marks = [Mark::Point, Mark::Comma].into_iter();
        let Some(written) = marks.find(|mark| digits.contains(mark.character())) else {
            return Some(Mark::Point);
        };
        match (certain_mark(digits), self) {
            (Some(mark), _) | (None, Decimals::Stated(mark)) => Some(mark),
            (None, Decimals::Likely(mark)) if mark == written => Some(mark),
            (None, _) => None,
        }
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
    let is_of_number =
        |c: char| c.is_ascii_digit() || matches!(c, '.' | ',') || GROUPERS.contains(&c);
    let end = unsigned
        .find(|c| !is_of_number(c))
        .unwrap_or(unsigned.len());
    let digits = unsigned[..end].trim_end_matches(|c: char| !c.is_ascii_digit());
    unsigned.split_at(digits.len())
}

/// Whether the digits stand in one run, or in groups of thousands.
fn is_grouped_in_threes(whole: &str) -> bool {
    let mut groups = whole.split(|c: char| !c.is_ascii_digit());
    let first = groups.next().unwrap_or_default();
    (first == whole || (1..=3).contains(&first.len())) && groups.all(|group| group.len() == 3)
}

/// The decimal mark, if the number itself shows it. `None` if it has no mark, or just one that three
/// digits follow.
fn certain_mark(digits: &str) -> Option<Mark> {
    let (whole, from_mark) = digits.split_at(digits.rfind(['.', ','])?);
    let [last, other] = if from_mark.starts_with('.') {
        [Mark::Point, Mark::Comma]
    } else {
        [Mark::Comma, Mark::Point]
    };
    // A mark that stands twice groups thousands.
    if whole.contains(last.character()) {
        return Some(other);
    }
    let could_group =
        from_mark.len() == 4 && (1..=3).contains(&whole.len()) && !whole.starts_with('0');
    (!could_group).then_some(last)
}
