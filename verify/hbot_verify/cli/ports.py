"""`hbot audit` and `hbot conform`."""

from collections import Counter
from fnmatch import fnmatch
from pathlib import Path

import click

import hbot
from hbot_verify.cli.common import CHECK_FAILED, PATH, say
from hbot_verify.report.text import columns

_single_option = click.option(
    "--single", is_flag=True, help="The port computes in single precision."
)
_MEANINGS = {
    "identical": "every step is the reference's own",
    "valid": "a run of the paper's algorithm, with other choices where the paper leaves them open",
    "undecided": "nothing is shown to be wrong, but not all could be checked",
    "wrong": "not a run of this algorithm",
}


@click.command()
@click.argument("trace", type=PATH)
@click.option("--algorithm", help="What the trace claims to be.  [default: the file's]")
@_single_option
@click.option(
    "--accuracy",
    type=float,
    help="Relative gap and infeasibility allowed to each w.  [default: 1e-6]",
)
def audit(trace: Path, algorithm: str | None, single: bool, accuracy: float | None) -> None:
    """Judge a saved run, step by step.

    TRACE is a .mat or .npz file with A, y, k, alpha, beta, omega and X, and if possible W and U.
    The exit status is 0 for identical and valid runs, and 1 for wrong and undecided ones.

    \b
    Example:
      hbot audit trace.mat --algorithm hbrotp
    """
    import hbot_verify

    found = hbot_verify.audit(trace, algorithm, single=single, accuracy=accuracy)
    say(
        f"{found.verdict}: {_MEANINGS[found.verdict]} ({found.algorithm}, "
        f"{found.findings[-1].iteration} passes)"
    )
    rows = [(f.iteration, f.step, f.verdict, f.detail) for f in found.findings if f.detail]
    if rows:
        say(f"first at {found.first}\n")
        say(columns([("Pass", "Step", "Verdict", "Detail"), *rows]))
    if found.verdict in ("wrong", "undecided"):
        raise SystemExit(CHECK_FAILED)


@click.command(context_settings={"allow_interspersed_args": False})
@click.argument("command", nargs=-1, required=True, metavar="-- COMMAND...")
@click.option("--algorithm", "algorithms", multiple=True, help="Only its cases. May be repeated.")
@click.option("--case", "pattern", default="*", help="Only cases whose name fits this pattern.")
@_single_option
@click.option(
    "--accept-valid", is_flag=True, help="Accept any minimiser of S2 and any tie rule. Needs W."
)
@click.option(
    "--timeout",
    type=click.FloatRange(0, 1e6, min_open=True),
    default=60.0,
    help="Seconds for each case.",
)
@click.option("--junit", type=PATH, help="Write the outcomes to this XML file.")
def conform(
    command: tuple[str, ...],
    algorithms: tuple[str, ...],
    pattern: str,
    single: bool,
    accept_valid: bool,
    timeout: float,
    junit: Path | None,
) -> None:
    """Run a port, in any language, over the golden cases.

    COMMAND runs once for each case. It finds input.txt in the folder $HBOT_CASE, which also
    replaces {} in the command, and writes output.txt there. See docs/porting.md.

    \b
    Examples:
      hbot conform --algorithm hbrotp --junit port.xml -- ./my_port {}
      hbot conform -- octave-cli --path reference/matlab --eval hbot_port
    """
    from hbot_verify.conformance.compare import Strictness
    from hbot_verify.conformance.port import run_port
    from hbot_verify.conformance.testing import golden_cases
    from hbot_verify.files import atomic
    from hbot_verify.report.junit import junit_xml

    names = [name for each in algorithms for name in each.split(",")]
    cases = [case for case in golden_cases(*names) if fnmatch(case.name, pattern)]
    if not cases:
        raise hbot.InputError(f"No case fits {pattern!r}. Try a wider pattern, such as 'hbrotp-*'.")
    if junit:
        atomic.check_output(junit, [Path(word) for word in command if len(word) < 200])
    outcomes = []
    for case in cases:
        outcome = run_port(command, case, Strictness(single, accept_valid), timeout)
        outcomes.append(outcome)
        if outcome.status == "failed":
            say(f"FAILED  {case.name}: {outcome.message}")
            if outcome.finding:  # a crash says nothing about the mathematics
                say(f"        this case catches: {case.catches}")
        elif outcome.status == "passed":
            say(f"passed  {case.name}{': ' * bool(outcome.message)}{outcome.message}")
    if junit:
        atomic.write_bytes(junit, junit_xml(outcomes))
    counts = Counter(outcome.status for outcome in outcomes)
    skipped = ", ".join(dict.fromkeys(o.case.algorithm for o in outcomes if o.status == "skipped"))
    say(
        f"{counts['passed']} passed, {counts['failed']} failed, {counts['skipped']} skipped"
        + f" ({skipped})" * bool(skipped)
    )
    if counts["skipped"] == len(cases):
        say("No case ran, which is not a pass. Choose an algorithm that the port implements.")
    if counts["failed"] or not counts["passed"]:
        raise SystemExit(CHECK_FAILED)
