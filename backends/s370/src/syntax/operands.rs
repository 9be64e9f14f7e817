//! Machine instructions, whose operands the opcode table describes.

use oldiron_assembler::{Assembly, Cursor, Result, Statement, Value, Word};

use super::{AssemblerF, align, bases::Bases, bytes};
use crate::{Address, Class, Field, Instruction, Opcode, instruction::BRANCHES};

/// What may stand before the base register in an address's parentheses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Inner {
    Nothing,
    Index,
    /// A length of at most this.
    Length(i64),
}

impl AssemblerF {
    pub(super) fn instruction(&self, assembly: &mut Assembly, statement: &Statement) -> Result<()> {
        let (opcode, mask) =
            find(&statement.operation.text).ok_or_else(|| statement.unknown(assembly))?;
        align(assembly, 2)?;
        assembly.label(&statement.label, opcode.length());
        let mut instruction = Instruction::rr(opcode, mask.unwrap_or(0), 0);
        let text = &mut { statement.operands };
        let mut fields = opcode.format().fields().skip(usize::from(mask.is_some())).enumerate();
        let outcome = fields.try_for_each(|(n, field)| {
            if n > 0 {
                text.expect(',')?;
            }
            self.operand(assembly, text, field, &mut instruction)
        });
        assembly.report(outcome.and_then(|()| text.end()));
        assembly.emit_instruction(&bytes(instruction.encode()))
    }

    fn operand(
        &self,
        assembly: &mut Assembly,
        text: &mut Cursor,
        field: Field,
        it: &mut Instruction,
    ) -> Result<()> {
        let mut address = |inner| address(&self.bases, assembly, text, inner);
        let halves = |byte: u8| (byte >> 4, byte & 15);
        match field {
            Field::Left(class) => it.left = register(assembly, text, class)?,
            Field::Right(class) => it.right = register(assembly, text, class)?,
            Field::Byte => {
                (it.left, it.right) = halves(assembly.absolute(text, "a byte", 0..=255)? as u8)
            }
            Field::First => it.first = address(Inner::Nothing)?.0,
            Field::FirstIndexed => (it.first, it.right) = address(Inner::Index)?,
            Field::FirstLong => {
                let (first, length) = address(Inner::Length(256))?;
                (it.first, (it.left, it.right)) = (first, halves(length));
            }
            Field::FirstShort => (it.first, it.left) = address(Inner::Length(16))?,
            Field::Second => it.second = address(Inner::Nothing)?.0,
            Field::SecondShort => (it.second, it.right) = address(Inner::Length(16))?,
        }
        Ok(())
    }
}

/// The operation, and the mask that an extended mnemonic implies.
fn find(mnemonic: &str) -> Option<(Opcode, Option<u8>)> {
    let mask = |name| BRANCHES.iter().find(|it| it.0 == name).map(|it| it.1);
    let plain = Opcode::from_mnemonic(mnemonic).map(|opcode| (opcode, None));
    plain
        .or_else(|| Some((Opcode::BC, Some(mask(mnemonic)?))))
        .or_else(|| Some((Opcode::BCR, Some(mask(mnemonic.strip_suffix('R')?)?))))
}

fn register(assembly: &mut Assembly, text: &mut Cursor, class: Class) -> Result<u8> {
    let start = *text;
    let number = assembly.absolute(text, "a register or a mask", 0..=15)? as u8;
    let wanted = match class {
        _ if class.allows(number) => return Ok(number),
        Class::Float => "floating register 0, 2, 4 or 6",
        Class::Extended => "floating register 0 or 4",
        _ => "an even register",
    };
    Err(text.since(start).problem(format!("{number} is out of range: this must be {wanted}")))
}

/// An address, and its index register or its length as coded.
pub(super) fn address(
    bases: &Bases,
    assembly: &mut Assembly,
    text: &mut Cursor,
    inner: Inner,
) -> Result<(Address, u8)> {
    let start = *text;
    let (value, word) = (assembly.expression(text)?, text.since(start));
    let (mut first, mut base) = (None, None);
    if text.eat('(') {
        first = match inner {
            _ if text.peek() == Some(',') => None,
            Inner::Nothing => None,
            Inner::Index => Some(assembly.absolute(text, "an index register", 0..=15)?),
            Inner::Length(most) => Some(assembly.absolute(text, "a length", 0..=most)?),
        };
        if inner == Inner::Nothing || text.eat(',') {
            base = Some(assembly.absolute(text, "a base register", 0..=15)? as u8);
        }
        text.expect(')')?;
    }
    let address = match base {
        Some(base) => Address::new(base, value.within(&word, "a displacement", 0..=4095)? as u16),
        None => implied(bases, value, &word)?,
    };
    let coded = match (inner, first) {
        (Inner::Length(_), Some(length)) => (length - 1).max(0),
        (Inner::Length(most), None) => {
            Value::number(value.length.into()).within(&word, "the implied length", 1..=most)? - 1
        }
        (_, index) => index.unwrap_or(0),
    };
    Ok((address, coded as u8))
}

fn implied(bases: &Bases, value: Value, word: &Word) -> Result<Address> {
    bases.resolve(value).ok_or_else(|| match value.offset {
        number if value.is_absolute() => {
            word.problem(format!("{number} is out of range: a displacement is from 0 to 4095"))
        }
        _ => word.problem(format!("no base register covers {}: it needs a USING", word.text)),
    })
}
