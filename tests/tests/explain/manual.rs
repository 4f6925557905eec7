//! The transcripts in the manual are true: each `$` line in a `console` block prints what follows it.
//!
//! `HOIST_BLESS=1` rewrites the output. Read the words around it afterwards.

use std::{env, fs};

use hoist_tests::{Run, Scratch, compare_with_file, hoist_path, repository};

fn check(page: &str) {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("examples")).expect("the scratch folder can be written");
    for example in repository().join("examples").read_dir().expect("there are examples").flatten() {
        fs::copy(example.path(), scratch.path("examples").join(example.file_name()))
            .expect("an example can be copied");
    }
    std::os::unix::fs::symlink(hoist_path(), scratch.path("hoist"))
        .expect("the scratch folder can be written");
    let search_path = format!("{}:{}", scratch.root().display(), env::var("PATH").unwrap_or_default());

    let path = repository().join("docs").join(page);
    let (mut rewritten, mut is_in_transcript, mut commands) = (String::new(), false, 0);
    for line in fs::read_to_string(&path).expect("the page exists").lines() {
        is_in_transcript = if line.starts_with("```") { line == "```console" } else { is_in_transcript };
        let command = line.strip_prefix("$ ").filter(|_| is_in_transcript);
        if !is_in_transcript || line.starts_with("```") || command.is_some() {
            rewritten.extend([line, "\n"]);
        }
        if let Some(command) = command {
            let mut shell = scratch.command("sh");
            rewritten +=
                &shell.env("PATH", &search_path).args(["-c", &format!("exec 2>&1; {command}")]).run().stdout;
            commands += 1;
        }
    }
    assert!(commands > 0, "{page} has no transcript");
    compare_with_file(&path, &rewritten);
}

#[test]
fn the_tour() {
    check("tour.md");
}

#[test]
fn the_page_on_explaining() {
    check("explain.md");
}

#[test]
fn the_reference_of_the_ir() {
    check("ir.md");
}
