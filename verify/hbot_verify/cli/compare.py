"""`hbot compare`."""

from pathlib import Path
from typing import Any

import click

import hbot
from hbot_verify.cli import common


@click.command()
@common.problem_options
@click.option(
    "-o",
    "--output",
    type=common.PATH,
    default="hbot-report",
    help="Folder for compare.html, compare.json and compare.csv.",
)
@click.option("--intercept", is_flag=True, help="Also fit a constant, by centring A and y.")
@common.reading_options
def compare(files: tuple[Path, ...], output: Path, **options: Any) -> None:
    """Run every algorithm that suits your problem, and set them side by side.

    Each runs with its own defaults, on columns of unit norm. Without k, all take the k that
    recover chooses.

    \b
    Example:
      hbot compare problem.mat -o comparison
    """
    from hbot.core.linear import to_dense
    from hbot_verify.experiments.progress import progress_bar
    from hbot_verify.files import atomic, results
    from hbot_verify.report.solution_pages import comparison_page
    from hbot_verify.solving.compare import COMPARED, comparison_rows
    from hbot_verify.solving.compare import compare as run_all

    common.check_report(output / "compare", files)
    atomic.check_output(output / "compare.csv", files)
    problem, k, noise = common.open_problem(files, options), options["k"], options["noise"]
    Y, (m, n) = problem.measurements(), problem.A.shape
    if Y.shape[1] > 1:
        raise hbot.InputError(
            f"hbot compare takes one y, but this has {Y.shape[1]} columns. Save one."
        )
    chosen = k == common.AUTO or (k is None and noise is not None)
    k = None if chosen else problem.stated_sparsity(k)
    common.mention_basis(problem)
    truth = problem.truths(options["truth"], {n}, 1)[0]
    A, y = problem.A, Y[:, 0]
    if options["intercept"]:
        A = to_dense(A, "hbot compare --intercept")
        A, y = A - A.mean(axis=0), y - y.mean()
    with progress_bar(total=len(COMPARED), delay=1, leave=False) as bar:
        found = run_all(A, y, k, noise, bar.update)
    results.write_table(output / "compare.csv", comparison_rows(found, truth))
    about = {
        "file": files[0].name,
        "A": f"{m} × {n}",
        "k": found.k,
        "centred": options["intercept"],
    }
    common.publish(comparison_page(found, truth, problem.names, about), output / "compare")
