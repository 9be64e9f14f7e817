//! A report as one page that needs no other file.

use indexmap::IndexMap;
use oldiron_ir::Location;

use super::{Finding, Report, Run, Trial, guard::guarded, judge::on};
use crate::{Files, Input, Level, ModelChoice, Options, Platform, assembly};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// An output is shown for this many lines on each side of its first difference.
const OUTPUT_REACH: usize = 1000;

/// The lines of each source, in the order in which the page numbers the files.
type Sources = IndexMap<String, Vec<String>>;

impl Report {
    /// The findings, then the source beside each machine's assembly, then the outputs.
    ///
    /// `files` has the sources that the trial's own include.
    pub fn html(&self, trial: &Trial, files: &Files) -> String {
        let mut page = Page { report: self, trial, files, sources: Sources::new() };
        for input in &trial.inputs {
            if let Input::Source(_, source) = input {
                page.sources
                    .insert(source.name.clone(), source.text.lines().map(str::to_owned).collect());
            }
        }
        let findings = String::from_iter(self.findings.iter().map(|it| page.finding(it)));
        let machines = String::from_iter(self.rows().map(|row| page.assembly(row[0].platform)));
        let notes =
            String::from_iter(self.notes.iter().map(|it| format!("<p>{}</p>", escaped(it))));
        let (title, verdict) = (escaped(trial.inputs[0].name()), self.verdict());
        let (table, source, outputs) = (page.table(), page.source(), page.outputs());
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}: {verdict}</title>\n<style>{STYLE}</style></head><body>\n\
             <h1>{title} <span class=\"verdict {verdict}\">{verdict}</span></h1>\n\
             <div class=\"summary\">{table}<div>{findings}{notes}</div></div>\n\
             <h2>Source and assembly <small>Choose a line in any of them.</small></h2>\n\
             <div class=\"panes code\">{source}<div class=\"panes\">{machines}</div></div>\n\
             <h2>Outputs</h2>\n<div class=\"panes\">{outputs}</div>\n\
             <script>{SCRIPT}</script></body></html>\n"
        )
    }
}

struct Page<'a> {
    report: &'a Report,
    trial: &'a Trial,
    files: &'a Files,
    sources: Sources,
}

impl Page<'_> {
    fn table(&self) -> String {
        let ways = self.report.rows().take(1).flatten().map(|run| format!("<th>{}</th>", run.way));
        let rows = self.report.rows().map(|row| {
            let Platform { model, target } = row[0].platform;
            let cells = row.iter().map(|run| {
                let ending = escaped(&run.behaviour.ending.to_string());
                format!("<td class=\"{}\" title=\"{ending}\">{}</td>", shade(run), run.letter())
            });
            format!("<tr><th>{model}</th><th>{target}</th>{}</tr>\n", String::from_iter(cells))
        });
        let (ways, rows) = (String::from_iter(ways), String::from_iter(rows));
        format!("<table><tr><th>model</th><th>target</th>{ways}</tr>\n{rows}</table>")
    }

    fn finding(&mut self, finding: &Finding) -> String {
        let (Location { file, line, .. }, diagnostic) = (&finding.location, finding.diagnostic());
        let notes = String::from_iter(
            diagnostic.notes.iter().map(|it| format!("<li>{}</li>", escaped(it))),
        );
        let (key, message) = (self.key(file, *line), escaped(&diagnostic.message));
        let link = format!("<a href=\"#{key}\" data-line=\"{key}\">{}:{line}</a>", escaped(file));
        format!("<div class=\"finding\">{link} {message}<ul>{notes}</ul></div>\n")
    }

    /// What links all that belongs to a line.
    fn key(&mut self, file: &str, line: u32) -> String {
        let entry = self.sources.entry(file.to_owned());
        let index = entry.index();
        entry.or_insert_with(|| self.files.lines(file));
        format!("f{index}-{line}")
    }

    fn source(&self) -> String {
        let mut rows = String::new();
        for (index, (file, lines)) in self.sources.iter().enumerate() {
            rows += &format!("<div class=\"file\">{}</div>", escaped(file));
            for (number, text) in (1..).zip(lines) {
                let blames = |it: &Finding| {
                    (&*it.location.file, it.location.line) == (file.as_str(), number)
                };
                let class =
                    if self.report.findings.iter().any(blames) { " class=\"blamed\"" } else { "" };
                let (key, text) = (format!("f{index}-{number}"), escaped(text));
                rows += &format!(
                    "<div id=\"{key}\" data-line=\"{key}\"{class}><i>{number}</i>{text}</div>\n"
                );
            }
        }
        pane("source", &rows)
    }

    /// The code of the level that is wrong, if one is, and otherwise of the highest.
    fn assembly(&mut self, platform: Platform) -> String {
        let shown =
            self.report.findings.iter().flat_map(|it| &it.runs).map(|&run| &self.report.runs[run]);
        let wrong = shown.filter(|run| run.platform == platform).find_map(|run| run.way.level());
        let level = wrong.or(self.trial.levels.last().copied()).unwrap_or(Level::O2);
        let (target, model) = (Some(platform.target), ModelChoice::Named(platform.model));
        let options = Options { target, model, ..self.trial.at(level) };
        let built = guarded(|| crate::compile(&self.trial.inputs, &options)?.objects());
        let title = format!("{} at {level}", on(platform));
        let objects = match built.and_then(|objects| objects.map_err(|failure| failure.to_string()))
        {
            Ok(objects) => objects,
            Err(cause) => return pane(&title, &format!("<p>{}</p>", escaped(&cause))),
        };
        let mut rows = String::new();
        for object in &objects {
            let (printed, mut link) = (assembly::print(object), String::new());
            for row in &printed.rows {
                match row.line.filter(|it| it.line > 0) {
                    Some(it) => {
                        link = format!(
                            " data-line=\"{}\"",
                            self.key(&object.files[it.file as usize], it.line)
                        )
                    }
                    None if row.line.is_some() || row.code.is_empty() && row.offset.is_some() => {
                        link.clear()
                    }
                    None => {}
                }
                rows += &format!("<div{link}>{}</div>\n", escaped(&printed.card(row)));
            }
        }
        pane(&title, &rows)
    }

    /// One for each group of runs that agree, with the lines marked that differ from the first's.
    fn outputs(&self) -> String {
        let runs = &self.report.runs;
        let leaders = Vec::from_iter(
            (0..).map_while(|group| runs.iter().find(|run| run.group == Some(group))),
        );
        let other = |n: usize| leaders.get(usize::from(n == 0)).unwrap_or(&leaders[n]);
        leaders.iter().enumerate().map(|(n, run)| self.output(run, other(n))).collect()
    }

    fn output(&self, run: &Run, other: &Run) -> String {
        let (text, other) = (&run.behaviour.output, &other.behaviour.output);
        let tolerance = self.trial.tolerance;
        let first = tolerance.first_difference(text, other).map_or(0, |it| it[0].line_in(text));
        let (mut rows, mut others) = (String::new(), other.lines());
        let lines = (1..).zip(text.lines()).map(|(number, line)| (number, line, others.next()));
        let shown = lines.skip(first.saturating_sub(OUTPUT_REACH)).take(2 * OUTPUT_REACH);
        for (number, line, other) in shown {
            let differs = other.is_none_or(|it| tolerance.first_difference(line, it).is_some());
            let class = if differs { " class=\"differs\"" } else { "" };
            rows += &format!("<div{class}><i>{number}</i>{}</div>\n", escaped(line));
        }
        let (count, ending) = (text.lines().count(), escaped(&run.behaviour.ending.to_string()));
        let (shade, letter, machine) = (shade(run), run.letter(), on(run.platform));
        let title = format!("<b class=\"{shade}\">{letter}</b> {machine}, {}", run.way);
        pane(&title, &format!("{rows}<p>Lines printed: {count}. The program {ending}.</p>"))
    }
}

fn pane(title: &str, rows: &str) -> String {
    format!("<section><h3>{title}</h3><div class=\"rows\" tabindex=\"0\">{rows}</div></section>\n")
}

/// The class that colours a group.
fn shade(run: &Run) -> String {
    run.group.map(|group| format!("g{}", group % 5)).unwrap_or_default()
}

/// Text that stays text, in an element or an attribute.
fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(character)),
        '\t' => character.into(),
        // Unicode has a picture of each of these.
        '\0'..='\x1F' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(' ').into(),
        _ => character.into(),
    };
    text.chars().map(escape).collect()
}
