//! Machine instructions, with their addresses and modifiers.

use oldiron_assembler::{Assembly, Constant, Cursor, Result, Statement, Value};
use oldiron_machine::Target;

use super::constant;
use crate::{Instruction, Opcode, Tag, Tags, instruction::repeat};

/// The instruction that a mnemonic names, with the bits that the mnemonic itself sets.
pub(super) fn find(mnemonic: &str) -> Option<Instruction> {
    if let Some(&(_, opcode, bits)) = repeat::FORMS.iter().find(|form| form.0 == mnemonic) {
        return Some(Instruction { inhibit: true, ..Instruction::new(opcode, bits, Tag::NONE) });
    }
    Opcode::ALL.iter().find_map(|&opcode| {
        let register = match (
            mnemonic.strip_prefix(opcode.mnemonic())?.as_bytes(),
            opcode.names_index_register(),
        ) {
            ([], false) => 0,
            ([digit @ b'0'..=b'7'], true) => digit - b'0',
            _ => return None,
        };
        Some(Instruction::with_register(opcode, register, 0, Tag::NONE))
    })
}

pub(super) fn instruction(
    assembly: &mut Assembly,
    statement: &Statement,
    inhibit: bool,
) -> Result<()> {
    let mut instruction =
        find(&statement.operation.text).ok_or_else(|| statement.unknown(assembly))?;
    instruction.inhibit |= inhibit;
    assembly.label(&statement.label, 1);
    let text = &mut { statement.operands };
    let word = match instruction.opcode.tags() {
        Tags::Repeat => repeat(assembly, text, instruction),
        Tags::Ignored | Tags::Any if text.at_end() && takes_no_operand(instruction.opcode) => {
            Ok(Constant::of(36, instruction.encode().into()))
        }
        tags => addressed(assembly, text, tags, instruction.encode()),
    };
    let word = assembly.word_or_zero(word.and_then(|word| text.end().map(|()| word)), 36);
    assembly.emit_instruction(&word)
}

fn takes_no_operand(opcode: Opcode) -> bool {
    opcode == Opcode::NOP || opcode.tags() == Tags::Ignored
}

/// `address,modifier` in a word whose other bits are given.
pub(super) fn addressed(
    assembly: &mut Assembly,
    text: &mut Cursor,
    tags: Tags,
    bits: u64,
) -> Result<Constant> {
    let start = *text;
    let literal = text.eat('=').then(|| constant::literal(text)).transpose()?;
    let omitted = literal.is_some() || text.peek() == Some(',');
    let mut address = if omitted { Value::number(0) } else { assembly.expression(text)? };
    let word = text.since(start);
    let tag = if text.eat(',') { modifier(assembly, text, tags)? } else { Tag::NONE };
    if let Some(literal) = literal {
        let direct = tags != Tags::Mask && matches!(tag, Tag::DU | Tag::DL);
        address = if direct { literal.half(&word)? } else { assembly.literal(literal.words) };
    }
    let mut constant = Constant::default();
    constant.push_value(Target::Ge635, 18, address, &word)?;
    constant.push(18, (bits | u64::from(tag.0)).into());
    Ok(constant)
}

pub(super) fn modifier(assembly: &mut Assembly, text: &mut Cursor, tags: Tags) -> Result<Tag> {
    let start = *text;
    if tags == Tags::Mask {
        let mask = Value::number(text.number(8)?).within(&text.since(start), "a mask", 0..=0o77)?;
        return Ok(Tag(mask as u8));
    }
    let before = text.eat('*');
    let name = text.word(|it| it.is_ascii_alphanumeric() || it == '.');
    let after = !before && text.eat('*');
    let named = |name: &str| {
        (0..0o60).map(Tag).find(|tag| tag.modifier().is_some() && tag.to_string() == name)
    };
    let plain = match name.text.as_str() {
        "" if before => return Ok(Tag::NONE.then_indirect()),
        "" => Tag::NONE,
        known => match named(known)
            .or_else(|| named(known.strip_prefix('X')?).filter(|_| assembly.find(known).is_none()))
        {
            Some(tag) => tag,
            None if known.chars().all(|it| it.is_ascii_digit()) => {
                return Err(name.problem(format!(
                    "{known} is out of range: an index register is from 0 to 7"
                )));
            }
            None => Tag::x(assembly.symbol(&name).within(&name, "an index register", 0..=7)? as u8),
        },
    };
    let tag = match (before, after) {
        (false, false) => Some(plain),
        _ if plain.0 >= 0o20 => None,
        (true, _) => Some(plain.after_indirect()),
        _ => Some(plain.then_indirect()),
    };
    let word = text.since(start);
    let refusal =
        || word.problem(format!("this instruction cannot have the modifier {}", word.text));
    tag.filter(|tag| tags.allows(*tag)).ok_or_else(refusal)
}

/// `count,step,conditions`. RPL has no step.
fn repeat(
    assembly: &mut Assembly,
    text: &mut Cursor,
    mut instruction: Instruction,
) -> Result<Constant> {
    let mut field = |text: &mut Cursor, what, most| {
        if text.at_end() || text.peek() == Some(',') {
            Ok(0)
        } else {
            assembly.absolute(text, what, 0..=most)
        }
    };
    instruction.address |= (field(text, "the count", 256)? as u32 % 256) << repeat::COUNT_SHIFT;
    if instruction.opcode != Opcode::RPL && text.eat(',') {
        instruction.tag = Tag(field(text, "the step", 63)? as u8);
    }
    while text.eat(',') {
        let name = text.name()?;
        let stop = repeat::STOPS.iter().find(|stop| stop.0.mnemonic() == name.text);
        let unknown = || name.problem("a repeat can stop on TZE, TNZ, TMI, TPL, TRC, TNC and TOV");
        instruction.address |= stop.ok_or_else(unknown)?.1;
    }
    Ok(Constant::of(36, instruction.encode().into()))
}
