"""Print the table of docs/sweep.md, and fail if `price` is silently wrong."""

import sys
import warnings
from collections import defaultdict
from multiprocessing import Pool

import numpy as np
from tqdm import tqdm

import svtext as sv
from tools.bench.timing import print_table
from tools.sweep import american, stored
from tools.sweep.cases import Case, all_cases
from tools.sweep.differences import Array

HEADER = (
    *("Options", "Model", "Cases", "Promise", "Largest gap"),
    *("Prices confirmed", "Unresolved", "Wrong", "Cases that warn"),
)


def second_answer(case: Case) -> stored.Answer:
    if case.option.american:
        answers = [american.value_and_doubt(*case.inputs)]
        if np.abs(answers[0][0] - first_answer(case)[0]).max() > case.promise:
            answers.append(american.value_and_doubt(*case.inputs, patience=4))
        return min(answers, key=lambda answer: np.median(answer[1]))
    from tools.sweep import european  # needs QuantLib, which the bench extra installs

    return european.value_and_doubt(*case.inputs)


def first_answer(case: Case) -> tuple[Array, bool]:
    """What `price` gives, and whether it warns."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return sv.price(*case.inputs), bool(caught)


def main() -> int:
    cases, known = all_cases(), stored.load()
    missing = [case for case in cases if case.name not in known]
    with Pool() as pool:
        for case, answer in zip(tqdm(missing), pool.imap(second_answer, missing)):
            known[case.name] = answer
            stored.save(known)
        found = list(tqdm(pool.imap(first_answer, cases), total=len(cases)))

    groups, failures = defaultdict(list), 0
    for case, (prices, warned) in zip(cases, found):
        values, doubts = known[case.name]
        gaps = np.abs(prices - values)
        confirmed = gaps <= case.promise
        wrong = ~(gaps <= case.promise + doubts)
        if warned or not confirmed.all():
            print(f"{case.name}: gap {gaps.max():.1e}{', warns' * warned}")
        failures += wrong.any() and not warned
        counts = confirmed.sum(), (~confirmed & ~wrong).sum(), wrong.sum(), warned
        style = "American" if case.option.american else "European"
        style += "" if case.in_range else ", beyond the range"
        key = style, f"`{type(case.model).__name__}`", f"{case.promise:.0e}"
        groups[key].append((gaps.max(), *counts))

    rows = []
    for (style, model, promise), results in groups.items():
        table = np.array(results)
        totals = [f"{total:,.0f}" for total in table[:, 1:].sum(axis=0)]
        largest = f"{table[:, 0].max():.1e}"
        rows.append([style, model, str(len(table)), promise, largest, *totals])
    print_table(HEADER, rows)
    return min(int(failures), 1)


if __name__ == "__main__":
    sys.exit(main())
