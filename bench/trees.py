#!/usr/bin/env python3
"""Print queries that a generator of trees might send: known cliffs, or random ones.

    trees.py cliffs CORPUS.txt > CLIFFS.tsv      each line is `CASE<TAB>KIND<TAB>tree`
    trees.py random CORPUS.txt SEED > TREES.tsv  each line is `KIND<TAB>tree`

A tree is written in tokens that are split by spaces:

    word  wor*  *            a term, a prefix, every document
    title:word  title:wor*   the same in the title, which is a document's first five words
    (bool:M ... )            clauses, M of whose optional ones must match; a clause
                             may start with + (must), - (must not) or # (filter)
    (boost:F tree )          scores times the whole number F
    (phrase:S ... )          slots with a slop of S; a slot is a word, a prefix, or
                             alternatives: (bool:0 a b )
    (within:W ... )          such parts, or exact phrases, within W positions
    (ordered:W ... )         likewise, in order
    (dismax:T ... )          the best of some trees, plus T tenths of the others
    (bm25f:0 title:a a )     one word in both fields, by BM25F
    (synonyms:0 ... )        words of one field that score as one
    (constant:0 tree )       its matches, each with a score of 1

    tree                     how many documents match
    tree-top10               the sum of the ten best scores, in millionths
    tree-best10              how many of the ten best there are: for sloppy phrases
                             and windows, which Lucene scores in another way
"""

import random
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator

RANDOM_TREES = 1000
TITLE_WORDS = 5
FREQUENCY_SAMPLE = 100_000


def node(operator: str, number: int, children: Iterable[str]) -> str:
    return f"({operator}:{number} {' '.join(children)} )"


def any_of(clauses: Iterable[str]) -> str:
    return node("bool", 0, clauses)


def all_of(clauses: Iterable[str]) -> str:
    return any_of(f"+{clause}" for clause in clauses)


def in_title(tree: str) -> str:
    """The same words and prefixes in the other field."""
    return re.sub(r"(?<!\S)([-+#]?)(?!title:)(?=\w)", r"\1title:", tree)


def best_field(tree: str, tenths: int = 0) -> str:
    return node("dismax", tenths, [node("boost", 2, [in_title(tree)]), tree])


def cliffs(documents: list[str]) -> Iterator[tuple[str, str, str]]:
    frequency = Counter(word for document in documents[:FREQUENCY_SAMPLE] for word in set(document.split()))
    ranked = sorted(frequency, key=lambda word: (-frequency[word], word))
    first, second, third = ranked[:3]
    eight = [ranked[rank] for rank in (4, 20, 60, 150, 400, 1000, 2500, 6000)]
    pairs = [any_of(eight[start : start + 2]) for start in range(0, 8, 2)]
    slots = [any_of([second, ranked[5]]), any_of([first, third])]
    rare = [word for word in ranked if frequency[word] <= 10]
    letter = Counter(word[0] for word in ranked if word[0].isalpha()).most_common(1)[0][0]
    yield "eight words", "tree-top10", any_of(eight)
    yield "the same in four groups", "tree-top10", any_of(pairs)
    yield "the same beside a match-all filter", "tree-top10", any_of([f"+{any_of(eight)}", "#*"])
    yield "sixteen words of like frequency", "tree-top10", any_of(ranked[100:116])
    yield "the sixteen commonest words", "tree-top10", any_of(ranked[:16])
    yield "a sloppy phrase of the commonest words", "tree", node("phrase", 3, [second, first])
    yield "the same, ranked", "tree-best10", node("phrase", 3, [second, first])
    yield "a phrase of those with alternatives", "tree-top10", node("phrase", 0, [any_of([second, third]), first])
    yield "a phrase of two slots with alternatives", "tree", node("phrase", 0, slots)
    yield "the same as an ordered window", "tree", node("ordered", 2, slots)
    yield "the better of two fields for eight words", "tree-top10", best_field(any_of(eight))
    yield "the same with a tie-breaker of 0.3", "tree-top10", best_field(any_of(eight), 3)
    yield "a rare word and a one-letter prefix", "tree", all_of([rare[0], f"{letter}*"])
    yield "an absent word and that prefix", "tree", all_of(["n0such0word", f"{letter}*"])
    yield "the commonest word and that prefix", "tree", all_of([first, f"{letter}*"])
    yield "a phrase of a rare word and that prefix", "tree", node("phrase", 0, [rare[0], f"{letter}*"])
    yield "a phrase of the commonest word and that prefix", "tree", node("phrase", 0, [first, f"{letter}*"])
    yield "the commonest word, and 1,000 optional ones", "tree-top10", any_of([f"+{first}", *ranked[1000:2000]])
    for count in (1000, 16000):
        yield f"{count:,} rare words", "tree-top10", any_of(rare[:count])


class RandomTrees:
    """The words of a tree come from one document, as those of a real query belong together."""

    def __init__(self, documents: list[str], seed: int) -> None:
        self.documents, self.rng = documents, random.Random(seed)
        self.words: list[str] = []
        self.scores_differ = False

    def draw(self) -> str:
        self.words, self.scores_differ = [], False
        while len(set(self.words)) < 12:
            self.words = self.rng.choice(self.documents).split()
        depth = self.rng.randint(1, 3)
        tree = self.combination(depth) if self.rng.random() < 0.2 else self.boolean(depth)
        ranked = "tree-best10" if self.scores_differ else "tree-top10"
        return f"{self.rng.choice(['tree', ranked])}\t{tree}"

    def run(self, length: int) -> list[str]:
        """Distinct words that stand close together."""
        start = self.rng.randrange(len(self.words))
        return list(dict.fromkeys(self.words[start:] + self.words))[:length]

    def prefix(self, word: str) -> str:
        return f"{word[: self.rng.randint(3, 5)]}*" if len(word) >= 3 else word

    def slots(self) -> list[str]:
        length = self.rng.choice([2, 2, 3, 4])
        words = self.run(length + 2)
        slots, place, choice = words[:length], self.rng.randrange(length), self.rng.random()
        if choice < 0.2:
            slots[place] = any_of([slots[place], *words[length : length + self.rng.randint(1, 2)]])
        elif choice < 0.3:
            prefix = self.prefix(slots[place])
            # The engines differ on slots that share a term.
            if sum(slot.startswith(prefix.rstrip("*")) for slot in slots) == 1:
                slots[place] = prefix
        return slots

    def leaf(self) -> str:
        kind = self.rng.choices(["word", "prefix", "all", "phrase", "loose"], [70, 6, 1, 13, 10])[0]
        if kind in ("word", "prefix"):
            word = self.rng.choice(self.words)
            return self.prefix(word) if kind == "prefix" else word
        if kind == "all":
            return "*"
        slots = self.slots()
        self.scores_differ |= kind == "loose" or any(slot.endswith("*") for slot in slots)
        if kind == "phrase":
            return node("phrase", 0, slots)
        return node(self.rng.choice(["phrase", "within", "ordered"]), self.rng.randint(4, 12), slots)

    def combination(self, depth: int) -> str:
        """Each way to give one score, over a word that may be in the title, or over trees."""
        word, tenths = self.rng.choice(self.words[: 2 * TITLE_WORDS]), self.rng.choice([0, 0, 1, 3])
        kind = self.rng.choice(["word", "bm25f", "synonyms", "constant", "fields", "fields", "trees"])
        if kind == "word":
            return best_field(word, tenths)
        if kind == "bm25f":
            return node("bm25f", 0, [in_title(word), word])
        if kind == "synonyms":
            return node("synonyms", 0, self.run(self.rng.randint(2, 4)))
        if kind == "constant":
            return node("constant", 0, [self.clause(depth)])
        if kind == "fields":
            return best_field(self.boolean(1) if self.rng.random() < 0.8 else self.leaf(), tenths)
        return node("dismax", tenths, [self.clause(depth) for _ in range(self.rng.randint(2, 3))])

    def clause(self, depth: int) -> str:
        choice = self.rng.random()
        if depth > 1 and choice < 0.5:
            return self.boolean(depth - 1) if choice < 0.35 else self.combination(depth - 1)
        return in_title(self.leaf()) if choice > 0.9 else self.leaf()

    def boolean(self, depth: int) -> str:
        roles = self.rng.choice([[""], [""], ["+"], ["", "", "+"], ["", "", "+", "+", "-", "#"]])
        clauses = []
        for _ in range(self.rng.choice([2, 2, 3, 3, 4, 6, 10])):
            clause = self.clause(depth)
            if self.rng.random() < 0.1:
                clause = node("boost", self.rng.randint(2, 5), [clause])
            clauses.append(self.rng.choice(roles) + clause)
        optional = sum(clause[0] not in "+-#" for clause in clauses)
        minimum = self.rng.randint(1, optional - 1) if optional > 2 and self.rng.random() < 0.2 else 0
        return node("bool", minimum, clauses)


def main(arguments: list[str]) -> None:
    if (arguments[:1], len(arguments)) not in [(["cliffs"], 2), (["random"], 3)]:
        sys.exit(__doc__)
    with open(arguments[1]) as file:
        documents = file.readlines()
    if arguments[0] == "cliffs":
        print(*map("\t".join, cliffs(documents)), sep="\n")
    else:
        trees = RandomTrees(documents, int(arguments[2]))
        print(*(trees.draw() for _ in range(RANDOM_TREES)), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
