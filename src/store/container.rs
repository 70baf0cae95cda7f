//! The envelope of checkpoints and models:
//!
//! ```text
//! lightons <kind> <version>\n
//! <a line of JSON>\n
//! <state: little-endian 8-byte numbers>
//! <XXH3-64 of all the above, little-endian>
//! ```

use crate::error::{Context, bad_input};
use crate::{Error, Result, StateReader, StateWriter};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::Xxh3;

pub struct Format {
    pub name: &'static str,
    pub version: u32,
    /// What to do about a damaged file.
    pub remedy: &'static str,
}

/// Hashes what passes through it.
pub struct Hashing<W> {
    pub inner: W,
    pub hash: Xxh3,
    pub length: u64,
}

impl<W> Hashing<W> {
    pub fn new(inner: W) -> Self {
        Self { inner, hash: Xxh3::new(), length: 0 }
    }
}

impl Hashing<io::Sink> {
    /// The hash and length of all that `source` holds.
    pub fn of(mut source: impl Read) -> io::Result<Self> {
        let mut hashing = Self::new(io::sink());
        io::copy(&mut source, &mut hashing).map(|_| hashing)
    }
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hash.update(&bytes[..written]);
        self.length += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}

/// A file whose kind, version and checksum are right, placed at its state.
pub struct Opened {
    format: &'static Format,
    path: PathBuf,
    body: io::Take<BufReader<File>>,
}

impl Format {
    pub fn write(
        &self,
        file: &mut dyn Write,
        header: &impl Serialize,
        save: impl FnOnce(&mut StateWriter<'_>) -> Result<()>,
    ) -> io::Result<()> {
        let mut buffered = BufWriter::with_capacity(1 << 16, Hashing::new(file));
        writeln!(buffered, "lightons {} {}", self.name, self.version)?;
        serde_json::to_writer(&mut buffered, header)?;
        writeln!(buffered)?;
        save(&mut StateWriter::new(&mut buffered)).map_err(io::Error::other)?;
        let Hashing { inner, hash, .. } =
            buffered.into_inner().map_err(io::IntoInnerError::into_error)?;
        inner.write_all(&hash.digest().to_le_bytes())
    }

    /// The version that a file of this kind declares.
    pub fn version_of(&self, file: &mut impl BufRead) -> Option<u32> {
        let mut line = String::new();
        file.take(64).read_line(&mut line).ok()?;
        line.strip_prefix(&format!("lightons {} ", self.name))?.trim_end().parse().ok()
    }

    pub fn damaged(&self, path: &Path) -> Error {
        bad_input!("{} is a truncated or damaged {}; {}", path.display(), self.name, self.remedy)
    }

    pub fn open<H: DeserializeOwned>(&'static self, path: &Path) -> Result<(H, Opened)> {
        let mut file = BufReader::with_capacity(1 << 16, File::open(path).reading(path)?);
        match self.version_of(&mut file) {
            None => {
                return Err(bad_input!(
                    "{} is not a lightons {} file; {}",
                    path.display(),
                    self.name,
                    self.remedy
                ));
            }
            Some(version) if version > self.version => {
                return Err(super::manifest::too_new(path, version));
            }
            Some(_) => {}
        }
        let read = || -> io::Result<_> {
            let (length, mut stored) = (file.get_ref().metadata()?.len().saturating_sub(8), [0; 8]);
            file.rewind()?;
            let digest = Hashing::of((&mut file).take(length))?.hash.digest();
            file.read_exact(&mut stored)?;
            if digest != u64::from_le_bytes(stored) {
                return Err(io::ErrorKind::InvalidData.into());
            }
            file.rewind()?;
            let (mut body, mut header) = (file.take(length), Vec::new());
            body.skip_until(b'\n')?;
            body.read_until(b'\n', &mut header)?;
            Ok((serde_json::from_slice(&header)?, Opened { format: self, path: path.into(), body }))
        };
        read().map_err(|_| self.damaged(path))
    }
}

impl Opened {
    /// Gives the state to `restore`, which must take all of it.
    pub fn restore(
        mut self,
        dimension: usize,
        restore: impl FnOnce(&mut StateReader<'_>) -> Result<()>,
    ) -> Result<()> {
        match restore(&mut StateReader::new(&mut self.body, dimension)) {
            Ok(()) if self.body.limit() == 0 => Ok(()),
            _ => Err(self.format.damaged(&self.path)),
        }
    }
}
