"""The same purchases, in every form and among decoys, give the same product mix or a refusal."""

import numpy as np
import pandas as pd
import pytest

import partita as pt

HEADERS = [
    ("customer", "product", "volume"),
    ("CustomerID", "StockCode", "Quantity"),
    ("Client No", "Lineitem sku", "Lineitem quantity"),
    ("account_id", "item_name", "units"),
    ("buyer", "flavour", "crates"),
    ("asiakas", "tuote", "määrä"),
]


def drawn(rng):
    n = 40
    numbered = rng.random(2) < 0.5
    who, what = rng.permutation(n) % 7 + 1, rng.permutation(n) % 4 + 1
    orders = pd.DataFrame({"who": who if numbered[0] else [f"c{k}" for k in who]})
    return orders.assign(what=what if numbered[1] else [f"k{k}" for k in what], much=rng.integers(1, 8, n))


def decoys(rng, n):
    columns = {
        "InvoiceNo": 900 + np.arange(n) // 2,
        "Order ID": [f"o{k // 3}" for k in range(n)],
        "Line": np.arange(n) % 3 + 1,
        "id": np.arange(n) + 1,
        "when": [f"2024-03-{k % 9 + 1:02}" for k in range(n)],
        "UnitPrice": rng.integers(1, 6, n),
        "Country": rng.choice(["FI", "SE"], n),
    }
    return {name: columns[name] for name in rng.choice(list(columns), rng.integers(1, 5), replace=False)}


def shares(problem):
    (mix,) = problem.terms
    ids = [name.removesuffix(".0") for name in problem.roster.ids]
    return pd.DataFrame(mix.values.toarray(), ids, mix.levels).sort_index().sort_index(axis=1)


def check_orders(header, seed, folder):
    rng = np.random.default_rng(seed)
    orders = drawn(rng)
    expected = orders.astype({"who": str, "what": str}).pivot_table("much", "who", "what", "sum", fill_value=0)
    customers = pd.DataFrame({"id": orders["who"].unique()})
    if rng.random() < 0.5 and orders["who"].dtype == int:
        orders["who"] = orders["who"].astype(float)
    table = orders.set_axis(header, axis=1).assign(**decoys(rng, len(orders)))
    table.iloc[:, rng.permutation(table.shape[1])].to_csv(file := folder / "orders.csv", index=False)
    for source in (customers, file):
        try:
            problem = pt.read_segment(source, 2, volumes=file)
        except pt.InputError:
            assert header in HEADERS[-2:]
            problem = pt.read_segment(source, 2, volumes=file, customer=header[0], product=header[1], volume=header[2])
        found = shares(problem)
        assert (list(found.index), list(found.columns)) == (list(expected.index), list(expected.columns))
        np.testing.assert_allclose(found, expected.div(expected.sum(axis=1), axis=0))


@pytest.mark.parametrize("header", HEADERS, ids=lambda header: header[0])
def test_orders_are_never_read_as_others(header, tmp_path):
    for seed in range(4):
        check_orders(header, seed, tmp_path)


ORDERS = pd.DataFrame(
    {
        "Invoice": [1, 1, 2, 3, 4, 5],
        "SKU": ["t", "n", "t", "n", "n", "t"],
        "Qty": [3, 1, 4, 2, 6, 9],
        "Customer": ["A", "A", "B", "C", "C", None],
        "Country": ["FI", None, "SE", "FI", "FI", "FI"],
        "Price": [2, 3, 2, 3, 4, 2],
    }
)


def test_orders_alone():
    problem = pt.read_segment(ORDERS, 2)
    assert shares(problem).to_dict("split")["data"] == [[0.25, 0.75], [0, 1], [1, 0]]
    assert problem.roster.table["Country"].to_dict() == {"A": "FI", "B": "SE", "C": "FI"}
    assert "1 row without a customer" in problem.roster.warnings[0]
    assert shares(pt.read_segment(ORDERS, 2, volume="count")).loc["A"].tolist() == [0.5, 0.5]
    assert [term.name for term in pt.read_segment(ORDERS, 2, product="SKU", category="Country").terms] == [
        "mix",
        "Country",
    ]
    assert "looks like orders" in pt.read_segment(ORDERS, 2, numeric="Price").roster.warnings[0]


def test_orders_without_a_header_lose_no_row(tmp_path):
    (file := tmp_path / "orders.csv").write_text("A,tea,3\nA,nail,1\nB,tea,2\n")
    for source in (file, pd.DataFrame({"id": ["A", "B"]})):
        assert shares(pt.read_segment(source, 2, volumes=file))["tea"].tolist() == [0.75, 1]


def test_a_code_and_its_name_are_one_product_and_the_fuller_is_taken():
    orders = ORDERS.assign(**{"Product name": ORDERS["SKU"] * 2, "SKU": ORDERS["SKU"].mask(ORDERS.index == 2)})
    assert pt.read_segment(orders, 2).terms[0].levels == ("tt", "nn")


@pytest.mark.parametrize(
    ("orders", "options", "message"),
    [
        (ORDERS.assign(Item=list("xyyxyx")), {}, r'(?s)--product "SKU".*--product "Item"'),
        (ORDERS.rename(columns={"Qty": "kilos"}).assign(Sales=7), {}, r'(?s)--volume "kilos".*--volume "Sales"'),
        (ORDERS.drop(columns="Qty"), {}, "--volume count"),
        (ORDERS.drop(columns="SKU"), {"volume": "Qty"}, "no column for the product"),
        (ORDERS, {"product": "SKU", "numeric": "Price"}, 'customer "A" has both "2" and "3"'),
        (ORDERS, {"id": "Customer", "category": "Country"}, "looks like orders"),
        (pd.DataFrame({"id": ["x", "y"]}), {"volumes": ORDERS}, r"ids \(A, B, C.*\(x, y\)"),
        (
            pd.DataFrame({"id": ["x", "y"]}),
            {"volumes": pd.DataFrame({"id": ["x", "y"], "tea": [1, 2], "nails": [3, 3]})},
            "a column per product",
        ),
    ],
)
def test_refusals(orders, options, message):
    with pytest.raises(pt.InputError, match=message):
        pt.read_segment(orders, 2, **options)


def test_newcomers_come_as_orders_too():
    result = pt.evaluate(pt.read_segment(ORDERS.assign(Item=list("xyyxyx")), 2, product="SKU"), [1, 1, 2])
    new = pd.DataFrame({"Customer": ["D", "D", "E"], "Item": "x", "SKU": ["n", "z", "t"], "Qty": [9, 1, 1]})
    with pytest.warns(pt.InputWarning, match='No segment has these products: "z"'):
        assert result.assign(new).to_dict() == {"D": 2, "E": 1}
