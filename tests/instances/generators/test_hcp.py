from itertools import combinations

import pandas as pd
import pytest

import partita as pt
from partita.instances.generators.hcp import hcp_design, paper_design

FACTORS = ("m", "groups", "spread", "noise", "cluster_noise")


@pytest.mark.parametrize(
    ("design", "factors"), [(hcp_design, FACTORS), (paper_design, (*FACTORS, "largest", "misplaced"))]
)
def test_the_design_is_orthogonal(design, factors):
    for first, second in combinations(factors, 2):
        pairs = [(case[first], case[second]) for case in design()]
        assert {pairs.count(pair) for pair in pairs} == {3}


def mean_errors(planted):
    """By group: the clusters that its members expect on average, less those that it has."""
    truth = planted.truth.set_index("individual")
    errors = planted.table.groupby("individual")["clusters"].first() - truth.drop(columns="group").nunique(axis=1)
    assert errors.any()
    return errors.groupby(truth["group"]).mean()


@pytest.mark.parametrize(("m", "n", "spread"), [(200, 12, 2), (60, 6, 4)])
def test_groups_keep_their_medians_only_if_asked(m, n, spread):
    loose, kept = (
        pt.generate_hcp(m, n, 10, spread=spread, cluster_noise=4, keep_medians=keep) for keep in (False, True)
    )
    assert mean_errors(loose).min() < 0
    assert mean_errors(kept).between(0, 0.5, inclusive="left").all()


@pytest.mark.parametrize(
    ("largest", "sizes"), [(0, [4] * 5), (0.1, [4] * 5), (0.6, [12, 2, 2, 2, 2]), (1, [16, 1, 1, 1, 1])]
)
def test_the_largest_cluster_has_its_share_and_none_is_empty(largest, sizes):
    truth = pt.generate_hcp(1, 20, 1, largest=largest).truth
    assert truth.iloc[0, 2:].value_counts().tolist() == sizes


def test_misplaced_objects_leave_the_truth_and_make_grouping_hard():
    plain, hard = (pt.generate_hcp(60, 12, 6, misplaced=chance) for chance in (0, 0.4))
    pd.testing.assert_frame_equal(plain.truth, hard.truth)
    for planted, found in ((plain, True), (hard, False)):
        labels = pt.solve(pt.read_hcp(planted.table, 6), "constructive").labels
        assert (labels.tolist() == (pd.factorize(planted.truth["group"])[0] + 1).tolist()) == found


@pytest.mark.parametrize("name", ["largest", "misplaced"])
def test_a_share_above_one_is_refused(name):
    with pytest.raises(pt.InputError, match=f"{name} is 60"):
        pt.generate_hcp(**{name: 60})
