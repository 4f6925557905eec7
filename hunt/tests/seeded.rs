//! A small fixed batch of each kind of random program. The seeds cover the three targets.

use hoist_hunt::{BATCH, Findings, Kind};

fn finds_nothing(kind: Kind, batches: u64) {
    let mut total = Findings::default();
    for batch in 0..batches {
        total += kind.hunt(batch * BATCH..(batch + 1) * BATCH);
        let failures: Vec<String> = total.failures.iter().map(ToString::to_string).collect();
        assert!(
            failures.is_empty(),
            "`scripts/hunt {} --seed=0` finds:\n{}",
            kind.name(),
            failures.join("\n")
        );
    }
    assert!(total.compared > 3 * total.skipped, "too few programs were compared");
}

#[test]
fn passes_keep_the_meaning_of_random_ir() {
    finds_nothing(Kind::Passes, 15);
}

#[test]
fn compiled_ir_does_what_the_interpreter_does() {
    finds_nothing(Kind::Ir, 3);
}

#[test]
fn random_c_does_what_gcc_makes_it_do() {
    finds_nothing(Kind::C, 3);
}

#[test]
fn csmith_programs_do_what_gcc_makes_them_do() {
    finds_nothing(Kind::Csmith, 3);
}
