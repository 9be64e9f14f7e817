//! Objects in the language of Assembler F.

use oldiron_assembler::{
    Value,
    print::{Notation, Piece, Row, View, short_decimal},
};
use oldiron_machine::Format::HexShort;
use oldiron_object::MarkKind;

use super::AssemblerF;
use crate::{Address, Format, Instruction};

impl Notation for AssemblerF {
    const WIDTHS: (usize, usize) = (9, 6);
    const LONGEST_NAME: usize = 8;
    const HEADING: Option<&'static str> = None;
    const EXPORT: &'static str = "ENTRY";
    const IMPORT: &'static str = "EXTRN";

    fn open(name: &str, common: bool) -> Row {
        Row::new(if common { "COM" } else { "CSECT" }.to_owned()).labelled(name)
    }

    fn reserve(bytes: u32) -> String {
        format!("DS    {bytes}X")
    }

    fn directive(&mut self, view: &mut View, mark: &MarkKind) -> Option<String> {
        match *mark {
            MarkKind::Base { register: register @ 1..16, symbol, addend } => {
                self.bases.set(register, Some(Value::address(symbol, addend)));
                Some(format!("USING {},{register}", view.refer(symbol, addend)))
            }
            MarkKind::Drop(register @ 1..16) => {
                self.bases.set(register, None).then(|| format!("DROP  {register}"))
            }
            _ => None,
        }
    }

    fn instructions(&mut self, view: &mut View) -> Option<(Vec<Row>, u32)> {
        let bytes: Vec<_> = (0..view.plain_units().min(6)).map(|n| view.unit(n) as u8).collect();
        let instruction = Instruction::decode(&bytes)
            .filter(|it| it.is_regular() && view.offset().is_multiple_of(2))?;
        let length = instruction.opcode.length();
        let is_count = matches!(instruction.opcode.format(), Format::Shift(_));
        let first = self.symbol(view, instruction.first).filter(|_| !is_count);
        let second = self.symbol(view, instruction.second);
        let text = instruction.text([first.as_deref(), second.as_deref()]);
        Some((vec![Row::new(text).with_code(view.code(length), 0)], length))
    }

    fn data(&mut self, view: &mut View) -> (String, u32) {
        let (operand, bytes) =
            address(view).or_else(|| text(view)).or_else(|| words(view)).unwrap_or_else(|| {
                let bytes = view.plain_units().clamp(1, 4 - view.offset() % 4);
                (format!("X'{}'", view.code(bytes)), bytes)
            });
        (format!("DC    {operand}"), bytes)
    }
}

impl AssemblerF {
    /// The address as a symbol, if the assembler would give it the same base and displacement.
    fn symbol(&self, view: &mut View, address: Address) -> Option<String> {
        let mut target = self.bases.get(address.base)?;
        target.offset = target.offset.checked_add(address.displacement.into())?;
        let symbol = target.symbol().filter(|_| self.bases.resolve(target) == Some(address))?;
        Some(view.refer(symbol, target.offset))
    }
}

fn address(view: &mut View) -> Option<(String, u32)> {
    let bytes = view.address_bits()?.div_ceil(8);
    let (_, Piece::Address(address)) = view.pieces(0, 8 * bytes)?.swap_remove(0) else {
        return None;
    };
    let aligned = bytes == 4 && view.offset().is_multiple_of(4);
    Some((if aligned { format!("A({address})") } else { format!("AL{bytes}({address})") }, bytes))
}

fn text(view: &View) -> Option<(String, u32)> {
    view.text(10).map(|text| (format!("C'{text}'"), text.len() as u32))
}

/// A run of equal words, as a number if it is small enough to be an integer.
fn words(view: &View) -> Option<(String, u32)> {
    let word = |n: u32| (0..4).fold(0, |word, byte| word << 8 | view.unit(4 * n + byte) as i32);
    let count = (0..view.plain_units() / 4).take_while(|&n| word(n) == word(0)).count() as u32;
    let times = if count > 1 { count.to_string() } else { String::new() };
    let operand = match word(0) {
        _ if count == 0 || !view.offset().is_multiple_of(4) => return None,
        number @ -0xFF_FFFF..=0xFF_FFFF => format!("{times}F'{number}'"),
        pattern => match short_decimal(HexShort, (pattern as u32).into()) {
            Some(number) => format!("{times}E'{number}'"),
            None => format!("{times}X'{pattern:08X}'"),
        },
    };
    Some((operand, 4 * count))
}
