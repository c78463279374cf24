"""`justact test`: run policy tests, explain failures, and list the rules that never fired."""

import argparse
import sys
from collections import Counter

from justact.api.claim_tests import claims_beside, run_claims
from justact.api.outputs import check_output
from justact.authoring.paths import expand, holds_claims
from justact.authoring.suites.coverage import Coverage, coverage
from justact.authoring.suites.junit import junit_xml
from justact.authoring.suites.reader import SUFFIX, Case, Policies, read_suite
from justact.authoring.suites.runner import Result, run_case
from justact.authoring.suites.vacuity import VacuityCheck
from justact.cli import arguments, colour, output
from justact.errors import InputError
from justact.files import write_atomically
from justact.slick.printer import show_atom, show_rule
from justact.slick.source import read_source, render_warning
from justact.terminal import visible, visible_lines
from justact_spec.slick.syntax import Bounds

_FORMAT = """\
a test file:
  basis consortium=agreement.slick    // lines before the first test apply to all
  test Amy reads what she owns
      actor amy
      now 2027-12-31T12:00:00Z        // for comparisons; else --now, or the clock
      message amy=amy.slick           // a policy file, from this file's folder
      states amy: amy owns notes.     // a statement on one line
      valid                           // or: invalid
      has amy reads notes
      lacks amy writes _
      unreachable amy reads secrets   // no probe finds a way; or: reachable

A claims.slick beside the agreement is verified too.

"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        nargs="+",
        metavar="PATH",
        help=f"a test file, or a folder of {SUFFIX} files; - is standard input",
    )
    parser.add_argument("--junit", metavar="FILE", help="also write the results as JUnit XML")
    arguments.add_now_argument(parser)
    arguments.add_json_argument(parser)
    arguments.add_bound_arguments(parser)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = f"{_FORMAT}{parser.epilog}"


def run(args: argparse.Namespace) -> int:
    if args.junit is not None and (
        args.junit in ("", "-") or args.junit.endswith((SUFFIX, ".slick"))
    ):
        raise InputError(f"--junit takes a file to write, such as results.xml, not {args.junit!r}")
    bounds, policies = arguments.load_bounds(args), Policies()
    read: dict[str, list[Case]] = {}
    errors: dict[str, InputError] = {}
    for path in expand(args.paths, SUFFIX):
        try:
            if isinstance(path, InputError):
                raise path
            if holds_claims(path):
                raise InputError.at(path, "these are claims; test their folder, or `verify` them")
            source = read_source(path)
            read[source.name] = read_suite(source, policies)
        except InputError as error:
            errors[path if isinstance(path, str) else str(error)] = error
            print(visible_lines(str(error)), file=sys.stderr)
    for source, warning in policies.warnings():
        print(render_warning(source, warning), file=sys.stderr)
    suites = _run_suites(args, read, bounds)
    cases = [result.case for suite in suites.values() for result in suite]
    for path, firsts in claims_beside(read).items():
        try:
            suites[path] = list(run_claims(path, firsts, bounds))
            _report(args, path, suites[path])
        except InputError as error:
            errors[path] = error
            print(visible_lines(str(error)), file=sys.stderr)
    results = [result for suite in suites.values() for result in suite]
    output.warn_of_unknowns((), {each for result in results for each in result.unknown_comparisons})
    covered = coverage(policies.readings, cases, bounds)
    counts = Counter(result.status for result in results)
    if args.junit is not None:
        check_output(args.junit, inputs=[*suites, *errors, *policies.readings])
        write_atomically(args.junit, [junit_xml(suites, {k: str(e) for k, e in errors.items()})])
    if args.json:
        fields = _json(results, covered, list(map(str, errors.values())))
        output.print_json(fields | output.error_fields(list(errors.values())))
    elif results:
        _print_coverage(covered)
        unread = f"; {len(errors)} could not be read" if errors else ""
        print(f"{_tally(results)}{unread}")
    return 2 if errors else 1 if counts["failed"] else 3 if counts["undecided"] else 0


def _run_suites(
    args: argparse.Namespace, read: dict[str, list[Case]], bounds: Bounds
) -> dict[str, list[Result]]:
    undated = (case for cases in read.values() for case in cases if case.now is None)
    now = arguments.load_now(args, any(case.action.timed for case in undated))
    suites = {}
    for name, cases in read.items():
        vacuity_check = VacuityCheck(cases)
        dated = [case._replace(now=now) if case.now is None else case for case in cases]
        suites[name] = [run_case(case, bounds, vacuity_check) for case in dated]
        _report(args, name, suites[name])
    return suites


def _report(args: argparse.Namespace, name: str, results: list[Result]) -> None:
    for warning in (each for result in results for each in result.warnings):
        print(warning, file=sys.stderr)
    if not args.json:
        _print_suite(name, results)


def _tally(results: list[Result]) -> str:
    counts = Counter(result.status for result in results)
    return ", ".join(
        colour.verdict(f"{counts[status]:,} {status}", status == "passed")
        for status in ("passed", "failed", "undecided")
        if counts[status]
    )


def _print_suite(name: str, results: list[Result]) -> None:
    print(f"{visible(name)}: {_tally(results)}")
    for result in results:
        if result.failures:
            print(f"\n{colour.verdict(result.status.upper(), False)} {visible(result.case.name)}")
        for failure in result.failures:
            print(f"{visible(name)}:{failure.line}: {failure.message}")
            for line in failure.explanation:
                print(f"    {colour.explanation(line)}".rstrip())
    if any(result.failures for result in results):
        print()
    sys.stdout.flush()


def _print_coverage(covered: Coverage) -> None:
    silent = covered.never_fired
    fired = f"{covered.rules - len(silent):,} of {covered.rules:,} rules fired"
    print(f"{fired}; these never fired:" if silent else fired)
    for file, line, rule in silent:
        print(f"  {visible(file)}:{line}: {colour.slick(show_atom(rule.head))} if ...")


def _json(results: list[Result], covered: Coverage, errors: list[str]) -> dict[str, object]:
    tests = [
        {
            "name": result.case.name,
            "file": result.case.file,
            "line": result.case.line,
            "status": result.status,
            "failures": [failure._asdict() for failure in result.failures],
            "warnings": result.warnings,
        }
        for result in results
    ]
    never_fired = [
        {"file": file, "line": line, "rule": show_rule(rule)}
        for file, line, rule in covered.never_fired
    ]
    return {"tests": tests, "rules": covered.rules, "never_fired": never_fired, "errors": errors}
