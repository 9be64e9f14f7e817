//! COMPASS subprograms among the FORTRAN ones (the manual's Appendix D).

use oldiron_frontend::{Card, MachineCode, Source};
use oldiron_ir::Location;
use oldiron_machine::Target;

/// Takes each run of cards from an IDENT to its END out of the deck.
pub fn extract(source: &Source, deck: &mut Vec<Card>) -> Vec<MachineCode> {
    let (mut found, mut inside) = (Vec::<MachineCode>::new(), false);
    deck.retain(|card| {
        if !inside && let Some(name) = heading(card) {
            found.push(MachineCode {
                target: Target::Cdc6600,
                description: format!("the COMPASS subprogram {name}"),
                location: Location {
                    file: source.name.as_str().into(),
                    line: card.line,
                    column: 11,
                },
                cards: Vec::new(),
            });
            inside = true;
        }
        let Some(subprogram) = found.last_mut().filter(|_| inside) else { return true };
        subprogram.cards.push((card.line, card.text.to_owned()));
        inside = !card.text.starts_with("  ") || card.text.split_whitespace().next() != Some("END");
        false
    });
    found
}

/// The name on an IDENT card, which must not be an assignment to a variable such as `IDENT X`.
fn heading<'a>(card: &Card<'a>) -> Option<&'a str> {
    let mut words = card.text.strip_prefix("          IDENT ")?.split_whitespace();
    let name = words.next().filter(|name| !name.contains(['=', '(']))?;
    (!words.next().is_some_and(|next| next.starts_with(['=', '(']))).then_some(name)
}
