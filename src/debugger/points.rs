//! Breakpoints and watchpoints.

use std::ops::Range;

use oldiron_frontend::symbols::Scope;
use oldiron_simulator::{Location, Store};

use super::{
    Answer, Debugger, count,
    data::{self, Style},
    evaluate::Value,
    expression::Expression,
    refuse,
    symbols::line_at,
};
use crate::trace::place;

#[derive(Default)]
pub(super) struct Points<'a> {
    all: Vec<Point<'a>>,
    last_number: usize,
}

struct Point<'a> {
    number: usize,
    kind: Kind,
    /// Where the names in its expressions are looked up.
    scope: Option<&'a Scope>,
    condition: Option<(String, Expression)>,
    is_enabled: bool,
    is_temporary: bool,
    hits: usize,
    to_ignore: usize,
}

enum Kind {
    Break(Location),
    Watch(Watch),
}

struct Watch {
    text: String,
    expression: Expression,
    /// The value, or that of each element. It is empty while there is no storage.
    seen: Vec<String>,
    /// The addresses that the value depends on.
    reach: Range<u32>,
    /// The last instruction that stored there since the value was read.
    stored_by: Option<Location>,
}

impl Points<'_> {
    pub fn has_watches(&self) -> bool {
        self.all.iter().any(|point| matches!(point.kind, Kind::Watch(_)))
    }

    pub fn breaks_at(&self, at: Location) -> bool {
        self.all.iter().any(|point| matches!(point.kind, Kind::Break(it) if it == at))
    }

    /// Takes note of an instruction's stores, and says whether any watch is to be read again.
    pub fn note(&mut self, stores: &[Store], by: Location) -> bool {
        let mut is_stale = false;
        for point in &mut self.all {
            let Kind::Watch(watch) = &mut point.kind else { continue };
            if stores.iter().any(|store| watch.reach.contains(&store.address)) {
                watch.stored_by = Some(by);
            }
            is_stale |= watch.stored_by.is_some();
        }
        is_stale
    }

    /// The index of each point that an argument numbers, or of all if it is empty.
    fn chosen(&self, argument: &str) -> Answer<Vec<usize>> {
        let index = |word: &str| {
            let number = count(word)?;
            let index = self.all.iter().position(|point| point.number == number);
            index.map_or_else(|| refuse(format!("No breakpoint number {number}.")), Ok)
        };
        match argument.trim_start_matches("breakpoints").trim() {
            "" => Ok((0..self.all.len()).collect()),
            numbers => numbers.split_whitespace().map(index).collect(),
        }
    }

    /// The point that an argument starts with, and the rest of it.
    fn first<'t>(&self, argument: &'t str) -> Answer<(usize, &'t str)> {
        let (number, rest) = argument.split_once(' ').unwrap_or((argument, ""));
        count(number).and_then(|it| self.chosen(&it.to_string())).map(|it| (it[0], rest.trim()))
    }
}

impl<'a> Debugger<'a> {
    pub(super) fn set_break(&mut self, argument: &str, is_temporary: bool) -> Answer {
        let (spot, condition) = split_condition(argument);
        let at = self.code(spot)?;
        let scope = self.symbols.scope_at(self.image, at);
        let name = self.add(Kind::Break(at), scope, condition, is_temporary)?;
        let source = line_at(self.image, at)
            .map(|it| format!(": file {}, line {}", self.image.files[it.file as usize], it.line));
        let address = place(self.image.platform.target, at);
        self.say(format!("{name} at {address}{}.", source.unwrap_or_default()));
        Ok(())
    }

    pub(super) fn watch(&mut self, argument: &str) -> Answer {
        let (text, condition) = split_condition(argument);
        let (expression, mut scope) = (self.parse(text)?, self.scope());
        let evaluator = self.evaluator(scope);
        evaluator.check_names(&expression)?;
        if let Expression::Name(None, name, _) = &expression {
            let home = evaluator.find(None, name)?.0;
            let is_in_view = |it| self.symbols.enclosing(it).contains(&home);
            scope = scope.filter(|&it| is_in_view(it)).or(Some(home));
        }
        let (seen, reach) = self.observe(&expression, scope);
        if reach.is_empty() {
            evaluator.value(&expression)?;
            return refuse("That depends on nothing in memory, and cannot be watched.");
        }
        let watch = Watch { text: text.to_owned(), expression, seen, reach, stored_by: None };
        let name = self.add(Kind::Watch(watch), scope, condition, false)?;
        self.say(format!("{name}: {text}"));
        Ok(())
    }

    pub(super) fn delete(&mut self, argument: &str) -> Answer {
        let (chosen, mut index) = (self.points.chosen(argument)?, 0..);
        self.points.all.retain(|_| index.next().is_some_and(|it| !chosen.contains(&it)));
        Ok(())
    }

    pub(super) fn clear(&mut self, argument: &str) -> Answer {
        let at = self.code(argument)?;
        if !self.points.breaks_at(at) {
            return refuse("There is no breakpoint there.");
        }
        self.points.all.retain(|point| !matches!(point.kind, Kind::Break(it) if it == at));
        Ok(())
    }

    pub(super) fn enable(&mut self, argument: &str, is_enabled: bool) -> Answer {
        let chosen = self.points.chosen(argument)?;
        chosen.into_iter().for_each(|index| self.points.all[index].is_enabled = is_enabled);
        Ok(())
    }

    pub(super) fn condition(&mut self, argument: &str) -> Answer {
        let (index, text) = self.points.first(argument)?;
        self.points.all[index].condition = self.checked(text, self.points.all[index].scope)?;
        Ok(())
    }

    pub(super) fn ignore(&mut self, argument: &str) -> Answer {
        let (index, times) = self.points.first(argument)?;
        self.points.all[index].to_ignore = count(times)?;
        Ok(())
    }

    pub(super) fn info_breakpoints(&mut self, _: &str) -> Answer {
        let mut lines = vec!["Num  Type        Disp Enb Address   What".to_owned()];
        for point in &self.points.all {
            let (kind, address, what) = match &point.kind {
                &Kind::Break(at) => (
                    "breakpoint",
                    place(self.image.platform.target, at),
                    format!("in {}", self.whereabouts(at)),
                ),
                Kind::Watch(watch) => ("watchpoint", String::new(), watch.text.clone()),
            };
            let fate = if point.is_temporary { "del" } else { "keep" };
            let enabled = if point.is_enabled { "y" } else { "n" };
            lines.push(format!(
                "{:<4} {kind:11} {fate:4} {enabled:3} {address:9} {what}",
                point.number
            ));
            lines.extend(point.condition.iter().map(|(text, _)| format!("\tstop only if {text}")));
            let plural = if point.hits == 1 { "" } else { "s" };
            lines.extend(
                (point.hits > 0)
                    .then(|| format!("\tbreakpoint already hit {} time{plural}", point.hits)),
            );
        }
        self.say(if lines.len() == 1 {
            "No breakpoints or watchpoints.".into()
        } else {
            lines.join("\n")
        });
        Ok(())
    }

    /// The name of the first breakpoint that stops the program here.
    pub(super) fn hit_break(&mut self, at: Location) -> Option<String> {
        let mut first = None;
        for index in (0..self.points.all.len()).rev() {
            if matches!(self.points.all[index].kind, Kind::Break(it) if it == at) && self.hit(index)
            {
                first = Some(self.points.all[index].name());
                if self.points.all[index].is_temporary {
                    self.points.all.remove(index);
                }
            }
        }
        first
    }

    /// Reports each watched value that has changed, and says whether there was one.
    pub(super) fn hit_watches(&mut self) -> bool {
        let mut has_hit = false;
        for index in 0..self.points.all.len() {
            if let Some(report) = self.reread(index, false).filter(|_| self.hit(index)) {
                self.say(report);
                has_hit = true;
            }
        }
        has_hit
    }

    /// Takes the present values for the old ones.
    pub(super) fn refresh_watches(&mut self) {
        (0..self.points.all.len()).for_each(|index| _ = self.reread(index, true));
    }

    fn reread(&mut self, index: usize, always: bool) -> Option<String> {
        let point = &self.points.all[index];
        let Kind::Watch(watch) = &point.kind else { return None };
        let by = watch.stored_by.or(always.then(Location::default))?;
        let (seen, reach) = self.observe(&watch.expression, point.scope);
        let changed = watch.seen.iter().zip(&seen).position(|(old, new)| old != new);
        let report = changed.map(|n| {
            let element = if seen.len() > 1 {
                format!(", element {} of {}", n + 1, seen.len())
            } else {
                String::new()
            };
            let (old, new, by) = (&watch.seen[n], &seen[n], self.whereabouts(by));
            format!(
                "\n{}: {}{element}\n\nOld value = {old}\nNew value = {new}\nSet by {by}",
                point.name(),
                watch.text
            )
        });
        if let Kind::Watch(watch) = &mut self.points.all[index].kind {
            (watch.seen, watch.reach, watch.stored_by) = (seen, reach, None);
        }
        report
    }

    fn observe(
        &self,
        expression: &Expression,
        scope: Option<&'a Scope>,
    ) -> (Vec<String>, Range<u32>) {
        let evaluator = self.evaluator(scope);
        let memory = &evaluator.memory;
        let seen = evaluator.value(expression).and_then(|value| match value {
            Value::Object(it) => (0..it.length()).map(|n| it.element(n).text(memory)).collect(),
            other => Ok(vec![data::text(&other, Style::Natural, memory)?]),
        });
        (seen.unwrap_or_default(), memory.touched())
    }

    /// Counts a hit if the condition holds. One that cannot be evaluated stops the program.
    fn hit(&mut self, index: usize) -> bool {
        let point = &self.points.all[index];
        let holds = |(_, it): &(_, Expression)| self.evaluator(point.scope).scalar(it)?.is_true();
        match point.condition.as_ref().map_or(Ok(true), holds) {
            _ if !point.is_enabled => return false,
            Ok(false) => return false,
            Ok(true) => {}
            Err(why) => self.say(format!("Error in testing the condition: {why}")),
        }
        let point = &mut self.points.all[index];
        point.hits += 1;
        let stops = point.to_ignore == 0;
        point.to_ignore = point.to_ignore.saturating_sub(1);
        stops
    }

    fn checked(
        &self,
        text: &str,
        scope: Option<&'a Scope>,
    ) -> Answer<Option<(String, Expression)>> {
        if text.is_empty() {
            return Ok(None);
        }
        let expression = self.parse(text)?;
        self.evaluator(scope).check_names(&expression)?;
        Ok(Some((text.to_owned(), expression)))
    }

    fn add(
        &mut self,
        kind: Kind,
        scope: Option<&'a Scope>,
        condition: &str,
        is_temporary: bool,
    ) -> Answer<String> {
        let condition = self.checked(condition, scope)?;
        self.points.last_number += 1;
        let number = self.points.last_number;
        let point = Point {
            number,
            kind,
            scope,
            condition,
            is_enabled: true,
            is_temporary,
            hits: 0,
            to_ignore: 0,
        };
        let name = point.name();
        self.points.all.push(point);
        Ok(name)
    }
}

impl Point<'_> {
    fn name(&self) -> String {
        let kind = match self.kind {
            Kind::Watch(_) => "Watchpoint",
            Kind::Break(_) if self.is_temporary => "Temporary breakpoint",
            Kind::Break(_) => "Breakpoint",
        };
        format!("{kind} {}", self.number)
    }
}

fn split_condition(argument: &str) -> (&str, &str) {
    let bare = argument.strip_prefix("if ").map(|condition| ("", condition));
    let (subject, condition) = bare.or(argument.split_once(" if ")).unwrap_or((argument, ""));
    (subject.trim(), condition.trim())
}
