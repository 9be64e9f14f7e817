//! The GMAP module that holds the DIRECT statements of one scope.

use std::rc::Rc;

use indexmap::IndexMap;
use oldiron_frontend::Span;
use oldiron_ir::Position;
use rustc_hash::FxHashSet;

use super::{AreaId, ItemId, RoutineId};

/// Each card has the line that it comes from. Symbols of the compiler's own start with two periods.
#[derive(Default)]
pub struct Direct {
    /// That of the first statement.
    pub position: Position,
    /// The statements' cards in order.
    pub body: Vec<(u32, String)>,
    /// The ways in and out, which exchange JOVIAL's registers with those of the machine code.
    passages: Vec<(u32, String)>,
    /// The symbol of each way in.
    pub entries: Vec<String>,
    /// Each symbol that stands for a word of an area.
    pub data: IndexMap<String, (AreaId, u64)>,
    /// For each array or table parameter that is named, the symbol and the item of its address.
    pub parameters: IndexMap<AreaId, (String, ItemId)>,
    /// The cards that put those addresses into the instructions, which run at every way in.
    relocations: Vec<(u32, String)>,
    /// The symbol of each of the deck's procedures that is named, and where it first is.
    pub procedures: IndexMap<RoutineId, (String, Span)>,
    /// What SYMREF has named.
    pub externals: FxHashSet<Rc<str>>,
    /// How many ways out there are. Each returns its number.
    pub exits: usize,
    symbols: u32,
}

/// Where the two sets of registers are kept.
const REGISTER_CARDS: [&str; 5] =
    ["       EIGHT", "..OUT BSS 8", "..IN BSS 8", "..OUTI BSS 1", "..INI BSS 1"];

impl Direct {
    pub fn new(position: Position) -> Self {
        Self { position, ..Self::default() }
    }

    /// All the cards that follow the declarations of symbols.
    pub fn cards(&self) -> Vec<(u32, String)> {
        let own = |card: &str| (self.position.line, card.to_owned());
        let mut cards =
            [&self.body[..], &self.passages, &[own("..FIX NULL")], &self.relocations].concat();
        cards.push(own("       TRA 0,1"));
        cards.extend(REGISTER_CARDS.map(own));
        cards.push(own("       END"));
        cards
    }

    pub fn fresh(&mut self) -> String {
        self.symbols += 1;
        format!("..{}S", self.symbols)
    }

    /// Adds a way in that runs `load` and goes to `target`, and gives its number.
    pub fn entry(&mut self, line: u32, load: &[(&str, &str)], target: &str) -> usize {
        let leave = [("SREG", "..OUT"), ("STI", "..OUTI"), ("TSX1", "..FIX")];
        let arrive = [("LREG", "..IN"), ("LDI", "..INI")];
        let symbol = self.passage(line, &[&leave[..], &arrive, load, &[("TRA", target)]].concat());
        self.entries.push(symbol);
        self.entries.len() - 1
    }

    /// Adds a way out that runs `store`, and gives its symbol.
    pub fn exit(&mut self, line: u32, store: &[(&str, &str)]) -> String {
        let exchange = [("SREG", "..IN"), ("STI", "..INI"), ("LREG", "..OUT"), ("LDI", "..OUTI")];
        let number = format!("{},DL", self.exits);
        self.exits += 1;
        self.passage(line, &[store, &exchange, &[("LDQ", &number), ("TRA", "0,1")]].concat())
    }

    pub fn procedure(&mut self, procedure: RoutineId, span: Span) -> String {
        let symbol = self.fresh();
        self.procedures.entry(procedure).or_insert((symbol, span)).0.clone()
    }

    /// Makes the address in the last card so far past the one that is in the word `pointer`.
    pub fn relocate_last(&mut self, line: u32, pointer: &str, distance: &str) {
        let site = self.fresh();
        self.body.push((line, format!("{site} EQU *-1")));
        let cards =
            [format!("LXL0 {pointer}"), format!("EAX0 {distance},0"), format!("STX0 {site}")];
        self.relocations.extend(cards.map(|card| (line, format!("       {card}"))));
    }

    fn passage(&mut self, line: u32, instructions: &[(&str, &str)]) -> String {
        let symbol = self.fresh();
        let cards =
            instructions.iter().map(|(operation, operand)| format!("       {operation} {operand}"));
        self.passages
            .extend([format!("{symbol} NULL")].into_iter().chain(cards).map(|card| (line, card)));
        symbol
    }
}
