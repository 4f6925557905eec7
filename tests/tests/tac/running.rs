//! What a fragment needs in order to run.

use hoist_tests::{Run, hoist, repository};

use crate::on_file;

const WAYS: [&str; 2] = ["run", "run --interpret"];

#[test]
fn an_unknown_value_cannot_run() {
    for way in WAYS {
        on_file(way, "a.tac", "x = 1\nif ? goto 1\n", "").fails_with("a.tac:2:1: error: a fragment with '?'");
    }
}

#[test]
fn an_array_needs_a_size() {
    for way in WAYS {
        on_file(way, "a.tac", "a[0] = 0.5\n", "").fails_with("needs a size").reports("'f64 a[100]'");
    }
}

#[test]
fn an_input_starts_at_zero_with_a_warning() {
    for way in WAYS {
        let outcome = on_file(way, "a.tac", "x = n + 1\nprint x\n", "").succeeds();
        assert_eq!(outcome.reports("'n' can be read before it is written").stdout, "1\n");
    }
}

#[test]
fn what_is_returned_is_the_exit_status() {
    for way in WAYS {
        on_file(way, "a.tac", "read x\nreturn x\n", "3").exits_with(3);
        on_file(way, "a.tac", "", "").succeeds();
    }
}

#[test]
fn read_fails_without_a_number() {
    for way in WAYS {
        on_file(way, "a.tac", "read x\n", "seven").fails_with("expected a number");
    }
}

#[test]
fn the_examples_run() {
    for (name, output) in [("primes.tac", "168\n"), ("table.tac", "72\n"), ("column.c", "")] {
        for way in WAYS {
            let outcome = hoist()
                .args(way.split(' '))
                .arg(repository().join("examples").join(name))
                .run_with_input(b"1000");
            assert_eq!(outcome.succeeds().stdout, output, "{way} {name}");
        }
    }
}
