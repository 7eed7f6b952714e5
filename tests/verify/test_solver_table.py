"""The table that gathers the nox sessions of the solvers."""

import json

import pytest

import solver_table


def test_a_crash_shows_in_place_of_an_earlier_result(tmp_path, monkeypatch):
    def crash(name):
        raise MemoryError

    (tmp_path / "osqp.json").write_text(json.dumps({"solver": "osqp", "skipped": "not installed"}))
    monkeypatch.setattr(solver_table, "measure", crash)
    with pytest.raises(MemoryError):
        solver_table.main(tmp_path, "osqp")
    row = solver_table.table(tmp_path).splitlines()[-1]
    assert row.replace("|", " ").split() == ["osqp", *["crashed"] * 8]
