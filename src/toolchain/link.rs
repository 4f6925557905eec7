//! Builds the linker's command line as gcc would, and runs it.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Toolchain, find_file_in};
use crate::command_line::{Libraries, LinkOptions, Options, Product};
use crate::error::{Error, Result};
use crate::system::output;
use crate::system::temporary::TemporaryFolder;
use crate::system::tool::{self, Tracing};
use crate::timing;

/// Past this many bytes, inputs go in a response file. The kernel allows at least 128 KiB in all.
const ARGUMENT_BYTES_LIMIT: usize = 100_000;

/// Links `inputs`, which are objects and linker options in the user's order, into `destination`.
pub(crate) fn link(
    options: &Options,
    inputs: &[OsString],
    destination: &Path,
    folder: &TemporaryFolder,
) -> Result {
    let produce = |staged: &Path| {
        tool::run("linker", &mut linker(options, inputs, staged, folder)?, options.tracing)?;
        let rule = dependency_file(inputs).filter(|_| options.tracing != Tracing::DryRun);
        rule.map_or(Ok(()), |rule| retarget(rule, staged, destination))
    };
    timing::measure("linker", || output::write_with(destination, produce))
}

fn linker(
    options: &Options,
    inputs: &[OsString],
    output: &Path,
    folder: &TemporaryFolder,
) -> Result<Command> {
    let toolchain = Toolchain::new(options);
    let link = &options.link;
    let system_folders = toolchain.library_folders();
    let mut linker = toolchain.tool(&link.linker)?;
    let (opening, closing) = start_files(&toolchain, link, &system_folders)?;

    linker.args(toolchain.sysroot.map(|root| joined("--sysroot=", root)));
    linker.args(toolchain.platform.linker_options);
    linker.args(product_options(link, toolchain.platform.dynamic_linker));
    linker.arg("-o").arg(output).args(opening);
    linker.args(link.folders.iter().chain(&system_folders).map(|folder| joined("-L", folder)));
    if inputs.iter().map(|input| input.len() + 1).sum::<usize>() > ARGUMENT_BYTES_LIMIT {
        linker.arg(response_file(inputs, folder)?);
    } else {
        linker.args(inputs);
    }
    linker.args(default_libraries(link)).args(closing);
    Ok(linker)
}

/// Where `--dependency-file` tells the linker to write a rule for make.
fn dependency_file(inputs: &[OsString]) -> Option<&Path> {
    inputs.iter().enumerate().rev().find_map(|(at, input)| {
        match input.as_bytes().strip_prefix(b"--dependency-file")? {
            [] => inputs.get(at + 1).map(Path::new),
            joined => Some(Path::new(OsStr::from_bytes(joined.strip_prefix(b"=")?))),
        }
    })
}

/// The linker's rule names the file that it wrote, which is about to be moved.
fn retarget(rule: &Path, staged: &Path, destination: &Path) -> Result {
    let text = fs::read(rule).map_err(|cause| Error::file("read", rule, &cause))?;
    let rest = text.strip_prefix(staged.as_os_str().as_bytes());
    rest.map_or(Ok(()), |rest| output::write(rule, &[destination.as_os_str().as_bytes(), rest].concat()))
}

fn joined(option: &str, path: &Path) -> OsString {
    OsString::from_iter([OsStr::new(option), path.as_os_str()])
}

fn is_position_independent(link: &LinkOptions) -> bool {
    match link.libraries {
        _ if link.product == Product::SharedLibrary => true,
        Libraries::Shared => link.pie,
        Libraries::Static => false,
        Libraries::StaticPie => true,
    }
}

fn product_options(link: &LinkOptions, dynamic_linker: &'static str) -> Vec<&'static str> {
    let mut options = vec!["--build-id", "--eh-frame-hdr", "--hash-style=gnu", "--as-needed"];
    match (link.product, link.libraries) {
        (Product::Relocatable, _) => return vec!["-r"],
        (Product::SharedLibrary, _) => options.push("-shared"),
        (Product::Executable, Libraries::Shared) => options.extend(["-dynamic-linker", dynamic_linker]),
        (Product::Executable, Libraries::Static) => {}
        (Product::Executable, Libraries::StaticPie) => options.extend(["--no-dynamic-linker", "-z", "text"]),
    }
    options.extend((link.libraries != Libraries::Shared).then_some("-static"));
    options.extend((link.product == Product::Executable && is_position_independent(link)).then_some("-pie"));
    options
}

/// The objects that go before the inputs, and those that go after.
fn start_files(
    toolchain: &Toolchain,
    link: &LinkOptions,
    folders: &[PathBuf],
) -> Result<(Vec<PathBuf>, Vec<PathBuf>)> {
    if !link.start_files || link.product == Product::Relocatable {
        return Ok((Vec::new(), Vec::new()));
    }
    let (entry, begin, end) = match (link.libraries, is_position_independent(link)) {
        (Libraries::Shared, true) => ("Scrt1.o", "crtbeginS.o", "crtendS.o"),
        (Libraries::Shared, false) => ("crt1.o", "crtbegin.o", "crtend.o"),
        (Libraries::Static | Libraries::StaticPie, true) => ("rcrt1.o", "crtbeginS.o", "crtendS.o"),
        (Libraries::Static | Libraries::StaticPie, false) => ("crt1.o", "crtbeginT.o", "crtend.o"),
    };
    let find = |name: &str, package: String| {
        find_file_in(folders, name).ok_or_else(|| toolchain.missing(&format!("'{name}'"), &package))
    };
    let of_libc = |name| find(name, toolchain.libc_package());
    let of_gcc = |name| find(name, toolchain.package("gcc"));

    let entry = (link.product == Product::Executable).then(|| of_libc(entry)).transpose()?;
    // RISC-V needs no `.init` section, so its C library may come without the two files that frame it.
    let opening = entry.into_iter().chain(find_file_in(folders, "crti.o")).chain([of_gcc(begin)?]);
    let closing = [of_gcc(end)?].into_iter().chain(find_file_in(folders, "crtn.o"));
    Ok((opening.collect(), closing.collect()))
}

fn default_libraries(link: &LinkOptions) -> Vec<&'static str> {
    if !link.default_libraries || link.product == Product::Relocatable {
        return Vec::new();
    }
    let libc: &[&str] = if link.pthread { &["-lpthread", "-lc"] } else { &["-lc"] };
    if link.libraries != Libraries::Shared || link.static_libgcc {
        return [&["--start-group", "-lgcc", "-lgcc_eh"], libc, &["--end-group"]].concat();
    }
    let libgcc: &[&str] = match link.shared_libgcc {
        true => &["-lgcc_s", "-lgcc"],
        false => &["-lgcc", "--push-state", "--as-needed", "-lgcc_s", "--pop-state"],
    };
    [libgcc, libc, &["-lgcc"]].concat()
}

fn response_file(inputs: &[OsString], folder: &TemporaryFolder) -> Result<OsString> {
    let mut text = Vec::new();
    for input in inputs {
        for &byte in input.as_bytes() {
            text.extend((byte.is_ascii_whitespace() || b"\\'\"".contains(&byte)).then_some(b'\\'));
            text.push(byte);
        }
        text.push(b'\n');
    }
    let path = folder.join("inputs");
    fs::write(&path, text).map_err(|cause| Error::file("write", &path, &cause))?;
    Ok(joined("@", &path))
}
