"""`hoqlab` starts JupyterLab; `hoqlab run`, `check`, `export` and `convert` read a program."""

import io
import json
import os
import sys
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from hoqlab.draw.hoq import results
from hoqlab.exchange import convert
from hoqlab.frontend.cells import Cell, no_term
from hoqlab.frontend.diagnostics import HoqError, did_you_mean
from hoqlab.frontend.options import add_budget, add_dialect, budget_of
from hoqlab.frontend.reading import read_file
from hoqlab.frontend.text import Source
from hoqlab.hoq.derivation import Program
from hoqlab.hoq.evaluation.evaluator import Evaluation
from hoqlab.hoq.result import Result
from hoqlab.notebook.launch import copy_notebooks, start_lab
from hoqlab.support import progress
from hoqlab.workspace import Workspace

_COMMANDS = {
    "run": "evaluate a program exactly",
    "check": "print a program's type",
    "export": "write a web page that steps through a program, with no server and no network",
    "convert": "print an OpenQASM file as Hoq, or a Hoq file as OpenQASM 3",
}
_OVERVIEW = """\
With no command, start JupyterLab on a copy of the notebooks. Options that are not listed here
go to JupyterLab, as in `hoqlab --port 9000 --no-browser`.

commands:
  hoqlab run FILE [--json]   evaluate a .hoq or .qasm file exactly; - reads standard input
  hoqlab check FILE          print its type
  hoqlab export FILE         write a web page that steps through it
  hoqlab convert FILE        print it in the other language
  hoqlab site OUT            build a site that runs the notebooks in the browser
  hoqlab notebooks           only copy the notebooks"""


def main(arguments: list[str] | None = None) -> int:
    """Run a command. The exit status is 0, 1 for a fault in the program, or 2 for a wrong call."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        if arguments and arguments[0] in _COMMANDS:
            return _with_a_file(arguments[0], arguments[1:])
        if arguments[:1] == ["site"]:
            from hoqlab.site import command

            return command.main(arguments[1:])
        return _launch(arguments)
    except HoqError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain again on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _launch(arguments: list[str]) -> int:
    parser = ArgumentParser(
        prog="hoqlab",
        description=_OVERVIEW,
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument(
        "--folder", default="~/hoqlab-notebooks", help="where your copy is kept (%(default)s)"
    )
    parser.add_argument("--version", action="store_true", help="print hoqlab's version")
    only_copies = arguments[:1] == ["notebooks"]
    if arguments and not (only_copies or arguments[0].startswith("-")):
        hint = did_you_mean(arguments[0], [*_COMMANDS, "notebooks", "site"])
        hint = hint or "to run a file, write `hoqlab run FILE`."
        parser.error(f"there is no command `{arguments[0]}`; {hint}")
    options, for_jupyter = parser.parse_known_args(arguments[only_copies:])
    if only_copies and for_jupyter:
        parser.error(f"`notebooks` takes only --folder, not {for_jupyter[0]}")
    if options.version:
        from importlib.metadata import version

        print(f"hoqlab {version('hoqlab')}")
        return 0
    try:
        copy_notebooks(folder := Path(options.folder).expanduser().resolve())
        print(f"Your notebooks are in {folder}", flush=True)
        return 0 if only_copies else start_lab(folder, for_jupyter)
    except (OSError, RuntimeError) as failure:
        parser.error(f"cannot keep the notebooks in {options.folder}: {failure}")


def _with_a_file(command: str, arguments: list[str]) -> int:
    parser = ArgumentParser(
        prog=f"hoqlab {command}", description=_COMMANDS[command], allow_abbrev=False
    )
    parser.add_argument(
        "file", metavar="FILE", help="a .hoq or .qasm file, or - for standard input"
    )
    if command == "run":
        add = partial(parser.add_mutually_exclusive_group().add_argument, action="store_true")
        add("--json", help="print the last result as JSON")
        add("--numbers", help="show each outcome as a whole number")
    if command == "export":
        _add_export_options(parser)
    add_dialect(parser)
    add_budget(parser)
    options = parser.parse_args(arguments)
    try:
        source = _read(options.file)
    except OSError as failure:
        parser.error(f"cannot read {options.file}: {failure.strerror}")
    with progress.watched(_show_progress):
        if is_qasm := convert.is_qasm(source):
            text, notes = convert.translation(source, budget_of(options).max_qubits)
            sys.stderr.writelines(f"note: {note}\n" for note in notes)
            source = Source(text, f"{source.name} as Hoq")
        if command == "convert":
            report = (source.text if is_qasm else _as_qasm(source, options)).rstrip()
        elif command == "export":
            report = _export(source, options, parser)
        else:
            report = "\n".join(_report(source, options, runs=command == "run"))
    print(report, flush=True)
    return 0


def _as_qasm(source: Source, options: Namespace) -> str:
    from hoqlab.hoq.circuit.circuit import circuit_of  # It is slow to import.

    with _checked(source, options) as cell:
        if not cell.subject:
            raise no_term()
        return circuit_of(cell.subject, cell.subject_name).qasm()


def _add_export_options(parser: ArgumentParser) -> None:
    from hoqlab.notebook.magics.flags import add_tabs  # It loads IPython, which is slow.

    parser.add_argument(
        "-o", "--output", metavar="PAGE", help="the file to write (FILE, ending in .html)"
    )
    parser.add_argument("--title", help="the page's heading (the name of FILE)")
    add_tabs(parser)


def _export(source: Source, options: Namespace, parser: ArgumentParser) -> str:
    # These are slow to import.
    from hoqlab.notebook.explorer.hoq_tabs import hoq_tabs
    from hoqlab.notebook.explorer.recording.page import is_a_page, page

    file, budget = Path(options.file), budget_of(options)
    if options.file == "-" and not options.output:
        parser.error("standard input has no name, so give the page one with --output")
    output = Path(options.output or file.with_suffix(".html"))
    if not output.parent.is_dir():
        parser.error(f"cannot write {output}: there is no folder {output.parent}")
    if output.exists() and file.exists() and output.samefile(file):
        parser.error(f"the page would overwrite {file}; name another with --output")
    with _checked(source, options) as cell:
        if not cell.subject:
            raise no_term()
    tabs = partial(hoq_tabs, cell.subject, budget, options.tab or "Steps", 0, cell.subject_name)
    title = options.title or (output if options.file == "-" else file).stem
    try:
        if not options.output and os.path.lexists(output) and not is_a_page(output):
            parser.error(
                f"{output} exists, and `hoqlab export` did not write it; "
                "name the page with --output, which replaces any file"
            )
        html = page(title, source.text, tabs)
        size = output.write_bytes(html.encode(errors="replace"))
    except OSError as failure:
        parser.error(f"cannot write {output}: {failure.strerror}")
    return f"Wrote {output} ({size / 1000:.0f} kB)"


@contextmanager
def _checked(source: Source, options: Namespace) -> Iterator[Cell[Program]]:
    with Workspace()._cell(source, {}, budget_of(options), options.dialect) as cell:
        for note in results.cell_notes(cell):
            print(f"note: {note}", file=sys.stderr)
        yield cell


def _show_progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r{text:<72}\r", end="", file=sys.stderr, flush=True)


def _read(name: str) -> Source:
    if name == "-":
        return read_file(sys.stdin.buffer, "standard input")
    with open(name, "rb") as file:
        return read_file(file, name)


def _report(source: Source, options: Namespace, runs: bool) -> Iterator[str]:
    budget = budget_of(options)
    with _checked(source, options) as cell:
        if not cell.programs and (runs or not cell.defined):
            raise no_term()
        if not runs:
            yield from (program.written_type() for program in cell.programs)
            yield from () if cell.programs else results.definitions_text(cell.defined)
        elif options.json:
            yield _as_json(Result(Evaluation(cell.programs[-1], budget)))
        else:
            evaluations = (Evaluation(each, budget) for each in cell.programs)
            yield "\n\n".join(
                results.evaluation_text(each, options.numbers) for each in evaluations
            )


def _as_json(result: Result) -> str:
    keys = ("distribution", "diverges", "unresolved", "weights")
    return json.dumps({"type": str(result.type)} | {key: getattr(result, key) for key in keys})
