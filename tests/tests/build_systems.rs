//! Builds `projects/tally`, a shared library and a program, with each build system and compiler wrapper.
//!
//! Nothing is set but `CC`, as a user would.

use std::fs;
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::os::unix::fs::symlink;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use hoist_tests::{Outcome, Run, Scratch, Target, hoist_path, repository};

struct Project {
    scratch: Scratch,
    target: Target,
    compiler: PathBuf,
}

impl Project {
    fn new(target: Target) -> Project {
        let scratch = Scratch::new();
        scratch.copy_from(repository().join("tests/projects/tally"));
        let is_native = target == Target::host();
        let compiler =
            scratch.path(if is_native { "hoist".to_owned() } else { format!("{}-hoist", target.triple()) });
        symlink(hoist_path(), &compiler).unwrap();
        Project { scratch, target, compiler }
    }

    fn native() -> Project {
        Project::new(Target::host())
    }

    /// The `nth` target that is not this machine.
    fn foreign(nth: usize) -> Project {
        Project::new(Target::ALL.into_iter().filter(|target| *target != Target::host()).nth(nth).unwrap())
    }

    fn command(&self, line: &str) -> Command {
        let mut words = line.split(' ');
        let mut command = self.scratch.command(words.next().unwrap());
        command.args(words).env("CC", &self.compiler).env_remove("MAKEFLAGS");
        command
    }

    fn run(&self, line: &str) -> Outcome {
        self.command(line).succeeds()
    }

    /// Checks that Hoist made the program in `folder`, that it uses the shared library, and that it works.
    fn check_program(&self, folder: &str) {
        self.run(&format!("readelf --dynamic --string-dump=.comment {folder}/main"))
            .prints("libtally.so")
            .prints("Hoist");
        let mut program = self.target.command(self.scratch.path(folder).join("main"));
        program.env("LD_LIBRARY_PATH", self.scratch.path(folder));
        assert_eq!(program.succeeds().stdout, "2 numbers of magnitude 5\n");
    }

    /// Checks that `build` has nothing to do until a header changes.
    fn check_header_is_tracked(&self, build: &str) {
        assert!(!self.run(build).stdout.contains("tally.c"));
        self.run("touch --date=tomorrow tally.h");
        self.run(build).prints("tally.c");
    }
}

#[test]
fn make() {
    let project = Project::native();
    assert_eq!(project.run("make -j2 -f plain.mk").stderr, "");
    project.check_program(".");
    project.check_header_is_tracked("make -f plain.mk");
}

#[test]
fn cmake() {
    let project = Project::native();
    project.run("cmake -B build -DCMAKE_BUILD_TYPE=RelWithDebInfo");
    project.run("cmake --build build");
    project.check_program("build");
    project.check_header_is_tracked("cmake --build build");
}

#[test]
fn cmake_for_another_target() {
    let project = Project::foreign(0);
    project.run(&format!(
        "cmake -B build -G Ninja -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR={}",
        project.target
    ));
    project.run("ninja -C build");
    project.check_program("build");
}

#[test]
fn meson() {
    let project = Project::native();
    project.run("meson setup build");
    project.run("ninja -C build");
    project.check_program("build");
    project.check_header_is_tracked("ninja -C build");
}

fn check_autotools(project: &Project, options: &str) {
    project.run("autoreconf --install");
    project.run(&format!("sh configure {options}"));
    let answers = project.scratch.text("config.h");
    let expected = [
        "#define HAVE_MEMCPY 1",
        "#undef HAVE_NO_SUCH_FUNCTION",
        "#undef HAVE_NO_SUCH_HEADER_H",
        "#define HAVE_DECL_PUTS 1",
        "#define HAVE_DECL_NO_SUCH_NAME 0",
        "#define SIZEOF_LONG 8",
    ];
    for answer in expected {
        assert!(answers.contains(answer), "no {answer} in\n{answers}");
    }
    project.run("make").prints("-g -O2");
    project.check_program(".libs");
}

#[test]
fn autoconf_with_libtool() {
    check_autotools(&Project::native(), "--enable-shared");
}

#[test]
fn autoconf_with_libtool_for_another_target() {
    let project = Project::foreign(1);
    check_autotools(
        &project,
        &format!("--host={} --build={}", project.target.triple(), Target::host().triple()),
    );
}

#[test]
fn ccache_gets_hits() {
    let project = Project::native();
    let with_cache = |line| project.command(line).env("CCACHE_DIR", project.scratch.path("cache")).succeeds();
    // ccache distrusts a header that is as new as the compilation.
    project.run("touch --date=yesterday tally.h tally.c main.c");
    let build = format!("ccache {}", project.compiler.display());
    for _ in 0..2 {
        let mut make = project.command("make --always-make -f plain.mk");
        make.env("CC", &build).env("CCACHE_DIR", project.scratch.path("cache")).succeeds();
        project.check_program(".");
    }
    with_cache("ccache --print-stats").prints("\ncache_miss\t2\n").prints("\ndirect_cache_hit\t2\n");
}

/// A `distccd` that listens on loopback only, and runs no compiler but ours.
struct Server {
    process: Child,
    port: u16,
}

impl Server {
    fn start(project: &Project) -> Server {
        let port =
            TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).and_then(|free| free.local_addr()).unwrap().port();
        let commands = project.scratch.write("commands", format!("{}\n", project.compiler.display()));
        let line = format!(
            "distccd --daemon --no-detach --no-fork --listen 127.0.0.1 --allow 127.0.0.1 --port {port}"
        );
        let mut command = project.command(&line);
        let process = command.env("DISTCC_CMDLIST", commands).stdin(Stdio::null()).spawn().unwrap();
        let mut server = Server { process, port };
        while TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_err() {
            assert!(server.process.try_wait().unwrap().is_none(), "distccd ended");
            thread::sleep(Duration::from_millis(20));
        }
        server
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn distcc_compiles_on_its_server() {
    let project = Project::native();
    // Started by root, the server becomes another user, who may not be able to reach the checkout.
    fs::remove_file(&project.compiler).unwrap();
    project.scratch.command("cp").arg(hoist_path()).arg(&project.compiler).succeeds();
    project.run("chmod a+rx . hoist");
    let server = Server::start(&project);

    let mut make = project.command("make -f plain.mk");
    make.env("CC", format!("distcc {}", project.compiler.display()))
        .env("DISTCC_DIR", project.scratch.root());
    make.env("DISTCC_HOSTS", format!("127.0.0.1:{}", server.port)).env("DISTCC_FALLBACK", "0");
    make.env("DISTCC_VERBOSE", "1").succeeds().reports("compile tally.c on 127.0.0.1");
    project.check_program(".");
}
