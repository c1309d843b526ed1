"""What every solving command does once it has its problem: solve or evaluate, write, tell, and exit."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn
from warnings import catch_warnings

import typer

from partita.cli.flags import RunFlags
from partita.cli.terminal import INTERRUPTED, NO_VALID_ANSWER, live_progress, say, show_table, tell
from partita.core.errors import InputError, InputWarning

if TYPE_CHECKING:
    from partita.problems.base import Problem
    from partita.report.views import View
    from partita.results.result import Result

_MOST_VIOLATIONS = 8


def run_command(problem: Problem, flags: RunFlags, model_file: Path | None = None) -> NoReturn:
    introduce(problem, flags)
    chooses_p = problem.kind == "territory" and (problem.fewest or bool(problem.sweep))
    if model_file:
        _check_model_file(problem, flags, model_file)
        if not chooses_p:
            _write_model(problem, flags, model_file)
    result = answer(problem, flags)
    if model_file and chooses_p:
        _write_model(result.problem, flags, model_file)
    finish(result, flags)


def _check_model_file(problem: Problem, flags: RunFlags, model_file: Path) -> None:
    from partita.core.files import check_targets
    from partita.models.exported import is_exported_model

    if flags.out and flags.out.absolute().is_relative_to(model_file.absolute()):
        raise InputError(f"{model_file} cannot be both the model's file and a folder of --out. Rename one.")
    check_targets(model_file.parent, [model_file.name], problem.roster.inputs, is_exported_model)


def _write_model(problem: Problem, flags: RunFlags, model_file: Path) -> None:
    from partita import models

    models.write(getattr(models, problem.kind)(problem), model_file)
    if not flags.quiet:
        tell(f"Wrote the model to {model_file}.")


def introduce(problem: Problem, flags: RunFlags) -> None:
    """Say how the input was read, and make sure before any long run that its result can be written."""
    from partita.report.folder import check_folder

    for note in () if flags.quiet else problem.roster.notes:
        tell(note, "dim")
    for warning in problem.roster.warnings:
        tell(f"Warning: {warning}", "yellow")
    for flag, given in flags.extra_files().items():
        if given and not flags.out:
            raise InputError(f"--{flag} writes into the result's folder. Name that with --out.")
    if flags.out:
        plan: list[str | Path] = [flags.evaluate, Path(flags.evaluate, "result.json")] if flags.evaluate else []
        check_folder(problem, flags.out, solving=flags.evaluate is None, inputs=plan, **flags.extra_files())


def answer(problem: Problem, flags: RunFlags) -> Result:
    from partita import methods, solving

    if flags.evaluate is not None:
        with catch_warnings(record=True, action="always", category=InputWarning) as caught:
            result = solving.evaluate(problem, flags.evaluate)
        for issued in caught:
            tell(f"Warning: {issued.message}", "yellow")
        return result
    parameters = flags.parameters()
    # Checked here, or a name such as "seed" would be taken for one of solve's own keywords.
    methods.find(problem.kind, flags.method).parameter_class().parse(parameters, flags.method)
    settings: dict[str, Any] = {
        name: getattr(flags, name) for name in ("time_limit", "iterations", "seed", "threads", "solver")
    } | parameters
    if flags.scheduler or flags.restarts is not None:
        from partita.study import spread

        return spread(problem, flags.method, scheduler=flags.scheduler, restarts=flags.restarts, **settings)
    with live_progress(flags.quiet) as progress:
        return solving.solve(problem, flags.method, progress=progress, **settings)


def finish(result: Result, flags: RunFlags) -> NoReturn:
    from partita.report import words
    from partita.report.folder import result_json, save
    from partita.report.views import view_of

    view = view_of(result)
    if flags.out:
        save(view, flags.out, **flags.extra_files())
    if flags.json:
        text = (flags.out / "result.json").read_text(encoding="utf-8") if flags.out else result_json(result, view)
        print(text, end="")
    elif not flags.quiet:
        _show(view)
    for line in [*([] if result.valid else [words.verdict(result)]), *words.findings(result), *_violations(result)]:
        tell(line, "" if result.valid else "red")
    for heading, items in words.advice(result):
        tell(f"\n{heading}", "bold")
        for item in items:
            tell(f"  - {item}")
    if not flags.quiet and not flags.json:
        say(f"Open {flags.out / 'report.html'} to see it." if flags.out else "Nothing was saved: --out DIR does that.")
    raise typer.Exit(INTERRUPTED if result.interrupted else 0 if result.valid else NO_VALID_ANSWER)


def _show(view: View[Any]) -> None:
    from partita.report import words

    result = view.result
    if result.sweep:
        for table in view.sweep.narrow_tables():
            show_table(table)
            say("")
        for sentence in view.sweep.sentences():
            say(sentence)
    show_table(view.summary.reset_index())
    say("")
    if headline := view.headline:
        width = max(map(len, headline))
        say("".join(f"{name:<{width}}  {text}\n" for name, text in headline.items()))
    say("  ".join(f"{name} {text}" for name, text in words.key_figures(result).items()))
    if result.valid:
        say(words.verdict(result), "bold green")
    for caution in view.cautions():
        say(caution, "yellow")


def _violations(result: Result) -> list[str]:
    more = len(result.violations) - _MOST_VIOLATIONS
    return [f"  {line}" for line in (*result.violations[:_MOST_VIOLATIONS], *([f"… and {more} more."] * (more > 0)))]
