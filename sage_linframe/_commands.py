"""What each command of ``linframe`` does."""

from __future__ import annotations

import json
import os
from argparse import Namespace

from ._case import Case
from ._files import write_atomically
from ._sweeps._scan import scan
from .errors import LinframeError, ModelError
from .formats import read_model, read_values, write_model
from .report._analysis import Analysis
from .report._applications import application_plans
from .report._document import Content, Section
from .report._html import page
from .report._text import printable, section_text


def _case(options: Namespace) -> Case:
    case = Case.of(read_model(options.file, options.format, kinetics=options.kinetics))
    if options.values is not None:
        try:
            case = case.given(read_values(options.values))
        except LinframeError as error:
            raise error._at(file=options.values) from None
    case = case.assigned("--set", options.set).assigned("--initial", options.initial)
    try:
        case.check()
    except LinframeError as error:
        raise error._at(file=options.file) from None
    return case


def _check_output(path: str, options: Namespace) -> None:
    """Refuse, before the work, a place that cannot take the result or that holds the input."""
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        raise ModelError(f"cannot be written: {'it is a' if os.path.isdir(path) else 'no such'} folder.", file=path)
    if os.path.exists(path) and any(os.path.samefile(path, read) for read in (options.file, options.values) if read):
        raise ModelError("this is also the input, which would be lost.", file=path)


def _kinetics_note() -> Section:
    content = Content({"status": "ok", "ignored": True})
    content.say(
        "The file's kinetics were ignored: each reaction is taken as drawn, as mass action with a fresh constant."
    )
    return Section("kinetics", "Kinetics", content)


def analyze(options: Namespace) -> None:
    case = _case(options)
    if options.html is not None:
        _check_output(options.html, options)
    try:
        extra = application_plans(case, options.enzyme, options.enzymes)
    except LinframeError as error:
        raise error._at(file=options.file) from None
    analysis = Analysis(case, options.time_limit, options.sections, extra)
    title = printable(f"{os.path.basename(options.file)}: {'reaction network' if case.is_network else 'kinetic graph'}")
    if not options.json:
        print(title)
    sections: list[Section] = []
    for section in analysis.sections():
        for part in [section, _kinetics_note()] if not sections and options.kinetics == "ignore" else [section]:
            sections.append(part)
            if not options.json:
                print(section_text(part), flush=True)
    if options.html is not None:
        write_atomically(options.html, page(title, [analysis.figure(), *sections]))
    if options.json:
        print(json.dumps(analysis.as_json(sections), indent=2))


def convert(options: Namespace) -> None:
    case = _case(options)
    _check_output(options.out, options)
    write_model(case.as_model(), options.out)


def sweep(options: Namespace) -> None:
    case = _case(options)
    _check_output(options.out, options)
    try:
        summary = scan(case, options.vary, options.out, options.workers, options.scheduler, options.time_limit)
    except LinframeError as error:
        raise error._at(file=options.file if error.line else None) from None
    print(printable(summary))
