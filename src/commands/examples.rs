//! The examples that end each `--help`. A test runs every one of them.

pub const ALL: &str = "\
Examples:
  oldiron run examples/truss.f < examples/truss.in
  oldiron run --target ge635 examples/concordance.gom < examples/concordance.in
  oldiron build --emit listing examples/truss.f
  oldiron help run

Exit status: 0 success, 1 errors in the source, 2 wrong usage or an unreadable file, 3 the program
faulted or reached a limit, 4 it is machine-dependent or undefined, 5 a fault of oldiron's own.";

pub const RUN: &str = "\
Examples:
  oldiron run examples/truss.f < examples/truss.in
  oldiron run --target s370 --stats examples/truss.f < examples/truss.in
  oldiron run --check --unit 5=examples/truss.in examples/truss.f";

pub const BUILD: &str = "\
Examples:
  oldiron build --emit asm --target ge635 examples/truss.f
  oldiron build --emit image -o truss.img examples/truss.f";

pub const OPT: &str = "\
Examples:
  oldiron build --emit ir -O0 -o truss.ir examples/truss.f
  oldiron opt truss.ir --passes promote,sccp,dce";

pub const DIFF: &str = "\
Examples:
  oldiron diff --model home examples/darts.f --html darts.html
  oldiron diff examples/concordance.gom < examples/concordance.in";

pub const FUZZ: &str = "\
Examples:
  oldiron fuzz --lang gom --seed 7 --count 1";

pub const REDUCE: &str = "\
Examples:
  oldiron reduce examples/darts.f -o small.f
  oldiron reduce examples/darts.f --command 'grep -q ISEED {}' -o -";

pub const STEP: &str = r#"Examples:
  echo '{"before":{"IA":"200","R2":"2A","mem":{"200":"1812"}}}' | oldiron step --target s370"#;

pub const MAN: &str = "\
Examples:
  oldiron man --output man1";

pub const DEBUG: &str = "\
Examples:
  oldiron debug --input examples/truss.in examples/truss.f
  printf 'start\\nnext\\ninfo registers\\n' | oldiron debug examples/concordance.gom";

pub const COMPLETIONS: &str = "\
Examples:
  oldiron completions bash > oldiron.bash";
