//! Writing files so that a failure leaves the old contents whole.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16LE};

use super::{decode, unreadable};
use crate::base::error::{Error, Result};

/// Writes a temporary file beside `path`, and then renames it. A link is followed, not replaced.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    write_and_rename(path, bytes)
        .map_err(|error| Error::new(format!("cannot write {}: {error}", path.display())))
}

fn write_and_rename(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let existing = target.metadata().ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };
    // `create_new` gives the permissions of any new file. Those of `tempfile` let only the owner
    // read.
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(&target).map_err(|failure| failure.error)?;
    Ok(())
}

/// Replaces ranges of a file's lines, counted from 0 and given in order, by ASCII lines.
/// The rest keeps its bytes, and the new lines take the file's encoding and line ends.
pub fn replace_lines(path: &Path, edits: &[(Range<usize>, Vec<String>)]) -> Result<()> {
    let bytes =
        std::fs::read(path).map_err(|error| unreadable(&path.display().to_string(), &error))?;
    let edited = match Encoding::for_bom(&bytes) {
        // UTF-16 is edited as UTF-8. Its byte-order mark goes there and back as a character.
        Some((utf16, _)) if utf16 != UTF_8 => {
            let (text, _) = utf16.decode_without_bom_handling(&bytes);
            let edited = splice_lines(text.as_bytes(), edits);
            let to_bytes = if utf16 == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            String::from_utf8_lossy(&edited).encode_utf16().flat_map(to_bytes).collect()
        }
        // ASCII is the same in UTF-8 and in Windows-1251, so these need no decoding.
        _ => splice_lines(&bytes, edits),
    };
    write_atomically(path, &edited)
}

/// Applies the `edits` of [`replace_lines`] to bytes in an encoding that extends ASCII.
fn splice_lines(bytes: &[u8], edits: &[(Range<usize>, Vec<String>)]) -> Vec<u8> {
    let mut lines: Vec<Vec<u8>> = decode::lines(bytes).map(Into::into).collect();
    let newline = lines.first().and_then(|line| line_ending(line)).unwrap_or(b"\n");
    if let Some(last) = lines.last_mut()
        && line_ending(last).is_none()
    {
        last.extend(newline);
    }
    // The last edit is made first, so that the line numbers of the others still hold.
    for (range, new) in edits.iter().rev() {
        let range = range.start.min(lines.len())..range.end.min(lines.len());
        lines.splice(range, new.iter().map(|line| [line.as_bytes(), newline].concat()));
    }
    lines.concat()
}

fn line_ending(line: &[u8]) -> Option<&'static [u8]> {
    let endings: [&[u8]; 3] = [b"\r\n", b"\n", b"\r"];
    endings.into_iter().find(|ending| line.ends_with(ending))
}
