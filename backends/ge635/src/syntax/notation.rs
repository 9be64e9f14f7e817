//! Objects in the language of GMAP.

use oldiron_assembler::print::{Notation, Piece, Row, View, short_decimal};
use oldiron_machine::{Format, sign_extend};

use super::Gmap;
use crate::{Instruction, Opcode, Tag, Tags};

impl Notation for Gmap {
    const WIDTHS: (usize, usize) = (7, 8);
    const LONGEST_NAME: usize = 6;
    const HEADING: Option<&'static str> = None;
    const EXPORT: &'static str = "SYMDEF";
    const IMPORT: &'static str = "SYMREF";
    const ALIGN: Option<&'static str> = Some("EIGHT");

    fn open(name: &str, common: bool) -> Row {
        Row::new(format!("{:<7} {name}", if common { "BLOCK" } else { "USE" }))
    }

    fn reserve(words: u32) -> String {
        format!("BSS     {words}")
    }

    fn instructions(&mut self, view: &mut View) -> Option<(Vec<Row>, u32)> {
        let word = view.unit(0);
        let symbol = match view.pieces(0, 36)?.as_slice() {
            [(36, Piece::Bits(_))] => None,
            [(18, Piece::Address(address)), (18, Piece::Bits(_))] => Some(address.clone()),
            _ => return None,
        };
        let takes_symbol = |it: &Instruction| symbol.is_none() || it.opcode.tags() != Tags::Repeat;
        let instruction =
            Instruction::decode(word).filter(|it| it.is_regular() && takes_symbol(it))?;
        let code = format!("{:06o} {:04o} {:02o}", word >> 18, word >> 6 & 0o7777, word & 0o77);
        let symbol = symbol.or_else(|| literal(instruction));
        Some((vec![Row::new(instruction.text(symbol.as_deref())).with_code(code, 0)], 1))
    }

    fn data(&mut self, view: &mut View) -> (String, u32) {
        if let Some(text) = view.text(8) {
            return (format!("BCI     {},{text}", text.len() / 6), text.len() as u32 / 6);
        }
        let pieces = view.pieces(0, 36).unwrap_or_default();
        let text = match pieces.as_slice() {
            &[(_, Piece::Bits(word))] => match sign_extend(word.into(), 36) {
                number @ -0o777777..=0o777777 => format!("DEC     {number}"),
                _ => match short_decimal(Format::GeSingle, word.into()) {
                    Some(number) => format!("DEC     {number}"),
                    None => format!("OCT     {word:012o}"),
                },
            },
            [(18, Piece::Address(address)), (_, Piece::Bits(0))] => format!("ARG     {address}"),
            &[(18, Piece::Address(ref address)), (18, Piece::Bits(tag @ ..0o100))]
                if Tags::Any.allows(Tag(tag as u8)) =>
            {
                format!("ARG     {address},{}", Tag(tag as u8))
            }
            [(18, upper), (18, lower)] => {
                format!("ZERO    {},{}", expression(upper), expression(lower))
            }
            _ => {
                let field = |(bits, piece): &(u32, Piece)| format!("{bits}/{}", expression(piece));
                format!("VFD     {}", pieces.iter().map(field).collect::<Vec<_>>().join(","))
            }
        };
        (text, 1)
    }
}

/// A direct operand as a programmer would write it, where that is not as a plain number.
fn literal(Instruction { opcode, address, tag, .. }: Instruction) -> Option<String> {
    use Opcode::*;
    let is_floating = matches!(
        opcode,
        FLD | FAD | UFA | FSB | UFS | FMP | UFM | FDV | FDI | FCMP | FCMG | LDE | ADE
    );
    let is_mask =
        matches!(opcode, ANA | ANQ | ORA | ORQ | ERA | ERQ | CANA | CANQ | CNAA | CNAQ | LDI);
    let octal = || format!("=O{address:o}");
    match (tag, address) {
        (Tag::DU, 0o400000) if is_floating => Some("=0.0".into()),
        (Tag::DU, _) if is_floating && address % 1024 == 0 => {
            Some(format!("={}B25", address >> 10))
        }
        (Tag::DU, _) if is_floating => {
            let number = short_decimal(Format::GeSingle, u128::from(address) << 18);
            Some(number.map_or_else(octal, |number| format!("={number}")))
        }
        (Tag::DU | Tag::DL, 8..) if is_mask => Some(octal()),
        _ => None,
    }
}

fn expression(piece: &Piece) -> String {
    match piece {
        Piece::Bits(bits) => bits.to_string(),
        Piece::Address(address) => address.clone(),
    }
}
