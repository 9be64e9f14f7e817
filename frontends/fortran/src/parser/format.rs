//! The FORMAT statement, which has a language of its own and keeps its blanks.

use oldiron_format::{Conversion, Step};
use oldiron_frontend::{Character, Span};
use oldiron_machine::Model;

use super::cursor::Findings;
use crate::{
    ast::{Format, StatementKind},
    lexer::encode,
    report::{Problem, Remark, Result, refuse},
};

/// Takes a FORMAT statement from the front of `text`, if it starts like one.
///
/// After an error the text is untouched, since `FORMAT(I)=1` is an assignment.
pub fn statement(
    text: &mut &[Character],
    model: Model,
    findings: &mut Findings,
) -> Option<Result<(Span, StatementKind)>> {
    let mut marks = text.iter().enumerate().filter(|(_, it)| !it.is_blank());
    let first = marks.clone().next()?.1.position;
    for letter in "FORMAT".chars() {
        marks.next().filter(|(_, it)| it.upper() == letter)?;
    }
    let (open, parenthesis) = marks.next().filter(|(_, it)| it.value == '(')?;
    let span = Span::from(first).to(parenthesis.position);
    Some(specification(&text[open..], span, model, findings).map(|(format, rest)| {
        *text = rest;
        (span, StatementKind::Format(format))
    }))
}

fn specification<'a>(
    text: &'a [Character],
    span: Span,
    model: Model,
    findings: &mut Findings,
) -> Result<(Format, &'a [Character])> {
    let characters = text.iter().map(|it| if it.is_blank() { ' ' } else { it.value });
    let format = oldiron_format::Format::parse(characters).map_err(|error| {
        let last = text.iter().rposition(|it| !it.is_blank()).unwrap_or(0);
        let culprit = text[error.offset.min(last)];
        Problem::new(
            culprit.position,
            if culprit.value.is_ascii() { error.message } else { culprit.complaint() },
        )
    })?;
    let (own, after) = text.split_at(format.length);
    let rest = match after.iter().position(|it| !it.is_blank()) {
        None => &[][..],
        Some(at) if after[at].value == '$' => &after[at + 1..],
        Some(at)
            if after[at].value == ')'
                && after[at..].iter().all(|it| it.is_blank() || it.value == ')') =>
        {
            let remark = Remark::Warning("the format has ended before this `)`".into());
            findings.remark(after[at].position, remark);
            &[]
        }
        Some(at) => {
            return refuse(
                after[at].position,
                "the format has ended before this: check its parentheses and Hollerith counts",
            );
        }
    };
    let remarks = format.steps.iter().filter_map(|step| dialect(step, own));
    findings.remarks.extend(remarks.map(|remark| (span, remark)));
    Ok((Format { codes: encode(own, model)?, has_field: format.has_field() }, rest))
}

fn dialect(step: &Step, text: &[Character]) -> Option<Remark> {
    match step {
        Step::Tab(_) => Some(Remark::Extension("T in a format")),
        Step::Field { field, .. } => match field.conversion {
            Conversion::RightText => Some(Remark::Extension("R in a format")),
            Conversion::Octal => Some(Remark::Extension("O in a format")),
            Conversion::Hexadecimal => Some(Remark::Ibm("Z in a format")),
            _ => None,
        },
        Step::Text(characters) => {
            let opener = text[characters.first()?.0.saturating_sub(1)];
            (opener.upper() != 'H')
                .then_some(Remark::Extension("text between delimiters in a format"))
        }
        _ => None,
    }
}
