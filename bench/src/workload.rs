//! The table of real programs, and the kernels found in `kernels/`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::sources::Sources;

const BENCH: &str = env!("CARGO_MANIFEST_DIR");

/// A real program. Its driver is `programs/NAME.c`, whose last argument is a size.
struct Program {
    name: &'static str,
    package: &'static str,
    folder: &'static str,
    /// C files, and folders whose C files all count.
    files: &'static [&'static str],
    defines: &'static [&'static str],
    script: Option<&'static str>,
    full_size: u32,
}

const PROGRAMS: &[Program] = &[
    Program {
        name: "lua",
        package: "lua-src",
        folder: "lua-5.4.9",
        files: &["."],
        defines: &["LUA_USE_POSIX"],
        script: Some("workload.lua"),
        full_size: 45,
    },
    Program {
        name: "sqlite",
        package: "libsqlite3-sys",
        folder: "sqlite3",
        files: &["sqlite3.c"],
        defines: &[],
        script: None,
        full_size: 70,
    },
    Program {
        name: "quickjs",
        package: "rquickjs-sys",
        folder: "quickjs",
        files: &["quickjs.c", "dtoa.c", "libregexp.c", "libunicode.c"],
        defines: &["_GNU_SOURCE"],
        script: Some("workload.js"),
        full_size: 55,
    },
    Program {
        name: "zlib",
        package: "libz-sys",
        folder: "src/zlib",
        files: &[
            "adler32.c",
            "crc32.c",
            "deflate.c",
            "inffast.c",
            "inflate.c",
            "inftrees.c",
            "trees.c",
            "zutil.c",
        ],
        defines: &[],
        script: None,
        full_size: 18,
    },
    Program {
        name: "bzip2",
        package: "bzip2-sys",
        folder: "bzip2-1.0.8",
        files: &[
            "blocksort.c",
            "bzlib.c",
            "compress.c",
            "crctable.c",
            "decompress.c",
            "huffman.c",
            "randtable.c",
        ],
        defines: &[],
        script: None,
        full_size: 18,
    },
    Program {
        name: "zstd",
        package: "zstd-sys",
        folder: "zstd/lib",
        files: &["common", "compress", "decompress"],
        defines: &["ZSTD_DISABLE_ASM", "ZSTD_NO_INTRINSICS", "DYNAMIC_BMI2=0"],
        script: None,
        full_size: 20,
    },
];

/// The two sets that get a geometric mean each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    /// Other people's unmodified programs.
    Programs,
    /// Small programs of ours.
    Kernels,
}

impl Group {
    /// Both groups.
    pub const ALL: [Group; 2] = [Group::Programs, Group::Kernels];

    /// Its name on the command line and in tables.
    pub fn name(self) -> &'static str {
        match self {
            Group::Programs => "programs",
            Group::Kernels => "kernels",
        }
    }
}

/// How much work a run does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    /// Enough to check the result, even under emulation.
    Small,
    /// A tenth of the full size: enough to count instructions under emulation.
    Tenth,
    /// Enough to time.
    Full,
}

/// A C program that prints the same text on every run. It links with `-lm`.
#[derive(Clone, Debug)]
pub struct Workload {
    /// Its name.
    pub name: String,
    /// Its group.
    pub group: Group,
    /// Where its sources are.
    pub folder: PathBuf,
    /// Its C files. The last one holds `main`.
    pub sources: Vec<PathBuf>,
    /// What every compiler needs to compile them.
    pub flags: Vec<String>,
    script: Option<PathBuf>,
    full_size: u32,
}

impl Workload {
    /// The programs and then the kernels. The first call on a machine downloads the programs.
    ///
    /// # Errors
    /// If the sources cannot be fetched or listed.
    pub fn all() -> Result<Vec<Workload>> {
        let sources = Sources::fetch(&Path::new(BENCH).join("sources/Cargo.toml"))?;
        let programs = PROGRAMS.iter().map(|program| Workload::program(program, &sources));
        let kernels = c_files(Path::new(BENCH).join("kernels"))?.into_iter().map(Workload::kernel);
        programs.chain(kernels).collect()
    }

    /// The arguments to run it with.
    pub fn arguments(&self, size: Size) -> Vec<String> {
        let size = match size {
            Size::Small => 1,
            Size::Tenth => self.full_size.div_ceil(10),
            Size::Full => self.full_size,
        };
        let script = self.script.iter().map(|path| path.display().to_string());
        script.chain([size.to_string()]).collect()
    }

    fn program(program: &Program, fetched: &Sources) -> Result<Workload> {
        let drivers = Path::new(BENCH).join("programs");
        let folder = fetched.folder_of(program.package)?.join(program.folder);
        let mut sources = Vec::new();
        for file in program.files {
            sources.extend(c_files(folder.join(file))?);
        }
        sources.push(drivers.join(program.name).with_extension("c"));
        let defines = program.defines.iter().map(|define| format!("-D{define}"));
        Ok(Workload {
            name: program.name.to_owned(),
            group: Group::Programs,
            flags: defines.chain([format!("-I{}", folder.display()), "-w".to_owned()]).collect(),
            folder,
            sources,
            script: program.script.map(|script| drivers.join(script)),
            full_size: program.full_size,
        })
    }

    fn kernel(source: PathBuf) -> Result<Workload> {
        let full_size = usual_rounds(&fs::read_to_string(&source)?)
            .ok_or_else(|| format!("{} does not call `rounds` with a number", source.display()))?;
        Ok(Workload {
            name: source.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            group: Group::Kernels,
            folder: source.with_file_name(""),
            sources: vec![source],
            flags: Vec::new(),
            script: None,
            full_size,
        })
    }
}

/// The number that a kernel's source passes to `rounds` in `kernel.h`.
fn usual_rounds(source: &str) -> Option<u32> {
    let (_, rest) = source.split_once("rounds(argc, argv, ")?;
    rest.split_once(')')?.0.parse().ok()
}

/// The file itself, or a folder's C files in order.
fn c_files(path: PathBuf) -> Result<Vec<PathBuf>> {
    if path.is_file() {
        return Ok(vec![path]);
    }
    let mut files: Vec<PathBuf> = fs::read_dir(path)?.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "c"));
    files.sort();
    Ok(files)
}
