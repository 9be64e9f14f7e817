//! Places in the source: frames, listings, and the places that commands name.

use oldiron_simulator::Location;

use super::{
    Answer, Debugger, Refusal, State, count, refuse,
    symbols::{self, SourceLine, code_from, line_at, same_name},
};

const LINES_LISTED: u32 = 10;

/// A call that is under way, as the user thinks of it.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub at: Location,
    /// The depth of calls at which it was entered.
    pub depth: usize,
}

/// What a command's argument names.
enum Spot {
    Line(SourceLine),
    Code(Location),
}

impl Debugger<'_> {
    /// The next instruction, or the one that faulted.
    pub(super) fn here(&self) -> Location {
        let cpu = self.process.simulator();
        if matches!(self.state, State::Faulted) { cpu.stopped_at() } else { cpu.location() }
    }

    /// Innermost first. The start-up code is left out, and so is an entry that calls its own body.
    pub(super) fn frames(&self) -> Vec<Frame> {
        let places = [self.here()].into_iter().chain(self.calls.sites());
        let all = places.zip((1..=self.calls.depth()).rev()).filter(|_| self.is_live());
        let mut frames = Vec::<Frame>::new();
        for (at, depth) in all {
            match frames.last_mut() {
                Some(inner) if self.is_entry_to(at, inner.at) => inner.depth = depth,
                Some(_) if depth == 1 => {}
                _ => frames.push(Frame { at, depth }),
            }
        }
        frames
    }

    fn is_entry_to(&self, outer: Location, inner: Location) -> bool {
        let [outer, inner] = [outer, inner].map(|at| {
            let scope = self.symbols.scope_at(self.image, at).map(std::ptr::from_ref);
            (self.image.routine_at(at.address).map(|it| it.start), scope)
        });
        outer.0 != inner.0 && outer.1.is_some() && outer.1 == inner.1
    }

    pub(super) fn file_and_line(&self, line: SourceLine) -> String {
        format!("{}:{}", self.image.files[line.file as usize], line.line)
    }

    /// The routine and the line of some code, or its address if it has no source.
    pub(super) fn whereabouts(&self, at: Location) -> String {
        let scope = self.symbols.scope_at(self.image, at).map(|scope| &scope.routine);
        let name = scope.or(self.image.routine_at(at.address).map(|routine| &routine.name));
        let name = name.map_or("??", String::as_str);
        match line_at(self.image, at) {
            Some(line) => format!("{name} at {}", self.file_and_line(line)),
            None => self.describe(at),
        }
    }

    pub(super) fn quote(&self, at: SourceLine) -> String {
        let text = self.files.line(&self.image.files[at.file as usize], at.line);
        format!("{}\t{}", at.line, text.unwrap_or_default().trim_end())
    }

    /// Shows the line of some code, about which `list` will then list.
    pub(super) fn show_line(&mut self, at: Location) {
        self.next_listed = None;
        if let Some(line) = line_at(self.image, at) {
            self.say(self.quote(line));
        }
    }

    pub(super) fn backtrace(&mut self, argument: &str) -> Answer {
        let most =
            if argument.is_empty() || argument == "full" { usize::MAX } else { count(argument)? };
        for (number, frame) in self.stack()?.into_iter().enumerate().take(most) {
            self.say(format!("#{number:<2} {}", self.whereabouts(frame.at)));
        }
        Ok(())
    }

    pub(super) fn frame(&mut self, argument: &str) -> Answer {
        self.select(if argument.is_empty() { Some(self.selected) } else { Some(count(argument)?) })
    }

    pub(super) fn up(&mut self, argument: &str) -> Answer {
        self.select(self.selected.checked_add(count(argument)?))
    }

    pub(super) fn down(&mut self, argument: &str) -> Answer {
        self.select(self.selected.checked_sub(count(argument)?))
    }

    pub(super) fn stack(&self) -> Answer<Vec<Frame>> {
        Some(self.frames()).filter(|it| !it.is_empty()).ok_or_else(|| Refusal("No stack.".into()))
    }

    fn select(&mut self, number: Option<usize>) -> Answer {
        let frames = self.stack()?;
        let Some(number) = number.filter(|&it| it < frames.len()) else {
            return refuse(format!("There is no such frame: they are 0 to {}.", frames.len() - 1));
        };
        self.selected = number;
        self.say(format!("#{number:<2} {}", self.whereabouts(frames[number].at)));
        self.show_line(frames[number].at);
        Ok(())
    }

    pub(super) fn list(&mut self, argument: &str) -> Answer {
        let around = |it: SourceLine| SourceLine {
            line: it.line.saturating_sub(LINES_LISTED / 2).max(1),
            ..it
        };
        let (first, last) = match (argument.split_once(','), self.next_listed) {
            (Some((first, "")), _) => (self.line(first)?, None),
            (Some((first, last)), _) => {
                (self.line(first.trim())?, Some(self.line(last.trim())?.line))
            }
            (None, Some(next)) if argument.is_empty() => (next, None),
            (None, _) => (around(self.line(argument)?), None),
        };
        let name = &self.image.files[first.file as usize];
        let length = self.files.lines(name).len() as u32;
        if first.line > length {
            return refuse(format!(
                "Line number {} out of range; \"{name}\" has {length} lines.",
                first.line
            ));
        }
        let last = last.unwrap_or(first.line + LINES_LISTED - 1).min(length);
        (first.line.max(1)..=last)
            .for_each(|line| self.say(self.quote(SourceLine { line, ..first })));
        self.next_listed = Some(SourceLine { line: last + 1, ..first });
        Ok(())
    }

    pub(super) fn info_line(&mut self, argument: &str) -> Answer {
        let at = self.code(argument)?;
        self.say(format!("{} starts at address {}.", self.whereabouts(at), self.describe(at)));
        Ok(())
    }

    pub(super) fn info_functions(&mut self, _: &str) -> Answer {
        for routine in &self.image.routines {
            let place = crate::trace::place(self.image.platform.target, routine.start.into());
            self.say(format!("{place}  {}", routine.name));
        }
        Ok(())
    }

    /// The code that an argument names. A line without code stands for the next that has some.
    pub(super) fn code(&self, argument: &str) -> Answer<Location> {
        let line = match self.spot(argument)? {
            Spot::Code(at) => return Ok(at),
            Spot::Line(line) => line,
        };
        let file = &self.image.files[line.file as usize];
        let none = || Refusal(format!("No line {} in file \"{file}\".", line.line));
        let (_, at) = code_from(self.image, line).ok_or_else(none)?;
        // A heading stands for the first statement, where the arguments can be seen.
        let routine =
            self.image.routine_at(at.address).filter(|_| self.symbols.is_heading(self.image, at));
        Ok(routine.map_or(at, |it| self.symbols.body(self.image, it)))
    }

    fn line(&self, argument: &str) -> Answer<SourceLine> {
        match self.spot(argument)? {
            Spot::Line(line) => Ok(line),
            Spot::Code(at) => {
                line_at(self.image, at).ok_or_else(|| Refusal("That code has no source.".into()))
            }
        }
    }

    fn spot(&self, argument: &str) -> Answer<Spot> {
        let main =
            || self.symbols.main_routine(self.image).map(|it| self.symbols.body(self.image, it));
        let current = self.frames().get(self.selected).map(|it| it.at).or_else(main);
        let current = current.unwrap_or(self.image.entry.into());
        let near = line_at(self.image, current).or_else(|| line_at(self.image, main()?));
        let near =
            || near.ok_or_else(|| Refusal("There is no source here: give FILE:LINE.".into()));
        if argument.is_empty() {
            return Ok(Spot::Code(current));
        } else if argument.starts_with('*') {
            let at = self.address(argument)?;
            return self.instruction(at).map(|_| Spot::Code(at));
        } else if let Some(label) =
            ["label ", "-label ", "#", "@"].iter().find_map(|it| argument.strip_prefix(it))
        {
            return self
                .label(label.trim())
                .ok_or_else(|| Refusal(format!("No label \"{label}\".")));
        } else if let (Ok(offset), true) = (argument.parse(), argument.starts_with(['+', '-'])) {
            return near().map(|it| {
                Spot::Line(SourceLine { line: it.line.saturating_add_signed(offset), ..it })
            });
        } else if let Ok(line) = argument.parse() {
            return self.line_or_label(SourceLine { line, ..near()? });
        }
        match argument.rsplit_once(':') {
            Some((outer, inner)) => self.qualified(outer.trim_end_matches(':'), inner),
            None => self.named(argument),
        }
    }

    /// A number past the end of the file can only be a FORTRAN label.
    fn line_or_label(&self, line: SourceLine) -> Answer<Spot> {
        let is_past_end = code_from(self.image, line).is_none();
        Ok(self.label(&line.line.to_string()).filter(|_| is_past_end).unwrap_or(Spot::Line(line)))
    }

    /// `FILE:LINE`, `FILE:ROUTINE` or `ROUTINE:LABEL`.
    fn qualified(&self, outer: &str, inner: &str) -> Answer<Spot> {
        if let Some(file) = symbols::file(self.image, outer) {
            return inner.parse().map_or_else(
                |_| self.named(inner),
                |line| Ok(Spot::Line(SourceLine { file, line })),
            );
        }
        let scopes =
            Vec::from_iter(self.symbols.scopes().iter().filter(|it| same_name(&it.routine, outer)));
        match self.symbols.label(inner, &scopes) {
            Some(line) => Ok(Spot::Line(line)),
            None if scopes.is_empty() => {
                refuse(format!("No source file or routine named {outer}."))
            }
            None => refuse(format!("No label \"{inner}\" in {outer}.")),
        }
    }

    fn named(&self, name: &str) -> Answer<Spot> {
        let main = || self.symbols.main_routine(self.image).filter(|_| same_name("main", name));
        let body = |routine| Spot::Code(self.symbols.body(self.image, routine));
        let found = symbols::routine(self.image, name).map(body);
        let found = found.or_else(|| self.label(name)).or_else(|| main().map(body));
        found.ok_or_else(|| Refusal(format!("Function or label \"{name}\" not defined.")))
    }

    /// A label that is in view, or else any other.
    fn label(&self, name: &str) -> Option<Spot> {
        let mut scopes = self.scope().map(|it| self.symbols.enclosing(it)).unwrap_or_default();
        scopes.extend(self.symbols.scopes());
        self.symbols.label(name, &scopes).map(Spot::Line)
    }
}
