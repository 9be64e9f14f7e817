//! Text in a model's character set, packed into its cells.

use oldiron_ir::Datum;
use oldiron_machine::{Lacking, Model};

/// Where text lies in a field that is wider, and what fills the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Justify {
    LeftBlanks,
    LeftZeros,
    RightBlanks,
    RightZeros,
}

/// The codes of `text`.
pub fn encode(model: Model, text: &str) -> Result<Vec<u8>, Lacking> {
    text.chars().map(|character| model.charset().require(character)).collect()
}

/// Exactly `length` codes. Longer text is cut on the side that would have been filled.
pub fn justify(model: Model, codes: &[u8], length: usize, justify: Justify) -> Vec<u8> {
    let blanks = matches!(justify, Justify::LeftBlanks | Justify::RightBlanks);
    let mut field = vec![if blanks { model.charset().blank() } else { 0 }; length];
    let kept = codes.len().min(length);
    match justify {
        Justify::LeftBlanks | Justify::LeftZeros => field[..kept].copy_from_slice(&codes[..kept]),
        _ => field[length - kept..].copy_from_slice(&codes[codes.len() - kept..]),
    }
    field
}

/// The codes side by side as one bit pattern, the last rightmost. Only 128 bits are kept.
pub fn pattern(model: Model, codes: &[u8]) -> u128 {
    codes.iter().fold(0, |bits, &code| bits << model.charset().bits() | u128::from(code))
}

/// The cells that hold `codes`: at least one, and only the last is justified.
pub fn cells(model: Model, codes: &[u8], how: Justify) -> Vec<u64> {
    let per_cell = model.characters_per_cell() as usize;
    let cell = |codes| pattern(model, &justify(model, codes, per_cell, how)) as u64;
    if codes.is_empty() { vec![cell(codes)] } else { codes.chunks(per_cell).map(cell).collect() }
}

/// `codes` as initial data, with blanks to the end of the last address unit.
pub fn datum(model: Model, codes: &[u8]) -> Datum {
    let per_unit = (model.unit_bits() / model.charset().bits()) as usize;
    let unit = |codes| pattern(model, &justify(model, codes, per_unit, Justify::LeftBlanks)) as u64;
    Datum::Units(codes.chunks(per_unit).map(unit).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_model_packs_its_own_way() {
        let pack = |model, text, how| cells(model, &encode(model, text).unwrap(), how);
        assert_eq!(pack(Model::S370, "ABCDE", Justify::LeftBlanks), [0xC1C2_C3C4, 0xC540_4040]);
        assert_eq!(pack(Model::Ge635, "AB", Justify::LeftZeros), [0o2122_0000_0000]);
        assert_eq!(pack(Model::Cdc6600, "AB", Justify::RightZeros), [0o0102]);
        let lacking = encode(Model::Cdc6600, "A{").unwrap_err();
        assert_eq!(lacking.to_string(), "display code has no character `{`");
    }
}
