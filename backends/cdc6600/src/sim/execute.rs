//! Dispatch: from an instruction's parcels to its effect.
//!
//! Parcels are shifted out of the current word as the machine does it, so there is no decoded copy
//! to keep right when a return jump writes into the code.

use oldiron_machine::cdc6600::{Part::*, *};
use oldiron_simulator::{Fault, Stop};

use super::{Cpu, REQUEST};
use crate::Opcode::{self, *};

impl Cpu {
    #[inline(always)]
    pub(super) fn execute_next(&mut self) -> Result<(), Stop> {
        if self.next.is_multiple_of(4) {
            self.rest = self.memory.load(self.next / 4).map_err(|it| self.error_exit(it))? << 4;
        }
        let bits = self.rest;
        self.rest <<= 15;
        self.current = self.next;
        self.next += 1;
        self.instructions += 1;
        self.execute(bits)
    }

    /// `bits` has the instruction at its left end.
    #[inline(always)]
    fn execute(&mut self, bits: u64) -> Result<(), Stop> {
        let [i, j, k] = [55, 52, 49].map(|shift| (bits >> shift) as usize & 7);
        let (count, big_k) = ((bits >> 49) as u32 & 0o77, (bits >> 34) as u32 & ADDRESS);
        let (xj, xk) = (self.x[j], self.x[k]);
        match Opcode::from_code((bits >> 55) as u16).ok_or(Fault::IllegalInstruction)? {
            Opcode::Stop => {
                self.next = self.current & !3;
                return Err(Stop::Halt);
            }
            ReturnJump => self.return_jump(big_k)?,
            // Extended core storage and the central exchange jump were options.
            ReadExtended | WriteExtended | ExchangeJump => {
                self.lengthen()?;
                return Err(Fault::IllegalInstruction.into());
            }
            Jump => self.jump_if(true, add18(self.b[i], big_k))?,
            JumpZero => self.jump_if(is_zero(xj), big_k)?,
            JumpNonzero => self.jump_if(!is_zero(xj), big_k)?,
            JumpPositive => self.jump_if(!is_negative(xj), big_k)?,
            JumpNegative => self.jump_if(is_negative(xj), big_k)?,
            JumpInRange => self.jump_if(!is_infinite(xj), big_k)?,
            JumpOutOfRange => self.jump_if(is_infinite(xj), big_k)?,
            JumpDefinite => self.jump_if(!is_indefinite(xj), big_k)?,
            JumpIndefinite => self.jump_if(is_indefinite(xj), big_k)?,
            JumpEqual => self.jump_if(self.b[i] == self.b[j], big_k)?,
            JumpNotEqual => self.jump_if(self.b[i] != self.b[j], big_k)?,
            JumpAtLeast => self.jump_if(rank(self.b[i]) >= rank(self.b[j]), big_k)?,
            JumpLess => self.jump_if(rank(self.b[i]) < rank(self.b[j]), big_k)?,
            Copy => self.x[i] = xj,
            And => self.x[i] = xj & xk,
            Or => self.x[i] = xj | xk,
            Xor => self.x[i] = xj ^ xk,
            Not => self.x[i] = complement(xk),
            AndNot => self.x[i] = xj & complement(xk),
            OrNot => self.x[i] = xj | complement(xk),
            XorNot => self.x[i] = xj ^ complement(xk),
            RotateLeft => self.x[i] = rotate_left(self.x[i], count),
            ShiftRight => self.x[i] = shift_right(self.x[i], count),
            RotateLeftByB => self.x[i] = shift_by_register(xk, self.b[j]),
            ShiftRightByB => self.x[i] = shift_by_register(xk, self.b[j] ^ ADDRESS),
            Normalise => self.set_both(i, j, normalise(xk)),
            RoundNormalise => self.set_both(i, j, round_and_normalise(xk)),
            Unpack => self.set_both(i, j, unpack(xk)),
            Pack => self.x[i] = pack(xk, self.b[j]),
            FloatAdd => self.deliver(i, add(xj, xk, Upper), [xj, xk])?,
            FloatSubtract => self.deliver(i, subtract(xj, xk, Upper), [xj, xk])?,
            DoubleAdd => self.deliver(i, add(xj, xk, Lower), [xj, xk])?,
            DoubleSubtract => self.deliver(i, subtract(xj, xk, Lower), [xj, xk])?,
            RoundAdd => self.deliver(i, add(xj, xk, Rounded), [xj, xk])?,
            RoundSubtract => self.deliver(i, subtract(xj, xk, Rounded), [xj, xk])?,
            IntegerAdd => self.x[i] = integer_add(xj, xk),
            IntegerSubtract => self.x[i] = integer_subtract(xj, xk),
            FloatMultiply => self.deliver(i, multiply(xj, xk, Upper), [xj, xk])?,
            RoundMultiply => self.deliver(i, multiply(xj, xk, Rounded), [xj, xk])?,
            DoubleMultiply => self.deliver(i, multiply(xj, xk, Lower), [xj, xk])?,
            Mask => self.x[i] = form_mask(count),
            FloatDivide => self.deliver_quotient(i, divide(xj, xk), [xj, xk])?,
            RoundDivide => self.deliver_quotient(i, divide_rounded(xj, xk), [xj, xk])?,
            Pass => self.instructions -= 1,
            CountOnes => self.x[i] = xk.count_ones().into(),
            SaAPlusK => {
                self.lengthen()?;
                self.set_address(i, add18(self.a[j], big_k))?;
            }
            SaBPlusK => {
                self.lengthen()?;
                self.set_address(i, add18(self.b[j], big_k))?;
            }
            SaXPlusK => {
                self.lengthen()?;
                self.set_address(i, add18(low(xj), big_k))?;
            }
            SaXPlusB => self.set_address(i, add18(low(xj), self.b[k]))?,
            SaAPlusB => self.set_address(i, add18(self.a[j], self.b[k]))?,
            SaAMinusB => self.set_address(i, subtract18(self.a[j], self.b[k]))?,
            SaBPlusB => self.set_address(i, add18(self.b[j], self.b[k]))?,
            SaBMinusB => self.set_address(i, subtract18(self.b[j], self.b[k]))?,
            SbAPlusK => {
                self.lengthen()?;
                self.set_b(i, add18(self.a[j], big_k));
            }
            SbBPlusK => {
                self.lengthen()?;
                self.set_b(i, add18(self.b[j], big_k));
            }
            SbXPlusK => {
                self.lengthen()?;
                self.set_b(i, add18(low(xj), big_k));
            }
            SbXPlusB => self.set_b(i, add18(low(xj), self.b[k])),
            SbAPlusB => self.set_b(i, add18(self.a[j], self.b[k])),
            SbAMinusB => self.set_b(i, subtract18(self.a[j], self.b[k])),
            SbBPlusB => self.set_b(i, add18(self.b[j], self.b[k])),
            SbBMinusB => self.set_b(i, subtract18(self.b[j], self.b[k])),
            SxAPlusK => {
                self.lengthen()?;
                self.x[i] = extend18(add18(self.a[j], big_k));
            }
            SxBPlusK => {
                self.lengthen()?;
                self.x[i] = extend18(add18(self.b[j], big_k));
            }
            SxXPlusK => {
                self.lengthen()?;
                self.x[i] = extend18(add18(low(xj), big_k));
            }
            SxXPlusB => self.x[i] = extend18(add18(low(xj), self.b[k])),
            SxAPlusB => self.x[i] = extend18(add18(self.a[j], self.b[k])),
            SxAMinusB => self.x[i] = extend18(subtract18(self.a[j], self.b[k])),
            SxBPlusB => self.x[i] = extend18(add18(self.b[j], self.b[k])),
            SxBMinusB => self.x[i] = extend18(subtract18(self.b[j], self.b[k])),
        }
        Ok(())
    }

    /// Takes the second parcel of a long instruction, which must be in the same word.
    #[inline(always)]
    fn lengthen(&mut self) -> Result<(), Fault> {
        if self.next.is_multiple_of(4) {
            return Err(Fault::IllegalInstruction);
        }
        self.rest <<= 15;
        self.next += 1;
        Ok(())
    }

    #[inline(always)]
    fn jump_if(&mut self, taken: bool, target: u32) -> Result<(), Fault> {
        self.lengthen()?;
        if taken {
            self.next = 4 * target;
        }
        Ok(())
    }

    #[inline(always)]
    fn return_jump(&mut self, entry: u32) -> Result<(), Fault> {
        self.jump_if(true, entry + 1)?;
        let jump_back = u64::from(JumpEqual.code()) << 51 | u64::from(self.current / 4 + 1) << 30;
        self.memory.store(entry, jump_back).map_err(|fault| self.error_exit(fault))
    }

    #[inline(always)]
    fn set_b(&mut self, i: usize, value: u32) {
        self.b[i] = value;
        self.b[0] = 0;
    }

    #[inline(always)]
    fn set_both(&mut self, i: usize, j: usize, (x, b): (u64, u32)) {
        self.x[i] = x;
        self.set_b(j, b);
    }

    #[inline(always)]
    fn set_address(&mut self, i: usize, address: u32) -> Result<(), Stop> {
        self.a[i] = address;
        match i {
            1..=5 => match self.memory.load(address) {
                Ok(word) => self.x[i] = word,
                Err(_) => {
                    self.x[i] = 0;
                    self.out_of_range()?;
                }
            },
            6.. => match self.memory.store(address, self.x[i]) {
                Ok(()) if address == REQUEST && self.x[i] != 0 => {
                    return Err(Stop::Trap((self.x[i] >> 42) as u32));
                }
                Ok(()) => {}
                Err(_) => self.out_of_range()?,
            },
            _ => {}
        }
        Ok(())
    }

    #[cold]
    fn out_of_range(&mut self) -> Result<(), Fault> {
        if self.exits.address { Err(self.error_exit(Fault::Address)) } else { Ok(()) }
    }

    /// A sum or a product is special whenever an operand is, so one test covers all three.
    #[inline(always)]
    fn deliver(&mut self, i: usize, result: u64, [xj, xk]: [u64; 2]) -> Result<(), Fault> {
        self.x[i] = result;
        if is_special(result) { self.special(xj, xk, Fault::FloatOverflow) } else { Ok(()) }
    }

    #[inline(always)]
    fn deliver_quotient(&mut self, i: usize, result: u64, [xj, xk]: [u64; 2]) -> Result<(), Fault> {
        self.x[i] = result;
        if !is_special(result) && !is_special(xk) {
            return Ok(());
        }
        let by_zero = is_zero_divisor(xk);
        self.special(
            xj,
            xk,
            if by_zero { Fault::FloatDivisionByZero } else { Fault::FloatOverflow },
        )
    }

    /// `cause` is what made the result special if neither operand was.
    #[cold]
    fn special(&mut self, xj: u64, xk: u64, cause: Fault) -> Result<(), Fault> {
        let (infinite, indefinite) =
            (is_infinite(xj) || is_infinite(xk), is_indefinite(xj) || is_indefinite(xk));
        let fault = match self.exits {
            exits if indefinite && exits.indefinite_operand => Fault::IndefiniteOperand,
            exits if infinite && exits.infinite_operand => Fault::InfiniteOperand,
            exits if exits.result && !infinite && !indefinite => cause,
            _ => return Ok(()),
        };
        Err(self.error_exit(fault))
    }

    /// Leaves the condition and the address in word 0, and the program counter at that word.
    #[cold]
    fn error_exit(&mut self, fault: Fault) -> Fault {
        let condition: u64 = match fault {
            Fault::Address => 1,
            Fault::IndefiniteOperand => 4,
            _ => 2,
        };
        self.next = 0;
        let report = condition << 48 | u64::from(self.current / 4 + 1) << 30;
        self.memory.store(0, report).err().unwrap_or(fault)
    }
}

/// The 18 bits of an X register that an increment unit sees.
#[inline(always)]
fn low(x: u64) -> u32 {
    x as u32 & ADDRESS
}

/// A number that puts B registers in signed order, with minus zero below plus zero.
#[inline(always)]
fn rank(b: u32) -> u32 {
    b ^ 1 << 17
}
