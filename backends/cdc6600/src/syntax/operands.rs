//! Machine instructions, found by matching their shape with the forms in the opcode table.

use std::{collections::HashMap, sync::LazyLock};

use oldiron_assembler::{Assembly, Constant, Cursor, Result, Statement, Value, Word};
use oldiron_machine::Target;

use super::{Compass, next_parcel};
use crate::{Instruction, Opcode, opcode::Form};

/// An instruction as it is written, with its digits and its constant taken out.
#[derive(Default)]
struct Written {
    /// Such as `SA B+K`.
    shape: String,
    digits: Vec<u8>,
    constant: Option<(Value, Word)>,
}

static SHAPES: LazyLock<HashMap<String, (Opcode, Form)>> = LazyLock::new(|| {
    let shape = |form: Form| {
        format!("{} {}", form.operation, form.operands)
            .replace(['i', 'j', 'k'], "")
            .replace('n', "K")
    };
    let forms =
        Opcode::ALL.iter().flat_map(|&opcode| opcode.forms().map(move |form| (opcode, form)));
    forms.map(|(opcode, form)| (shape(form), (opcode, form))).collect()
});

/// The operations whose B register may stand in several places or be left out.
const SHIFTS: [&str; 6] = ["LX", "AX", "NX", "ZX", "UX", "PX"];

impl Compass {
    pub(super) fn instruction(
        &mut self,
        assembly: &mut Assembly,
        statement: &Statement,
    ) -> Result<()> {
        let name =
            operation(&statement.operation.text).ok_or_else(|| statement.unknown(assembly))?;
        // The length says where the instruction goes, and so what `*` is: the operands are read twice.
        let parcels = assembly
            .quietly(|assembly| read(assembly, statement, &name))
            .map_or(1, |it| it.0.opcode.parcels());
        next_parcel(assembly)?;
        let fits = assembly.position() % 60 + 15 * u64::from(parcels) <= 60;
        self.begin(assembly, &statement.label, !fits)?;
        let encoded = read(assembly, statement, &name).and_then(|(instruction, constant)| {
            self.word_ended = instruction.ends_word();
            encode(instruction, constant)
        });
        let encoded = assembly.word_or_zero(encoded, 15 * u32::from(parcels));
        assembly.emit_instruction(&encoded)
    }
}

/// The operation field, if it is one of the table's. `UX1,B2` brings a register with it.
fn operation(field: &str) -> Option<Written> {
    let (head, register) = field.split_once(',').map_or((field, None), |it| (it.0, Some(it.1)));
    let digit = |text: &str| text.parse().ok().filter(|digit| text.len() == 1 && *digit < 8);
    let (letters, i) = head.split_at_checked(2)?;
    let i = if i.is_empty() { None } else { Some(digit(i)?) };
    let is_known = |form: Form| {
        form.operation.strip_prefix(letters) == Some(if i.is_some() { "i" } else { "" })
    };
    let mut written =
        Written { shape: format!("{letters} "), digits: Vec::from_iter(i), constant: None };
    if let Some(register) = register {
        written
            .digits
            .push(digit(register.strip_prefix('B').filter(|_| SHIFTS.contains(&letters))?)?);
        written.shape += "B,";
    }
    SHAPES.values().any(|it| is_known(it.1)).then_some(written)
}

fn read(
    assembly: &mut Assembly,
    statement: &Statement,
    name: &Written,
) -> Result<(Instruction, Option<(Value, Word)>)> {
    let mut written =
        Written { shape: name.shape.clone(), digits: name.digits.clone(), constant: None };
    let (start, text) = (statement.operands, &mut { statement.operands });
    assembly.field_bits = 18;
    while !text.at_end() && name.shape != "NO " {
        written.read_part(assembly, text)?;
        if !text.at_end() {
            text.expect(',')?;
            written.shape.push(',');
        }
    }
    written.complete_shift();
    let word = if start.at_end() { statement.operation.clone() } else { text.since(start) };
    let &(opcode, form) =
        SHAPES.get(&written.shape).ok_or_else(|| word.problem(refusal(&written.shape)))?;
    let mut instruction = Instruction::new(opcode, 0, 0, 0);
    let letters =
        form.operation.chars().chain(form.operands.chars()).filter(|it| "ijk".contains(*it));
    for (letter, digit) in letters.zip(written.digits) {
        match letter {
            'i' => instruction.i = digit,
            'j' => instruction.j = digit,
            _ => instruction.k = digit.into(),
        }
    }
    if let Some((value, word)) = written.constant.take_if(|_| form.operands == "n") {
        let least = if opcode == Opcode::ShiftRight { 0 } else { -60 };
        let count = value.within(&word, "a count", least..=63)?;
        instruction = Instruction::with_count(
            opcode,
            instruction.i,
            if count < 0 { count + 60 } else { count } as u8,
        );
    }
    Ok((instruction.implied(form), written.constant))
}

fn encode(instruction: Instruction, constant: Option<(Value, Word)>) -> Result<Constant> {
    let Some((value, word)) = constant else {
        return Ok(Constant::of(
            15 * u32::from(instruction.opcode.parcels()),
            instruction.encode().into(),
        ));
    };
    let mut encoded = Constant::of(12, (instruction.encode() >> 18).into());
    encoded.push_value(Target::Cdc6600, 18, value, &word).map(|()| encoded)
}

fn refusal(shape: &str) -> String {
    if shape == "IX X*X" {
        return "the 6600 has no integer multiply: pack both with PX, multiply with DX and unpack"
            .into();
    }
    let letters = &shape[..2];
    let forms =
        Opcode::ALL.iter().flat_map(|it| it.forms()).filter(|it| it.operation.starts_with(letters));
    let forms: Vec<_> =
        forms.map(|form| form.operands.replace('n', "jk")).filter(|it| !it.is_empty()).collect();
    format!("{letters} cannot have these operands: it takes {}", forms.join("  "))
}

impl Written {
    /// One operand. Its registers keep their order, and its other terms add up to a last one, K.
    fn read_part(&mut self, assembly: &mut Assembly, text: &mut Cursor) -> Result<()> {
        let (start, mut registers, mut sum) = (*text, String::new(), None);
        while !text.at_end() && text.peek() != Some(',') {
            let mut ahead = *text;
            let operator = ['+', '-', '*', '/'].into_iter().find(|&it| ahead.eat(it));
            let first = text.column() == start.column();
            if operator.is_none() && !first {
                return Err(text.expected("an operator"));
            }
            if let Some((bank, digit)) = register(&mut ahead) {
                registers.extend(operator.filter(|&it| it != '+' || !registers.is_empty()));
                registers.push(bank);
                self.digits.push(digit);
                *text = ahead;
            } else if first || matches!(operator, Some('+' | '-')) {
                let term = assembly.product(text)?;
                let total = sum.unwrap_or(Value::number(0)).combine('+', term);
                sum = Some(total.map_err(|cause| text.since(start).problem(cause))?);
            } else {
                return Err(ahead.expected("a register"));
            }
        }
        self.shape += &registers;
        if let Some(sum) = sum {
            self.shape += if registers.is_empty() { "K" } else { "+K" };
            self.constant = Some((assembly.plain(sum, start, *text)?, text.since(start)));
        }
        Ok(())
    }

    /// `UX1 X3,B2` is `UX1 B2,X3`, and the source is the result register if it is left out.
    fn complete_shift(&mut self) {
        let (letters, operands) = self.shape.split_at(2);
        let complete = match operands {
            _ if !SHIFTS.contains(&letters) => return,
            " X,B" => {
                self.digits.swap(1, 2);
                " B,X"
            }
            " " if !matches!(letters, "LX" | "AX") => " X",
            " B" | " B," => " B,X",
            _ => return,
        };
        self.digits.push(self.digits[0]);
        self.shape = format!("{letters}{complete}");
    }
}

fn register(text: &mut Cursor) -> Option<(char, u8)> {
    let mut ahead = *text;
    let (bank, digit) = register_name(&ahead.name().ok()?.text)?;
    *text = ahead;
    Some((bank, digit))
}

pub(super) fn register_name(name: &str) -> Option<(char, u8)> {
    match *name.as_bytes() {
        [bank @ (b'A' | b'B' | b'X'), digit @ b'0'..=b'7'] => Some((bank.into(), digit - b'0')),
        _ => None,
    }
}
