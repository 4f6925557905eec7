//! Writes output files whole or not at all.
//!
//! A file is made in a private folder beside its destination and then renamed
//! into place, so a run that fails or is killed leaves the old file as it was.
//! Standard output, devices and pipes cannot be replaced, and are written to.

use std::fs::{self, Metadata, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::temporary::TemporaryFolder;
use crate::error::{Error, Result};

/// The name that means standard input or output.
pub(crate) const STANDARD_STREAM: &str = "-";

pub(crate) fn print(text: &str) -> Result {
    write(Path::new(STANDARD_STREAM), text.as_bytes())
}

pub(crate) fn write(destination: &Path, bytes: &[u8]) -> Result {
    if is_stream(destination) {
        return write_stream(destination, bytes);
    }
    replace(destination, |staged| fs::write(staged, bytes).map_err(write_error(destination)))
}

/// Has `produce` make the file at the path that it is given, and then moves that to `destination`.
pub(crate) fn write_with(destination: &Path, produce: impl FnOnce(&Path) -> Result) -> Result {
    if !is_stream(destination) {
        return replace(destination, produce);
    }
    let folder = TemporaryFolder::new()?;
    let staged = folder.join("output");
    produce(&staged)?;
    match fs::read(&staged) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        read => write_stream(destination, &read.map_err(write_error(destination))?),
    }
}

fn replace(destination: &Path, produce: impl FnOnce(&Path) -> Result) -> Result {
    let (Some(parent), Some(name)) = (destination.parent(), destination.file_name()) else {
        return Err(write_error(destination)(io::ErrorKind::InvalidFilename.into()));
    };
    let folder = TemporaryFolder::inside(parent).map_err(write_error(destination))?;
    // The name is kept because the linker records it in a shared library.
    let staged = folder.join(name);
    produce(&staged)?;
    match fs::rename(&staged, destination) {
        // A tool can succeed and write nothing, as the linker does for `-Wl,--version`.
        Err(_) if !staged.exists() => Ok(()),
        renamed => renamed.map_err(write_error(destination)),
    }
}

fn is_stream(destination: &Path) -> bool {
    // `/dev/stdout` and its kin are links that lead to an ordinary file when the shell has redirected them.
    let names_descriptor =
        (destination.starts_with("/dev") || destination.starts_with("/proc")) && destination.is_symlink();
    destination == Path::new(STANDARD_STREAM)
        || names_descriptor
        || fs::metadata(destination).is_ok_and(|metadata| !metadata.is_file())
}

fn write_stream(destination: &Path, bytes: &[u8]) -> Result {
    let written = if destination == Path::new(STANDARD_STREAM) {
        let mut stdout = io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush())
    } else {
        OpenOptions::new().append(true).open(destination).and_then(|mut stream| stream.write_all(bytes))
    };
    written.map_err(write_error(destination))
}

fn write_error(destination: &Path) -> impl Fn(io::Error) -> Error {
    let name = if destination == Path::new(STANDARD_STREAM) { Path::new("<stdout>") } else { destination };
    move |cause| Error::file("write", name, &cause)
}

/// Fails if writing `destination` would destroy one of `inputs`, under whatever name.
pub(crate) fn refuse_to_overwrite<'a>(
    destination: &Path,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result {
    let identity = |metadata: Metadata| metadata.is_file().then(|| (metadata.dev(), metadata.ino()));
    let identity_of = |path: &Path| fs::metadata(path).ok().and_then(identity);
    let Some(output) = identity_of(destination).filter(|_| destination != Path::new(STANDARD_STREAM)) else {
        return Ok(());
    };
    // The shell may have redirected standard input from the file.
    let named = |input| if input == Path::new(STANDARD_STREAM) { Path::new("/dev/stdin") } else { input };
    match inputs.into_iter().map(named).find(|input| identity_of(input) == Some(output)) {
        Some(input) => Err(format!(
            "input file '{}' is the same as output file '{}'; choose another name with '-o'",
            input.display(),
            destination.display()
        )
        .into()),
        None => Ok(()),
    }
}
