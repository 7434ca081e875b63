"""Notes: CPU time and memory on synthetic ones, and accuracy on public ones beside scikit-learn."""

import resource
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

from benchmarks.public_data import DATA, read_rows
from benchmarks.timing import print_table
from schemas.notes import SURE, NotesRequest, NotesResponse
from service.base.tuning import computing, tune_process
from service.runner.registry import ANALYSES

SIZES = [(10_000, 8), (100_000, 8), (10_000, 200), (1000, 5000)]  # notes, and words in each
SETS = ["laptops", "vacuums", "printers"]
CODES, WORDS, GROUPS, HIDDEN, SEEDS = 20, 30_000, 20, 0.45, 3


def analyse(request: NotesRequest) -> NotesResponse:
    with computing():
        return ANALYSES["/analyse-notes"].run(request)


def distinct_notes(count: int, length: int) -> list[dict[str, Any]]:
    """Made-up words with Zipf's frequencies. A quarter of a note's words are among the ten of its code."""
    random = np.random.default_rng(1)
    letters = np.array(list("abcdefghijklmnopqrstuvwxyz"))
    words = np.array(["".join(random.choice(letters, random.integers(3, 11))) for _ in range(WORDS)])
    reach = np.cumsum(1 / np.arange(1, WORDS + 1))
    notes: dict[str, dict[str, Any]] = {}
    while len(notes) < count:
        code = int(random.integers(CODES))
        places = np.searchsorted(reach, reach[-1] * random.random(length))
        places[::4] = 1000 + 10 * code + random.integers(10, size=len(places[::4]))
        text = " ".join(words[places])
        notes[text] = {
            "text": text,
            "code": None if random.random() < HIDDEN else f"C{code}",
            "period": str(np.datetime64("2024-01-01") + random.integers(731)),
            "cost": 50,
        }
    return list(notes.values())


def measure(count: int, length: int) -> list[object]:
    """The process's peak includes the request."""
    tune_process()
    analyse(NotesRequest.model_validate({"notes": distinct_notes(100, 8)}))  # loads the code
    request = NotesRequest.model_validate({"notes": distinct_notes(count, length)})
    start = time.process_time()
    answer = analyse(request)
    taken = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    warnings = ", ".join(f"`{each.code}`" for each in answer.warnings)
    return [f"{count:,}", f"{length:,}", f"{taken:.1f} s", f"{peak:,.0f} MB", warnings or "none"]


def speed(sizes: Sequence[tuple[int, int]] = SIZES) -> None:
    # A fresh process each, and before the peer is loaded: a child's peak starts from its parent's.
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        rows = (pool.submit(measure, *size).result() for size in sizes)
        print_table(["notes", "words in each", "CPU time", "peak memory", "warnings"], rows)


def purity(groups: Sequence[object], codes: np.ndarray) -> float:
    """The share of notes that have their group's commonest code. The ungrouped are one more group."""
    counts: dict[object, Counter[str]] = {}
    for group, code in zip(groups, codes, strict=True):
        counts.setdefault(group, Counter())[code] += 1
    return sum(max(each.values()) for each in counts.values()) / len(codes)


def pareto_error(shares: dict[str, float], codes: np.ndarray) -> float:
    """The share of all notes that stands in the wrong bar."""
    return sum(abs(shares.get(code, 0) - count / len(codes)) for code, count in Counter(codes).items()) / 2


def own_scores(texts: list[str], codes: np.ndarray, hidden: np.ndarray) -> list[float]:
    """Purity, accuracy, the Pareto's error, the share of guesses that are sure, and their accuracy."""
    notes = [{"text": text, "code": None if hidden[i] else str(codes[i])} for i, text in enumerate(texts)]
    answer = analyse(NotesRequest.model_validate({"notes": notes, "most_symptoms": GROUPS}))
    is_right = (np.array([each.code for each in answer.notes]) == codes)[hidden]
    is_sure = np.array([(each.probability or 0) >= SURE for each in answer.notes])[hidden]
    error = pareto_error({each.code: each.share for each in answer.codes}, codes)
    groups = [each.symptom for each in answer.notes]
    return [purity(groups, codes), is_right.mean(), error, is_sure.mean(), is_right[is_sure].mean()]


def peer_scores(texts: list[str], codes: np.ndarray, hidden: np.ndarray, **features: Any) -> list[float]:
    """The same. Its Pareto sums probabilities too."""
    from sklearn.cluster import KMeans
    from sklearn.feature_extraction.text import TfidfVectorizer
    from sklearn.linear_model import LogisticRegression

    matrix = TfidfVectorizer(sublinear_tf=True, min_df=2, **features).fit_transform(texts)
    groups = KMeans(GROUPS + 1, n_init=3, random_state=0).fit_predict(matrix)  # one more, for our ungrouped
    model = LogisticRegression(C=10, max_iter=1000).fit(matrix[~hidden], codes[~hidden])
    chances = model.predict_proba(matrix[hidden])
    is_right = model.classes_[chances.argmax(1)] == codes[hidden]
    is_sure = chances.max(1) >= SURE
    given = Counter(codes[~hidden])
    shares = {code: (given[code] + chances[:, i].sum()) / len(codes) for i, code in enumerate(model.classes_)}
    return [
        purity(groups, codes),
        is_right.mean(),
        pareto_error(shares, codes),
        is_sure.mean(),
        is_right[is_sure].mean(),
    ]


METHODS = {
    "fieldcast": own_scores,
    "scikit-learn, words": lambda *data: peer_scores(*data, ngram_range=(1, 2)),
    "scikit-learn, characters": lambda *data: peer_scores(*data, analyzer="char_wb", ngram_range=(3, 5)),
}


def _hidden(codes: np.ndarray, seed: int) -> np.ndarray:
    """Some codes go missing far more often than others, as they do in a workshop."""
    random = np.random.default_rng(seed)
    names, places = np.unique(codes, return_inverse=True)
    chances = random.uniform(HIDDEN - 0.3, HIDDEN + 0.3, len(names))
    return random.random(len(codes)) < chances[places]


def _accuracy_rows() -> Iterator[list[object]]:
    for name in SETS:
        rows = [row for row in read_rows(f"notes/{name}.csv") if row["code"] not in ("", "Other")]
        texts, codes = [row["note"] for row in rows], np.array([row["code"] for row in rows])
        masks = [_hidden(codes, seed) for seed in range(SEEDS)]
        for method, score in METHODS.items():
            means = np.mean([score(texts, codes, hidden) for hidden in masks], axis=0)
            yield [f"{len(rows):,} {name}", method, *(f"{each:.1%}" for each in means)]
        errors = []
        for hidden in masks:
            given = codes[~hidden]
            errors.append(pareto_error({code: count / len(given) for code, count in Counter(given).items()}, codes))
        yield [f"{len(rows):,} {name}", "the coded notes alone", "", "", f"{np.mean(errors):.1%}", "", ""]


def accuracy() -> None:
    if not (DATA / "notes").is_dir():
        print(f"The public notes are not in {DATA}.")
        return
    header = ["notes", "method", "purity", "guessed right", "Pareto's error", "sure", "right when sure"]
    print_table(header, _accuracy_rows())


def run() -> None:
    speed()
    print()
    accuracy()
