//! Instruction-set extensions: the names that `-march=` and `-mNAME` take, and Cranelift's
//! setting for each.
//!
//! An extension is a permission, so one that Cranelift has no use for is accepted and changes
//! nothing. A name that is no extension at all is refused.

use hoist_middle::Target;

/// The extensions that code may use beyond its target's baseline: SSE2, Armv8.0 or RV64GC.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Features {
    /// One bit for each row of the target's table of extensions.
    enabled: u32,
}

/// An extension's name, Cranelift's setting for it, and the extension that it builds on.
type Extension = (&'static str, &'static str, Option<&'static str>);

const X86_64: &[Extension] = &[
    ("sse3", "has_sse3", None),
    ("ssse3", "has_ssse3", Some("sse3")),
    ("sse4.1", "has_sse41", Some("ssse3")),
    ("sse4.2", "has_sse42", Some("sse4.1")),
    ("popcnt", "has_popcnt", None),
    ("cx16", "has_cmpxchg16b", None),
    ("avx", "has_avx", Some("sse4.2")),
    ("avx2", "has_avx2", Some("avx")),
    ("fma", "has_fma", Some("avx")),
    ("bmi", "has_bmi1", None),
    ("bmi2", "has_bmi2", None),
    ("lzcnt", "has_lzcnt", None),
];
const AARCH64: &[Extension] = &[("lse", "has_lse", None), ("dotprod", "has_dotprod", None)];
const RISCV64: &[Extension] = &[
    ("zba", "has_zba", None),
    ("zbb", "has_zbb", None),
    ("zbc", "has_zbc", None),
    ("zbs", "has_zbs", None),
    ("zcb", "has_zcb", None),
    ("zfa", "has_zfa", None),
    ("zicond", "has_zicond", None),
];

/// RISC-V's extensions in their canonical order, each with its version and whether RV64GC has it.
const RISCV64_VERSIONS: &[(&str, &str, bool)] = &[
    ("i", "2p1", true),
    ("m", "2p0", true),
    ("a", "2p1", true),
    ("f", "2p2", true),
    ("d", "2p2", true),
    ("c", "2p0", true),
    ("zicond", "1p0", false),
    ("zicsr", "2p0", true),
    ("zifencei", "2p0", true),
    ("zfa", "1p0", false),
    ("zcb", "1p0", false),
    ("zba", "1p0", false),
    ("zbb", "1p0", false),
    ("zbc", "1p0", false),
    ("zbs", "1p0", false),
];

const X86_64_UNUSED: &str = "mmx sse sse2 sse4a aes pclmul sha f16c movbe adx rdrnd rdseed xsave \
    fxsr crc32 sahf prfchw gfni vaes vpclmulqdq avxvnni avx512f avx512bw avx512cd avx512dq avx512vl \
    avx512vbmi avx512vbmi2 avx512vnni";
const AARCH64_UNUSED: &str = "fp simd crc crypto aes sha2 sha3 sm4 fp16 fp16fml rdma rcpc rng \
    memtag sb ssbs predres profile pauth flagm bf16 i8mm sve sve2";

const X86_64_V2: &str = "sse4.2 popcnt cx16";
const X86_64_V3: &str = "avx2 fma popcnt cx16 bmi bmi2 lzcnt";

/// Names of x86-64 processors, and the extensions that they have.
const X86_64_PROCESSORS: &[(&str, &str)] = &[
    ("x86-64 k8 opteron athlon64", ""),
    ("nocona", "sse3"),
    ("core2 atom bonnell", "ssse3 cx16"),
    ("x86-64-v2 nehalem corei7 westmere silvermont goldmont tremont", X86_64_V2),
    ("sandybridge ivybridge corei7-avx core-avx-i btver2 bdver1 bdver2", "avx popcnt cx16"),
    (
        "x86-64-v3 x86-64-v4 haswell core-avx2 broadwell skylake skylake-avx512 cascadelake \
         icelake-client icelake-server tigerlake rocketlake alderlake sapphirerapids \
         znver1 znver2 znver3 znver4 znver5",
        X86_64_V3,
    ),
];

/// Names of the other targets' processors, and their architectures.
const PROCESSORS: &[(Target, &str, &str)] = &[
    (
        Target::Aarch64,
        "generic cortex-a34 cortex-a35 cortex-a53 cortex-a57 cortex-a72 cortex-a73 cortex-a57.cortex-a53 \
         cortex-a72.cortex-a53 cortex-a73.cortex-a35 cortex-a73.cortex-a53 exynos-m1 falkor qdf24xx thunderx \
         xgene1 emag",
        "armv8-a",
    ),
    (Target::Aarch64, "thunderx2t99 vulcan", "armv8.1-a"),
    (Target::Aarch64, "a64fx carmel octeontx2 tsv110", "armv8.2-a"),
    (
        Target::Aarch64,
        "ares cortex-a55 cortex-a65 cortex-a65ae cortex-a75 cortex-a76 cortex-a76ae cortex-a77 cortex-a78 \
         cortex-a78ae cortex-a78c cortex-a75.cortex-a55 cortex-a76.cortex-a55 cortex-x1 neoverse-e1 neoverse-n1",
        "armv8.2-a+dotprod",
    ),
    (Target::Aarch64, "ampere1 neoverse-512tvb neoverse-v1 saphira zeus", "armv8.4-a"),
    (Target::Aarch64, "cortex-a510 cortex-a710 cortex-x2 neoverse-n2 neoverse-v2", "armv9-a"),
    (Target::Riscv64, "sifive-s76 sifive-u54 sifive-u74 thead-c906", "rv64gc"),
];

fn extensions(target: Target) -> &'static [Extension] {
    match target {
        Target::X86_64 => X86_64,
        Target::Aarch64 => AARCH64,
        Target::Riscv64 => RISCV64,
    }
}

fn lists(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|listed| listed == name)
}

impl Features {
    /// Reads the value of `-march=`.
    ///
    /// # Errors
    /// Says why, if the target has no such architecture or Hoist cannot keep within it.
    pub fn parse(target: Target, architecture: &str) -> Result<Features, String> {
        let parsed = match target {
            _ if architecture == "native" => return Features::native(target),
            Target::X86_64 => Features::parse_x86_64(architecture),
            Target::Aarch64 => Features::parse_aarch64(architecture),
            Target::Riscv64 => return Features::parse_riscv64(architecture),
        };
        parsed.ok_or_else(|| format!("unknown architecture '{architecture}' for this target"))
    }

    /// Reads the value of `-mcpu=`, such as `neoverse-n1+crypto`. On x86-64 that only asks for tuning.
    ///
    /// # Errors
    /// Says why, if the target has no such processor.
    pub fn of_processor(target: Target, processor: &str) -> Result<Features, String> {
        if target == Target::X86_64 {
            return Ok(Features::default());
        }
        let (name, changes) = processor.split_at(processor.find('+').unwrap_or(processor.len()));
        if name == "native" {
            return Features::native(target);
        }
        let known = PROCESSORS.iter().find(|row| row.0 == target && lists(row.1, name));
        let features = known.and_then(|row| Features::parse(target, &format!("{}{changes}", row.2)).ok());
        features.ok_or_else(|| format!("unknown processor '{processor}' for this target"))
    }

    /// Applies `-mNAME` or `-mno-NAME`. Returns false if that is not an option for the target.
    pub fn set(&mut self, target: Target, name: &str, on: bool) -> bool {
        let name = match (name, on) {
            ("sse4", true) => "sse4.2",
            ("sse4", false) => "sse4.1",
            _ => name,
        };
        let table = extensions(target);
        let Some(row) = table.iter().position(|extension| extension.0 == name) else {
            let (unused, required) = match target {
                Target::X86_64 => (X86_64_UNUSED, "sse sse2"),
                Target::Aarch64 => (AARCH64_UNUSED, "fp simd"),
                Target::Riscv64 => return false,
            };
            return lists(unused, name) && (on || !lists(required, name));
        };
        if on {
            self.enabled |= 1 << row;
            if let Some(base) = table[row].2 {
                self.set(target, base, true);
            }
        } else {
            self.enabled &= !(1 << row);
            for dependent in table.iter().filter(|extension| extension.2 == Some(name)) {
                self.set(target, dependent.0, false);
            }
        }
        true
    }

    pub(crate) fn has(self, target: Target, name: &str) -> bool {
        self.rows(target).any(|extension| extension.0 == name)
    }

    /// The extensions by name, without the baseline's.
    pub(crate) fn names(self, target: Target) -> impl Iterator<Item = &'static str> {
        self.rows(target).map(|extension| extension.0)
    }

    /// The architecture as a RISC-V object's attributes spell it.
    pub(crate) fn riscv64_architecture(self) -> String {
        let rows = RISCV64_VERSIONS.iter();
        let present = rows.filter(|&&(name, _, is_baseline)| is_baseline || self.has(Target::Riscv64, name));
        let names: Vec<_> = present.map(|(name, version, _)| format!("{name}{version}")).collect();
        format!("rv64{}", names.join("_"))
    }

    /// The Cranelift settings to turn on.
    pub(crate) fn settings(self, target: Target) -> impl Iterator<Item = &'static str> {
        self.rows(target).map(|extension| extension.1)
    }

    fn rows(self, target: Target) -> impl Iterator<Item = &'static Extension> {
        let rows = extensions(target).iter().enumerate();
        rows.filter(move |(row, _)| self.enabled >> row & 1 == 1).map(|(_, extension)| extension)
    }

    fn with<'a>(target: Target, names: impl IntoIterator<Item = &'a str>) -> Features {
        let mut features = Features::default();
        for name in names {
            features.set(target, name, true);
        }
        features
    }

    /// What the kernel says that this machine's processor has.
    fn native(target: Target) -> Result<Features, String> {
        let (architecture, heading) = match target {
            Target::X86_64 => ("x86_64", "flags"),
            Target::Aarch64 => ("aarch64", "Features"),
            Target::Riscv64 => ("riscv64", "isa"),
        };
        if architecture != std::env::consts::ARCH {
            return Err("'native' has no meaning when cross-compiling".to_owned());
        }
        let report = std::fs::read_to_string("/proc/cpuinfo")
            .map_err(|error| format!("cannot find this processor's features: {error}"))?;
        let line = report.lines().find(|line| line.starts_with(heading)).unwrap_or_default();
        let separator = if target == Target::Riscv64 { '_' } else { ' ' };
        let names = line.split(separator).map(|name| match name {
            "pni" => "sse3",
            "sse4_1" => "sse4.1",
            "sse4_2" => "sse4.2",
            "bmi1" => "bmi",
            "abm" => "lzcnt",
            "atomics" => "lse",
            "asimddp" => "dotprod",
            _ => name,
        });
        Ok(Features::with(target, names))
    }

    fn parse_x86_64(architecture: &str) -> Option<Features> {
        let (_, names) = X86_64_PROCESSORS.iter().find(|row| lists(row.0, architecture))?;
        Some(Features::with(Target::X86_64, names.split_whitespace()))
    }

    /// Reads a name such as `armv8.2-a+crc+nolse`.
    fn parse_aarch64(architecture: &str) -> Option<Features> {
        let mut parts = architecture.split('+');
        let version = parts.next()?.strip_prefix("armv")?.strip_suffix("-a")?;
        let (major, minor) = version.split_once('.').unwrap_or((version, "0"));
        let implied: &[&str] = match (major, minor.parse::<u8>().ok()?) {
            ("8", 0) => &[],
            ("8", 1..=3) => &["lse"],
            ("8", 4..=9) | ("9", 0..=9) => &["lse", "dotprod"],
            _ => return None,
        };
        let mut features = Features::with(Target::Aarch64, implied.iter().copied());
        let all_known = parts.all(|part| match part.strip_prefix("no") {
            Some(name) => features.set(Target::Aarch64, name, false),
            None => features.set(Target::Aarch64, part, true),
        });
        all_known.then_some(features)
    }

    /// Reads a name such as `rv64gc_zba_zbb`.
    fn parse_riscv64(architecture: &str) -> Result<Features, String> {
        let unknown = || format!("unknown architecture '{architecture}' for this target");
        let (letters, mut names) = split_riscv64(architecture).ok_or_else(unknown)?;
        if letters.contains(|letter| !"imafdqcbvh".contains(letter)) {
            return Err(unknown());
        }
        if !"imafdc".chars().all(|letter| letters.contains(letter)) {
            return Err(format!("'{architecture}' lacks part of rv64gc, which Hoist needs"));
        }
        if letters.contains('b') {
            names.extend(["zba", "zbb", "zbs"]);
        }
        Ok(Features::with(Target::Riscv64, names))
    }
}

/// The extensions of one letter in a RISC-V architecture, and the others.
fn split_riscv64(architecture: &str) -> Option<(String, Vec<&str>)> {
    let (mut letters, mut names) = (String::new(), Vec::new());
    for part in architecture.strip_prefix("rv64")?.split('_').map(without_version) {
        if part.len() > 1 && part.starts_with(['z', 's', 'x']) {
            names.push(part);
        } else {
            letters.extend(part.chars().filter(|letter| !matches!(letter, '0'..='9' | 'p')));
        }
    }
    Some((letters.replace('g', "imafd"), names))
}

/// Whether a RISC-V architecture has an extension that [`Features`] does not keep.
pub(crate) fn has_unused_extension(architecture: &str) -> bool {
    let is_kept = |name: &str| RISCV64_VERSIONS.iter().any(|row| row.0 == name);
    split_riscv64(architecture).is_some_and(|(letters, names)| {
        letters.contains(|letter| !"imafdcb".contains(letter)) || !names.into_iter().all(is_kept)
    })
}

/// Drops a version such as `1p0` from the end of a RISC-V extension's name.
fn without_version(name: &str) -> &str {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let name = name.trim_end_matches(is_digit);
    match name.strip_suffix('p') {
        Some(major) if major.ends_with(is_digit) => major.trim_end_matches(is_digit),
        _ => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_extension_brings_its_bases_and_leaves_with_them() {
        let mut features = Features::parse(Target::X86_64, "x86-64-v3").unwrap();
        assert!(features.has(Target::X86_64, "ssse3"));
        assert!(features.set(Target::X86_64, "sse4.1", false));
        assert!(!features.has(Target::X86_64, "avx2"));
        assert!(features.has(Target::X86_64, "ssse3"));
    }

    #[test]
    fn extension_strings_are_read() {
        let arm = Features::parse(Target::Aarch64, "armv8.4-a+crc+nolse").unwrap();
        assert_eq!(arm.settings(Target::Aarch64).collect::<Vec<_>>(), ["has_dotprod"]);
        let riscv = Features::parse(Target::Riscv64, "rv64imafdc_zicsr_zba1p0").unwrap();
        assert_eq!(riscv.settings(Target::Riscv64).collect::<Vec<_>>(), ["has_zba"]);
    }

    #[test]
    fn every_extension_of_riscv_has_a_version() {
        for &(name, ..) in RISCV64 {
            assert!(Features::with(Target::Riscv64, [name]).riscv64_architecture().contains(name), "{name}");
        }
    }

    #[test]
    fn what_cannot_be_honoured_is_refused() {
        assert!(Features::parse(Target::X86_64, "armv8-a").is_err());
        assert!(Features::parse(Target::Aarch64, "armv8-a+nofp").is_err());
        assert!(Features::parse(Target::Riscv64, "rv64imac").is_err());
        assert!(!Features::default().set(Target::X86_64, "sse2", false));
    }
}
