//! The system's part of a build: the target's headers, libraries, start files, assembler and linker.
//!
//! All are found by looking where distributions put them. No other compiler is
//! run, so Hoist works when it is itself installed as `cc`.

pub(crate) mod assemble;
pub(crate) mod link;
mod platform;

use std::env;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use hoist_middle::Target;

use crate::command_line::Options;
use crate::error::Result;
use platform::Platform;

/// Where one target's files are, given `--sysroot` and `-B`.
pub(crate) struct Toolchain<'a> {
    target: Target,
    platform: &'static Platform,
    sysroot: Option<&'a Path>,
    prefixes: &'a [PathBuf],
    native: bool,
}

impl<'a> Toolchain<'a> {
    pub(crate) fn new(options: &'a Options) -> Toolchain<'a> {
        Toolchain {
            target: options.target,
            platform: Platform::of(options.target),
            sysroot: options.sysroot.as_deref().filter(|root| *root != Path::new("/")),
            prefixes: &options.tool_prefixes,
            native: Target::host() == Some(options.target),
        }
    }

    fn triple(&self) -> &'static str {
        self.target.triple()
    }

    fn architecture(&self) -> &'static str {
        self.triple().trim_end_matches("-linux-gnu")
    }

    fn root(&self) -> &Path {
        self.sysroot.unwrap_or(Path::new("/"))
    }

    /// Those of `folders` that exist under the root, with `{}` standing for the triple.
    fn existing(&self, folders: &[&str]) -> impl Iterator<Item = PathBuf> {
        folders
            .iter()
            .map(|folder| self.root().join(folder.replace("{}", self.triple())))
            .filter(|folder| folder.is_dir())
    }

    /// The system's header folders, in the order of search.
    pub(crate) fn header_folders(&self) -> Vec<PathBuf> {
        let folders: &[&str] = if self.sysroot.is_some() {
            &["usr/local/include/{}", "usr/local/include", "usr/include/{}", "usr/include", "include"]
        } else if self.native {
            &["usr/local/include/{}", "usr/local/include", "usr/include/{}", "usr/include"]
        } else {
            &["usr/local/include/{}", "usr/{}/include", "usr/include/{}", "usr/include"]
        };
        self.existing(folders).collect()
    }

    /// What to do about it, if the C library's headers for this target are absent.
    pub(crate) fn advice_on_missing_headers(&self) -> Option<String> {
        // Unlike `stdio.h`, this one is not shared between targets.
        let present = self.header_folders().iter().any(|folder| folder.join("bits/wordsize.h").exists());
        (!present).then(|| self.missing("the C library's headers", &self.libc_package()))
    }

    /// The folders that hold start files and libraries, in the order of search.
    pub(crate) fn library_folders(&self) -> Vec<PathBuf> {
        let mut folders = self.prefixes.to_vec();
        if self.native {
            folders.extend(folders_in_variable("LIBRARY_PATH"));
        }
        folders.extend(self.gcc_folder());
        folders.extend(self.existing(&["usr/{}/lib", "lib/{}", "usr/lib/{}"]));
        if self.native || self.sysroot.is_some() {
            folders.extend(self.existing(&["usr/lib64", "lib", "usr/lib"]));
        }
        folders
    }

    /// The folder of the newest installed `libgcc` and `crtbegin.o` for the target.
    pub(crate) fn gcc_folder(&self) -> Option<PathBuf> {
        let architecture = format!("{}-", self.architecture());
        let is_for_target = |folder: &PathBuf| {
            let name = file_name(folder);
            name.starts_with(&architecture) && (name.ends_with("-linux-gnu") || name.ends_with("-linux"))
        };
        let version = |folder: &PathBuf| {
            file_name(folder).split('.').map_while(|part| part.parse().ok()).collect::<Vec<u32>>()
        };
        [self.root(), Path::new("/")].into_iter().find_map(|root| {
            ["usr/lib/gcc", "usr/lib/gcc-cross", "usr/lib64/gcc"]
                .into_iter()
                .flat_map(|folder| entries(&root.join(folder)))
                .filter(is_for_target)
                .flat_map(|folder| entries(&folder))
                .filter(|folder| folder.join("crtbegin.o").exists())
                .max_by_key(|folder| (version(folder), folder.clone()))
        })
    }

    /// The folders that hold the target's tools under their plain names.
    pub(crate) fn program_folders(&self) -> Vec<PathBuf> {
        let mut folders = self.prefixes.to_vec();
        if self.native {
            folders.extend(folders_in_variable("PATH"));
            folders.push(PathBuf::from("/usr/bin"));
        } else {
            folders.push(Path::new("/usr").join(self.triple()).join("bin"));
        }
        folders
    }

    /// Finds the target's `ld`, `as` or another of its tools.
    pub(crate) fn find_program(&self, name: &str) -> Option<PathBuf> {
        let on_path = |name: &str| find_program_in(&folders_in_variable("PATH"), name);
        let with_triple = || on_path(&format!("{}-{name}", self.triple()));
        let plain = || find_program_in(&self.program_folders(), name);
        if self.native {
            return plain().or_else(with_triple);
        }
        // One binary of each of these linkers serves every target.
        let universal = || ["ld.lld", "ld.mold"].contains(&name).then(|| on_path(name)).flatten();
        find_program_in(self.prefixes, name).or_else(with_triple).or_else(plain).or_else(universal)
    }

    /// A command for one of the target's binutils, or an error that names the package.
    fn tool(&self, name: &str) -> Result<Command> {
        let package = match name {
            "ld.lld" => "lld".to_owned(),
            "ld.mold" => "mold".to_owned(),
            _ => self.package("binutils"),
        };
        let program = self.find_program(name).ok_or_else(|| self.missing(&format!("'{name}'"), &package))?;
        Ok(Command::new(program))
    }

    /// A command that runs one of the target's programs, under qemu if the target is foreign.
    pub(crate) fn runner(&self, program: &Path) -> Result<Command> {
        if self.native {
            return Ok(Command::new(program));
        }
        let name = format!("qemu-{}", self.architecture());
        let path = folders_in_variable("PATH");
        let qemu =
            find_program_in(&path, &name).or_else(|| find_program_in(&path, &format!("{name}-static")));
        let mut command = Command::new(qemu.ok_or_else(|| self.missing(&format!("'{name}'"), "qemu-user"))?);
        let libraries = self.sysroot.map_or_else(|| Path::new("/usr").join(self.triple()), Path::to_path_buf);
        command.arg("-L").arg(libraries).arg(program);
        Ok(command)
    }

    fn missing(&self, what: &str, package: &str) -> String {
        let place =
            self.sysroot.map(|root| format!(" with the sysroot '{}'", root.display())).unwrap_or_default();
        format!("cannot find {what} for {}{place}; on Debian, install the package {package}", self.triple())
    }

    /// Debian's name for the target's `gcc` or `binutils`.
    fn package(&self, tool: &str) -> String {
        if self.native { tool.to_owned() } else { format!("{tool}-{}", self.triple().replace('_', "-")) }
    }

    fn libc_package(&self) -> String {
        if self.native {
            "libc6-dev".to_owned()
        } else {
            format!("libc6-dev-{}-cross", self.platform.debian_architecture)
        }
    }
}

/// The folders in a colon-separated environment variable.
pub(crate) fn folders_in_variable(name: &str) -> Vec<PathBuf> {
    let value = env::var_os(name).filter(|value| !value.is_empty());
    // An empty element means the current folder.
    let or_current =
        |folder: PathBuf| if folder.as_os_str().is_empty() { PathBuf::from(".") } else { folder };
    value.iter().flat_map(env::split_paths).map(or_current).collect()
}

/// The first file called `name` in `folders`.
pub(crate) fn find_file_in(folders: &[PathBuf], name: impl AsRef<Path>) -> Option<PathBuf> {
    folders.iter().map(|folder| folder.join(&name)).find(|path| path.exists())
}

fn find_program_in(folders: &[PathBuf], name: &str) -> Option<PathBuf> {
    let is_program = |path: &PathBuf| {
        fs::metadata(path).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    folders.iter().map(|folder| folder.join(name)).find(is_program)
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

fn file_name(path: &Path) -> &str {
    path.file_name().and_then(OsStr::to_str).unwrap_or_default()
}
