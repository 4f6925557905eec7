//! Finds headers along the search path, and reads each file once.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::ops::{Index, IndexMut};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::Limit;
use super::scan::Dialect;
use super::splice::SplicedText;
use crate::intern::Name;
use crate::options::IncludePaths;
use crate::source::{Dependency, SourceText, Span};

/// The operand of `#include` or `#embed`.
pub(super) struct HeaderName {
    pub(super) path: PathBuf,
    pub(super) is_quoted: bool,
    pub(super) span: Span,
}

impl HeaderName {
    pub(super) fn angled(path: &str) -> HeaderName {
        HeaderName { path: path.into(), is_quoted: false, span: Span::NONE }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct HeaderId(u32);
entity_impl!(HeaderId);

/// The device and inode, which are the same for every path to a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Identity(u64, u64);

impl Identity {
    fn of(metadata: &Metadata) -> Identity {
        Identity(metadata.dev(), metadata.ino())
    }
}

/// A file that has been read.
pub(super) struct Header {
    pub(super) path: PathBuf,
    pub(super) name: Arc<str>,
    pub(super) text: Arc<SourceText>,
    pub(super) spliced: Rc<SplicedText>,
    /// The macro whose definition makes the whole file empty.
    pub(super) guard: Option<Name>,
    /// Only a header that came from the file system has one.
    identity: Option<Identity>,
    is_used: bool,
}

/// A header, and what follows from the folder in which it was found.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub(super) header: HeaderId,
    /// Where `#include_next` goes on searching.
    pub(super) next_folder: usize,
    pub(super) is_system: bool,
}

/// A place in the search path.
enum Folder {
    Disk {
        path: PathBuf,
        is_system: bool,
    },
    /// Hoist's own headers.
    Embedded,
}

/// The search path, and every file read so far.
pub(super) struct Headers {
    folders: Vec<Folder>,
    /// The folders before this one serve only quoted names.
    first_angled: usize,
    trigraphs: bool,
    headers: PrimaryMap<HeaderId, Header>,
    /// Every path that has been tried, absent ones too.
    by_path: FxHashMap<PathBuf, Option<HeaderId>>,
    read_once: FxHashSet<Identity>,
}

impl Headers {
    pub(super) fn new(paths: &IncludePaths, dialect: Dialect) -> Headers {
        // As in gcc, a system folder keeps its place even if `-I` names it too.
        let mut seen = FxHashSet::default();
        let mut system = new_folders(&paths.system, true, &mut seen);
        if !paths.no_standard {
            system.push(Folder::Embedded);
            system.extend(new_folders(&paths.platform, true, &mut seen));
        }
        system.extend(new_folders(&paths.after, true, &mut seen));
        let mut folders = new_folders(&paths.quote, false, &mut seen.clone());
        let first_angled = folders.len();
        folders.extend(new_folders(&paths.user, false, &mut seen));
        folders.extend(system);
        Headers {
            folders,
            first_angled,
            trigraphs: dialect.trigraphs,
            headers: PrimaryMap::new(),
            by_path: FxHashMap::default(),
            read_once: FxHashSet::default(),
        }
    }

    /// Adds a text that was not found by searching.
    pub(super) fn add_text(&mut self, path: PathBuf, bytes: Vec<u8>) -> HeaderId {
        let text = SourceText::decode(bytes);
        self.headers.push(Header {
            name: path.to_string_lossy().into(),
            path,
            spliced: Rc::new(SplicedText::new(text.bytes(), self.trigraphs)),
            text: Arc::new(text),
            guard: None,
            identity: None,
            is_used: false,
        })
    }

    /// Searches for a header on behalf of `includer`, or of the command line. `#include_next` gives
    /// the folder to `resume` from.
    pub(super) fn find(
        &mut self,
        name: &HeaderName,
        includer: Option<Found>,
        resume: Option<usize>,
    ) -> io::Result<Option<Found>> {
        let is_in_system = includer.is_some_and(|includer| includer.is_system);
        if let Some(path) = self.path_beside(name, includer).filter(|_| resume.is_none())
            && let Some(header) = self.read(path)?
        {
            return Ok(Some(Found { header, next_folder: 0, is_system: is_in_system }));
        }
        for index in resume.unwrap_or(self.first_folder(name))..self.folders.len() {
            let (header, is_system) = match &self.folders[index] {
                Folder::Disk { path, is_system } => {
                    let is_system = *is_system || is_in_system;
                    (self.read(path.join(&name.path))?, is_system)
                }
                Folder::Embedded => (self.embedded(&name.path), true),
            };
            if let Some(header) = header {
                return Ok(Some(Found { header, next_folder: index + 1, is_system }));
            }
        }
        Ok(None)
    }

    /// Searches for the file that `#embed` names.
    pub(super) fn find_resource(&self, name: &HeaderName, includer: Found) -> Option<Dependency> {
        let beside = self.path_beside(name, Some(includer));
        let along_path = self.folders[self.first_folder(name)..].iter().filter_map(|folder| match folder {
            Folder::Disk { path, is_system } => {
                Some(Dependency { path: path.join(&name.path), is_system: *is_system })
            }
            Folder::Embedded => None,
        });
        let beside = beside.map(|path| Dependency { path, is_system: includer.is_system });
        let mut candidates = beside.into_iter().chain(along_path);
        candidates.find(|candidate| fs::metadata(&candidate.path).is_ok_and(|metadata| !metadata.is_dir()))
    }

    /// The path to try before any folder of the search path.
    fn path_beside(&self, name: &HeaderName, includer: Option<Found>) -> Option<PathBuf> {
        let folder = includer.and_then(|includer| self.headers[includer.header].path.parent());
        (name.is_quoted || name.path.is_absolute()).then(|| folder.unwrap_or(Path::new("")).join(&name.path))
    }

    fn first_folder(&self, name: &HeaderName) -> usize {
        if name.is_quoted { 0 } else { self.first_angled }
    }

    fn read(&mut self, path: PathBuf) -> io::Result<Option<HeaderId>> {
        if let Some(&known) = self.by_path.get(&path) {
            return Ok(known);
        }
        let header = read_file(&path, Limit::FileBytes.value() as u64 + 1)?.map(|(bytes, metadata)| {
            let header = self.add_text(path.clone(), bytes);
            self.headers[header].identity = Some(Identity::of(&metadata));
            header
        });
        self.by_path.insert(path, header);
        Ok(header)
    }

    fn embedded(&mut self, name: &Path) -> Option<HeaderId> {
        let text = hoist_runtime::header(name.to_str()?)?;
        // Tools that read line markers, such as ccache, do not try to open a name in angle brackets.
        let path = PathBuf::from(format!("<hoist/{}>", name.display()));
        if let Some(&known) = self.by_path.get(&path) {
            return known;
        }
        let header = self.add_text(path.clone(), text.into());
        self.by_path.insert(path, Some(header));
        Some(header)
    }

    /// The dependency to record, the first time that a file is included.
    pub(super) fn first_use(&mut self, found: Found) -> Option<Dependency> {
        let header = &mut self.headers[found.header];
        let is_first = header.identity.is_some() && !std::mem::replace(&mut header.is_used, true);
        is_first.then(|| Dependency { path: header.path.clone(), is_system: found.is_system })
    }

    /// `#pragma once`
    pub(super) fn set_read_once(&mut self, header: HeaderId) {
        let header = &self.headers[header];
        let of_main_file = || fs::metadata(&header.path).ok().map(|metadata| Identity::of(&metadata));
        self.read_once.extend(header.identity.or_else(of_main_file));
    }

    pub(super) fn is_read_once(&self, header: HeaderId) -> bool {
        self.headers[header].identity.is_some_and(|identity| self.read_once.contains(&identity))
    }
}

impl Index<HeaderId> for Headers {
    type Output = Header;

    fn index(&self, header: HeaderId) -> &Header {
        &self.headers[header]
    }
}

impl IndexMut<HeaderId> for Headers {
    fn index_mut(&mut self, header: HeaderId) -> &mut Header {
        &mut self.headers[header]
    }
}

/// The folders among `paths` that exist and have not been `seen`.
fn new_folders(paths: &[PathBuf], is_system: bool, seen: &mut FxHashSet<Identity>) -> Vec<Folder> {
    let is_new = |path: &&PathBuf| {
        fs::metadata(path).is_ok_and(|metadata| metadata.is_dir() && seen.insert(Identity::of(&metadata)))
    };
    paths.iter().filter(is_new).map(|path| Folder::Disk { path: path.clone(), is_system }).collect()
}

/// At most `limit` bytes of a file, unless there is no such file.
pub(super) fn read_file(path: &Path, limit: u64) -> io::Result<Option<(Vec<u8>, Metadata)>> {
    let file = match File::open(path) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        opened => opened?,
    };
    let metadata = file.metadata()?;
    if metadata.is_dir() {
        return Ok(None);
    }
    // A device or a pipe does not tell its size, and doubling up to the limit would take far more.
    let size = if metadata.is_file() { metadata.len().min(limit) } else { limit };
    let mut bytes = Vec::with_capacity(size as usize + 1);
    file.take(limit).read_to_end(&mut bytes)?;
    if bytes.len() > Limit::FileBytes.value() {
        return Err(io::Error::other(Limit::FileBytes.message()));
    }
    Ok(Some((bytes, metadata)))
}
