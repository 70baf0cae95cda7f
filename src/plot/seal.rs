//! A checksum inside each figure and report, by which we know it as ours and unchanged.
//!
//! It travels with the file, through a copy of the folder or a clone, as a list beside it would not.

use memchr::memmem;
use std::path::Path;
use xxhash_rust::xxh3::Xxh3;

/// The length of a PNG's signature and header chunk.
pub const PNG_HEADER: usize = 33;
const PNG_OPENING: &[u8] = b"tEXtSoftware\0lightons ";
const COMMENT_OPENING: &[u8] = b"<!-- lightons ";

/// What a file's seal says.
pub enum Seal {
    Absent,
    Broken,
    /// With the hash of the results that the file was drawn from.
    Whole(u64),
}

pub fn is_png(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "png")
}

/// `content` with a seal after its header, or after its first line.
pub fn sealed(path: &Path, content: &[u8], source: u64) -> Vec<u8> {
    let (head, rest) = content.split_at(place(path, content));
    [head, &seal(path, source, checksum(path, source, head, rest)), rest].concat()
}

pub fn inspect(path: &Path, bytes: &[u8]) -> Seal {
    let opening = if is_png(path) { PNG_OPENING } else { COMMENT_OPENING };
    let Some(start) = memmem::find(bytes, opening) else { return Seal::Absent };
    let whole = || {
        let digits = bytes[start + opening.len()..].get(..16)?;
        let source = u64::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
        let (head, tail) = bytes.split_at(place(path, bytes));
        let (found, rest) = tail.split_at_checked(seal(path, 0, 0).len())?;
        (found == seal(path, source, checksum(path, source, head, rest))).then_some(source)
    };
    whole().map_or(Seal::Broken, Seal::Whole)
}

fn place(path: &Path, bytes: &[u8]) -> usize {
    if is_png(path) {
        return PNG_HEADER.min(bytes.len());
    }
    memchr::memchr(b'\n', bytes).map_or(0, |end| end + 1)
}

/// It covers the file's name, so that a copy kept under another name is the user's.
fn checksum(path: &Path, source: u64, head: &[u8], rest: &[u8]) -> u64 {
    // Some file systems keep the case of the name that a file had first.
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut hasher = Xxh3::with_seed(source);
    for part in [name.as_bytes(), head, rest] {
        hasher.update(part);
    }
    hasher.digest()
}

/// A text chunk in a PNG, and otherwise a comment.
fn seal(path: &Path, source: u64, checksum: u64) -> Vec<u8> {
    let text = format!("{source:016x} {checksum:016x}");
    if !is_png(path) {
        return [COMMENT_OPENING, text.as_bytes(), b" -->\n"].concat();
    }
    let chunk = [PNG_OPENING, text.as_bytes()].concat();
    let length = (chunk.len() - b"tEXt".len()) as u32;
    let mut crc = flate2::Crc::new();
    crc.update(&chunk);
    [&length.to_be_bytes()[..], &chunk, &crc.sum().to_be_bytes()].concat()
}
