//! Writing files so that a failure leaves the old contents whole.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16LE};

use super::{decode, unreadable};
use crate::base::error::{Error, Result};

/// Writes a temporary file beside `path`, and then renames it. A link is followed, not replaced.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let existing = target.metadata().ok();
        if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
            return Err(std::io::Error::other("it is not a regular file"));
        }
        let folder = target
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let mut file =
            tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        if let Some(metadata) = existing {
            file.as_file().set_permissions(metadata.permissions())?;
        }
        file.write_all(bytes)?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}

/// Replaces ranges of a file's lines, counted from 0 and given in order, by ASCII lines.
/// The rest keeps its bytes, and the new lines take the file's encoding and line ends.
pub fn replace_lines(path: &Path, edits: &[(Range<usize>, Vec<String>)]) -> Result<()> {
    let bytes =
        std::fs::read(path).map_err(|error| unreadable(&path.display().to_string(), &error))?;
    let wide = Encoding::for_bom(&bytes)
        .map(|(encoding, _)| encoding)
        .filter(|&encoding| encoding != UTF_8);
    let narrow = wide.map_or_else(
        || bytes.clone(),
        |encoding| encoding.decode_without_bom_handling(&bytes).0.as_bytes().into(),
    );

    let mut lines: Vec<Vec<u8>> = decode::lines(&narrow).map(Into::into).collect();
    let ending = |line: &[u8]| {
        [&b"\r\n"[..], b"\n", b"\r"].into_iter().find(|ending| line.ends_with(ending))
    };
    let newline = lines.first().and_then(|line| ending(line)).unwrap_or(b"\n");
    if let Some(last) = lines.last_mut().filter(|last| ending(last).is_none()) {
        last.extend(newline);
    }
    for (range, new) in edits.iter().rev() {
        let range = range.start.min(lines.len())..range.end.min(lines.len());
        lines.splice(range, new.iter().map(|line| [line.as_bytes(), newline].concat()));
    }

    let mut edited = lines.concat();
    if let Some(encoding) = wide {
        let to_bytes = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        edited = String::from_utf8_lossy(&edited).encode_utf16().flat_map(to_bytes).collect();
    }
    write_atomically(path, &edited)
}
