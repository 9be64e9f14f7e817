//! Picks, among the marked values that went into a printed line, the one in its differing word.

use oldiron_ir::{Op, Service};

use super::{
    mark::{Here, Mark, best},
    side::{Action, Event},
    value::Difference,
};
use crate::diff::{Dependence, words::Word};

/// Older candidates than these cannot be in the line that is being made.
const MAX_CANDIDATES: usize = 1 << 16;

/// Watches one side's services until it has printed its differing word.
#[derive(Default)]
pub struct Watch<'a> {
    /// The marks of all that has been handed over since the last line was printed.
    candidates: Vec<Mark>,
    /// The mark of the branch that led to some of that, if the other side did not go there.
    control: Option<Mark>,
    printed: usize,
    /// The statement that printed the word.
    pub printer: Option<Here<'a>>,
    /// Whether the elements of the array that printed the word are still to come.
    is_in_array: bool,
}

impl<'a> Watch<'a> {
    /// Takes note of a service or an array's element, with the marks of what it is given.
    pub fn note(
        &mut self,
        event: &Event<'a>,
        time: u64,
        marks: &[Mark],
        control: Option<&Mark>,
        word: Option<Word>,
    ) {
        let printed = match &event.action {
            Action::Element if self.is_in_array || self.printer.is_none() => {
                return self.candidates.extend_from_slice(marks);
            }
            Action::Outside(_, traffic) if self.printer.is_none() => traffic.printed,
            _ => return self.is_in_array = false,
        };
        let (has_grown, op) = (printed > self.printed, event.op());
        if word.is_some_and(|word| printed > word.offset && !word.text.is_empty()) {
            self.printer = Some(Here { site: event.site, time });
            self.is_in_array = op == Some(Op::Service(Service::Array));
        } else if has_grown
            || op == Some(Op::Service(Service::Finish))
            || self.candidates.len() > MAX_CANDIDATES
        {
            (self.candidates, self.control, self.printed) = (Vec::new(), None, printed);
            if !matches!(op, Some(Op::Service(Service::Put | Service::Array))) {
                return;
            }
        }
        self.control = self.control.take().or(control.cloned());
        self.candidates.extend_from_slice(marks);
    }
}

/// The mark to blame for two words, once at least one has been printed.
pub fn blame(watches: &[Watch; 2], words: [Word; 2]) -> Option<Mark> {
    let done = || watches.iter().filter(|watch| watch.printer.is_some());
    let candidates = || done().flat_map(|watch| &watch.candidates);
    let numbers = words.map(|word| word.number().zip(word.unit()));
    let is_printed = |mark: &&Mark| {
        let fits = |n: usize| {
            numbers[n].zip(mark.values).map(|((number, unit), values)| {
                let value = values.0[n].approximate();
                (value - number).abs() <= unit * 0.51 + value.abs() * 1e-14
            })
        };
        matches!([fits(0), fits(1)], [Some(true), Some(true) | None] | [None, Some(true)])
    };
    let are_floating = words.iter().all(|word| word.text.contains('.'));
    let last_resort = || {
        let cause = match numbers {
            [Some((a, _)), Some((b, _))] if a == b && a == 0.0 => Dependence::SignedZero,
            _ if are_floating => Dependence::FloatPrecision,
            _ => Dependence::WordSize,
        };
        done().find_map(|watch| watch.printer).map(|here| here.start(Difference::Real(cause), None))
    };
    let is_numeric = numbers.iter().all(Option::is_some);
    best(candidates().filter(is_printed).filter(|mark| is_numeric || !mark.is_noise()))
        .or_else(|| best(done().filter_map(|watch| watch.control.as_ref())))
        .or_else(|| best(candidates().filter(|mark| !mark.is_latent() && !mark.is_noise())))
        .or_else(|| {
            best(candidates().filter(|mark| {
                if are_floating { mark.is_noise() } else { mark.is_latent() && is_numeric }
            }))
        })
        .or_else(last_resort)
}
