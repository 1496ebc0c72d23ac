"""The engine under quotas: a sample of the sweep, its one LP, its progress and its deadline."""

import numpy as np
import pytest
from quota_oracles import PlainProgram, random_case
from quota_sweep import check
from scipy import optimize

from evenhand import Instance, allocate, fairest
from evenhand._cli import main, solving

PANEL = {"min_items": 3, "max_items": 3, "min_copies": 0, "max_copies": 5}


# In 1062 rounding takes away most of what an agent holds.
# In 3652 a level is 0 but for rounding errors. In the others an agent may take nothing, and so has no toll.
# In 1245, 1866 and 1990 a toll dwarfs what its agent holds, so the proof needs more digits.
@pytest.mark.parametrize("seed", [*range(70), 1245, 1866, 1990, 1062, 3652, 6921, 18618, 23364])
def test_a_sample_of_the_sweep(seed):
    check(seed)


@pytest.mark.parametrize("seed", range(5))
def test_a_failing_highs_changes_no_score(seed, monkeypatch):
    values, terms = random_case(np.random.default_rng(seed), 8, 12)
    terms["min_copies"][0] = 0
    expected = PlainProgram(values, terms).leximin()
    monkeypatch.setattr(optimize, "linprog", lambda *_, **__: optimize.OptimizeResult(status=4, message="no"))
    assert allocate(values, **terms).fractional.scores == pytest.approx(expected, abs=1e-6)


def test_heavy_tails_whose_levels_differ_in_the_last_digits_are_proved():
    assert allocate(np.random.default_rng(0).pareto(1.0, (40, 1000)), max_items=28).pareto_optimal


def test_rounding_errors_in_the_proof_of_a_level_stop_nobody_who_can_rise():
    values = np.random.default_rng(831).pareto(1.0, (29, 29))
    scores = np.sort(allocate(values, min_items=1, max_items=1).fractional.scores)
    # From one plain LP for each level.
    assert scores[[8, 9, 17, 21]] == pytest.approx([16.18608, 18.20147, 23.47664, 26.52293], abs=1e-4)


def test_progress_moves_with_the_levels():
    events, rng = [], np.random.default_rng(0)
    allocate(rng.exponential(1, (500, 5)) @ rng.exponential(1, (5, 320)), progress=events.append, **PANEL)
    fractions = [event.fraction for event in events]
    assert fractions == sorted(fractions)
    assert len({event.fraction for event in events if event.stage == "raising the levels"}) > 1


def test_the_first_level_has_the_bound():
    instance = Instance(np.random.default_rng(0).random((30, 20)), **PANEL)
    result = fairest(instance, time_limit=0)
    assert result.bound == pytest.approx(allocate(instance).bound)
    assert result.fractional.minimum == pytest.approx(result.bound)


@pytest.mark.parametrize(("rule", "is_told"), [("leximin", True), ("egalitarian", False)])
def test_the_command_points_to_fairest_before_a_long_walk(rule, is_told, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(solving, "_MANY_ON_BOTH_SIDES", 1)
    (tmp_path / "values.csv").write_text("agent,a,b\nAda,3,1\nBen,2,2\n")
    assert main(["allocate", str(tmp_path / "values.csv"), "--max-items", "1", "--rule", rule]) == 0
    assert ("can take minutes" in capsys.readouterr().err) == is_told


@pytest.mark.parametrize("gap", [0, 1e-3, 1e-7])
def test_close_values_with_fixed_counts_reach_the_optimum(gap):
    rng = np.random.default_rng(0)
    values = rng.uniform(1, 100, 200) * rng.uniform(1, 1 + gap, (20, 200))
    ten, one = np.full(20, 10), np.ones(200)
    program = PlainProgram(values, {"min_items": ten, "max_items": ten, "min_copies": one, "max_copies": one})
    plain = program.solve(np.append(np.zeros(values.size), 1), np.zeros(20), np.ones(20))
    assert allocate(values, max_items=10).bound == pytest.approx(-plain.fun, rel=1e-7)


@pytest.mark.parametrize("sign", [1, -1])
def test_alike_agents_with_fixed_counts_end_near_the_mean(sign):
    sizes = sign * np.random.default_rng(0).integers(1, 1001, 300)
    result = allocate(np.tile(sizes, (30, 1)), max_items=10)
    assert sizes.sum() / 30 - result.minimum < 20
