"""The second methods' values. They take hours, and so are kept with the tests."""

import csv

import numpy as np

from tools.conventions import ROOT
from tools.sweep.differences import Array

PATH = ROOT / "tests/reference/sweep.csv"

Answer = tuple[Array, Array]  # a value and a doubt at each of a case's spots


def load() -> dict[str, Answer]:
    if not PATH.exists():
        return {}
    with PATH.open(newline="", encoding="utf-8") as file:
        return {
            row["case"]: (_numbers(row["values"]), _numbers(row["doubts"]))
            for row in csv.DictReader(file)
        }


def save(answers: dict[str, Answer]) -> None:
    draft = PATH.with_suffix(".draft")  # an interrupted run must not lose the file
    with draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["case", "values", "doubts"])
        for name, (values, doubts) in sorted(answers.items()):
            writer.writerow([name, _text(values, ".11f"), _text(doubts, ".1e")])
    draft.replace(PATH)


def _numbers(text: str) -> Array:
    return np.array(text.split(), dtype=float)


def _text(numbers: Array, form: str) -> str:
    return " ".join(format(number, form) for number in numbers)
