"""A plan against today's: the units that change hands, and the figures of both."""

import pandas as pd

from partita.problems.territory.evaluation import objective_of
from partita.report.territory.measured import MeasuredPlan
from partita.report.views import unused_name
from partita.report.words import number


def todays_plan(plan: MeasuredPlan) -> MeasuredPlan | None:
    """If the problem has one. It is judged by the same targets."""
    problem, rules = plan.problem, plan.problem.side_constraints
    if rules is None or not rules.has_start:
        return None
    labels = pd.Series(rules.labels[rules.start], problem.roster.ids).convert_dtypes().mask(rules.start < 0)
    return MeasuredPlan(problem, labels, like=plan)


def moves_between(today: MeasuredPlan, plan: MeasuredPlan) -> pd.DataFrame:
    """The units that change hands, with their activities."""
    problem, rules = plan.problem, plan.problem.side_constraints
    assert rules
    moves = pd.DataFrame({"from": today.labels, "to": plan.labels}).rename_axis(problem.roster.ids.name)
    moves = moves.reset_index(allow_duplicates=True)
    amounts = {unused_name(amount.name, moves): amount.values for amount in problem.amounts}
    return moves.assign(**amounts)[rules.moved(rules.numbers(plan.labels))]


def before_and_after(today: MeasuredPlan, plan: MeasuredPlan) -> pd.DataFrame:
    return pd.DataFrame({"before": _key_figures(today), "after": _key_figures(plan)}).reset_index(names="figure")


def _key_figures(plan: MeasuredPlan) -> dict[str, str]:
    problem, territories = plan.problem, plan.territories
    reached = {totals.name: abs(totals.heights).max(initial=0) for totals in plan.totals if totals.balanced}
    return {
        "territories": number(len(territories)),
        "not connected": number(sum(territory.pieces > 1 for territory in territories)),
        "out of balance": number(sum(not territory.balanced for territory in territories)),
        **{f"largest deviation of {name}": f"{value:.2%}" for name, value in reached.items()},
        problem.objective: number(objective_of(problem, territories), 6),
    }
