//! Puts the end of a run into words.

use oldiron_ir::{Diagnostic, End, Fault, Outcome, Trap};
use oldiron_machine::{Platform, Precision};

use crate::{Failure, Status};

/// The most callers that a message lists.
const CALLERS_SHOWN: usize = 8;

impl Failure {
    /// The failure that a run ended with, unless it ended normally.
    pub fn of_run(outcome: &Outcome, platform: Platform) -> Option<Self> {
        let message = match &outcome.end {
            End::Exit => return None,
            End::Trap(trap) => trap.to_string(),
            End::Failed(cause) => cause.clone(),
            _ => "the program has reached the limit of --max-steps".to_owned(),
        };
        let mut error = Diagnostic::error(message).at(outcome.location().cloned());
        if outcome.end == End::Trap(Trap::Fault(Fault::FloatOverflow)) {
            error.notes.extend(overflow_away_from_home(platform));
        }
        let callers =
            outcome.traceback.iter().filter_map(|it| Some((&it.routine, it.location.as_ref()?)));
        let callers = callers.skip(1).take(CALLERS_SHOWN);
        error.notes.extend(
            callers.map(|(name, at)| format!("called from {name} at {}:{}", at.file, at.line)),
        );
        Some(Self::new(Status::Fault, [error]))
    }
}

fn overflow_away_from_home(platform: Platform) -> Option<String> {
    let [here, home] =
        [platform, Platform::home(platform.model)].map(|it| it.format(Precision::Single));
    // One operation can at most double the exponent.
    let verdict = match home.greatest_exponent() {
        most if most <= here.greatest_exponent() => return None,
        most if most > 2 * here.greatest_exponent() => "would not have happened",
        _ => "would most likely not have happened",
    };
    let Platform { model, target } = platform;
    Some(format!(
        "this {verdict} at home: the range of {model} is {}, and that of {target} is {}",
        home.range(),
        here.range()
    ))
}
