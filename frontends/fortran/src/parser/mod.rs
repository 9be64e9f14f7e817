//! Reads a deck's statements and gathers them into program units.

mod cursor;
mod data;
mod declaration;
mod expression;
mod format;
mod heading;
mod io;
mod statement;
mod units;
mod unknown;

use oldiron_frontend::{Card, Character, Options, Span};
use oldiron_machine::Model;

use self::{
    cursor::{Findings, Parser, Shared},
    units::Units,
};
use crate::{
    ast::{Heading, Overlay, StatementKind, Unit, UnitKind},
    lexer::{Dollar, Squeezed},
    report::{MODEL_HINT, Problem, Remark, Report, Result},
    source::{LAST_COLUMN, Line, Reader, SHIFT_NOTE},
};

/// Anything that a statement can be.
enum Parsed {
    Heading(UnitKind, Heading),
    Overlay(Overlay),
    /// A card for the loader that has no effect here.
    Ignored,
    Statement(StatementKind),
}

/// The statements of one line, as far as they could be read.
#[derive(Default)]
struct Reading {
    statements: Vec<(Span, Parsed)>,
    findings: Findings,
    problem: Option<Problem>,
}

struct LineParser {
    model: Model,
    last_column: u32,
    dollar: Dollar,
    squeezed: Squeezed,
    shared: Shared,
}

const ASA_CARDS: usize = 20;

pub fn parse(cards: &[Card], options: &Options, report: &mut Report) -> Vec<Unit> {
    for card in cards.iter().filter(|card| card.text.starts_with(['*', '$', '!'])) {
        report.extension(card.position(1), "a comment that does not start with C");
    }
    let mut parser = LineParser::new(options);
    if options.model == Model::S370 && parser.has_dollar_in_a_name(cards, options) {
        parser.dollar = Dollar::Letter;
    }
    let mut reader = Reader::new(cards, options);
    let mut line = Line::default();
    let mut units = Units::default();
    while let Some(outcome) = reader.read(&mut line).filter(|_| !report.is_full()) {
        let reading = match outcome {
            Ok(()) => parser.line(&line, units.is_between()),
            Err(problem) => Reading { problem: Some(problem), ..Reading::default() },
        };
        units.add(line.label, reading, report);
    }
    units.finish(report)
}

impl LineParser {
    fn new(options: &Options) -> Self {
        Self {
            model: options.model,
            last_column: options.line_length.unwrap_or(LAST_COLUMN),
            dollar: Dollar::Separator,
            squeezed: Squeezed::default(),
            shared: Shared::default(),
        }
    }

    /// `$` is a letter throughout a deck in which some statement makes sense only that way.
    fn has_dollar_in_a_name(&mut self, cards: &[Card], options: &Options) -> bool {
        if !cards.iter().any(|card| card.text.contains('$')) {
            return false;
        }
        let mut reader = Reader::new(cards, options);
        let mut line = Line::default();
        while reader.read(&mut line).is_some() {
            let fails =
                |it: &mut Self| it.text(&line.text, Dollar::Separator, false).problem.is_some();
            if self.makes_sense_with_letter(&line) && fails(self) {
                return true;
            }
        }
        false
    }

    fn makes_sense_with_letter(&mut self, line: &Line) -> bool {
        line.text.iter().any(|it| it.value == '$')
            && self.text(&line.text, Dollar::Letter, false).problem.is_none()
    }

    fn line(&mut self, line: &Line, between_units: bool) -> Reading {
        let mut reading = self.text(&line.text, self.dollar, between_units);
        // By the manual, a blank card makes the continuation card after it an initial one.
        if let Some(split) = line.after_blank.filter(|_| reading.problem.is_some()) {
            let mut apart = self.text(&line.text[..split], self.dollar, between_units);
            self.read_into(&mut apart, &line.text[split..], self.dollar, false);
            reading = if apart.problem.is_none() { apart } else { reading };
        }
        if let Some(problem) = reading.problem.take() {
            reading.problem = Some(self.explain(problem, line));
        } else if let Some(position) = line.overrun {
            let message = format!(
                "what stands past column {} is ignored: see `--line-length`",
                self.last_column
            );
            reading.findings.remark(position, Remark::Warning(message));
        }
        if let Some(position) = line.doubtful_digit.filter(|_| reading.problem.is_none()) {
            let remark =
                Remark::Warning(format!("this digit is not part of the label: {SHIFT_NOTE}"));
            reading.findings.remark(position, remark);
        }
        if line.cards > ASA_CARDS {
            let remark = Remark::Extension("a statement of more than 20 cards");
            reading.findings.remark(line.text[0].position, remark);
        }
        reading
    }

    /// Adds what the cards themselves suggest about the cause.
    fn explain(&mut self, problem: Problem, line: &Line) -> Problem {
        if let Some(position) = line.overrun {
            let note = format!(
                "line {} runs past column {}, where the statement field ends",
                position.line, self.last_column
            );
            problem.with_note(note).with_note("`--line-length` allows longer lines")
        } else if let Some(mark) = line.doubtful_mark.or(line.doubtful_digit) {
            let line = mark.line;
            let note = format!("line {line} is a continuation, as its column 6 is not blank");
            problem.with_note(note).with_note(SHIFT_NOTE)
        } else if self.dollar == Dollar::Separator && self.makes_sense_with_letter(line) {
            problem.with_note(format!("`$` ends a statement in CDC FORTRAN: {MODEL_HINT}"))
        } else {
            problem
        }
    }

    fn text(&mut self, text: &[Character], dollar: Dollar, between_units: bool) -> Reading {
        let mut reading = Reading::default();
        self.read_into(&mut reading, text, dollar, between_units);
        reading
    }

    fn read_into(
        &mut self,
        reading: &mut Reading,
        mut text: &[Character],
        dollar: Dollar,
        between_units: bool,
    ) {
        while !text.is_empty() && reading.problem.is_none() {
            match self.statement(&mut text, dollar, between_units, &mut reading.findings) {
                Ok(Some((span, parsed))) => {
                    if !reading.statements.is_empty() {
                        let remark = Remark::Extension("a second statement on a card");
                        reading.findings.remark(span, remark);
                    }
                    reading.statements.push((span, parsed));
                }
                Ok(None) => {}
                Err(problem) => reading.problem = Some(problem),
            }
        }
    }

    fn statement(
        &mut self,
        text: &mut &[Character],
        dollar: Dollar,
        between_units: bool,
        findings: &mut Findings,
    ) -> Result<Option<(Span, Parsed)>> {
        findings.is_executable = false;
        let format = format::statement(text, self.model, findings);
        if let Some(Ok((span, format))) = format {
            return Ok(Some((span, Parsed::Statement(format))));
        }
        let squeezing = self.squeezed.read(text, dollar, self.model);
        let mut parser = Parser::new(&self.squeezed, self.model, &mut self.shared, findings);
        if let Some(Err(problem)) =
            format.filter(|_| squeezing.is_err() || !parser.sees_assignment())
        {
            return Err(problem);
        }
        squeezing?;
        if parser.at_end() {
            return Ok(None);
        }
        let parsed = parser.any_statement(between_units)?;
        parser.finish()?;
        Ok(Some((parser.since(0), parsed)))
    }
}

impl Parser<'_> {
    fn any_statement(&mut self, between_units: bool) -> Result<Parsed> {
        if !self.sees_assignment() {
            if let Some((kind, heading)) = self.heading()? {
                return Ok(Parsed::Heading(kind, heading));
            }
            if self.eat("OVERLAY") {
                return self.overlay().map(Parsed::Overlay);
            }
            if between_units
                && ["SEGMENT(", "SEGZERO(", "SECTION(", "FINIS"].iter().any(|it| self.sees(it))
            {
                self.take_while(|_| true);
                return Ok(Parsed::Ignored);
            }
        }
        self.statement().map(Parsed::Statement)
    }
}
