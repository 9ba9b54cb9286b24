import itertools
import json
import math
import random
import subprocess
import sys
from collections import Counter

import numpy as np
import pytest

from hmmlib import Tagger
from hmmlib.algorithms.extras.tagging import tagger as tagger_module

pytestmark = pytest.mark.filterwarnings("error")


def corpus(*lines):
    return [[tuple(token.split("/")) for token in line.split()] for line in lines]


def tags(tagger, text):
    return " ".join(tag for _, tag in tagger.tag(text.split()))


def random_word(rng):
    return "".join(rng.choices("abAé1-", k=rng.randint(1, 3)))


def random_corpus(rng, n_tags=3, size=40):
    return [[(random_word(rng), f"T{rng.randrange(n_tags)}") for _ in range(rng.randint(1, 6))] for _ in range(size)]


def random_tagger(seed, n_tags=3):
    rng = random.Random(seed)
    return rng, Tagger.train(random_corpus(rng, n_tags), 2 + seed % 2, common_words=seed % 3)


PETS = corpus("the/D dog/N barks/V", "the/D barks/N stop/V", "a/D dog/N sleeps/V", "dogs/N sleep/V")


def test_context_decides_between_a_words_tags():
    assert tags(Tagger.train(PETS), "the barks barks") == "D N V"


def test_only_a_trigram_model_looks_two_tags_back():
    data = corpus("a/A m/M x/P", "b/B m/M x/Q") * 10
    trigram, bigram = Tagger.train(data), Tagger.train(data, order=2)
    assert [tags(trigram, text)[-1] for text in ("a m x", "b m x")] == ["P", "Q"]
    assert tags(bigram, "a m x")[-1] == tags(bigram, "b m x")[-1]


def test_a_common_word_has_its_own_transitions():
    data = corpus("to/P x/V", "of/P x/N") * 10
    own, shared = Tagger.train(data), Tagger.train(data, common_words=0)
    assert (tags(own, "To x"), tags(own, "of x")) == ("P V", "P N")
    assert tags(shared, "to x") == tags(shared, "of x")


@pytest.mark.parametrize(
    "seen, new",
    [
        ("walking/V talking/V slowly/R badly/R Paris/P Rome/P 12/C 7/C", "singing/V oddly/R Oslo/P 365/C"),
        ("читать/V писать/V новая/A белая/A Иван/P Олег/P", "играть/V старая/A Борис/P"),
        ("Anna/P Olga/P Then/R Now/R soon/R", "SOON/R Nina/P"),
        ("食べる/V 見る/V 高い/A 安い/A", "走る/V 赤い/A"),
        ("café/N bébé/A pépé/A mémé/A", "cafe\u0301/N"),
    ],
)
def test_unknown_words_are_judged_by_ending_shape_and_other_spellings(seen, new):
    tagger = Tagger.train(corpus(*seen.split()))
    expected = corpus(*new.split())
    assert tagger.tag_sents([[word] for [(word, _)] in expected]) == expected


@pytest.mark.parametrize("seed", range(6))
def test_transitions_are_positive_and_sum_to_one_in_every_context(seed):
    transitions = random_tagger(seed)[1]._transitions
    states = np.arange(len(transitions.tag_of))
    probs = transitions.probability(*np.ix_(states, states, states))
    assert probs.min() > 0
    np.testing.assert_allclose(probs.sum(axis=2), 1, rtol=1e-12)


def test_deleted_interpolation_trusts_trigrams_only_where_they_predict():
    rng = random.Random(0)
    noise = Tagger.train(random_corpus(rng, n_tags=8, size=100)).weights
    pattern = Tagger.train(corpus("a/A m/M x/P", "b/B m/M x/Q") * 50).weights
    assert sum(noise.values()) == pytest.approx(1)
    assert noise["tag trigram"] + noise["state trigram"] < 0.15
    assert pattern["tag trigram"] + pattern["state trigram"] > 0.9
    assert list(Tagger.train(PETS, order=2).weights) == ["unigram", "tag bigram", "state bigram"]


@pytest.mark.parametrize("seed", range(12))
def test_the_path_is_the_best_by_enumeration(seed):
    rng, tagger = random_tagger(seed)
    for length in range(1, 6):
        words = [random_word(rng) for _ in range(length)]
        indices, candidates = tagger._emissions.encode(words)
        scores = {}
        for path in itertools.product(*(zip(*candidates.of(index)) for index in indices)):
            states, likelihoods = zip(*path)
            padded = np.array([0, 0, *states, 0])
            steps = tagger._transitions.probability(padded[:-2], padded[1:-1], padded[2:])
            scores[" ".join(tagger._tag_of_state[list(states)])] = steps.prod() * math.prod(likelihoods)
        assert scores[tags(tagger, " ".join(words))] / max(scores.values()) == pytest.approx(1, rel=1e-12)


@pytest.mark.parametrize("seed, n_tags", list(enumerate([1, 2, 3, 3, 5, 5, 40, 40])))
def test_the_compiled_decoder_equals_the_plain_one(seed, n_tags, monkeypatch):
    rng, tagger = random_tagger(seed, n_tags)
    sentences = [[random_word(rng) for _ in range(length)] for length in [0, 600, *range(20), 1, 0]]
    plain = tagger.tag_sents(sentences)
    monkeypatch.setattr(tagger_module, "COMPILED_FROM", 0)
    monkeypatch.setattr(tagger_module, "viterbi", None)
    assert tagger.tag_sents(sentences) == plain


@pytest.mark.parametrize("compiled_from", [0, math.inf])
def test_ties_and_long_sentences(compiled_from, monkeypatch):
    monkeypatch.setattr(tagger_module, "COMPILED_FROM", compiled_from)
    assert tags(Tagger.train(corpus("x/B", "x/A")), "x") == "A"
    assert tags(Tagger.train(PETS), "the dog sleeps " * 1000) == " ".join(["D N V"] * 1000)


def test_small_inputs_do_not_import_numba_or_pandas():
    script = (
        "import sys, hmmlib; hmmlib.Tagger.train([[('a', 'X')]]).evaluate([[('a', 'X'), ('b', 'X')]] * 50);"
        "print(sorted({'numba', 'pandas', 'nltk'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_any_iterables_will_do_and_are_left_unchanged():
    as_json = json.loads(json.dumps(PETS))
    tagger = Tagger.train(iter(as_json))
    assert as_json == json.loads(json.dumps(PETS))
    expected = [[("the", "D"), ("dog", "N")], [], [("dog", "N"), ("sleeps", "V")]]
    assert tagger.tag_sents(iter([np.array(["the", "dog"]), (), iter(["dog", "sleeps"])])) == expected
    assert tagger.tag_sents([]) == tagger.tag([]) == []


def test_evaluation_agrees_with_nltk():
    from nltk.metrics import ConfusionMatrix, accuracy

    rng = random.Random(1)
    train, test = random_corpus(rng), random_corpus(rng, n_tags=4)
    tagger = Tagger.train(train)
    result = tagger.evaluate(test)
    words, true = zip(*itertools.chain(*test))
    predicted = [tag for sentence in test for _, tag in tagger.tag([word for word, _ in sentence])]
    assert result.accuracy == accuracy(true, predicted)
    theirs = ConfusionMatrix(list(true), predicted)
    assert result.confusion.stack().to_dict() == {pair: theirs[pair] for pair in itertools.product(set(true), repeat=2)}
    vocabulary = {word for word, _ in itertools.chain(*train)}
    n = Counter((word in vocabulary, a == b) for word, a, b in zip(words, true, predicted))
    assert (result.tokens, result.unknown_tokens) == (len(words), n[False, True] + n[False, False])
    assert result.known_accuracy == n[True, True] / (n[True, True] + n[True, False])
    assert result.unknown_accuracy == n[False, True] / result.unknown_tokens


def test_evaluation_without_unknown_words():
    result = Tagger.train(PETS).evaluate(PETS)
    assert math.isnan(result.unknown_accuracy)
    assert repr(result) == "Evaluation(all: 100.00% of 11; known: 100.00% of 11)"


@pytest.mark.parametrize("order", [2, 3])
def test_saving_loses_nothing_and_ignores_the_order_of_sentences(tmp_path, order):
    rng = random.Random(order)
    train, test = random_corpus(rng), random_corpus(rng)
    tagger = Tagger.train(train, order, common_words=2, suffix_length=1)
    tagger.save(tmp_path / "a.json")
    loaded = Tagger.load(tmp_path / "a.json")
    assert (loaded.weights, loaded.evaluate(test)) == (tagger.weights, tagger.evaluate(test))
    Tagger.train(train[::-1], order, common_words=2, suffix_length=1).save(tmp_path / "b.json")
    assert (tmp_path / "a.json").read_bytes() == (tmp_path / "b.json").read_bytes()


VERSION_1 = {
    "format": "hmmlib.Tagger",
    "version": 1,
    "order": 3,
    "suffix_length": 5,
    "tags": ["D", "N"],
    "own_states": [["the", "D"]],
    "words": [["Dog", "N", 5], ["the", "D", 5]],
    "trigrams": [[0, 0, 5, 5], [0, 5, 4, 5], [5, 4, 0, 5]],
}


def test_version_1_files_keep_their_meaning(tmp_path):
    (tmp_path / "old.json").write_text(json.dumps(VERSION_1))
    assert tags(Tagger.load(tmp_path / "old.json"), "the Cat") == "D N"
    Tagger.train(corpus("the/D Dog/N") * 5, common_words=0).save(tmp_path / "new.json")
    assert json.loads((tmp_path / "new.json").read_text()).keys() == VERSION_1.keys()


@pytest.mark.parametrize(
    "change, message",
    [
        ({"version": 2}, "version 2, so it needs a newer hmmlib"),
        ({"format": "hmmlib.HMM"}, "not a complete file written by Tagger.save"),
        ({"order": 7}, "damaged"),
        ({"tags": ["D"]}, "damaged"),
        ({"words": []}, "damaged"),
        ({"words": [["Dog", "N", 4], ["the", "D", 5]]}, "damaged"),
        ({"trigrams": [[0, 0, 99, 5]]}, "damaged"),
        ({"trigrams": None}, "damaged"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, change, message):
    (tmp_path / "bad.json").write_text(json.dumps(VERSION_1 | change))
    with pytest.raises(ValueError, match=f"bad.json.*{message}"):
        Tagger.load(tmp_path / "bad.json")


@pytest.mark.parametrize("content", [b"", b'{"format": "hmmlib.Tagger", ', b"\x80\x04\x95\x00\x00"])
def test_another_kind_of_file_is_refused(tmp_path, content):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(ValueError, match="not a complete file"):
        Tagger.load(tmp_path / "bad")


@pytest.mark.parametrize(
    "tagged, message",
    [
        ([], "no tagged sentences"),
        (None, "Expected a list of sentences"),
        ("train.conllu", "read_tagged"),
        ([PETS[0], []], "Sentence 1 is empty"),
        (["the/D dog/N"], "Sentence 0 is 'the/D dog/N', not a list"),
        ([("to", "IN")], r"position 0: 'to' is not a \(word, tag\) pair"),
        ([[("a", "D"), ("b", None)]], "Sentence 0, position 1"),
        ([[("", "D")]], "non-empty"),
        ([[("a", "D", "O")]], "pair"),
    ],
)
def test_bad_tagged_sentences(tagged, message):
    for use in (Tagger.train, Tagger.train(PETS).evaluate):
        with pytest.raises((TypeError, ValueError), match=message):
            use(tagged)


@pytest.mark.parametrize(
    "sentences, message",
    [
        ("the dog", "Expected a list of sentences"),
        (["the", "dog"], "Sentence 0 is 'the', not a list"),
        (PETS, "without tags"),
        ([["the"], ["a", math.nan]], "Sentence 1, position 1: nan"),
        ([["the", ""]], "position 1: ''"),
    ],
)
def test_bad_sentences_to_tag(sentences, message):
    with pytest.raises(TypeError, match=message):
        Tagger.train(PETS).tag_sents(sentences)


@pytest.mark.parametrize("name, value", [("order", 4), ("common_words", -1), ("suffix_length", 1.5)])
def test_bad_settings(name, value):
    with pytest.raises(ValueError, match=f"{name} must be"):
        Tagger.train(PETS, **{name: value})
