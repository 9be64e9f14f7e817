//! Character strings: substrings, assignment and comparison.

use oldiron_frontend::lower::{count, helper};
use oldiron_ir::{Builder, Condition, Edge, Module, Type, Value};

use super::{Emit, Lowerer, Operand, WORD, place::Place};
use crate::{
    Error, Mode, Result,
    ast::{Expr, ExprKind},
    error,
    literal::{BLANK, Literal},
    resolve::LENGTH_BYTES,
};

const BYTE: Type = Type::Int(8);

/// Some characters in storage. The length is never negative.
#[derive(Clone, Copy)]
pub(super) struct Text {
    pub address: Value,
    pub length: Value,
}

pub(super) fn is_substring(expression: &Expr) -> bool {
    let last = expression.subscripts().last().map(|it| &it.kind);
    matches!(last, Some(ExprKind::Range(..) | ExprKind::Stretch(..)))
}

impl Lowerer<'_, '_> {
    pub(super) fn is_text(&self, expression: &Expr) -> bool {
        self.place_mode(expression).is_some_and(Mode::is_text)
    }

    /// A constant is text beside other text, though in MAD it is otherwise an integer.
    pub(super) fn may_be_text(&self, expression: &Expr) -> bool {
        match &expression.kind {
            ExprKind::Call(call) => self.value_mode(&call.callee).is_text(),
            kind => matches!(kind, ExprKind::Literal(Literal::Text(_))) || self.is_text(expression),
        }
    }

    /// Whether an expression is more than one character, however it is used.
    pub(super) fn is_string(&self, expression: &Expr) -> bool {
        is_substring(expression) || self.is_varying(expression)
    }

    pub(super) fn is_varying(&self, expression: &Expr) -> bool {
        self.place_mode(expression) == Some(Mode::Varying) && expression.subscripts().is_empty()
    }

    /// An expression as a string. A constant is the whole of itself, and a name its element 0.
    pub(super) fn text(&mut self, expression: &Expr) -> Result<Text> {
        if let Some(Literal::Text(codes)) = self.literal_in(expression)? {
            return Ok(Text {
                address: self.text_address(&codes),
                length: self.word(codes.len() as i64),
            });
        }
        let address = match &expression.kind {
            ExprKind::Subscript(array, subscripts) if is_substring(expression) => {
                return self.substring(array, subscripts, expression);
            }
            _ if self.is_text(expression) => self.place(expression)?.address,
            _ => {
                let character = self.character(expression)?;
                self.spill(character)
            }
        };
        let length =
            if self.is_varying(expression) { self.current_length(address) } else { self.word(1) };
        Ok(Text { address, length })
    }

    /// A string that is assigned or compared. It counts as set if its first character is.
    fn used_text(&mut self, expression: &Expr) -> Result<Text> {
        let text = self.text(expression)?;
        let one = self.word(1);
        self.check_text_is_set(expression, text, Some(one));
        Ok(text)
    }

    fn current_length(&mut self, varying: Value) -> Value {
        let address = self.code.offset(varying, -LENGTH_BYTES);
        self.load(&Place::at(address, Mode::Short)).value
    }

    fn set_length(&mut self, varying: Value, value: Value) {
        let address = self.code.offset(varying, -LENGTH_BYTES);
        self.store(&Place::at(address, Mode::Short), Operand { mode: Mode::Integer, value });
    }

    fn substring(&mut self, array: &Expr, subscripts: &[Expr], whole: &Expr) -> Result<Text> {
        let string = self.subscripted(array, subscripts, whole.span)?;
        if !string.mode.is_text() {
            return error(
                whole.span,
                format!("a substring needs CHARACTER, and this is {}", string.mode),
            );
        }
        let Some((range, others)) = subscripts.split_last() else {
            return Err(Error::Consequent);
        };
        let mut values =
            others.iter().map(|it| self.subscript_value(it)).collect::<Result<Vec<_>>>()?;
        let (first, length) = self.extent(&string, range, subscripts.len())?;
        let (zero, is_empty) = (self.word(0), self.code.compare_with(Condition::Le, length, 0));
        let length = match self.code.function.as_number(length) {
            Some(length) => self.word(length.max(0)),
            None => self.code.select(is_empty, zero, length),
        };
        values.push(first);
        // An empty substring may start anywhere, so the ends are checked apart from the address.
        let unchecked = Place {
            variable: string.variable.filter(|_| values.len() > 1),
            elements: None,
            ..string.clone()
        };
        let start = self.element_at(&unchecked, values, whole.span)?;
        if others.is_empty() {
            let (end, has_some) =
                (count::add(&mut self.code, first, length), self.code.not(is_empty));
            let last = count::plus(&mut self.code, end, -1);
            if self.checks() {
                self.only_if(has_some, |it| {
                    [first, last].map(|end| it.check_linear(&string, end, whole.span))
                });
            } else if self.code.function.as_number(length) > Some(0) {
                self.check_linear(&string, last, whole.span);
            }
        }
        Ok(Text { address: start.address, length })
    }

    /// The first subscript and the length that a range gives.
    fn extent(&mut self, string: &Place, range: &Expr, count: usize) -> Result<(Value, Value)> {
        let (first, last) = match &range.kind {
            ExprKind::Stretch(first, length) => {
                return Ok((self.integer(first)?, self.integer(length)?));
            }
            ExprKind::Range(first, last) => (first, last),
            _ => return Err(Error::Consequent),
        };
        let (low, mut high) = self.last_bounds(string, count)?;
        if string.mode == Mode::Varying && last.is_none() {
            let length = self.current_length(string.address);
            high = Some(count::plus(&mut self.code, length, -1));
        }
        let first = first.as_ref().map_or(Ok(low), |it| self.integer(it))?;
        let Some(last) = last.as_ref().map(|it| self.integer(it)).transpose()?.or(high) else {
            return error(range.span, "the end of this string is not known, so it must be given");
        };
        let between = count::sub(&mut self.code, last, first);
        Ok((first, count::plus(&mut self.code, between, 1)))
    }

    /// An expression as one character, which for a string is its first.
    pub(super) fn character(&mut self, expression: &Expr) -> Result<Operand> {
        if let Some(Literal::Text(codes)) = self.literal_in(expression)? {
            if codes.len() > 1 {
                let message = "only the first character counts here: `NAME(...)` is a whole string";
                self.out.diagnostics.warning(expression.span, message);
            }
            let value = self.word(codes.first().copied().unwrap_or(BLANK));
            return Ok(Operand { mode: Mode::Character, value });
        }
        if self.is_string(expression) {
            let text = self.used_text(expression)?;
            let (has_some, blank) =
                (self.code.compare_with(Condition::Gt, text.length, 0), self.word(BLANK));
            let value = self.value_if(has_some, blank, |it| {
                it.load(&Place::at(text.address, Mode::Character)).value
            });
            return Ok(Operand { mode: Mode::Character, value });
        }
        let operand = self.operand(expression)?;
        self.coerce(operand, Mode::Character, expression.span)
    }

    /// The source is cut, or padded with blanks, to the length of the target.
    pub(super) fn assign_text(&mut self, target: &Expr, source: &Expr) -> Result<()> {
        let is_all =
            matches!(target.subscripts(), [Expr { kind: ExprKind::Range(None, None), .. }]);
        let array = if let ExprKind::Subscript(array, _) = &target.kind { array } else { target };
        if self.is_varying(target) || is_all && self.is_varying(array) {
            return self.assign_varying(array, source);
        }
        let to = if is_substring(target) {
            let from = self.used_text(source)?;
            self.check_changeable(target)?;
            let to = self.text(target)?;
            self.move_text(to, from);
            to
        } else {
            let (character, place) = (self.character(source)?, self.target(target)?);
            self.store(&place, character);
            Text { address: place.address, length: self.word(1) }
        };
        if self.is_varying(array) {
            self.lengthen(array, to)?;
        }
        Ok(())
    }

    fn move_text(&mut self, to: Text, from: Text) {
        let moved = count::min(&mut self.code, to.length, from.length);
        self.code.copy(to.address, from.address, moved);
        let (rest, count) =
            (self.code.element(to.address, moved, 1), count::sub(&mut self.code, to.length, moved));
        self.fill_with_blanks(rest, count);
    }

    fn fill_with_blanks(&mut self, address: Value, count: Value) {
        let fill = |it: &mut Self| {
            let (blank, others) = (it.code.int(BYTE, BLANK), count::plus(&mut it.code, count, -1));
            it.code.store(address, blank);
            it.replicate(address, 1, others);
        };
        match self.code.function.as_number(count) {
            Some(..=0) => {}
            Some(_) => fill(self),
            None => {
                let has_some = self.code.compare_with(Condition::Gt, count, 0);
                self.only_if(has_some, fill);
            }
        }
    }

    /// A varying string takes the length of its source, up to its own size.
    fn assign_varying(&mut self, target: &Expr, source: &Expr) -> Result<()> {
        let (from, place) = (self.used_text(source)?, self.target(target)?);
        let room = self.word(self.named(target).map_or(i16::MAX.into(), |it| it.elements));
        let length = count::min(&mut self.code, from.length, room);
        self.code.copy(place.address, from.address, length);
        self.set_length(place.address, length);
        Ok(())
    }

    /// Makes a varying string take in a part just assigned, with blanks in any gap before it.
    fn lengthen(&mut self, varying: &Expr, part: Text) -> Result<()> {
        let string = self.place(varying)?.address;
        let (skipped, old) =
            (self.bytes_between(string, part.address), self.current_length(string));
        let end = count::add(&mut self.code, skipped, part.length);
        let is_longer = self.code.compare(Condition::Gt, end, old);
        self.only_if(is_longer, |it| {
            let (gap, count) = (it.code.element(string, old, 1), it.code.sub(skipped, old));
            it.fill_with_blanks(gap, count);
            it.set_length(string, end);
        });
        Ok(())
    }

    pub(super) fn compare_text(
        &mut self,
        condition: Condition,
        left: &Expr,
        right: &Expr,
    ) -> Result<Operand> {
        let value = if self.is_string(left) || self.is_string(right) {
            let (left, right) = (self.used_text(left)?, self.used_text(right)?);
            let compare = helper(&mut self.out.module, &self.code, "compare.text", order_of_texts);
            let arguments = [left.address, right.address, left.length, right.length];
            let order = self.code.call(compare, &arguments, &[WORD])[0];
            self.code.compare_with(condition, order, 0)
        } else {
            let (left, right) = (self.character(left)?, self.character(right)?);
            self.code.compare(condition, left.value, right.value)
        };
        Ok(Operand { mode: Mode::Boolean, value })
    }
}

/// A function that gives the order of two strings, of which the shorter is padded with blanks.
fn order_of_texts(_: &mut Module, code: &mut Builder) {
    let addresses = [(); 2].map(|()| code.param(Type::Address));
    let lengths = [(); 2].map(|()| code.param(WORD));
    let [zero, one, blank] = [0, 1, BLANK].map(|it| code.int(WORD, it));
    let is_shorter = code.compare(Condition::Lt, lengths[0], lengths[1]);
    let longest = code.select(is_shorter, lengths[1], lengths[0]);
    let (top, done) = (code.new_block(), code.new_block());
    let (n, order) = (code.block_param(top, WORD), code.block_param(done, WORD));
    code.jump(Edge::new(top, &[zero]));
    code.start_block(top);
    let is_past = code.compare(Condition::Ge, n, longest);
    code.jump_if(is_past, Edge::new(done, &[zero]));
    let [left, right] = [0, 1].map(|side| {
        let (next, is_past) = (code.new_block(), code.compare(Condition::Ge, n, lengths[side]));
        code.jump_if(is_past, Edge::new(next, &[blank]));
        let address = code.element(addresses[side], n, 1);
        let byte = code.load(BYTE, address);
        let character = code.resize(byte, WORD);
        code.jump(Edge::new(next, &[character]));
        code.start_block(next);
        code.block_param(next, WORD)
    });
    let (difference, next) = (code.sub(left, right), code.add(n, one));
    let is_same = code.compare_with(Condition::Eq, difference, 0);
    code.branch(is_same, Edge::new(top, &[next]), Edge::new(done, &[difference]));
    code.start_block(done);
    code.ret(&[order]);
}
