//! The library's dealings with the operator: the dayfile, and the sense lights and switches.

use oldiron_ir::{Item, Reply, Service};

use super::{edit, value::Value};
use crate::{
    error::{Result, fault},
    memory::Memory,
    request::{NOTHING, Request},
    runtime::{Shared, unserved},
};

const LIGHTS: usize = 6;
const REMARK_COLUMNS: usize = 40;

#[derive(Default)]
pub(super) struct System {
    lights: [bool; LIGHTS],
}

impl System {
    pub fn serve(
        &mut self,
        service: Service,
        request: Request,
        memory: &mut Memory,
        shared: &mut Shared,
    ) -> Result<Reply> {
        let real = |n| Value::new(Item::Real, memory.platform, request.pair(n));
        match service {
            Service::RemarkText => {
                shared.remark(&memory.hollerith(request.address(0), REMARK_COLUMNS))?
            }
            Service::Display => {
                let text = memory.hollerith(request.address(0), REMARK_COLUMNS);
                shared.remark(&format!("{text} {}", real_or_integer(&real(1))))?;
            }
            Service::SetLight if request.integer(0) == 0 => self.lights = [false; LIGHTS],
            Service::SetLight => self.lights[sense(request, "light")?] = true,
            Service::TestLight => {
                let was_on = std::mem::take(&mut self.lights[sense(request, "light")?]);
                return Ok(request.reply(if was_on { 1 } else { 2 }));
            }
            // No operator is there to put a switch down.
            Service::TestSwitch => return sense(request, "switch").map(|_| request.reply(2)),
            Service::Classify if real(0).number().is_some() => {}
            Service::Classify => {
                let is_indefinite = edit::is_indefinite(memory.platform.target, request.cell(0));
                return Ok(request.reply(if is_indefinite { -1 } else { 1 }));
            }
            _ => return unserved(service),
        }
        Ok(NOTHING)
    }
}

fn sense(request: Request, what: &str) -> Result<usize> {
    match usize::try_from(request.integer(0)) {
        Ok(number @ 1..=LIGHTS) => Ok(number - 1),
        _ => fault(format!(
            "there is no sense {what} {}: they are 1 to {LIGHTS}",
            request.integer(0)
        )),
    }
}

/// DISPLA is not told the type of its value, and takes what is normalised for a real.
fn real_or_integer(value: &Value) -> String {
    let is_normalised = |number| value.format().encode(&number) == Ok(value.cells[0].0);
    let integer = value.model().integer(value.cells[0]);
    let is_small =
        integer.unsigned_abs() < 1 << 24 && value.cells[0].0 >> value.model().cell_bits() == 0;
    if !is_small && value.number().is_some_and(is_normalised) {
        edit::rounded(value)
    } else {
        integer.to_string()
    }
}
