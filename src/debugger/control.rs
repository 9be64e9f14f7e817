//! The commands that run the program.

use std::{path::Path, sync::atomic::Ordering};

use oldiron_codegen::Convention;
use oldiron_ir::End;
use oldiron_simulator::Location;

use super::{
    Answer, Debugger, Refusal, State,
    calls::{Calls, convention},
    count,
    object::Memory,
    refuse,
    symbols::{self, SourceLine, line_at, line_starting},
};
use crate::{Failure, Process};

/// Where the program is to stop, if nothing stops it sooner.
#[derive(Clone, Copy)]
enum Goal {
    None,
    /// After one instruction, at no more than this depth of calls.
    Instruction {
        depth: usize,
    },
    /// At the start of another line, at no more than `depth`, or at the `body` of a routine that has
    /// been entered.
    Line {
        from: Option<SourceLine>,
        depth: usize,
        enters: bool,
        body: Option<Location>,
    },
    /// At a place, or when the depth of calls is less than this.
    Place {
        at: Option<Location>,
        depth: usize,
    },
}

enum Event {
    Arrived,
    Break(String),
    Watch,
    Interrupt,
    Ended(End),
}

impl<'a> Debugger<'a> {
    pub(super) fn run(&mut self, argument: &str) -> Answer {
        self.load(argument)?;
        self.go(Goal::None);
        Ok(())
    }

    pub(super) fn start(&mut self, argument: &str) -> Answer {
        self.load(argument)?;
        let main = self.symbols.main_routine(self.image);
        self.go(Goal::Place { at: main.map(|it| self.symbols.body(self.image, it)), depth: 0 });
        Ok(())
    }

    pub(super) fn start_at_entry(&mut self, argument: &str) -> Answer {
        self.load(argument).and_then(|()| self.show_instruction())
    }

    pub(super) fn resume(&mut self, argument: &str) -> Answer {
        let times = count(argument)?;
        if matches!(self.state, State::Loaded) {
            return self.run("");
        }
        self.require_running()?;
        for _ in 0..times {
            self.go(Goal::None);
            if !matches!(self.state, State::Running(_)) || self.is_interrupted() {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn step_lines(&mut self, argument: &str, enters: bool) -> Answer {
        let times = count(argument)?;
        if matches!(self.state, State::Loaded) {
            return self.start("");
        }
        self.require_running()?;
        for _ in 0..times {
            let (from, depth) = (line_at(self.image, self.here()), self.calls.depth());
            if !self.go(Goal::Line { from, depth, enters, body: None }) {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn step_instructions(&mut self, argument: &str, enters: bool) -> Answer {
        let times = count(argument)?;
        if matches!(self.state, State::Loaded) {
            self.load("")?;
        }
        self.require_running()?;
        for _ in 0..times {
            let depth = if enters { usize::MAX } else { self.calls.depth() };
            if !self.go(Goal::Instruction { depth }) {
                break;
            }
        }
        Ok(())
    }

    pub(super) fn finish(&mut self, _: &str) -> Answer {
        self.require_running()?;
        let frames = self.stack()?;
        if self.selected + 1 == frames.len() {
            return refuse("\"finish\" not meaningful in the outermost frame.");
        }
        let (frame, scope) = (frames[self.selected], self.scope());
        self.say(format!(
            "Run till exit from #{:<2} {}",
            self.selected,
            self.whereabouts(frame.at)
        ));
        if self.go(Goal::Place { at: None, depth: frame.depth }) {
            // A FORTRAN function and a JOVIAL one keep their value in a variable of their own name.
            let evaluator = self.evaluator(scope);
            let own = scope.and_then(|it| Some((it, symbols::variable(it, &it.routine)?)));
            let value = own.map(|(scope, it)| evaluator.object(scope, it)?.text(&evaluator.memory));
            if let Some(Ok(value)) = value {
                self.values_printed += 1;
                self.say(format!("Value returned is ${} = {value}", self.values_printed));
            }
        }
        Ok(())
    }

    pub(super) fn until(&mut self, argument: &str) -> Answer {
        self.require_running()?;
        let here = line_at(self.image, self.here());
        let at = match argument {
            "" => here
                .and_then(|it| {
                    symbols::code_from(self.image, SourceLine { line: it.line + 1, ..it })
                })
                .map(|it| it.1),
            _ => Some(self.code(argument)?),
        };
        self.go(Goal::Place { at, depth: self.calls.depth() });
        Ok(())
    }

    pub(super) fn kill(&mut self, _: &str) -> Answer {
        if !self.is_live() {
            return refuse("The program is not being run.");
        }
        self.leave(State::Ended);
        self.say("[Program killed]");
        Ok(())
    }

    /// Goes to another state. The records that a running program completed are written out.
    pub(super) fn leave(&mut self, next: State<'a>) {
        self.selected = 0;
        if let State::Running(mut runtime) = std::mem::replace(&mut self.state, next) {
            runtime.finish().into_iter().for_each(|diagnostic| self.say(diagnostic));
        }
    }

    fn load(&mut self, argument: &str) -> Answer {
        let data = match argument.strip_prefix('<') {
            Some(path) => Some(Path::new(path.trim().trim_matches(['"', '\'']))),
            None if argument.is_empty() => None,
            None => return refuse("A program takes no arguments. To give it data: run < FILE"),
        };
        let refusal = |failure: Failure| Refusal(failure.to_string());
        let runtime = (self.connect)(data).map_err(refusal)?;
        self.leave(State::Running(Box::new(runtime)));
        (self.process, self.calls) = (Process::new(self.image, None), Calls::new(self.image));
        self.refresh_watches();
        Ok(())
    }

    fn require_running(&mut self) -> Answer {
        self.interrupt.store(false, Ordering::Relaxed);
        match self.state {
            State::Running(_) => Ok(()),
            State::Faulted => {
                refuse("The program has faulted and cannot go on. \"run\" starts it again.")
            }
            _ => refuse("The program is not being run."),
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Runs, and says where and why the program stopped. Gives whether it came to the goal.
    fn go(&mut self, goal: Goal) -> bool {
        let routine = |it: &Self| (it.calls.depth(), it.image.routine_at(it.here().address));
        let before = routine(self);
        self.out.flush().ok();
        self.interrupt.store(false, Ordering::Relaxed);
        self.selected = 0;
        let event = self.advance(goal);
        let (has_arrived, place) = (matches!(event, Event::Arrived), self.whereabouts(self.here()));
        match (event, goal) {
            (Event::Ended(end), _) => self.report_end(end),
            (Event::Break(name), _) => self.say(format!("\n{name}, {place}")),
            (Event::Interrupt, _) => self.say(format!("\nProgram interrupted.\n{place}")),
            (Event::Arrived, Goal::Line { .. } | Goal::Instruction { .. })
                if routine(self) == before => {}
            _ => self.say(place),
        }
        if self.is_live() {
            self.show_line(self.frames()[self.selected].at);
            if matches!(goal, Goal::Instruction { .. }) {
                self.show_instruction().ok();
            }
            self.show_displays(0);
        }
        has_arrived
    }

    fn show_instruction(&mut self) -> Answer {
        self.instruction(self.here()).map(|(text, _)| self.say(text))
    }

    fn advance(&mut self, mut goal: Goal) -> Event {
        let has_watches = self.points.has_watches();
        loop {
            let State::Running(runtime) = &mut self.state else { return Event::Arrived };
            if has_watches {
                self.process.simulator_mut().memory_mut().record();
            }
            let stepped = self.process.step(&mut **runtime);
            let cpu = self.process.simulator_mut();
            let (at, by) = (cpu.location(), cpu.stopped_at());
            let is_stale = has_watches && self.points.note(&cpu.memory_mut().take_record(), by);
            if let Err(end) = stepped {
                self.hit_watches();
                return Event::Ended(end);
            }
            let depth = self.calls.depth();
            let returned_from = self.calls.follow(cpu);
            let has_called = self.calls.depth() > depth;
            if has_called && self.image.needs.stack {
                self.keep_displaced_cells();
            }
            let has_arrived = self.reaches(&mut goal, has_called, returned_from);
            // A value of several words is whole again only when its statement is done.
            let is_settled = || has_arrived || line_starting(self.image, at).is_some();
            let has_changed = is_stale && is_settled() && self.hit_watches();
            match self.points.breaks_at(at).then(|| self.hit_break(at)).flatten() {
                Some(name) => return Event::Break(name),
                None if has_changed => return Event::Watch,
                None if has_arrived => return Event::Arrived,
                None if self.is_interrupted() => return Event::Interrupt,
                None => {}
            }
        }
    }

    fn keep_displaced_cells(&mut self) {
        let (memory, at) = (Memory::new(&self.process), self.here());
        let is_recursive = self.image.routine_at(at.address).is_some_and(|it| it.frame > 0);
        let scope = is_recursive.then(|| self.symbols.scope_at(self.image, at)).flatten();
        let units = scope.into_iter().flat_map(|scope| self.symbols.taken_by_call(scope));
        let cells = units.filter_map(|unit| memory.cell(unit).ok()).map(|(cell, at, _)| (at, cell));
        self.calls.displace(cells.collect());
    }

    fn reaches(&self, goal: &mut Goal, has_called: bool, returned_from: Option<Location>) -> bool {
        let (here, now) = (self.here(), self.calls.depth());
        match goal {
            Goal::None => false,
            Goal::Instruction { depth } => now <= *depth,
            // The jump over the arguments is still part of the call.
            Goal::Place { .. }
                if returned_from.is_some()
                    && convention(self.image) == Convention::ListAfterCall =>
            {
                false
            }
            Goal::Place { at, depth } => *at == Some(here) || now < *depth,
            Goal::Line { depth, enters: false, .. } if now > *depth => false,
            Goal::Line { from, depth, body, .. } => {
                // Neither the rest of a calling statement nor a routine's heading is a new line.
                let is_heading = || self.symbols.is_heading(self.image, here);
                if has_called || returned_from.is_some() {
                    (*from, *depth) = (returned_from.and_then(|it| line_at(self.image, it)), now);
                }
                if has_called && is_heading() {
                    let routine = self.image.routine_at(here.address);
                    *body = routine.map(|it| self.symbols.body(self.image, it));
                }
                let line = line_starting(self.image, here);
                body.take_if(|it| *it == here).is_some()
                    || (line.is_some() && line != *from && !is_heading())
            }
        }
    }

    fn report_end(&mut self, end: End) {
        let Some(failure) = Failure::of_run(&self.process.outcome(end), self.image.platform) else {
            self.leave(State::Ended);
            return self.say("[Program exited normally]");
        };
        self.leave(State::Faulted);
        let frames = self.frames();
        self.selected =
            frames.iter().position(|it| line_at(self.image, it.at).is_some()).unwrap_or(0);
        failure
            .diagnostics
            .iter()
            .for_each(|it| self.say(format!("\nProgram faulted: {}", it.message)));
        self.say(self.whereabouts(frames[self.selected].at));
    }
}
