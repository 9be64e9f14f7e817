//! Tells the kinds of statement apart, and reads assignments and control statements.

use super::cursor::{Parser, after_target, group_length, has_outer, is_letter};
use crate::{
    ast::{
        Action, Constant, Expr, ExprKind, Label, LoopControl, Name, Reference, StatementKind,
        Status,
    },
    report::{Later, Problem, Result, refuse},
};

type Rule = fn(&mut Parser) -> Result<Action>;

const CONTROL: &[(&str, Rule)] = &[
    ("IFACCUMULATOROVERFLOW", |it| it.fault_if()),
    ("IFQUOTIENTOVERFLOW", |it| it.fault_if()),
    ("IFDIVIDECHECK", |it| it.fault_if()),
    ("IF", |it| it.if_statement()),
    ("GOTO", |it| it.go_to()),
    ("CONTINUE", |_| Ok(Action::Continue)),
    ("CALL", |it| it.call()),
    ("RETURN", |it| it.return_statement()),
    ("ASSIGN", |it| it.assign()),
    ("STOP", |it| Ok(Action::Stop(it.operator_message()))),
    ("PAUSE", |it| Ok(Action::Pause(it.operator_message()))),
    ("SENSELIGHT", |it| it.sense_light()),
    ("DEBUG", |it| it.debug()),
];

const STATUS_TESTS: &[(&str, Status)] = &[
    ("(EOF,", Status::EndOfFile),
    ("(ENDFILE", Status::EndOfFile),
    ("(UNIT,", Status::Unit),
    ("(IOCHECK,", Status::Parity),
    ("(SENSELIGHT", Status::SenseLight),
    ("(SENSESWITCH", Status::SenseSwitch),
];

impl Parser<'_> {
    /// Any statement but a unit's heading and FORMAT.
    pub fn statement(&mut self) -> Result<StatementKind> {
        self.findings.is_executable = true;
        if self.sees_assignment() {
            return self.assignment().map(StatementKind::Action);
        }
        if let Some(action) = self.keyword_action()? {
            return Ok(StatementKind::Action(action));
        }
        self.findings.is_executable = false;
        self.refuse_later_statement()?;
        if let Some(declaration) = self.declaration()? {
            return Ok(StatementKind::Declaration(declaration));
        }
        self.findings.is_executable = self.rest().contains(&b'=');
        if self.eat("DO") {
            return self.do_statement();
        }
        if self.eat("ENTRY") {
            return self.entry().map(StatementKind::Entry);
        }
        if self.eat("END") {
            if is_letter(self.peek()) {
                self.name()?;
                self.extension(0, "a name after END");
            }
            return Ok(StatementKind::End);
        }
        self.unknown_statement()
    }

    /// `DO 10 I = 1.5` is an assignment, and only its comma makes `DO 10 I = 1,5` a loop.
    pub fn sees_assignment(&self) -> bool {
        let is_loop = |value| self.sees("DO") && has_outer(value, b',');
        after_target(self.rest()).is_some_and(|value| !is_loop(value)) && !self.sees("PARAMETER")
    }

    pub fn loop_control(&mut self) -> Result<LoopControl> {
        let variable = self.name()?;
        if self.sees("(") {
            return refuse(
                variable.span,
                "the control variable of a loop must be a simple integer variable",
            );
        }
        self.expect("=")?;
        let start = self.before_comma(Self::expression)?;
        let limit = self.expression()?;
        let step = if self.eat(",") { Some(self.expression()?) } else { None };
        Ok(LoopControl { variable, start, limit, step })
    }

    fn keyword_action(&mut self) -> Result<Option<Action>> {
        match self.choose(CONTROL) {
            Some(rule) => rule(self).map(Some),
            None => self.input_output(),
        }
    }

    fn assignment(&mut self) -> Result<Action> {
        let mut targets = Vec::new();
        while after_target(self.rest()).is_some() {
            let start = self.at;
            targets.push(self.variable()?);
            self.expect("=")?;
            if targets.len() == 2 {
                self.extension(start, "multiple assignment");
            }
        }
        let value = self.expression()?;
        if self.sees("=") {
            return refuse(self.here(), "only a variable or an array element can stand before `=`");
        }
        Ok(Action::Assignment(targets, value))
    }

    fn do_statement(&mut self) -> Result<StatementKind> {
        if !self.sees_digit() {
            let problem =
                Problem::new(self.here(), "DO needs the label of the loop's last statement");
            return Err(problem.with_note("a DO without a label is Fortran 90"));
        }
        let label = self.label()?;
        self.eat(",");
        if self.sees("WHILE(") {
            return Err(Problem::later(self.here(), "DO WHILE", Later::Fortran90));
        }
        Ok(StatementKind::Do(label, self.loop_control()?))
    }

    fn if_statement(&mut self) -> Result<Action> {
        if let Some(action) = self.status_if()? {
            return Ok(action);
        }
        let condition =
            self.parenthesised(|it| it.check_item_follows().and_then(|()| it.expression()))?;
        let start = self.at;
        if self.rest() == b"THEN" {
            return Err(Problem::later(self.here(), "the block IF", Later::Fortran77));
        }
        if !self.sees_digit() {
            return Ok(Action::LogicalIf(condition, self.governed_action()?.into()));
        }
        match self.list(Self::label)?[..] {
            [negative, zero, positive] => {
                Ok(Action::ArithmeticIf(condition, [negative, zero, positive]))
            }
            [yes, no] => {
                self.extension(start, "an IF with two branches");
                Ok(Action::TwoBranchIf(condition, [yes, no]))
            }
            _ => refuse(self.since(start), "an IF that branches has two or three labels"),
        }
    }

    fn governed_action(&mut self) -> Result<Action> {
        let (start, _level) = (self.at, self.nest()?);
        if self.at_end() {
            return self.expected("a statement or labels after the condition");
        }
        if self.sees(")") {
            self.finish()?;
        }
        if self.sees_assignment() {
            return self.assignment();
        }
        self.refuse_later_statement()?;
        match self.keyword_action()? {
            Some(Action::LogicalIf(..)) => {
                refuse(self.since(start), "a logical IF cannot govern another logical IF")
            }
            Some(action) => Ok(action),
            None if self.sees("DO") => refuse(self.here(), "a logical IF cannot govern a DO"),
            None => self.expected("an executable statement after the condition"),
        }
    }

    fn status_if(&mut self) -> Result<Option<Action>> {
        let (open, rest) = (self.at, self.rest());
        let branches =
            group_length(rest).and_then(|end| rest.get(end)).is_some_and(u8::is_ascii_digit);
        let Some(status) = branches.then(|| self.choose(STATUS_TESTS)).flatten() else {
            return Ok(None);
        };
        self.extension(open, "this form of IF");
        if matches!(status, Status::EndOfFile | Status::Unit | Status::Parity) {
            let name = Name { text: Reference::FILE_TEST.into(), span: self.since(open) };
            self.findings.references.push(Reference { name, arguments: 1 });
        }
        let subject = self.expression()?;
        self.close(open)?;
        let (start, labels) = (self.at, self.list(Self::label)?);
        match (status, labels.len()) {
            (Status::Unit, 2..=4) | (_, 2) => Ok(Some(Action::StatusIf(status, subject, labels))),
            (Status::Unit, _) => refuse(self.since(start), "IF (UNIT,n) has two to four labels"),
            _ => refuse(self.since(start), "this IF has two labels"),
        }
    }

    /// FORTRAN II's tests for an overflow or a division by zero. Either stops the program, so one
    /// that can still ask has had none.
    fn fault_if(&mut self) -> Result<Action> {
        self.extension(0, "this FORTRAN II statement");
        let (start, labels) = (self.at, self.list(Self::label)?);
        let [yes, no] = labels[..] else {
            return refuse(self.since(start), "this IF has two labels");
        };
        let never =
            Expr { kind: ExprKind::Constant(Constant::Logical(false)), span: self.since(0) };
        Ok(Action::TwoBranchIf(never, [yes, no]))
    }

    /// FORTRAN G's request for checks and traces, such as `DEBUG SUBCHK`.
    fn debug(&mut self) -> Result<Action> {
        self.take_while(|_| true);
        self.ibm(0, "DEBUG");
        self.warn(self.since(0), "DEBUG has no effect: `--check` and `--trace` do its work");
        Ok(Action::Continue)
    }

    fn go_to(&mut self) -> Result<Action> {
        if self.sees_digit() {
            return self.label().map(Action::GoTo);
        }
        if self.sees("(") {
            let labels = self.parenthesised_list(Self::label)?;
            let start = self.at;
            let (comma, index) = (self.eat(","), self.expression()?);
            if !comma || index.as_name().is_none() {
                self.extension(start, "this form of GO TO index");
            }
            return Ok(Action::ComputedGoTo(labels, index));
        }
        if !is_letter(self.peek()) {
            return self.expected("a statement label");
        }
        let (variable, start) = (self.name()?, self.at);
        if !self.eat(",") {
            self.extension(start - 1, "an assigned GO TO without a comma and labels");
        }
        let labels = if self.at_end() { Vec::new() } else { self.parenthesised_list(Self::label)? };
        Ok(Action::AssignedGoTo(variable, labels))
    }

    fn assign(&mut self) -> Result<Action> {
        let label = self.label()?;
        self.expect("TO")?;
        Ok(Action::Assign(label, self.name()?))
    }

    fn call(&mut self) -> Result<Action> {
        let name = self.name()?;
        let (mut arguments, mut labels) = (Vec::new(), Vec::new());
        if !self.eat("()") && self.sees("(") {
            self.parenthesised_list(|it| it.argument(&mut arguments, &mut labels))?;
        }
        let start = self.at;
        if self.eat(",RETURNS") || self.eat("RETURNS") {
            self.extension(start, "a RETURNS list");
            labels.extend(self.parenthesised_list(Self::label)?);
        }
        self.findings.references.push(Reference { name: name.clone(), arguments: arguments.len() });
        Ok(Action::Call(name, arguments, labels))
    }

    fn argument(&mut self, arguments: &mut Vec<Expr>, labels: &mut Vec<Label>) -> Result<()> {
        let start = self.at;
        if self.eat("&") || self.eat("*") {
            labels.push(self.label()?);
            self.ibm(start, "a label as an argument");
        } else {
            arguments.push(self.expression()?);
        }
        Ok(())
    }

    fn return_statement(&mut self) -> Result<Action> {
        if self.at_end() {
            return Ok(Action::Return(None));
        }
        let (start, which) = (self.at, self.expression()?);
        self.extension(start, "an alternate return");
        Ok(Action::Return(Some(which)))
    }

    /// FORTRAN II's statement, which is a call of SLITE.
    fn sense_light(&mut self) -> Result<Action> {
        self.extension(0, "SENSE LIGHT");
        let name = Name { text: "SLITE".into(), span: self.since(0) };
        Ok(Action::Call(name, vec![self.expression()?], Vec::new()))
    }

    fn operator_message(&mut self) -> Option<String> {
        let start = self.at;
        let Some(text) = self.text() else {
            let digits = self.digits();
            if digits.len() > 5 || digits.contains(['8', '9']) {
                self.extension(start, "a code that is not up to five octal digits");
            }
            return (!digits.is_empty()).then(|| digits.to_owned());
        };
        self.extension(start, "a message after STOP or PAUSE");
        Some(text.decode(self.model))
    }
}
