//! The cuts that are tried on a text, from the coarsest to the finest. Most give no valid program,
//! which costs little, as the front end soon refuses them.

use std::ops::Range;

use crate::Language;

/// Two lines further apart than this are not tried as a pair.
const PAIR_REACH: usize = 12;

/// The most tokens that are deleted at once, unless they are in brackets.
const PHRASE_TOKENS: usize = 4;

/// The columns of a FORTRAN card before its statement.
const LABEL_COLUMNS: usize = 6;

type Test<'a> = &'a mut dyn FnMut(&[String]) -> bool;

/// Makes every cut of the coarsest kind that has any to make. Says whether there was one.
pub fn improve(lines: &mut Vec<String>, language: Option<Language>, holds: Test) -> bool {
    let margin = if language == Some(Language::Fortran) { LABEL_COLUMNS } else { 0 };
    delete_runs(lines, holds)
        || (language == Some(Language::Ir) && each_line(lines, holds, simpler_instructions))
        || each_line(lines, holds, without_pairs)
        || each_line(lines, holds, |lines, at| {
            let shorter = shorter_forms(&lines[at], margin).into_iter();
            shorter.map(|line| spliced(lines, at..at + 1, Some(line))).collect()
        })
        || each_line(lines, holds, |lines, at| {
            joined_with_next(lines, at, margin).into_iter().collect()
        })
}

/// Deletes runs of lines, from half the text down to one line, and from the end back.
fn delete_runs(lines: &mut Vec<String>, holds: Test) -> bool {
    let before = lines.len();
    let halves =
        std::iter::successors(Some(before / 2), |it| Some(it / 2)).take_while(|&it| it > 4);
    for run in halves.chain([4, 3, 2, 1]) {
        let mut end = lines.len();
        while end >= run {
            let candidate = spliced(lines, end - run..end, None);
            let kept = holds(&candidate);
            end -= if kept || run > 4 { run } else { 1 };
            if kept {
                *lines = candidate;
            }
        }
    }
    lines.len() < before
}

/// Takes the first candidate that holds at each line, for as long as one does.
fn each_line(
    lines: &mut Vec<String>,
    holds: Test,
    candidates: impl Fn(&[String], usize) -> Vec<Vec<String>>,
) -> bool {
    let (mut at, mut changed) = (0, false);
    while at < lines.len() {
        match candidates(lines, at).into_iter().find(|candidate| holds(candidate)) {
            Some(smaller) => (*lines, changed) = (smaller, true),
            None => at += 1,
        }
    }
    changed
}

fn spliced(lines: &[String], range: Range<usize>, new: Option<String>) -> Vec<String> {
    let mut lines = lines.to_vec();
    lines.splice(range, new);
    lines
}

/// Such as the head of a loop and its end, or a jump and its label.
fn without_pairs(lines: &[String], at: usize) -> Vec<Vec<String>> {
    let partners = (at + 2..lines.len()).take(PAIR_REACH);
    partners
        .map(|other| spliced(&spliced(lines, other..other + 1, None), at..at + 1, None))
        .collect()
}

/// Moves a continuation up into its first line.
fn joined_with_next(lines: &[String], at: usize, margin: usize) -> Option<Vec<String>> {
    let (start, rest) = lines.get(at + 1)?.split_at_checked(margin.max(1))?;
    let continues = start.trim_start().len() == 1 && (margin > 0 || start == "+");
    continues
        .then(|| spliced(lines, at..at + 2, Some(format!("{}{}", lines[at], rest.trim_start()))))
}

/// A line with a bracketed part gone, made 1 or unwrapped, or with a few tokens gone.
fn shorter_forms(line: &str, margin: usize) -> Vec<String> {
    let tokens = tokens(line, margin);
    let replaced = |range: Range<usize>, new: &str| {
        format!("{}{new}{}", &line[..range.start], &line[range.end..])
    };
    let mut forms = Vec::new();
    for (first, token) in tokens.iter().enumerate() {
        if let Some(close) = mate(line, &tokens, first) {
            let is_name = |it: &&Range<usize>| {
                it.end == token.start && line[(*it).clone()].starts_with(char::is_alphabetic)
            };
            let start = tokens[..first].last().filter(is_name).unwrap_or(token).start;
            let inside = &line[token.end..close.start];
            forms.extend(["1", inside].map(|new| replaced(start..close.end, new)));
            forms.push(replaced(token.start..close.end, ""));
        }
        let ends = tokens[first..].iter().take(PHRASE_TOKENS).rev();
        forms.extend(ends.map(|last| replaced(token.start..last.end, "")));
    }
    forms.retain(|form| form.len() < line.len());
    forms.iter().map(|form| form.trim_end().to_owned()).collect()
}

/// Names, numbers and single marks.
fn tokens(line: &str, margin: usize) -> Vec<Range<usize>> {
    let mut tokens = Vec::<Range<usize>>::new();
    for (at, character) in line.char_indices().skip(margin).filter(|(_, it)| !it.is_whitespace()) {
        let goes_on = character.is_alphanumeric() && line[..at].ends_with(char::is_alphanumeric);
        match tokens.last_mut().filter(|_| goes_on) {
            Some(last) => last.end = at + character.len_utf8(),
            None => tokens.push(at..at + character.len_utf8()),
        }
    }
    tokens
}

/// The bracket that closes the one at `open`, if that is one.
fn mate<'a>(line: &str, tokens: &'a [Range<usize>], open: usize) -> Option<&'a Range<usize>> {
    let mut depth = 0;
    for token in &tokens[open..] {
        match &line[token.clone()] {
            "(" | "[" => depth += 1,
            ")" | "]" if depth == 1 => return Some(token),
            ")" | "]" if depth > 1 => depth -= 1,
            _ if depth == 0 => return None,
            _ => {}
        }
    }
    None
}

/// IR with an instruction's result replaced by an operand or a constant, or a branch by a jump.
fn simpler_instructions(lines: &[String], at: usize) -> Vec<Vec<String>> {
    let code = lines[at].split(['#', ';']).next().unwrap_or("").trim();
    if let Some(edges) = code.strip_prefix("branch ").or(code.strip_prefix("switch ")) {
        let jump = |edge: &str| spliced(lines, at..at + 1, Some(format!("    jump b{edge}")));
        return edges.split(", b").skip(1).map(jump).collect();
    }
    let Some(((value, ty), operation)) =
        code.split_once(" = ").and_then(|(left, right)| Some((left.split_once(": ")?, right)))
    else {
        return Vec::new();
    };
    let operands =
        operation.split([' ', ',']).filter(|word| word.starts_with('v')).map(str::to_owned);
    let end = (at..lines.len()).find(|&line| lines[line].is_empty()).unwrap_or(lines.len());
    let replace = |new: String| {
        let mut lines = spliced(lines, at..at + 1, None);
        for line in &mut lines[at..end - 1] {
            let uses = tokens(line, 0).into_iter().rev().filter(|it| line[it.clone()] == *value);
            Vec::from_iter(uses).into_iter().for_each(|it| line.replace_range(it, &new));
        }
        lines
    };
    operands.chain([0, 1].map(|number| format!("{ty} {number}"))).map(replace).collect()
}
