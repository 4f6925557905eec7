//! Answers `--version`, the `-print-` family and the other questions that build systems ask.

use std::path::{Path, PathBuf};

use crate::command_line::{Options, Query, help};
use crate::error::Result;
use crate::system::output;
use crate::toolchain::{Toolchain, find_file_in};

pub(crate) const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn answer(query: &Query, options: &Options) -> Result {
    let toolchain = Toolchain::new(options);
    let shown = |path: &Path| path.display().to_string();
    let answer = match query {
        Query::Help => return output::print(&help()),
        // meson chooses gcc's dialect of options when it reads the foundation's name here.
        Query::Version => format!(
            "hoist {VERSION}\nTarget: {}\n\
             Hoist accepts the options of the Free Software Foundation's GCC, but is not GCC.",
            options.target
        ),
        Query::VersionNumber => VERSION.to_owned(),
        Query::Triple => options.target.to_string(),
        Query::SearchFolders => format!(
            "install: {}\nprograms: ={}\nlibraries: ={}",
            search_path(toolchain.gcc_folder().as_slice()),
            search_path(&toolchain.program_folders()),
            search_path(&toolchain.library_folders()),
        ),
        Query::File(name) => shown(find_file_in(&toolchain.library_folders(), name).as_ref().unwrap_or(name)),
        Query::Program(name) => {
            toolchain.find_program(name).map_or_else(|| name.clone(), |path| shown(&path))
        }
        Query::Sysroot => options.sysroot.as_deref().map(shown).unwrap_or_default(),
        Query::Multilib(answer) => (*answer).to_owned(),
    };
    output::print(&format!("{answer}\n"))
}

fn search_path(folders: &[PathBuf]) -> String {
    folders.iter().map(|folder| folder.join("").display().to_string()).collect::<Vec<_>>().join(":")
}

/// What `-v` opens with. CMake and meson read the header folders from it, in gcc's words.
pub(crate) fn verbose_banner(options: &Options) -> String {
    let mut text = format!("hoist version {VERSION}\nTarget: {}\nThread model: posix\n", options.target);
    if options.sources().any(|source| source.kind.has_directives()) {
        let paths = &options.frontend.include_paths;
        let platform: &[PathBuf] = if paths.no_standard { &[] } else { &paths.platform };
        let lines = |folders: &[PathBuf]| -> String {
            folders
                .iter()
                .filter(|folder| folder.is_dir())
                .map(|folder| format!(" {}\n", folder.display()))
                .collect()
        };
        text += &format!(
            "#include \"...\" search starts here:\n{}#include <...> search starts here:\n{}End of search list.\n",
            lines(&paths.quote),
            [&paths.user, &paths.system, platform, &paths.after].map(lines).concat(),
        );
    }
    text
}
