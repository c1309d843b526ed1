"""Whatever is amiss with the cache costs a compilation, and nothing else."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest

import partita
from partita.compiled import entry, watching_compiler


def double(x):
    return x + x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path / "cache" / "kernels"
    monkeypatch.undo()
    numba.config.reload_config()


def compiles(argument=21):
    """Whether a new process would have to compile, which a new dispatcher stands for."""
    function = entry(double)
    assert function(argument) == 2 * argument
    return bool(function._cache_misses)


def test_code_is_compiled_once_for_each_type_of_argument(folder):
    assert [compiles(1), compiles(1.5), compiles(2), compiles(2.5)] == [True, True, False, False]
    assert len(list(folder.iterdir())) == 2


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[:-100],
    "zeroed": lambda content: bytes(len(content)),
    "garbage": lambda content: np.random.default_rng(0).bytes(len(content)),
    "one bit": flip_a_bit,
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    compiles()
    (file,) = folder.iterdir()
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_folder_that_cannot_be_made_is_named_once(folder, capsys):
    folder.parent.write_text("a file is in the way")
    assert [compiles(), compiles()] == [True, True]
    told = capsys.readouterr().err
    assert told.count(str(folder)) == 1 and "NUMBA_CACHE_DIR" in told


def test_a_file_that_cannot_be_replaced_leaves_no_draft(folder, capsys):
    compiles()
    (file,) = folder.iterdir()
    file.unlink()
    file.mkdir()
    assert compiles()
    assert list(folder.iterdir()) == [file] and str(folder) in capsys.readouterr().err


def test_writers_at_the_same_time_leave_whole_files_for_the_right_types(folder):
    function = entry(double)
    function(1), function(1.5)

    def write(types):
        for _ in range(20):
            function._cache.save_overload(types, function.overloads[types])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, function.signatures * 2))
    assert [compiles(1), compiles(1.5)] == [False, False]
    assert len(list(folder.iterdir())) == 2


TOY = """
import numpy as np
from partita.compiled import entry, kernel

@kernel
def last(values):
    return max(values[-1], 0)

@entry
def count(n):
    return last(np.arange(n + 1))

if __name__ == "__main__":
    import toy
    print(toy.count(5), len(toy.count._cache_misses))
"""


def test_another_process_in_another_checkout_finds_the_code(folder, tmp_path):
    def run(name, seed):
        (tmp_path / name).mkdir()
        (tmp_path / name / "toy.py").write_text(f"# {name}\n{TOY}")
        environment = os.environ | {"PYTHONPATH": str(Path(partita.__file__).parents[1]), "PYTHONHASHSEED": seed}
        return subprocess.check_output([sys.executable, tmp_path / name / "toy.py"], env=environment).split()

    assert [run("one", "1"), run("other", "2")] == [[b"5", b"1"], [b"5", b"0"]]


def test_a_rehearsal_starts_with_the_first_compilation_and_ends_with_the_run(folder, tmp_path, monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *args, **named: started.append(popen(*args, **named)) or started[-1]
    )
    (tmp_path / "endless.py").write_text("import time; time.sleep(600)")
    monkeypatch.syspath_prepend(tmp_path)
    compiles(1)
    with watching_compiler(*[lambda: None] * 3, "endless"):
        assert not compiles(1) and not started
        assert compiles(1.5) and compiles(1j)
        assert [process.poll() for process in started] == [None]
    assert started[0].poll() is not None
