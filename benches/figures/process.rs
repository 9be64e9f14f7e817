//! Measures other processes.

use std::{
    process::{Command, Stdio},
    time::Instant,
};

use wait4::Wait4;

#[derive(Clone, Copy)]
pub struct Usage {
    /// Processor time, its children's included.
    pub seconds: f64,
    pub elapsed: f64,
    pub megabytes: f64,
}

pub fn oldiron() -> Command {
    Command::new(env!("CARGO_BIN_EXE_oldiron"))
}

pub fn measure(command: &mut Command) -> Usage {
    let start = Instant::now();
    let used =
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap().wait4().unwrap();
    assert!(used.status.success(), "{command:?}");
    let seconds = (used.rusage.utime + used.rusage.stime).as_secs_f64();
    Usage {
        seconds,
        elapsed: start.elapsed().as_secs_f64(),
        megabytes: used.rusage.maxrss as f64 / 1e6,
    }
}

/// The quickest of three runs, which is the one least disturbed.
pub fn best(mut run: impl FnMut() -> Usage) -> Usage {
    (0..3).map(|_| run()).min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
}
