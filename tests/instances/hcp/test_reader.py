import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import partita as pt

CARDS = ["cat", "dog", "fig", "007", "élm"]
SORTS = {"Ann": ["pet", "pet", "x", "y", "x"], "Bo": ["1", "2", "2", "1", "3"], "Cy": ["a", "a", "a", "b", "b"]}


def binary(sorts):
    piles = np.array(list(sorts.values()))
    return (piles[:, :, None] != piles[:, None]) * 1.0


def layouts(sorts):
    wide = pd.DataFrame(sorts, index=pd.Index(CARDS, name="object"))
    long = wide.melt(var_name="participant", value_name="pile", ignore_index=False)
    piles = ["\n".join(", ".join(cards) for cards in wide.groupby(name).groups.values()) for name in sorts]
    return [wide.to_csv(), wide.T.rename_axis("subject").to_csv(sep=";"), long.to_csv(), "\n\n".join(piles)]


def in_order(problem):
    order = problem.objects.get_indexer(CARDS)
    return problem.matrices[:, order][:, :, order]


@given(st.lists(st.lists(st.sampled_from(["a", "b b", "1", "=x"]), min_size=5, max_size=5), min_size=2, max_size=5))
def test_all_layouts_of_a_sort_read_alike(tmp_path_factory, piles):
    sorts, file = {f"P{at}": own for at, own in enumerate(piles)}, tmp_path_factory.mktemp("sort") / "sort.csv"
    for text in layouts(sorts):
        file.write_text(text, encoding="utf-8")
        try:
            problem = pt.read_hcp(file, 2)
        except pt.InputError as error:  # a card that everybody leaves alone may be a fact about them
            problem = pt.read_hcp(file, 2, about="none") if "--about none" in str(error) else pytest.fail(str(error))
        assert (in_order(problem) == binary(sorts)).all()
        assert problem.clusters.tolist() == [len(set(own)) for own in piles]


def stack(matrices):
    index = pd.MultiIndex.from_product([list(SORTS), CARDS], names=["individual", "object"])
    return pd.DataFrame(np.concatenate(matrices), index, CARDS)


def test_all_layouts_of_matrices_read_alike(tmp_path):
    matrices = np.random.default_rng(0).random((3, 5, 5)).round(2) * (1 - np.eye(5))
    frames = {name: pd.DataFrame(own, CARDS, CARDS) for name, own in zip(SORTS, matrices, strict=True)}
    (tmp_path / "each").mkdir()
    with pd.ExcelWriter(tmp_path / "sheets.xlsx") as book:
        for name, frame in frames.items():
            frame.iloc[::-1].to_csv(tmp_path / "each" / f"{name}.csv")
            frame.to_excel(book, sheet_name=name)
    stack(matrices).to_csv(tmp_path / "stacked.csv", sep=";", decimal=",")
    stack(matrices).to_csv(tmp_path / "bare.csv", index=False, header=False)
    np.save(tmp_path / "array.npy", matrices)
    files = [tmp_path / name for name in ("each", "sheets.xlsx", "stacked.csv", "bare.csv", "array.npy")]
    for source in (matrices, frames, stack(matrices), sorted((tmp_path / "each").iterdir()), *files):
        assert (pt.read_hcp(source, 2, clusters=2).matrices == matrices).all(), source


def test_pile_size():
    problem = pt.read_hcp(pd.DataFrame(SORTS, CARDS), 1, dissimilarity="pile-size")
    assert problem.matrices[0, 0].tolist() == [0, 0, 1 / 2 + 1 / 2, 1 / 2 + 1, 1 / 2 + 1 / 2]


def test_cards_left_out_or_listed_twice_follow_the_rule(tmp_path):
    (file := tmp_path / "piles.txt").write_text("a, b, c\nd, e, a\n\na, b\nc, d\n\na, e\nb, c, d\n")
    problem = pt.read_hcp(file, 2)
    assert problem.clusters.tolist() == [2, 2, 2]
    assert (problem.matrices[0, 0].tolist(), problem.matrices[1, 4].tolist()) == ([0, 0, 0, 1, 1], [1, 1, 1, 1, 0])
    assert [warning.partition(".")[0] for warning in problem.roster.warnings] == [
        "In 1 case (1: 1) a card was listed twice",
        "In 1 case (2: 1) a card was left out",
    ]


@pytest.mark.parametrize(
    ("spoil", "options", "message"),
    [
        (
            lambda t: t.assign(fig=t["fig"].mask(t.index == 6, -1)),
            {},
            'person "Bo", the dissimilarity of "dog" to "fig"',
        ),
        (lambda t: t.assign(fig=t["fig"].mask(t.index == 6)), {}, '"dog" to "fig" is missing'),
        (lambda t: t.drop(index=7), {}, 'person "Bo" has no row for "fig"'),
        (lambda t: t.drop(columns="dog"), {}, 'person "Ann", object "dog" has no column'),
        (lambda t: t, {"groups": 4}, "there are 3 people"),
        (lambda t: t, {"groups": "3-1"}, "a range such as"),
        (lambda t: t, {"clusters": None}, "--clusters"),
        (lambda t: t, {"clusters": [2, 9, 2]}, 'person "Bo", the number of clusters is 9'),
        (lambda t: t.assign(k=range(15)), {"clusters": "k"}, "several numbers are given"),
    ],
)
def test_errors_name_the_person_and_the_cell(spoil, options, message):
    with pytest.raises(pt.InputError, match=message):
        pt.read_hcp(spoil(stack(binary(SORTS)).reset_index()), **{"groups": 2, "clusters": 2} | options)


@pytest.mark.parametrize(
    ("file", "people", "objects"),
    [
        ("kinship82.csv", 85, 15),
        ("chocolates_courcoux.csv", 25, 14),
        ("helm_colours_stacked_matrices.csv", 16, 10),
        ("orange_juice_sorting.xlsx", 42, 10),
        ("kardsort_example_long.csv", 5, 10),
        ("food_cards_piles_raw.txt", 13, 65),
    ],
)
def test_public_files(data, file, people, objects):
    names = data / "sorting" / "food_cards_labels.txt" if "food" in file else None
    problem = pt.read_hcp(data / "sorting" / file, 2, clusters=3 if "helm" in file else None, names=names)
    assert problem.matrices.shape == (people, objects, objects)


def test_a_wide_sort_as_people_leave_it(tmp_path):
    text = "Ann,Bo,card,Remarks\npet,1,cat,soft\nPet,2,dög,\nx,2,fïg,\nx,3,élm,\n,8,Total,\n"
    (file := tmp_path / "sort.csv").write_bytes(text.encode().replace(b"soft", b"s\xf6ft"))
    problem = pt.read_hcp(file, 2)
    assert (list(problem.roster.ids), list(problem.objects)) == (["Ann", "Bo"], ["cat", "dög", "fïg", "élm"])
    told = " ".join(problem.roster.warnings)
    assert all(words in told for words in ("stray bytes", "totals row", "Remarks", '"Ann: pet" and "Ann: Pet"'))


def test_a_sort_that_shows_no_way_round_is_refused_as_a_file_and_told_as_a_dataframe(tmp_path):
    sorts = pd.DataFrame({"Al": list("aabb"), "Bo": list("abab"), "Cy": list("abab")}, index=["k", "l", "m", "n"])
    problem = pt.read_hcp(sorts, 2)
    assert list(problem.roster.ids) == ["Al", "Bo", "Cy"]
    assert "wide-by-person" in problem.roster.warnings[0]
    sorts.to_csv(tmp_path / "sorts.csv")
    with pytest.raises(pt.InputError, match="--layout wide-by-person"):
        pt.read_hcp(tmp_path / "sorts.csv", 2)
