"""Runs the soak test in worker processes, so that a crash or a hang is reported with its seed too."""

import argparse
import multiprocessing
import os
import sys
import time
import traceback
import warnings
from collections import Counter
from contextlib import nullcontext
from multiprocessing.connection import wait

from tests import soak

PATIENCE_SECONDS = 600  # for one case, which may have to compile the kernels first


def serve(pipe, only, fault):
    """Run each (name, seed) that comes down the pipe, and send back its traceback or None."""
    warnings.simplefilter("ignore")
    checks = dict(soak.checks(only))
    with soak.faults()[fault]() if fault else nullcontext():
        while case := pipe.recv():
            try:
                soak.run_case(case[0], checks[case[0]], case[1])
                pipe.send(None)
            except Exception:
                pipe.send(traceback.format_exc(limit=-6))


class Worker:
    def __init__(self, only, fault):
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=serve, args=(far_end, only, fault), daemon=True)
        self.process.start()
        far_end.close()
        self.case, self.since = None, 0.0

    def start(self, case):
        self.case, self.since = case, time.monotonic()
        self.pipe.send(case)

    def failure(self):
        """What went wrong with its case, or None."""
        try:
            if self.pipe.poll():
                return self.pipe.recv()
        except (EOFError, ConnectionError):
            self.process.join()
            return f"The process ended with code {self.process.exitcode}."
        self.process.kill()
        self.process.join()
        return f"It did not end in {PATIENCE_SECONDS} s."


def outcomes(cases, jobs, only, fault):
    """(case, seconds, failure or None) for each case."""
    cases, idle, busy = list(reversed(cases)), [Worker(only, fault) for _ in range(jobs)], []
    try:
        while cases or busy:
            while cases and idle:
                busy.append(idle.pop())
                busy[-1].start(cases.pop())
            ready = wait([worker.pipe for worker in busy], timeout=1)
            for worker in [w for w in busy if w.pipe in ready or time.monotonic() > w.since + PATIENCE_SECONDS]:
                failure = worker.failure()
                busy.remove(worker)
                idle.append(worker if worker.process.is_alive() else Worker(only, fault))
                yield worker.case, time.monotonic() - worker.since, failure
    finally:
        for worker in idle + busy:
            worker.process.kill()


def cases_of(options):
    """The checks in turn, each with rising seeds."""
    names = [name for name, _ in soak.checks(options.only)]
    if not names:
        sys.exit(f"No check starts with {' or '.join(options.only)}.")
    done, cases = Counter(), []
    for number in range(options.cases):
        name = names[number % len(names)]
        cases.append((name, options.seed + done[name]))
        done[name] += 1
    return cases


def find_false_claims(options):
    counts, seconds, failures = Counter(), Counter(), Counter()
    for (name, seed), taken, failure in outcomes(cases_of(options), options.jobs, options.only, None):
        counts[name], seconds[name] = counts[name] + 1, seconds[name] + taken
        if failure:
            failures[name] += 1
            print(f"FAILED {name}, seed {seed}\n{failure}\n", flush=True)
    for name in sorted(counts):
        print(f"{name:50} {counts[name]:6} cases {seconds[name]:7.1f} s {failures[name]:4} failed")
    print(f"{counts.total() - failures.total()} passed, {failures.total()} failed")
    return not failures


def catch_faults(options):
    """Put each known fault back, and run until a check notices."""
    missed = []
    for fault in [name for name in soak.faults() if not options.faults or name in options.faults]:
        results = enumerate(outcomes(cases_of(options), options.jobs, options.only, fault), 1)
        caught = next(((count, case, failure) for count, (case, _, failure) in results if failure), None)
        if caught:
            count, (name, seed), failure = caught
            claim = next((line for line in failure.splitlines() if "Error" in line[:60]), failure)
            print(f"{fault}: caught after {count} cases, by {name}, seed {seed}\n    {claim[:200]}", flush=True)
        else:
            missed.append(fault)
            print(f"{fault}: NOT CAUGHT in {options.cases} cases", flush=True)
    return not missed


def main():
    parser = argparse.ArgumentParser(prog="make soak ARGS=...", description=soak.__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0, help="of each check's first case")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME", help="a module, or module.check")
    parser.add_argument("--faults", nargs="*", metavar="NAME", help="show that these known faults, or all, are caught")
    options = parser.parse_args()
    sys.exit(0 if (find_false_claims if options.faults is None else catch_faults)(options) else 1)
