//! Ends a run cleanly at Ctrl-C, with every record that the program completed written out.

use std::{
    io::{self, Write},
    process,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::Duration,
};

use oldiron::{
    Runtime,
    ir::{Diagnostic, Guest, Halt, Host, Reply, Service},
};
use oldiron_machine::Cell;

/// The status by which shells know a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// A request that lasts longer than this many milliseconds is waiting on a stream. The runtime
/// writes its files before it waits, so nothing is lost by leaving it there.
const PATIENCE: usize = 500;

/// A runtime that a signal can finish, even while the program computes and asks for nothing.
pub struct Interruptible(Arc<Shared>);

struct Shared {
    runtime: Mutex<Runtime<'static>>,
    is_interrupted: AtomicBool,
}

impl Interruptible {
    /// Takes over Ctrl-C for the rest of the process.
    pub fn new(runtime: Runtime<'static>) -> Self {
        let shared = Arc::new(Shared { runtime: runtime.into(), is_interrupted: false.into() });
        let handler = shared.clone();
        // If the system refuses a handler, the program can still run.
        ctrlc::set_handler(move || handler.stop()).ok();
        Self(shared)
    }

    pub fn finish(&mut self) -> Vec<Diagnostic> {
        self.runtime().finish()
    }

    fn runtime(&self) -> MutexGuard<'_, Runtime<'static>> {
        while self.0.is_interrupted.load(Ordering::Relaxed) {
            thread::park();
        }
        self.0.runtime.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Host for Interruptible {
    fn serve(
        &mut self,
        service: Service,
        arguments: &[Cell],
        guest: &mut dyn Guest,
    ) -> Result<Reply, Halt> {
        self.runtime().serve(service, arguments, guest)
    }
}

impl Shared {
    fn stop(&self) {
        self.is_interrupted.store(true, Ordering::Relaxed);
        let attempt = |_| {
            self.runtime.try_lock().inspect_err(|_| thread::sleep(Duration::from_millis(1))).ok()
        };
        let mut runtime = (0..PATIENCE).find_map(attempt);
        let failures = runtime.iter_mut().flat_map(|it| it.finish()).filter(Diagnostic::is_error);
        let report: String = failures.map(|failure| format!("{failure}\n")).collect();
        io::stderr().write_all(format!("{report}interrupted\n").as_bytes()).ok();
        process::exit(INTERRUPTED);
    }
}
