//! Ways to watch the passes at work.

use std::time::{Duration, Instant};

use oldiron::{Failure, Pipeline, Program, Status, ir};

use super::report::say;

#[derive(clap::Args)]
pub struct Watch {
    /// Print the IR to standard error after these passes, or after `all`
    #[arg(long, value_name = "NAMES", value_parser = pass_names)]
    print_after: Option<Pipeline>,
    /// Show the time that each pass takes
    #[arg(long)]
    time_passes: bool,
    /// Check that the IR is well formed after each pass
    #[arg(long)]
    verify: bool,
}

impl Watch {
    pub fn optimise(&self, program: &mut Program, pipeline: &Pipeline) -> Result<(), Failure> {
        let mut total = Duration::ZERO;
        for pass in &pipeline.passes {
            let start = Instant::now();
            program.modules_mut().for_each(|module| pass.run(module));
            total += start.elapsed();
            self.show_time(pass.name(), start.elapsed());
            self.after(pass.name(), program)?;
        }
        self.show_time("total", total);
        Ok(())
    }

    fn after(&self, pass: &str, program: &Program) -> Result<(), Failure> {
        let mut chosen = self.print_after.iter().flat_map(|it| &it.passes);
        if chosen.any(|it| it.name() == pass) {
            program
                .modules()
                .for_each(|it| say(&format!("; after {pass}\n{}", ir::text::print(it))));
        }
        program.modules().filter(|_| self.verify).try_for_each(ir::verify).map_err(|error| {
            let error = error.with_note(format!("this is after the pass `{pass}`"));
            Failure::new(Status::Internal, [error])
        })
    }

    fn show_time(&self, name: &str, time: Duration) {
        if self.time_passes {
            say(&format!("{name:<10} {:>9.3} ms", time.as_secs_f64() * 1e3));
        }
    }
}

fn pass_names(names: &str) -> Result<Pipeline, String> {
    if names == "all" {
        Ok(Pipeline::catalogue())
    } else {
        names.parse::<Pipeline>().map_err(|unknown| unknown.to_string())
    }
}
