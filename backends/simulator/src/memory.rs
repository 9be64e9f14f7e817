//! Simulated memory.

use std::ops::Range;

use oldiron_machine::{Target, mask};

use crate::Fault;

/// Memory as the host sees it. Access outside it is [`Fault::Address`].
pub trait Storage {
    /// The size in address units.
    fn size(&self) -> u32;

    /// One address unit.
    fn read(&self, address: u32) -> Result<u64, Fault>;

    /// Bits beyond the unit's size are dropped.
    fn write(&mut self, address: u32, unit: u64) -> Result<(), Fault>;

    /// One word, which on the 370 is four bytes.
    fn read_word(&self, address: u32) -> Result<u64, Fault>;

    fn write_word(&mut self, address: u32, word: u64) -> Result<(), Fault>;

    /// The addresses of the units that are not zero.
    fn occupied(&self) -> Vec<u32>;

    /// Starts to keep a list of stores, the host's included.
    fn record(&mut self);

    /// Ends the list and gives it, oldest store first.
    fn take_record(&mut self) -> Vec<Store>;
}

/// A store into one address unit, which need not have changed it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Store {
    pub address: u32,
    pub old: u64,
}

/// Memory as a processor sees it, in units of type `U`.
#[derive(Clone, Debug)]
pub struct Memory<U> {
    target: Target,
    units: Vec<U>,
    /// Not zero for the units that hold an instruction that is in a decoded block.
    decoded: Vec<u8>,
    /// Those of them that have been stored into since.
    overwritten: Vec<u32>,
    record: Option<Vec<Store>>,
}

impl<U: Copy + Default + Into<u64>> Memory<U> {
    /// Zeroed memory, no larger than the machine's largest. The host's pages are not touched until
    /// the program uses them, so any size is cheap.
    pub fn new(target: Target, size: u32) -> Self {
        let length = size.min(target.memory_units()) as usize;
        let (units, decoded) = (zeroed(length), zeroed(length));
        Self { target, units, decoded, overwritten: Vec::new(), record: None }
    }

    #[inline(always)]
    pub fn units(&self) -> &[U] {
        &self.units
    }

    #[inline(always)]
    pub fn load(&self, address: u32) -> Result<U, Fault> {
        self.units.get(address as usize).copied().ok_or(Fault::Address)
    }

    #[inline(always)]
    pub fn store(&mut self, address: u32, unit: U) -> Result<(), Fault> {
        self.store_all(address, &[unit])
    }

    #[inline(always)]
    pub fn slice(&self, address: u32, length: usize) -> Result<&[U], Fault> {
        self.units.get(address as usize..address as usize + length).ok_or(Fault::Address)
    }

    /// Stores all of `units` or none.
    #[inline(always)]
    pub fn store_all(&mut self, address: u32, units: &[U]) -> Result<(), Fault> {
        let range = address as usize..address as usize + units.len();
        let decoded = self.decoded.get(range.clone()).ok_or(Fault::Address)?;
        // Against a constant, a short field is one comparison.
        let clear = [0; 8].get(..units.len()).is_some_and(|zeros| decoded == zeros);
        if !clear || self.record.is_some() {
            self.note(range.clone());
        }
        self.units.get_mut(range).ok_or(Fault::Address)?.copy_from_slice(units);
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn note(&mut self, range: Range<usize>) {
        for index in range {
            if let Some(record) = &mut self.record {
                record.push(Store { address: index as u32, old: self.units[index].into() });
            }
            if std::mem::take(&mut self.decoded[index]) != 0 {
                self.overwritten.push(index as u32);
            }
        }
    }

    pub(crate) fn mark_decoded(&mut self, units: Range<u32>) {
        self.decoded[units.start as usize..units.end as usize].fill(1);
    }

    #[inline(always)]
    pub(crate) fn overwritten_count(&self) -> usize {
        self.overwritten.len()
    }

    pub(crate) fn take_overwritten(&mut self) -> Vec<u32> {
        std::mem::take(&mut self.overwritten)
    }
}

/// Below 32 MiB an allocator may reuse a freed block, which it must then clear. Above that it maps
/// fresh pages, which cost nothing until they are used.
fn zeroed<T: Copy + Default>(length: usize) -> Vec<T> {
    let is_large = length * size_of::<T>() > 1 << 20;
    let least = if is_large { (33 << 20) / size_of::<T>() } else { 0 };
    let mut all = vec![T::default(); length.max(least)];
    all.truncate(length);
    all
}

impl<U: Copy + Default + Into<u64> + TryFrom<u64>> Storage for Memory<U> {
    fn size(&self) -> u32 {
        self.units.len() as u32
    }

    fn read(&self, address: u32) -> Result<u64, Fault> {
        self.load(address).map(U::into)
    }

    fn write(&mut self, address: u32, unit: u64) -> Result<(), Fault> {
        let unit = unit & mask(self.target.unit_bits()) as u64;
        self.store(address, U::try_from(unit).unwrap_or_default())
    }

    fn read_word(&self, address: u32) -> Result<u64, Fault> {
        let units = self.slice(address, self.target.units_per_word() as usize)?;
        Ok(units.iter().fold(0, |word, &unit| word << self.target.unit_bits() | unit.into()))
    }

    fn write_word(&mut self, address: u32, word: u64) -> Result<(), Fault> {
        let (count, bits) = (self.target.units_per_word(), self.target.unit_bits());
        self.slice(address, count as usize)?;
        (0..count).try_for_each(|n| self.write(address + n, word >> (bits * (count - 1 - n))))
    }

    fn occupied(&self) -> Vec<u32> {
        const BLOCK: usize = 256;
        let any = |units: &[U]| units.iter().fold(false, |any, &unit| any | (unit.into() != 0));
        let blocks = (0..).step_by(BLOCK).zip(self.units.chunks(BLOCK)).filter(|it| any(it.1));
        let units = blocks.flat_map(|(start, units)| (start..).zip(units));
        units.filter(|&(_, &unit)| unit.into() != 0).map(|(address, _)| address).collect()
    }

    fn record(&mut self) {
        self.record = Some(Vec::new());
    }

    fn take_record(&mut self) -> Vec<Store> {
        self.record.take().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_stored_whole_or_not_at_all() {
        let mut memory = Memory::<u8>::new(Target::S370, 6);
        assert_eq!(memory.write_word(1, 0x0102_0304), Ok(()));
        assert_eq!(memory.write_word(3, u64::MAX), Err(Fault::Address));
        assert_eq!(memory.units(), [0, 1, 2, 3, 4, 0]);
        assert_eq!(memory.read_word(2), Ok(0x0203_0400));
    }

    #[test]
    fn the_record_has_what_each_store_replaced() {
        let mut memory = Memory::<u64>::new(Target::Ge635, 4);
        memory.write(2, u64::MAX).unwrap();
        memory.record();
        memory.store(2, 5).unwrap();
        assert_eq!(memory.take_record(), [Store { address: 2, old: 0o777777777777 }]);
    }
}
