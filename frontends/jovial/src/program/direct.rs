//! The GMAP module that holds the DIRECT statements of one scope.

use std::rc::Rc;

use indexmap::IndexMap;
use oldiron_ir::Position;
use rustc_hash::FxHashSet;

use super::AreaId;

/// Each card has the line that it comes from. Symbols of the compiler's own start with two periods.
pub struct Direct {
    /// That of the first statement.
    pub position: Position,
    /// The statements' cards in order.
    pub body: Vec<(u32, String)>,
    /// The ways in and out, which exchange JOVIAL's registers with those of the machine code.
    pub passages: Vec<(u32, String)>,
    /// The symbol of each way in.
    pub entries: Vec<String>,
    /// Each symbol that stands for a word of an area.
    pub data: IndexMap<String, (AreaId, u64)>,
    /// What SYMREF has named.
    pub externals: FxHashSet<Rc<str>>,
    /// How many ways out there are. Each returns its number.
    pub exits: usize,
    symbols: u32,
}

/// Where the two sets of registers are kept.
pub const REGISTER_CARDS: [&str; 5] =
    ["       EIGHT", "..OUT BSS 8", "..IN BSS 8", "..OUTI BSS 1", "..INI BSS 1"];

impl Direct {
    pub fn new(position: Position) -> Self {
        let (body, passages, entries, data, externals) = Default::default();
        Self { position, body, passages, entries, data, externals, exits: 0, symbols: 0 }
    }

    pub fn fresh(&mut self) -> String {
        self.symbols += 1;
        format!("..{}S", self.symbols)
    }

    /// Adds a way in that runs `load` and goes to `target`, and gives its number.
    pub fn entry(&mut self, line: u32, load: &[(&str, &str)], target: &str) -> usize {
        let exchange = [("SREG", "..OUT"), ("STI", "..OUTI"), ("LREG", "..IN"), ("LDI", "..INI")];
        let symbol = self.passage(line, &[&exchange, load, &[("TRA", target)]].concat());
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

    fn passage(&mut self, line: u32, instructions: &[(&str, &str)]) -> String {
        let symbol = self.fresh();
        let cards =
            instructions.iter().map(|(operation, operand)| format!("       {operation} {operand}"));
        self.passages
            .extend([format!("{symbol} NULL")].into_iter().chain(cards).map(|card| (line, card)));
        symbol
    }
}
