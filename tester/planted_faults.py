#!/usr/bin/env python3
"""Measures whether fuzz, diff and reduce catch faults that are planted in the compiler.

    tester/planted_faults.py [FOLDER]

The faults go into a copy of the tree, in FOLDER or else a temporary one, so no other build has
them. The copy is built once, and the variable FAULT switches on one fault at a time. The exit
status is 1 unless nine are found, named and reduced to 25 lines.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import namedtuple
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROGRAMS = 300
MOST_LINES = 25
PASS_MARK = 9

# In `new`, ON is true while the fault is switched on.
Fault = namedtuple("Fault", "stage language what file old new")

FAULTS = [
    Fault("front-end", "fortran", "a DO loop stops one turn early",
          "frontends/fortran/src/lower/loops.rs",
          "compare(Condition::Le, next, limit)",
          "compare(if ON { Condition::Lt } else { Condition::Le }, next, limit)"),
    Fault("front-end", "gom", "the remainder of words is their quotient",
          "frontends/gom/src/lower/arithmetic.rs",
          "Remainder if by_word => Op::Rem,",
          "Remainder if by_word => if ON { Op::Div } else { Op::Rem },"),
    Fault("licm", "fortran", "a load leaves a loop whose calls change it",
          "ir/passes/src/passes/licm.rs",
          "|| aliases.may_change(*op, &loaded)",
          "|| !ON && aliases.may_change(*op, &loaded)"),
    Fault("loads", "gom", "a store is taken to change only its own address",
          "ir/passes/src/passes/loads.rs",
          "!held.may_overlap(&access)",
          "if ON { !held.covers(&access) } else { !held.may_overlap(&access) }"),
    Fault("legaliser", "fortran", "a ones'-complement sum loses its end-around borrow",
          "backends/codegen/src/legalise/ones.rs",
          "self.constant(PATTERN, 1)",
          "self.constant(PATTERN, if ON { 0 } else { 1 })"),
    Fault("allocator", "jovial", "a value that moves to another register is thought to be saved",
          "backends/codegen/src/allocate/step.rs",
          "self.state.put(new, var, self.state.dirty.contains(old));",
          "self.state.put(new, var, !ON && self.state.dirty.contains(old));"),
    Fault("scheduler", "fortran", "a load may pass a store to the same array",
          "backends/codegen/src/steps.rs",
          "(Reach::WithinSection, Reach::WithinSection) => a.terms == b.terms,",
          "_ if ON => true,\n(Reach::WithinSection, Reach::WithinSection) => a.terms == b.terms,"),
    Fault("s370-back-end", "gom", "negation takes the magnitude",
          "backends/s370/src/compile/select.rs",
          "unary(s, LCR, a, result)",
          "unary(s, if ON { LPR } else { LCR }, a, result)"),
    Fault("ge635-back-end", "jovial", "an arithmetic shift fills with zeros",
          "backends/ge635/src/compile/select.rs",
          "Ir::Sar => QRS,",
          "Ir::Sar => if ON { QRL } else { QRS },"),
    Fault("cdc6600-back-end", "fortran", "an inclusive or is exclusive",
          "backends/cdc6600/src/compile/select.rs",
          "Ir::Or => Or,",
          "Ir::Or => if ON { Xor } else { Or },"),
]


def forget_removed(folder, names):
    """Deletes the files that an earlier run copied, and that the tree no longer has."""
    record = folder / "copied.json"
    for name in set(json.loads(record.read_text()) if record.exists() else []) - names:
        (folder / name).unlink(missing_ok=True)
    folder.mkdir(parents=True, exist_ok=True)
    record.write_text(json.dumps(sorted(names)))


def build(folder):
    """Copies the tree, plants the faults and gives the path of the program."""
    files = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    names = set(filter(None, files.split("\0")))
    forget_removed(folder, names)
    for name in names:
        text = (ROOT / name).read_bytes()
        for number, fault in enumerate(FAULTS):
            if fault.file == name:
                if text.count(fault.old.encode()) != 1:
                    sys.exit(f"{name} no longer has just one `{fault.old}`")
                switch = f'std::env::var("FAULT").is_ok_and(|it| it == "{number}")'
                text = text.replace(fault.old.encode(), re.sub(r"\bON\b", switch, fault.new).encode())
        copy = folder / name
        if not copy.exists() or copy.read_bytes() != text:
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(text)
    target = folder / "target"
    subprocess.run(["cargo", "build", "-q", "--bin", "oldiron", "--target-dir", target], cwd=folder, check=True)
    return target / "debug" / "oldiron"


def hunt(oldiron, number, fault):
    """The seed that shows a fault, the stage that diff names and the reduced length, or nothing."""
    with tempfile.TemporaryDirectory() as saved:
        def run(*arguments):
            return subprocess.run([oldiron, *arguments], env={**os.environ, "FAULT": str(number)},
                                  stdin=subprocess.DEVNULL, capture_output=True, text=True).stdout

        run("fuzz", "--lang", fault.language, "--count", str(PROGRAMS), "--max-failures", "1", "-o", saved)
        cases = {int(path.stem.split("-")[1]): path for path in Path(saved).iterdir() if path.suffix != ".txt"}
        if not cases:
            return None
        seed = min(cases)
        stage = json.loads(run("diff", "--json", cases[seed]))["findings"][0]["cause"]
        return seed, stage, len(run("reduce", cases[seed], "-o", "-").splitlines())


def main(folder):
    oldiron, score = build(folder), 0
    print("| fault | planted in | language | first seed | `diff` names | lines after `reduce` |")
    print("|---|---|---|---|---|---|")
    for number, fault in enumerate(FAULTS):
        seed, stage, lines = hunt(oldiron, number, fault) or ("not found", "", 0)
        score += stage == fault.stage and 0 < lines <= MOST_LINES
        print(f"| {fault.what} | {fault.stage} | {fault.language} | {seed} | {stage} | {lines} |", flush=True)
    print(f"\n{score} of {len(FAULTS)} found, named and reduced to at most {MOST_LINES} lines")
    return score < PASS_MARK


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve()))
