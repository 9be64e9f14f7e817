//! Brings every label of a routine within reach of a 12-bit displacement.
//!
//! One base register covers the first 4 KB of the code and one of the frame. To reach further, R15
//! takes a multiple of 4096 from a table that follows the save area.

use cranelift_entity::SecondaryMap;
use oldiron_codegen::{Expr, Item, Label};
use oldiron_ir::Diagnostic;

use super::{CODE, FRAME, SAVE_AREA_WORDS};
use crate::{Address, Format, Instruction, Opcode};

const PAGE: u32 = 4096;
const TABLE: u32 = 4 * SAVE_AREA_WORDS;
const MOST_PAGES: u32 = (PAGE - TABLE) / 4;

type Items = Vec<Item<Instruction>>;

pub(super) enum Line {
    Item(Item<Instruction>),
    /// An instruction whose address is a label in the code.
    Code(Instruction, Label),
    /// An instruction whose address is a label in the frame, plus some bytes.
    Frame(Instruction, Label, i64),
}

/// Appends the code and then the frame. A far form is longer, and may push other labels out of
/// reach, so the routine is laid out until nothing moves.
pub(super) fn resolve(
    entry: Label,
    lines: Vec<Line>,
    frame: Label,
    pool: Items,
    out: &mut Items,
) -> Result<(), Diagnostic> {
    let (mut offsets, mut pages, mut sizes) = (SecondaryMap::<Label, u32>::new(), 0, [0; 2]);
    let start = out.len();
    out.reserve(lines.len() + pool.len());
    loop {
        out.truncate(start);
        for line in &lines {
            let (instruction, label, addend, (base, register)) = match *line {
                Line::Item(ref item) => {
                    out.push(item.clone());
                    continue;
                }
                Line::Code(instruction, label) => (instruction, label, 0, (entry, CODE)),
                Line::Frame(instruction, label, addend) => {
                    (instruction, label, addend, (frame, FRAME))
                }
            };
            reach(
                instruction,
                Expr { label, addend, base: Some(base) },
                register,
                offsets[label],
                out,
            );
        }
        let end = out.len();
        out.extend([Item::Align(8), Item::Label(frame), Item::Reserve(TABLE)]);
        out.extend((1..=pages).map(|page| Item::Word(u64::from(page * PAGE))));
        out.extend_from_slice(&pool);
        let measured = [&out[start..end], &out[end..]].map(|items| measure(items, &mut offsets));
        let needed = measured[0].max(measured[1]) / PAGE;
        if std::mem::replace(&mut sizes, measured) == measured && needed <= pages {
            return Ok(());
        }
        // An even number keeps the doublewords that follow the table aligned.
        pages = needed.next_multiple_of(2);
        if pages > MOST_PAGES {
            return Err(Diagnostic::error(format!(
                "this routine needs more than the {} KB that one can have on s370",
                MOST_PAGES * 4
            )));
        }
    }
}

fn reach(mut instruction: Instruction, mut address: Expr, base: u8, offset: u32, code: &mut Items) {
    let page = (i64::from(offset) + address.addend) as u32 / PAGE;
    instruction.first = Address::new(base, 0);
    if page > 0 {
        let entry = Address::new(FRAME, (TABLE + 4 * (page - 1).min(MOST_PAGES - 1)) as u16);
        code.push(Item::Instruction(Instruction::rx(Opcode::L, 15, 0, entry), None));
        address.addend -= i64::from(page * PAGE);
        if matches!(instruction.opcode.format(), Format::Rx(_)) {
            instruction.right = 15;
        } else {
            code.push(Item::Instruction(Instruction::rr(Opcode::AR, 15, base), None));
            instruction.first = Address::new(15, 0);
        }
    }
    code.push(Item::Instruction(instruction, Some(address)));
}

/// Notes the offset of each label, and gives the size.
fn measure(items: &[Item<Instruction>], offsets: &mut SecondaryMap<Label, u32>) -> u32 {
    items.iter().fold(0, |at, item| match *item {
        Item::Label(label) => {
            offsets[label] = at;
            at
        }
        Item::Position(_) | Item::Base(..) => at,
        Item::Align(bytes) => at.next_multiple_of(bytes),
        Item::Instruction(instruction, _) => at + instruction.opcode.length(),
        Item::Word(_) | Item::Address(..) => at + 4,
        Item::Reserve(bytes) => at + bytes,
    })
}
