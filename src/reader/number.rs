//! Numbers as people write them.

const MISSING_WORDS: [&str; 6] = ["", "?", "na", "n/a", "#n/a", "null"];

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Number(f64),
    Missing,
    /// NaN, an infinity, or a number too large to hold.
    NotFinite,
    /// A number whose comma or point could be a decimal mark or a thousands separator.
    Ambiguous,
    Text,
}

/// Reads cells, with the file's decimal mark as far as it is known.
#[derive(Clone, Copy, Default)]
pub struct CellParser {
    mark: Option<char>,
    /// The user named the mark, so the other one may group thousands.
    stated: bool,
}

/// Reads a number as Rust writes one.
fn parse_plain(text: &str) -> Option<Cell> {
    let value: f64 = text.parse().ok()?;
    Some(if value.is_finite() { Cell::Number(value) } else { Cell::NotFinite })
}

/// Whether `whole` is digits in threes, as in `1,234,567`.
fn is_grouped(whole: &str, separator: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(separator);
    let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().is_some_and(|group| {
        (1..=3).contains(&group.len()) && digits(group) && !group.starts_with('0')
    });
    first && whole.contains(separator) && groups.all(|group| group.len() == 3 && digits(group))
}

/// Reads `text` with this decimal mark.
/// The other mark groups thousands if `stated`, or beside the mark.
fn parse_with(text: &str, mark: char, stated: bool) -> Option<Cell> {
    let text = text.replace('\u{2212}', "-").replace(['\u{a0}', '\u{202f}'], " ");
    let (whole, fraction) = match text.split_once(mark) {
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (text.as_str(), None),
    };
    let other = if mark == '.' { ',' } else { '.' };
    let separator = [other, ' ', '\''].into_iter().find(|&separator| whole.contains(separator));
    let digits = match separator {
        None => whole.to_owned(),
        Some(separator)
            if is_grouped(whole, separator)
                && (separator != other || stated || fraction.is_some()) =>
        {
            whole.replace(separator, "")
        }
        Some(_) => return None,
    };
    match fraction {
        Some("") => None,
        Some(fraction) => parse_plain(&format!("{digits}.{fraction}")),
        None => parse_plain(&digits),
    }
}

impl CellParser {
    pub fn stated(mark: char) -> Self {
        Self { mark: Some(mark), stated: true }
    }

    /// Takes the mark from the first cell that can be read only one way. Failing that, a
    /// point is decimal, and so is a comma if `semicolons` separate the cells.
    pub fn infer<'a>(cells: impl Iterator<Item = &'a str>, semicolons: bool) -> Self {
        let mut likely = None;
        for text in cells {
            match ['.', ','].map(|mark| parse_with(text, mark, true).is_some()) {
                [true, false] => return Self { mark: Some('.'), stated: false },
                [false, true] => return Self { mark: Some(','), stated: false },
                [true, true] if text.contains('.') => likely = Some('.'),
                [true, true] if text.contains(',') && semicolons => likely = likely.or(Some(',')),
                _ => {}
            }
        }
        Self { mark: likely, stated: false }
    }

    /// Reads a trimmed cell. The first one with a clear decimal mark settles the file's.
    #[inline]
    pub fn read(&mut self, text: &str) -> Cell {
        if (self.mark == Some('.') || !text.contains('.'))
            && let Some(cell) = parse_plain(text)
        {
            return cell;
        }
        self.read_unusual(text)
    }

    fn read_unusual(&mut self, text: &str) -> Cell {
        if MISSING_WORDS.iter().any(|word| text.eq_ignore_ascii_case(word)) {
            return Cell::Missing;
        }
        if self.mark.is_none() {
            *self = Self::infer([text].into_iter(), false);
        }
        match parse_with(text, self.mark.unwrap_or('.'), self.stated) {
            Some(cell) => cell,
            None if looks_numeric(text) => Cell::Ambiguous,
            None => Cell::Text,
        }
    }
}

/// Whether `text` is a number with either decimal mark.
pub fn looks_numeric(text: &str) -> bool {
    parse_plain(text).is_some()
        || ['.', ','].into_iter().any(|mark| parse_with(text, mark, true).is_some())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(sample: &[&str], semicolons: bool, text: &str) -> Cell {
        CellParser::infer(sample.iter().copied(), semicolons).read(text)
    }

    #[test]
    fn a_mark_is_read_only_when_it_is_clear() {
        assert_eq!(read(&["0,5"], false, "1,234"), Cell::Number(1.234));
        assert_eq!(read(&["1,234"], true, "1,234"), Cell::Number(1.234));
        assert_eq!(read(&["1,234"], false, "1,234"), Cell::Ambiguous);
        assert_eq!(read(&["0,5"], true, "1.234"), Cell::Ambiguous);
        assert_eq!(read(&["0.5"], true, "1,5"), Cell::Ambiguous);
        assert_eq!(read(&["0,5"], true, "1.234,5"), Cell::Number(1234.5));
        assert_eq!(read(&["0.5"], false, "\u{2212}1,234.5"), Cell::Number(-1234.5));
        assert_eq!(read(&["7"], false, "2,5e-1"), Cell::Number(0.25));
        assert_eq!(CellParser::stated('.').read("1,234"), Cell::Number(1234.0));
    }

    #[test]
    fn other_cells_keep_their_kind() {
        for text in ["2020-01-02", "1.2.2020", "5%", "1,", "0x10", "1 2"] {
            assert_eq!(read(&[], false, text), Cell::Text, "{text}");
        }
        for text in ["NaN", "-inf", "1e999"] {
            assert_eq!(read(&[], false, text), Cell::NotFinite, "{text}");
        }
        assert_eq!(read(&[], false, "N/A"), Cell::Missing);
    }
}
