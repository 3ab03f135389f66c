//! Reading text as people and spreadsheets save it, and writing files whole or not at all.

pub(crate) mod config;
pub(crate) mod number;
pub(crate) mod sheet;

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, ensure};
use encoding_rs::{Decoder, DecoderResult, UTF_8, WINDOWS_1252};
use tempfile::NamedTempFile;

use crate::terminal::RunFailed;

pub(crate) const MEGABYTE: u64 = 1 << 20;

/// Links that are followed in one path, as in Linux. Any more go in a circle.
const MAX_LINKS: usize = 40;

/// Reads at most `limit` bytes of UTF-8, or of whatever a byte-order mark declares, with every
/// line end as `\n`. Bytes that aren't UTF-8 are taken for Windows-1252, as `µ` and `°` often are.
pub(crate) fn read_text(mut source: impl Read, limit: u64) -> Result<String> {
    let mut decoder = UTF_8.new_decoder();
    let (mut text, mut bytes, mut follows_return) = (String::new(), Vec::new(), false);
    let mut total = 0;
    // A piece at a time, so that only the result is ever in memory whole.
    loop {
        bytes.clear();
        let length = source.by_ref().take(MEGABYTE).read_to_end(&mut bytes)?;
        let piece = decode(&mut decoder, &bytes);
        ensure!(!piece.contains('\0'), "it isn't text: save it as UTF-8");
        let rest = piece.strip_prefix('\n').filter(|_| follows_return).unwrap_or(&piece);
        text += &rest.replace("\r\n", "\n").replace('\r', "\n");
        follows_return = piece.ends_with('\r');
        total += length;
        check_size(total.max(text.len()), limit)?;
        if length == 0 {
            return Ok(text);
        }
    }
}

/// The next piece of a text. There are no `bytes` at its end.
fn decode(decoder: &mut Decoder, bytes: &[u8]) -> String {
    let (mut piece, mut done) = (String::new(), 0);
    loop {
        piece.reserve(decoder.max_utf8_buffer_length(bytes.len() - done).unwrap_or_default());
        let (result, read) = decoder.decode_to_string_without_replacement(
            &bytes[done..],
            &mut piece,
            bytes.is_empty(),
        );
        done += read;
        let DecoderResult::Malformed(length, after) = result else { return piece };
        let start =
            done.checked_sub(usize::from(length + after)).filter(|_| decoder.encoding() == UTF_8);
        match start.map(|start| &bytes[start..][..length.into()]) {
            Some(stray) => piece += &WINDOWS_1252.decode_without_bom_handling(stray).0,
            None => piece.push(char::REPLACEMENT_CHARACTER),
        }
        if bytes.is_empty() {
            return piece;
        }
    }
}

pub(crate) fn check_size(bytes: usize, limit: u64) -> Result<()> {
    ensure!(bytes as u64 <= limit, "it is larger than the limit of {} MB", limit / MEGABYTE);
    Ok(())
}

pub(crate) fn read_file(path: &Path, limit: u64) -> Result<String> {
    let read = || read_text(File::open(path)?, limit);
    read().with_context(|| format!("can't read {}", path.display()))
}

/// Replaces the file at `path` in one step, so that a crash leaves the old one or the new one.
pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_via(folder_of(path), path, bytes)
}

/// Like [`write()`], with the temporary file in `staging`, on the same file system.
pub(crate) fn write_via(staging: &Path, path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let write = || {
        fs::create_dir_all(folder_of(path))?;
        // A device or a link, such as /dev/stdout, must be written to and not replaced.
        if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return fs::write(path, bytes);
        }
        staged(staging, bytes.as_ref())?.persist(path).map(drop).map_err(|error| error.error)
    };
    write().with_context(|| cant_write(path))
}

/// Like [`write()`], but a file that is already there stays.
pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || match staged(folder_of(path), bytes)?.persist_noclobber(path) {
        Err(error) if error.error.kind() != io::ErrorKind::AlreadyExists => Err(error.error),
        _ => Ok(()),
    };
    write().with_context(|| cant_write(path))
}

/// Fails now if `path` couldn't be written later, when hours of work would depend on it.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    ensure!(!path.is_dir(), "{} is a folder", path.display());
    if !path.exists() {
        staged(folder_of(path), b"").with_context(|| format!("can't write {}", path.display()))?;
    }
    Ok(())
}

/// Whether writing to one path would replace the other's file, which needn't exist yet.
pub(crate) fn are_same(a: &Path, b: &Path) -> bool {
    let is_device = a.metadata().is_ok_and(|metadata| !metadata.is_file());
    let [a, b] = [a, b].map(|path| {
        let mut links = MAX_LINKS;
        let path = resolve(&std::path::absolute(path).unwrap_or(path.to_owned()), &mut links);
        path.canonicalize().unwrap_or(path)
    });
    !is_device && a == b
}

/// Follows `..` and links. Unlike `canonicalize`, it also does so where they lead to nothing yet.
fn resolve(path: &Path, links: &mut usize) -> PathBuf {
    let mut resolved = PathBuf::new();
    for step in path.components() {
        match step {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(step),
        }
        if let (Ok(target), 1..) = (resolved.read_link(), *links) {
            *links -= 1;
            resolved = resolve(&folder_of(&resolved).join(target), links);
        }
    }
    resolved
}

fn staged(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    // Opened by hand, so that it gets the usual permissions and not a temporary file's.
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn cant_write(path: &Path) -> RunFailed {
    RunFailed(format!("can't write {}", path.display()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stray_bytes_are_those_of_windows() {
        let bytes = [b"\xb5s \xe9t\xe9 1\xa0000 ", "°C\r\n".as_bytes(), b"\xe9"].concat();
        assert_eq!(read_text(&bytes[..], MEGABYTE).unwrap(), "µs été 1\u{a0}000 °C\n\u{fffd}");
    }
}
