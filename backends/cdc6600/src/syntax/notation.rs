//! Objects in the language of COMPASS.

use oldiron_assembler::print::{Notation, Piece, Row, View, short_decimal};
use oldiron_machine::{Cell, Format, Model, cdc6600::WORD};

use super::{Compass, operands::register_name};
use crate::Instruction;

impl Notation for Compass {
    const WIDTHS: (usize, usize) = (10, 7);
    const LONGEST_NAME: usize = 7;
    const HEADING: Option<&'static str> = Some("IDENT");
    const EXPORT: &'static str = "ENTRY";
    const IMPORT: &'static str = "EXT";

    fn is_reserved(name: &str) -> bool {
        register_name(name).is_some()
    }

    fn open(name: &str, common: bool) -> Row {
        Row::new(if common { format!("USE    /{name}/") } else { format!("USE    {name}") })
    }

    fn reserve(words: u32) -> String {
        format!("{} {words}", if words == 0 { "BSS   " } else { "BSSZ  " })
    }

    /// One word. Padding is left to the assembler, which a `+` tells where that is not plain.
    fn instructions(&mut self, view: &mut View) -> Option<(Vec<Row>, u32)> {
        let word = view.unit(0);
        let is_padding = |view: &mut View, parcel: u8| {
            let no = |it: u8| Instruction::decode(word, it) == Some(Instruction::NO);
            (parcel..4).all(no)
                && view
                    .pieces(15 * u32::from(parcel), 60 - 15 * u32::from(parcel))
                    .is_some_and(|it| it.len() == 1)
        };
        let (mut rows, mut parcel, mut ended) = (Vec::new(), 0, false);
        let mut length = 0;
        while parcel < 4 && (parcel == 0 || !is_padding(view, parcel)) {
            let (row, instruction) = match instruction(view, parcel).filter(|_| !ended) {
                Some((text, instruction)) => (Row::new(text), Some(instruction)),
                None if parcel == 0 => return None,
                None => (
                    Row::new(fields(
                        &view.pieces(15 * u32::from(parcel), 60 - 15 * u32::from(parcel))?,
                    )),
                    None,
                ),
            };
            let parcels = instruction.map_or(4 - parcel, |it| it.opcode.parcels());
            let code = &view.code(1)[5 * usize::from(parcel)..5 * usize::from(parcel + parcels)];
            rows.push(
                row.with_code(format!("{:1$}{code}", "", 5 * usize::from(parcel)), parcel)
                    .labelled(if ended { "-" } else { "" }),
            );
            length = if parcel == 0 { parcels } else { length };
            (parcel, ended) = (parcel + parcels, instruction.is_some_and(Instruction::ends_word));
        }
        if std::mem::replace(&mut self.spare_parcels, if ended { 0 } else { 4 - parcel }) >= length
        {
            rows[0].label = "+".to_owned();
        }
        Some((rows, 1))
    }

    fn data(&mut self, view: &mut View) -> (String, u32) {
        if let Some(text) = view.text(5) {
            return (format!("DIS    {},{text}", text.len() / 10), text.len() as u32 / 10);
        }
        let text = match view.pieces(0, 60).unwrap_or_default().as_slice() {
            [(_, Piece::Bits(WORD))] => "DATA   -0".to_owned(),
            &[(_, Piece::Bits(word))] => match Model::Cdc6600.integer(Cell(word.into())) {
                number @ -0o777777..=0o777777 => format!("DATA   {number}"),
                _ => {
                    let number = short_decimal(Format::CdcSingle, word.into());
                    format!("DATA   {}", number.unwrap_or_else(|| format!("{word:020o}B")))
                }
            },
            pieces => fields(pieces),
        };
        (text, 1)
    }

    /// VFD is the one kind of data that does not start a new word by itself.
    fn label_for_data(&mut self, text: &str) -> &'static str {
        if std::mem::take(&mut self.spare_parcels) > 0 && text.starts_with("VFD") {
            "+"
        } else {
            ""
        }
    }
}

fn instruction(view: &mut View, parcel: u8) -> Option<(String, Instruction)> {
    let instruction = Instruction::decode(view.unit(0), parcel).filter(|it| it.is_regular())?;
    let parcels = Some(instruction.opcode.parcels()).filter(|parcels| parcel + parcels <= 4)?;
    match view.pieces(15 * u32::from(parcel), 15 * u32::from(parcels))?.as_slice() {
        [(_, Piece::Bits(_))] => Some((instruction.text(None), instruction)),
        [(12, _), (18, Piece::Address(address))] => {
            Some((instruction.text(Some(address)), instruction))
        }
        _ => None,
    }
}

fn fields(pieces: &[(u32, Piece)]) -> String {
    let field = |(bits, piece): &(u32, Piece)| match piece {
        Piece::Bits(value @ ..8) => format!("{bits}/{value}"),
        Piece::Bits(value) => format!("{bits}/{value:o}B"),
        Piece::Address(address) => format!("{bits}/{address}"),
    };
    format!("VFD    {}", pieces.iter().map(field).collect::<Vec<_>>().join(","))
}
