import pytest

from partita import InputError
from partita.instances.io.files import Reading
from partita.instances.io.guesses import Candidate, guess

COLUMNS = [Candidate(name, f'column "{name}"', f'--id "{name}"') for name in ("zip", "store")]


def test_one_reading_is_taken_and_told():
    reading = Reading()
    assert guess("Ids", [], "a.csv", reading) is None
    assert guess("Ids", COLUMNS[:1], "a.csv", reading) == "zip"
    assert reading.notes == ['Ids: column "zip".']


def test_several_readings_are_refused_with_the_flag_of_each():
    with pytest.raises(InputError, match=r'(?s)a\.csv.* 2 ways.*--id "zip".*--id "store"'):
        guess("Ids", COLUMNS, "a.csv", Reading())
