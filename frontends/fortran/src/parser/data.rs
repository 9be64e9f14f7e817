//! The two forms of the DATA statement.

use super::cursor::{Parser, after_target, is_name_character};
use crate::{
    ast::{Constant, DataSet, DataValue, DataValueKind, ListItem},
    lexer::TEXT,
    report::{Remark, Result, refuse},
};

impl Parser<'_> {
    pub fn data(&mut self) -> Result<Vec<DataSet>> {
        self.loose_list(|it| {
            if it.sees_alternate_form() { it.alternate_set() } else { it.slashed_set() }
        })
    }

    pub fn slashed_values(&mut self) -> Result<Vec<DataValue>> {
        self.expect("/")?;
        let values = self.list(Self::data_value)?;
        self.expect("/").map(|()| values)
    }

    /// `(A=1,2)` differs from the loop `(A(I),I=1,2)` in that no slash comes to give it values.
    fn sees_alternate_form(&self) -> bool {
        let rest = self.rest();
        self.sees("(") && (after_target(&rest[1..]).is_some() || !rest.contains(&b'/'))
    }

    fn slashed_set(&mut self) -> Result<DataSet> {
        Ok(DataSet { items: self.list(Self::data_item)?, values: self.slashed_values()? })
    }

    fn alternate_set(&mut self) -> Result<DataSet> {
        self.remark(self.here(), Remark::Extension("this form of DATA"));
        self.parenthesised(|it| {
            let items = it.list(Self::data_item)?;
            it.expect("=")?;
            Ok(DataSet { items, values: it.list(Self::data_value)? })
        })
    }

    fn data_item(&mut self) -> Result<ListItem> {
        let start = self.at;
        if self.sees("(") {
            let item = self.implied_loop(Self::data_item)?;
            self.extension(start, "a loop in DATA");
            return Ok(item);
        }
        Ok(ListItem::Value(self.variable()?.into()))
    }

    fn data_value(&mut self) -> Result<DataValue> {
        let start = self.at;
        let repeat = self.repeat_count()?;
        let kind = if self.sees("(") {
            let group = self.parenthesised_list(Self::data_value)?;
            let is_real = |it: &DataValue| {
                matches!(it.kind, DataValueKind::Constant { value: Constant::Float(..), .. })
            };
            if group.len() != 2 || !group.iter().all(is_real) {
                self.extension(start, "a group of constants");
            }
            DataValueKind::Group(group)
        } else {
            let sign = self.choose(&[("-", true), ("+", false)]);
            if sign.is_some() && self.peek() == TEXT {
                self.warn(self.since(start), "this Hollerith constant has a sign");
            }
            DataValueKind::Constant { value: self.data_constant()?, negated: sign == Some(true) }
        };
        Ok(DataValue { repeat, kind, span: self.since(start) })
    }

    fn repeat_count(&mut self) -> Result<u64> {
        let start = self.at;
        let counted = !self.digits().is_empty() && matches!(self.peek(), b'*' | b'(');
        self.at = start;
        if !counted {
            return Ok(1);
        }
        let count = self.unsigned("a count")?;
        if count == 0 {
            return refuse(self.since(start), "a repeat count cannot be zero");
        }
        self.eat("*");
        Ok(count)
    }

    /// No name can stand here, which leaves room for `Z1F`, `O17`, `T` and `F`.
    fn data_constant(&mut self) -> Result<Constant> {
        if let Some(constant) = self.constant()? {
            return Ok(constant);
        }
        let start = self.at;
        let word = self.take_while(is_name_character);
        let digits = |letter, radix| {
            let digits = word.strip_prefix(letter)?;
            (!digits.is_empty() && digits.chars().all(|it| it.is_digit(radix))).then_some(digits)
        };
        if let Some(digits) = digits('Z', 16) {
            self.ibm(start, "a Z constant");
            self.bits(digits, 16, start)
        } else if let Some(digits) = digits('O', 8) {
            self.extension(start, "an octal constant");
            self.bits(digits, 8, start)
        } else if matches!(word, "T" | "F") {
            self.extension(start, "this short form");
            Ok(Constant::Logical(word == "T"))
        } else {
            self.at = start;
            self.expected("a constant")
        }
    }
}
