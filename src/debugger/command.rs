//! The table of commands, from which `help` is also made.

use super::{Answer, Debugger, refuse};

struct Command {
    /// The name, then its short forms. Any other start of the name will do if no other shares it.
    names: &'static [&'static str],
    arguments: &'static str,
    help: &'static str,
    obey: fn(&mut Debugger, &str) -> Answer,
}

macro_rules! commands {
    ($($($name:literal)|+, $arguments:literal, $help:literal, $obey:expr;)+) => {
        &[$(Command { names: &[$($name),+], arguments: $arguments, help: $help, obey: $obey }),+]
    };
}

const COMMANDS: &[Command] = commands! {
    "break" | "b" | "br", "[PLACE] [if TEST]", "Stop at a place", |it, rest| it.set_break(rest, false);
    "tbreak", "[PLACE] [if TEST]", "Stop there once", |it, rest| it.set_break(rest, true);
    "watch", "VALUE [if TEST]", "Stop when a value changes", |it, rest| it.watch(rest);
    "delete" | "d", "[N...]", "Delete breakpoints and watchpoints", |it, rest| it.delete(rest);
    "clear", "[PLACE]", "Delete the breakpoints at a place", |it, rest| it.clear(rest);
    "disable" | "dis", "[N...]", "Turn breakpoints off", |it, rest| it.enable(rest, false);
    "enable", "[N...]", "Turn them on again", |it, rest| it.enable(rest, true);
    "condition", "N [TEST]", "Change a breakpoint's test", |it, rest| it.condition(rest);
    "ignore", "N COUNT", "Pass a breakpoint some times", |it, rest| it.ignore(rest);
    "run" | "r", "[< FILE]", "Run from the start, with data from a file", |it, rest| it.run(rest);
    "start", "[< FILE]", "Run to the first statement", |it, rest| it.start(rest);
    "starti", "[< FILE]", "Stop before the first instruction", |it, rest| it.start_at_entry(rest);
    "continue" | "c", "[N]", "Go on", |it, rest| it.resume(rest);
    "step" | "s", "[N]", "Run a line, into calls", |it, rest| it.step_lines(rest, true);
    "next" | "n", "[N]", "Run a line, over calls", |it, rest| it.step_lines(rest, false);
    "stepi" | "si", "[N]", "Run an instruction", |it, rest| it.step_instructions(rest, true);
    "nexti" | "ni", "[N]", "Run an instruction, over calls", |it, rest| it.step_instructions(rest, false);
    "finish" | "fin", "", "Run until the routine returns", |it, rest| it.finish(rest);
    "until" | "u" | "advance", "[PLACE]", "Run to a place, or out of a loop", |it, rest| it.until(rest);
    "kill" | "k", "", "End the run", |it, rest| it.kill(rest);
    "print" | "p" | "output", "[/F] VALUE", "Show a value in its source type", |it, rest| it.print(rest);
    "display", "[/F] [VALUE]", "Show a value at each stop", |it, rest| it.display(rest);
    "undisplay", "[N...]", "Show it no longer", |it, rest| it.undisplay(rest);
    "set", "var NAME = VALUE", "Change a variable, $register or *word", |it, rest| it.set(rest);
    "whatis" | "ptype", "NAME", "Show a variable's type", |it, rest| it.whatis(rest);
    "backtrace" | "bt" | "where", "[N]", "Show the calls under way", |it, rest| it.backtrace(rest);
    "frame" | "f", "[N]", "Look at the names of one call", |it, rest| it.frame(rest);
    "up", "[N]", "Look at the caller's", |it, rest| it.up(rest);
    "down", "[N]", "Look at the called routine's", |it, rest| it.down(rest);
    "list" | "l", "[PLACE[,PLACE]]", "Show source lines", |it, rest| it.list(rest);
    "x", "[/NF] [ADDRESS]", "Show N words or instructions of memory", |it, rest| it.examine(rest);
    "disassemble" | "disas", "[ROUTINE|FROM,TO]", "Show code with its source", |it, rest| it.disassemble(rest);
    "info" | "i", "TOPIC", "Show one of these:", info;
    "echo", "TEXT", "Write some text", echo;
    "help" | "h", "[COMMAND]", "Show this", help;
    "quit" | "q" | "exit", "", "Leave the debugger", quit;
};

const TOPICS: &[Command] = commands! {
    "registers" | "r" | "all-registers", "[NAME...]", "The machine's registers", |it, rest| it.info_registers(rest);
    "locals", "", "The routine's variables", |it, rest| it.info_locals(rest);
    "args", "", "Those that it reaches through an address", |it, rest| it.info_args(rest);
    "breakpoints" | "b" | "watchpoints", "", "Breakpoints and watchpoints", |it, rest| it.info_breakpoints(rest);
    "line", "[PLACE]", "The address of a place", |it, rest| it.info_line(rest);
    "frame" | "f", "", "The call that is being looked at", |it, _| it.frame("");
    "stack" | "s", "", "The calls under way", |it, rest| it.backtrace(rest);
    "functions", "", "The routines and their addresses", |it, rest| it.info_functions(rest);
};

const TERMS: &str = "\
PLACE is LINE, FILE:LINE, ROUTINE, LABEL, ROUTINE:LABEL, #LABEL (for a number) or *ADDRESS.
VALUE is NAME, NAME(I,J), ROUTINE::NAME, &NAME, $REGISTER or *ADDRESS, with + - * / and relations.
F is x, o, t (binary), d, u, s (text), f (floating) or i (instruction).
An ADDRESS is hexadecimal on the System/370 and octal on the other machines.";

/// The commands that a blank line repeats, and whether their argument is repeated too.
const REPEATED: [(&str, bool); 9] = [
    ("step", true),
    ("next", true),
    ("stepi", true),
    ("nexti", true),
    ("continue", true),
    ("up", true),
    ("down", true),
    ("list", false),
    ("x", false),
];

pub(super) fn obey(debugger: &mut Debugger, line: &str) -> Answer {
    if line.is_empty() || line.starts_with('#') {
        return Ok(());
    }
    let (word, argument) = split(line);
    (find(COMMANDS, word, "command")?.obey)(debugger, argument)
}

pub(super) fn repetition(line: &str) -> Option<&str> {
    let name = find(COMMANDS, split(line).0, "command").ok()?.names[0];
    REPEATED.iter().find(|it| it.0 == name).map(|&(name, whole)| if whole { line } else { name })
}

fn split(line: &str) -> (&str, &str) {
    let end = line.find(|it: char| !it.is_alphanumeric() && it != '-').filter(|&end| end > 0);
    let (word, rest) = line.split_at(end.unwrap_or(line.len()));
    (word, rest.trim())
}

fn find(table: &'static [Command], word: &str, kind: &str) -> Answer<&'static Command> {
    let lower = word.to_lowercase();
    let exact = table.iter().find(|it| it.names.contains(&lower.as_str()));
    let begun: Vec<_> =
        table.iter().filter(|it| it.names.iter().any(|it| it.starts_with(&lower))).collect();
    match (exact, begun.as_slice()) {
        (Some(command), _) | (_, &[command]) => Ok(command),
        (_, []) => refuse(format!("Undefined {kind}: \"{word}\". Try \"help\".")),
        (_, several) => {
            let names = Vec::from_iter(several.iter().map(|it| it.names[0])).join(", ");
            refuse(format!("Ambiguous {kind} \"{word}\": {names}."))
        }
    }
}

fn info(debugger: &mut Debugger, argument: &str) -> Answer {
    match split(argument) {
        ("", _) => help(debugger, "info"),
        (topic, rest) => (find(TOPICS, topic, "info command")?.obey)(debugger, rest),
    }
}

fn help(debugger: &mut Debugger, argument: &str) -> Answer {
    let chosen = match split(argument).0 {
        "" => COMMANDS,
        word => std::slice::from_ref(find(COMMANDS, word, "command")?),
    };
    for command in chosen {
        debugger.say(command.summary(""));
        if command.names[0] == "info" {
            TOPICS.iter().for_each(|topic| debugger.say(topic.summary("  info ")));
        }
    }
    debugger.say(format!("\n{TERMS}"));
    Ok(())
}

fn echo(debugger: &mut Debugger, text: &str) -> Answer {
    debugger.say(text.strip_suffix("\\n").unwrap_or(text).replace("\\n", "\n"));
    Ok(())
}

fn quit(debugger: &mut Debugger, _: &str) -> Answer {
    debugger.has_quit = true;
    Ok(())
}

impl Command {
    fn summary(&self, prefix: &str) -> String {
        let usage = format!("{prefix}{} {}", self.names[0], self.arguments);
        let others = self.names[1..].join(", ");
        let others = if others.is_empty() { others } else { format!(" [{others}]") };
        format!("{usage:30} {}{others}", self.help)
    }
}
