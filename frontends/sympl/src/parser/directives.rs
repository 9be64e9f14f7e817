//! What directs the compiler: DEF, CONTROL and $BEGIN (sections 5 and 9). Each may stand anywhere.

use oldiron_frontend::{Name, Span};
use oldiron_ir::Condition;

use super::{Parsed, Parser, scopes::Meaning};
use crate::{
    program::Constant,
    token::{Mark, Symbol, Token, Word},
};

/// The control words that change nothing here, as they concern listings or allow what is assumed.
const IDLE_WORDS: &str = "DISJOINT EJECT FTNCALL INERT LEVEL LIST NOLIST OBJLIST OVERLAP PACK \
    REACTIVE TRACEBACK";

const TESTS: [(&str, Condition); 7] = [
    ("IFEQ", Condition::Eq),
    ("IFNQ", Condition::Ne),
    ("IFNE", Condition::Ne),
    ("IFLS", Condition::Lt),
    ("IFLQ", Condition::Le),
    ("IFGR", Condition::Gt),
    ("IFGQ", Condition::Ge),
];

#[derive(Default)]
pub struct Controls {
    pub fast_loops: bool,
    /// The conditions that have held and are not yet ended.
    open: Vec<Span>,
}

fn test(word: &str) -> Option<Condition> {
    TESTS.iter().find(|it| it.0 == word).map(|it| it.1)
}

impl Parser<'_> {
    /// Expands the next symbol if it is a DEF name, and says whether it was.
    pub(super) fn expand(&mut self) -> bool {
        let Symbol::Name(name) = self.written().kind.clone() else { return false };
        let Some(Meaning::Definition(definition)) = self.find(&name) else { return false };
        let span = self.advance().span;
        if let Err(cause) = self.lexer.expand(&name, &definition, span) {
            self.error(span, cause);
            self.ahead.push(Token { kind: Symbol::Invalid, span });
        }
        true
    }

    /// Obeys the directive that is next, and says whether there was one.
    pub(super) fn directive(&mut self) -> bool {
        let Symbol::Word(word @ (Word::Def | Word::Control | Word::DebugBegin | Word::DebugEnd)) =
            self.written().kind
        else {
            return false;
        };
        let (last, span) = (self.previous, self.advance().span);
        let Ok(_level) = self.nest() else { return false };
        let obeyed = match word {
            Word::Def => self.define(),
            Word::Control => self.control(span),
            _ if self.options.debug_code => Ok(()),
            Word::DebugBegin => self.skip_debugging(span),
            _ => {
                self.error(span, "this $END has no $BEGIN");
                Ok(())
            }
        };
        if obeyed.is_err() {
            self.skip_sentence();
        }
        self.previous = last;
        true
    }

    pub(super) fn check_controls_closed(&mut self) {
        if let Some(span) = self.controls.open.pop() {
            self.error(span, "this condition has no CONTROL ENDIF");
        }
    }

    /// Passes over symbols as they are written, through a semicolon.
    fn skip_sentence(&mut self) {
        while !matches!(self.advance().kind, Symbol::End | Symbol::Mark(Mark::Semicolon)) {}
    }

    fn define(&mut self) -> Parsed<()> {
        let token = self.advance();
        let Symbol::Name(text) = token.kind else {
            return Err(self.error(token.span, format!("DEF takes a name, not {}", token.kind)));
        };
        let definition = self.lexer.definition().map_err(|cause| self.error(token.span, cause))?;
        self.bind(&Name { text, span: token.span }, Meaning::Definition(definition.into()));
        self.expect(Mark::Semicolon)
    }

    fn control(&mut self, span: Span) -> Parsed<()> {
        let word = self.optional_name().ok_or_else(|| self.expected("a control word"))?;
        match &*word.text {
            "FASTLOOP" | "SLOWLOOP" => self.controls.fast_loops = &*word.text == "FASTLOOP",
            "WEAK" => {
                let names = self.list(Self::name)?;
                self.program.weak.extend(names.into_iter().map(|name| name.text));
            }
            "PRESET" => self.program.presets_common = true,
            "ENDIF" | "FI" if self.controls.open.pop().is_some() => {}
            "ENDIF" | "FI" => {
                return Err(self.error(word.span, "there is no condition for this to end"));
            }
            idle if IDLE_WORDS.split_whitespace().any(|it| it == idle) => self.skip_operands(),
            other => {
                let how = test(other).ok_or_else(|| {
                    self.error(word.span, format!("{word} is not a control word"))
                })?;
                return self.condition(how, span.to(word.span));
            }
        }
        self.expect(Mark::Semicolon)
    }

    fn skip_operands(&mut self) {
        while matches!(
            self.peek(),
            Symbol::Name(_) | Symbol::Integer(_) | Symbol::Mark(Mark::Comma)
        ) {
            self.advance();
        }
    }

    /// Constants are not converted, and the blanks of character constants count.
    fn condition(&mut self, how: Condition, span: Span) -> Parsed<()> {
        let first = self.constant(None)?;
        let second = if self.eat(Mark::Comma) { self.constant(None)? } else { Constant::Word(0) };
        self.expect(Mark::Semicolon)?;
        let order = match (first, second) {
            (a @ Constant::Word(_), b @ Constant::Word(_)) => a.integer().cmp(&b.integer()),
            (Constant::Text(a), Constant::Text(b)) => a.cmp(&b),
            (Constant::Real(a), Constant::Real(b)) => a.compare(&b),
            _ => {
                self.error(span, "the two constants of a condition must have the same type");
                std::cmp::Ordering::Equal
            }
        };
        if how.holds(order) {
            self.controls.open.push(span)
        } else {
            self.skip_conditional(span)
        }
        Ok(())
    }

    fn skip_conditional(&mut self, span: Span) {
        let (mut depth, mut after_control) = (1, false);
        while depth > 0 {
            let symbol = self.lexer.skip().kind;
            match &symbol {
                Symbol::End => {
                    self.error(span, "this condition has no CONTROL ENDIF");
                    self.abandoned = true;
                    return;
                }
                Symbol::Name(word) if after_control && test(word).is_some() => depth += 1,
                Symbol::Name(word) if after_control && matches!(&**word, "ENDIF" | "FI") => {
                    depth -= 1
                }
                _ => {}
            }
            after_control = symbol == Word::Control.into();
        }
        self.skip_sentence();
    }

    fn skip_debugging(&mut self, span: Span) -> Parsed<()> {
        let mut depth = 1;
        while depth > 0 {
            match self.lexer.skip().kind {
                Symbol::End => return Err(self.error(span, "this $BEGIN has no $END")),
                Symbol::Word(Word::DebugBegin) => depth += 1,
                Symbol::Word(Word::DebugEnd) => depth -= 1,
                _ => {}
            }
        }
        Ok(())
    }
}
