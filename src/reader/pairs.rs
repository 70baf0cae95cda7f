//! A fast scan of LIBSVM's `index:value` pairs, as programs write them.
//!
//! It gives up at anything unusual or wrong, and leaves that to the careful parse.

use crate::MAX_DIMENSION;

/// A whole number of this many digits is exact as a float, and so is each of these powers.
const EXACT_DIGITS: usize = 15;
const POWERS_OF_TEN: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
const MOST_INDEX_DIGITS: usize = 9;

pub fn is_gap(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}

/// Appends the pairs of `text`. Returns whether their indices ascend, or `None` on giving up.
pub fn scan(text: &str, entries: &mut Vec<(u32, f64)>) -> Option<bool> {
    let bytes = text.as_bytes();
    let mut at = 0;
    let mut ascending = true;
    let mut least_next = 0;
    loop {
        while bytes.get(at).copied().is_some_and(is_gap) {
            at += 1;
        }
        if matches!(bytes.get(at), None | Some(b'#')) {
            return Some(ascending);
        }
        let (index, colon) = append_digits(0, bytes, at);
        let is_index =
            (1..=MOST_INDEX_DIGITS).contains(&(colon - at)) && index <= MAX_DIMENSION as u64;
        if !is_index || bytes.get(colon) != Some(&b':') {
            return None;
        }
        let (value, end) = value_at(text, colon + 1)?;
        ascending &= index >= least_next;
        least_next = index + 1;
        entries.push((index as u32, value));
        at = end;
    }
}

/// `number` with the digits from `at` on after it, and where they end. Too many wrap around.
#[inline(always)]
fn append_digits(mut number: u64, bytes: &[u8], mut at: usize) -> (u64, usize) {
    while let Some(digit @ 0..=9) = bytes.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        number = number.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    }
    (number, at)
}

/// The finite number that starts here, and where it ends.
#[inline(always)]
fn value_at(text: &str, start: usize) -> Option<(f64, usize)> {
    let bytes = text.as_bytes();
    let is_negative = bytes.get(start) == Some(&b'-');
    let first_digit = start + usize::from(is_negative);
    let (mut digits, mut end) = append_digits(0, bytes, first_digit);
    let whole_places = end - first_digit;
    let mut decimals = 0;
    if bytes.get(end) == Some(&b'.') {
        let first_decimal = end + 1;
        (digits, end) = append_digits(digits, bytes, first_decimal);
        decimals = end - first_decimal;
    }
    let mut exponent = -(decimals as i64);
    if let Some((written, after)) = exponent_at(bytes, end) {
        exponent += written;
        end = after;
    }
    let has_ended = bytes.get(end).copied().is_none_or(is_gap);
    let is_exact = has_ended && (1..=EXACT_DIGITS).contains(&(whole_places + decimals));
    let Some(power) = POWERS_OF_TEN.get(exponent.unsigned_abs() as usize).filter(|_| is_exact)
    else {
        let end = end + bytes[end..].iter().take_while(|&&byte| !is_gap(byte)).count();
        let value: f64 = text.get(start..end)?.parse().ok()?;
        return value.is_finite().then_some((value, end));
    };
    // Both numbers are exact, so their quotient or product is correctly rounded.
    let digits = digits as i64 as f64;
    let size = if exponent < 0 { digits / power } else { digits * power };
    Some((if is_negative { -size } else { size }, end))
}

/// An exponent of up to three digits, such as `e-02`, and where it ends.
#[inline(always)]
fn exponent_at(bytes: &[u8], at: usize) -> Option<(i64, usize)> {
    let (sign, first_digit) = match bytes.get(at..)? {
        [b'e' | b'E', b'-', ..] => (-1, at + 2),
        [b'e' | b'E', b'+', ..] => (1, at + 2),
        [b'e' | b'E', ..] => (1, at + 1),
        _ => return None,
    };
    let (size, end) = append_digits(0, bytes, first_digit);
    (1..=3).contains(&(end - first_digit)).then(|| (sign * size as i64, end))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn a_value_is_the_one_that_rust_reads() {
        let mut random = Random::new(1);
        for _ in 0..200_000 {
            let mut pick = |count: usize| (random.uniform() * count as f64) as usize;
            let length = pick(24);
            let mut text: String = (0..length).map(|_| char::from(b'0' + pick(10) as u8)).collect();
            for _ in 0..pick(3) {
                text.insert_str(
                    pick(text.len() + 1),
                    [".", ".", ".", "-", "+", "e", "e-"][pick(7)],
                );
            }
            let expected = text.parse().ok().filter(|value: &f64| value.is_finite());
            let found = value_at(&text, 0).map(|(value, _)| value);
            assert_eq!(found.map(f64::to_bits), expected.map(f64::to_bits), "{text}");
        }
    }

    #[test]
    fn what_is_unusual_is_left_to_the_careful_parse() {
        let scanned = |text| scan(text, &mut Vec::new());
        assert_eq!(scanned(" 0:1\t2:-0.5 # 1:1"), Some(true));
        assert_eq!(scanned("2:1 2:1"), Some(false));
        for text in ["qid:1", "1:", ":1", "1", "1:1:1", "1:1#", "1:inf", "1:é", "4294967297:1"] {
            assert_eq!(scanned(text), None, "{text}");
        }
    }
}
