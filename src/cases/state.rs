//! The `before` object of a case, whose values are strings of hexadecimal or octal digits.

use std::collections::BTreeSet;

use oldiron_machine::Target;
use oldiron_simulator::Simulator;
use serde_json::{Map, Value};

use super::BadCase;

/// A machine state. What it does not name is zero.
pub(super) struct State {
    pub counter: u32,
    pub registers: Vec<u64>,
    /// In order of address.
    blocks: Vec<Block>,
}

/// One entry of `mem`: a run of bytes on the 370, else one word.
struct Block {
    key: String,
    address: u32,
    units: Vec<u64>,
}

pub(super) fn counter_name(target: Target) -> &'static str {
    match target {
        Target::S370 => "IA",
        Target::Ge635 => "IC",
        Target::Cdc6600 => "P",
    }
}

impl State {
    pub fn parse(case: &str, cpu: &dyn Simulator) -> Result<Self, BadCase> {
        let case: Value = serde_json::from_str(case).map_err(not_json)?;
        let before = case.get("before").and_then(Value::as_object);
        let before = before.ok_or_else(|| BadCase("a case needs a `before` object".into()))?;
        let (target, registers) = (cpu.target(), cpu.registers());
        let mut state = Self { counter: 0, registers: vec![0; registers.len()], blocks: vec![] };
        for (name, value) in before {
            if name == "mem" {
                state.blocks = blocks(target, value)?;
            } else if name == counter_name(target) {
                state.counter = address(target, name, string(name, value)?)?;
            } else {
                let index = cpu.find_register(name).ok_or_else(|| unknown(name, cpu))?;
                let bits = registers[index].bits;
                state.registers[index] = number(target, name, string(name, value)?, bits)?;
            }
        }
        Ok(state)
    }

    pub fn units(&self) -> impl Iterator<Item = (u32, u64)> {
        self.blocks.iter().flat_map(|block| (block.address..).zip(block.units.iter().copied()))
    }

    /// Each block that differs, whole and under its own key, and what is new among `used`.
    pub fn changed_blocks(&self, cpu: &dyn Simulator, used: &BTreeSet<u32>) -> Map<String, Value> {
        let target = cpu.target();
        let now = |address| cpu.memory().read(address).unwrap_or_default();
        let mut new: Vec<Block> = Vec::new();
        for &address in used.iter().filter(|&&it| now(it) != 0 && !self.names(it)) {
            match new.last_mut() {
                Some(last) if target == Target::S370 && last.end() == address => last.units.push(0),
                _ => {
                    new.push(Block { key: target.address_digits(address), address, units: vec![0] })
                }
            }
        }
        let changed = |block: &Block| {
            let units = (block.address..block.end()).map(now);
            let text = units.clone().map(|unit| target.digits(unit, target.unit_bits()));
            let differs = units.ne(block.units.iter().copied());
            differs.then(|| (block.key.clone(), text.collect::<String>().into()))
        };
        self.blocks.iter().chain(&new).filter_map(changed).collect()
    }

    fn names(&self, address: u32) -> bool {
        let after = self.blocks.partition_point(|block| block.address <= address);
        self.blocks[..after].last().is_some_and(|block| address < block.end())
    }
}

impl Block {
    fn parse(target: Target, key: &str, value: &Value) -> Result<Self, BadCase> {
        let name = format!("mem {key}");
        let (address, text) = (address(target, "an address in mem", key)?, string(&name, value)?);
        let unit = |text: &str| number(target, &name, text, target.unit_bits());
        let units: Result<Vec<_>, _> = match target {
            Target::S370 if !text.is_ascii() || text.len() % 2 != 0 => {
                return Err(BadCase(format!("{name} needs two hexadecimal digits for each byte")));
            }
            Target::S370 => (0..text.len()).step_by(2).map(|at| unit(&text[at..at + 2])).collect(),
            _ => unit(text).map(|word| vec![word]),
        };
        let block = Self { key: key.to_owned(), address, units: units? };
        if address as usize + block.units.len() > target.memory_units() as usize {
            return Err(BadCase(format!("{name} reaches beyond the end of memory")));
        }
        Ok(block)
    }

    fn end(&self) -> u32 {
        self.address + self.units.len() as u32
    }
}

fn blocks(target: Target, memory: &Value) -> Result<Vec<Block>, BadCase> {
    let entries = memory.as_object().ok_or_else(|| BadCase("mem must be an object".into()))?;
    let parsed = entries.iter().map(|(key, value)| Block::parse(target, key, value));
    let mut blocks = parsed.collect::<Result<Vec<_>, _>>()?;
    blocks.sort_by_key(|block| block.address);
    match blocks.windows(2).find(|pair| pair[0].end() > pair[1].address) {
        Some(pair) => Err(BadCase(format!("mem {} overlaps mem {}", pair[0].key, pair[1].key))),
        None => Ok(blocks),
    }
}

fn string<'a>(name: &str, value: &'a Value) -> Result<&'a str, BadCase> {
    value.as_str().ok_or_else(|| BadCase(format!("{name} must be a string of digits, not {value}")))
}

fn address(target: Target, name: &str, text: &str) -> Result<u32, BadCase> {
    number(target, name, text, target.address_bits()).map(|it| it as u32)
}

fn number(target: Target, name: &str, text: &str, bits: u32) -> Result<u64, BadCase> {
    let radix = target.radix();
    let kind = if radix == 16 { "hexadecimal" } else { "octal" };
    if text.is_empty() || !text.chars().all(|digit| digit.is_digit(radix)) {
        return Err(BadCase(format!("{name} must be {kind}, and `{text}` is not")));
    }
    let value = u128::from_str_radix(text, radix).ok().filter(|value| value >> bits == 0);
    let value = value.ok_or_else(|| BadCase(format!("{name} has {bits} bits, too few for {text}")));
    value.map(|value| value as u64)
}

fn unknown(name: &str, cpu: &dyn Simulator) -> BadCase {
    let registers: Vec<_> = cpu.registers().iter().map(|register| register.name).collect();
    let (target, registers) = (cpu.target(), registers.join(" "));
    let counter = counter_name(target);
    BadCase(format!("the {target} has no `{name}`: a state can name {counter} {registers} mem"))
}

/// A case is one line, so the parser's own line number would mislead.
fn not_json(error: serde_json::Error) -> BadCase {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(message.as_str(), |parts| parts.0);
    BadCase(format!("the line is not JSON: {cause} at column {}", error.column()))
}
