import pandas as pd

from partita.study.tables import latex, markdown


def test_text_stays_text_in_tables():
    table = pd.DataFrame({"method": [r"a_b|\input{x} 5% <i>"]})
    assert r"a\_b\textbar{}\textbackslash{}input\{x\} 5\% " in latex(table)
    assert r"a_b\|\\input{x} 5% \<i\>" in markdown(table)
