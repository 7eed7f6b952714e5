"""MOSEK's licence and errors, in words. The codes are those of its `rescode`."""

from typing import Any

from hbot.errors import SolverError, SolverUnavailableError

_WHERE = "~/mosek/mosek.lic, or the file that MOSEKLM_LICENSE_FILE names"
_SERVER = "its licence server does not answer as it should. Check the server named in " + _WHERE
_LICENCE_FAULTS = {
    "err_missing_license_file": f"it has no licence file. Save yours as {_WHERE}",
    "err_license_expired": f"its licence has expired. Renew it, and replace {_WHERE}",
    "err_license_version": (
        "its licence is for another version of MOSEK. Install the version that the licence names, "
        "or get a newer licence"
    ),
    "err_license_max": "all tokens of its floating licence are in use. Try again later",
    "err_license_feature": (
        "its licence lacks a feature that a conic problem needs. Ask for one that has it"
    ),
    "err_license_invalid_hostid": "its licence is for another computer. Get one for this computer",
    "err_license_cannot_connect": _SERVER,
    "err_license_server": _SERVER,
    "err_license_moseklm_daemon": _SERVER,
    "err_license_server_version": _SERVER,
    "err_license_old_server_version": _SERVER,
}
_LICENCE_CODES = range(1000, 1030)


def obstacle() -> str | None:
    """Why MOSEK cannot run. It asks for a licence only when it optimises, and by kind of task."""
    try:
        import mosek
    except (ImportError, OSError) as error:
        return f"its package does not load ({error}). Reinstall it."
    try:
        with mosek.Env() as env, mosek.Task(env) as task:
            task.putintparam(mosek.iparam.cache_license, mosek.onoffkey.off)  # return the token
            task.appendvars(2)
            task.putvarboundsliceconst(0, 2, mosek.boundkey.fx, 1.0, 1.0)
            task.appendafes(2)
            task.putafefentrylist([0, 1], [0, 1], [2.0, 1.0])
            task.appendacc(task.appendquadraticconedomain(2), [0, 1], None)
            task.optimize()
    except mosek.Error as error:
        return _explain(error)
    return None


def as_solver_error(error: Any) -> SolverError:
    """For a `mosek.Error` that is raised during a solve."""
    kind = SolverUnavailableError if int(error.errno) in _LICENCE_CODES else SolverError
    return kind(f"The solver mosek stopped: {_explain(error)}")


def _explain(error: Any) -> str:
    import mosek

    code = int(error.errno)
    faults = {int(getattr(mosek.rescode, name)): text for name, text in _LICENCE_FAULTS.items()}
    if code in faults:
        cause = faults[code]
    elif code in _LICENCE_CODES:
        cause = f"it has no usable licence for this problem. Check {_WHERE}"
    elif code == int(mosek.rescode.err_space):
        cause = "it ran out of memory. Free some"
    else:
        cause = f"it reports: {str(error.msg).rstrip('.')}. Try again"
    return f"{cause}, or use the solver native (MOSEK error {code})."
