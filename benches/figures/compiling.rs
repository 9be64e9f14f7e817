//! The speed of the compiler.

use std::{fmt::Write, fs, path::Path, process::Command};

use oldiron::Target;
use support::shared_programs;

use crate::{
    process::{Usage, best, measure, oldiron},
    row,
};

fn compile(source: &Path, target: Target, folder: &Path) -> Usage {
    let flags = ["build", "-O2", "--emit", "object", "--target", target.name(), "-o"];
    measure(oldiron().args(flags).arg(folder.join("out.obj")).arg(source))
}

pub fn against_gfortran() {
    let folder = tempfile::tempdir().unwrap();
    let (mut peer, mut ours) = (0.0, Target::ALL.map(|target| (target, 0.0)));
    for source in shared_programs("conformance/fcvs") {
        let mut gfortran = Command::new("gfortran");
        gfortran.args(["-O0", "-c", "-w", "-std=legacy"]).arg(&source).current_dir(&folder);
        peer += best(|| measure(&mut gfortran)).seconds;
        for (target, seconds) in &mut ours {
            *seconds += best(|| compile(&source, *target, folder.path())).seconds;
        }
    }
    for (target, ours) in ours {
        let measured = format!("{:.1} ({ours:.2} s against {peer:.2} s)", peer / ours);
        row(
            &format!("compiling the validation programs, times as fast as gfortran, `{target}`"),
            &measured,
            "≥ 5",
        );
    }
}

pub fn scaling() {
    let folder = tempfile::tempdir().unwrap();
    let write = |routines, lines| {
        let source = folder.path().join(format!("{routines}x{lines}.f"));
        fs::write(&source, program(routines, lines)).unwrap();
        source
    };
    let small = write(1, 2000);
    for target in Target::ALL {
        for (shape, large) in [("ten routines", write(10, 2000)), ("one routine", write(1, 20_000))]
        {
            let cost = |source: &Path| compile(source, target, folder.path());
            let mut rounds = [(); 7].map(|()| growth(|| cost(&small), || cost(&large)));
            rounds.sort_by(|a, b| a.time.total_cmp(&b.time));
            let Growth { time, memory, large: Usage { seconds, megabytes, .. } } = rounds[3];
            let measured =
                format!("time {time:.1}, memory {memory:.1} ({seconds:.2} s, {megabytes:.0} MB)");
            let what = format!("20,000 lines as {shape}, over 2,000, `{target}`");
            row(&what, &measured, "≤ 15; under 300 MB");
        }
    }
}

/// What a large program costs, and that over a small one's cost.
struct Growth {
    large: Usage,
    time: f64,
    memory: f64,
}

/// A shared host's speed drifts, so the large run has five small ones on each side of it.
fn growth(small: impl Fn() -> Usage, large: impl Fn() -> Usage) -> Growth {
    let five = || [(); 5].map(|()| small());
    let (before, large, after) = (five(), large(), five());
    let mean = |of: fn(&Usage) -> f64| before.iter().chain(&after).map(of).sum::<f64>() / 10.0;
    let time = large.seconds / mean(|it| it.seconds);
    Growth { large, time, memory: large.megabytes / mean(|it| it.megabytes) }
}

pub fn one_line() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("one.f");
    fs::write(&source, "      PRINT 1\n    1 FORMAT (6H HELLO)\n      END\n").unwrap();
    let run = |target: Target| {
        best(|| measure(oldiron().args(["run", "--target", target.name()]).arg(&source))).elapsed
    };
    let slowest = Target::ALL.map(run).into_iter().fold(0.0, f64::max);
    row(
        "a one-line program from source to exit, slowest target",
        &format!("{:.1} ms", slowest * 1e3),
        "under 30 ms",
    );
}

/// Loops, branches and calls on sixty variables, ten lines at a time.
fn program(routines: usize, lines: usize) -> String {
    let (mut text, mut rng) = (String::new(), fastrand::Rng::with_seed(7));
    for routine in 0..routines {
        writeln!(text, "      SUBROUTINE S{routine}(N)\n      COMMON A(100),B(100),K(100)")
            .unwrap();
        for label in (1..=lines / 10).map(|n| 2 * n) {
            let ([x, y, z, i, j], next) = ([(); 5].map(|()| rng.usize(..30)), label + 1);
            let cards = [
                format!("      X{x}=X{y}*A({})+X{z}", i + 1),
                format!("      I{i}=I{j}+K({})", x + 1),
                format!("      IF (I{i}.GT.N) GO TO {next}"),
                format!("      DO {label} L=1,N"),
                format!("      A(L)=A(L)+X{x}*B(L)"),
                format!("{label:5} I{j}=I{j}+K(L)"),
                "      CALL OTHER(A,N)".to_owned(),
                format!("      X{y}=X{y}-B({})", j + 1),
                format!("{next:5} K({})=I{j}", y + 1),
                format!("      B({})=X{y}", z + 1),
            ];
            cards.iter().for_each(|card| writeln!(text, "{card}").unwrap());
        }
        text += "      END\n";
    }
    text
}
