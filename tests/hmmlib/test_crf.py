"""The CRF against enumeration and CRFsuite, its files, and bad input."""

import itertools
import json

import numpy as np
import pytest

import hmmlib
from hmmlib import CRF
from hmmlib.algorithms.extras.crf import chain
from hmmlib.algorithms.extras.crf.features import word_shape


def nearby(words, t):
    return ["bias", f"word={words[t]}", f"before={words[t - 1] if t else ''}"]


def corpus(seed, size=25):
    model = hmmlib.random_model(list("ABCD"), list("uvwxyz"), seed=seed)
    samples = [model.sample(1 + number % 5, seed=100 * seed + number) for number in range(size)]
    return [list(zip(sample.observations, sample.states)) for sample in samples]


def words_of(tagged):
    return [[word for word, _ in sentence] for sentence in tagged]


@pytest.fixture(params=["plain", "compiled"])
def either_way(request, monkeypatch):
    monkeypatch.setattr(chain, "COMPILED_FROM", 1 if request.param == "compiled" else np.inf)


@pytest.fixture(scope="module")
def small():
    return CRF.train([[("Zoë", "B-PER"), ("ran", "O")], [("to", "O"), ("東京", "B-LOC")]], max_iter=10)


@pytest.mark.parametrize(("size", "spread"), [(1, 1), (1000, 1), (1000, 100)])
def test_log_z_expectations_and_best_tags_agree_with_enumeration(either_way, size, spread):
    rng, lengths, n = np.random.default_rng(size), [3, 1, 5, 2, 4], 4
    scores, transition = size * rng.normal(size=(sum(lengths), n)), size + spread * rng.normal(size=(n, n))
    log_z, gamma, pairs, best = 0.0, np.zeros_like(scores), np.zeros((n, n)), []
    for rows in np.split(np.arange(len(scores)), np.cumsum(lengths)[:-1]):
        paths = np.array(list(itertools.product(range(n), repeat=len(rows))))
        totals = scores[rows, paths].sum(axis=1) + transition[paths[:, :-1], paths[:, 1:]].sum(axis=1)
        log_z += (own := np.logaddexp.reduce(totals))
        best.append(paths[totals.argmax()].tolist())
        for path, probability in zip(paths, np.exp(totals - own)):
            gamma[rows, path] += probability
            np.add.at(pairs, (path[:-1], path[1:]), probability)
    sentences = chain.Sentences(lengths)
    for ours, right in zip(sentences.expectations(scores, transition), (log_z, gamma, pairs)):
        np.testing.assert_allclose(ours, right, atol=1e-9)
    assert sentences.best_tags(scores, transition) == best


@pytest.mark.parametrize(("seed", "l2"), [(1, 0.1), (2, 1.0)])
def test_it_learns_crfsuites_weights(either_way, seed, l2, tmp_path):
    pycrfsuite = pytest.importorskip("pycrfsuite")

    def described(words):
        return [nearby(words, t) for t in range(len(words))]

    tagged, unseen = corpus(seed), words_of(corpus(seed + 5))
    trainer, peer = pycrfsuite.Trainer(verbose=False), pycrfsuite.Tagger()
    trainer.set_params({"c2": l2, "feature.possible_transitions": True, "epsilon": 1e-8, "delta": 1e-12})
    for words, sentence in zip(words_of(tagged), tagged):
        trainer.append(described(words), [tag for _, tag in sentence])
    trainer.train(str(tmp_path / "peer"))
    peer.open(str(tmp_path / "peer"))
    crf = CRF.train(tagged, nearby, l2=l2, max_iter=500, tol=1e-12)
    assert crf.converged
    assert crf.weights == pytest.approx(peer.info().state_features, abs=1e-3)
    assert crf.transitions == pytest.approx(peer.info().transitions, abs=1e-3)
    assert crf.log_likelihoods[-1] == pytest.approx(-trainer.logparser.last_iteration["loss"], abs=1e-4)
    assert crf.tag_sents(unseen) == [list(zip(words, peer.tag(described(words)))) for words in unseen]


def test_training_rises_and_says_when_it_was_cut_short():
    crf = CRF.train(corpus(3), nearby, max_iter=3)
    assert not crf.converged
    assert len(crf.log_likelihoods) == 4
    assert crf.log_likelihoods[0] == pytest.approx(-75 * np.log(4))
    assert (np.diff(crf.log_likelihoods) > 0).all()


def test_an_unseen_name_is_found_by_its_shape_and_context():
    names = ["Ann", "Bob", "Carla", "Dmitri"]
    tagged = [[("we", "O"), ("met", "O"), (name, "B-PER"), ("there", "O")] for name in names]
    crf = CRF.train(tagged)
    assert [tag for _, tag in crf.tag(["we", "met", "Yusuf"])] == ["O", "O", "B-PER"]
    result = crf.evaluate([[("met", "O"), ("Yusuf", "B-PER"), ("there", "B-PER")]])
    assert (result.known_accuracy, result.unknown_accuracy) == (0.5, 1)
    assert list(map(word_shape, ["McCoy-42", "Élodie", "..."])) == ["XxXx-d", "Xx", "."]


def test_the_smallest_inputs(small):
    assert small.tag_sents([]) == []
    assert small.tag_sents([[], iter(["Zoë"]), []]) == [[], [("Zoë", "B-PER")], []]
    assert CRF.train([[("a", "X")]]).tag(["b", "c"]) == [("b", "X"), ("c", "X")]
    unpenalised = CRF.train([[("a", "X")], [("b", "Y")]], lambda words, t: {words[t]}, l2=0)
    assert unpenalised.tag_sents([["b"], ["a"]]) == [[("b", "Y")], [("a", "X")]]


def test_a_saved_crf_is_the_same(small, tmp_path):
    small.save(path := tmp_path / "crf.json")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    loaded = CRF.load(path)
    for name in ("tags", "weights", "transitions", "log_likelihoods", "converged"):
        assert getattr(loaded, name) == getattr(small, name)
    assert loaded.tag(["To", "東京"]) == small.tag(["To", "東京"])


def test_it_loads_only_with_the_features_that_it_was_trained_with(tmp_path):
    crf = CRF.train(corpus(1), nearby, max_iter=2)
    crf.save(path := tmp_path / "crf.json")
    assert CRF.load(path, nearby).tag_sents(words_of(corpus(2))) == crf.tag_sents(words_of(corpus(2)))
    for other in (None, lambda words, t: nearby(words, t)[:2]):
        with pytest.raises(ValueError, match="trained with other features"):
            CRF.load(path, other)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "newer hmmlib"),
        ({"version": "1"}, "damaged"),
        ({"format": "hmmlib.HMM"}, "Use hmmlib.HMM.load"),
        ({"format": None}, "not a complete file"),
        ({"tags": ["O", "O", "B-PER"]}, "damaged"),
        ({"transition": [[0.0]]}, "damaged"),
        ({"transition": [[0, 0, 1e4]] * 3}, "apart"),
        ({"weights": {"bias": {"O": float("nan")}}}, "finite"),
        ({"weights": {"bias": {"other": 1}}}, "damaged"),
        ({"vocabulary": "text"}, "damaged"),
        ({"sample": []}, "damaged"),
    ],
)
def test_a_bad_file_is_refused(small, tmp_path, change, message):
    small.save(path := tmp_path / "crf.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(ValueError, match=message):
        CRF.load(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"tagged": []}, "no tagged sentences"),
        ({"tagged": "train.conllu"}, "read_tagged"),
        ({"tagged": [["dogs", "bark"]]}, "Sentence 0, position 0"),
        ({"l2": -1}, "l2 must"),
        ({"l2": float("nan")}, "l2 must"),
        ({"tol": -1}, "tol must"),
        ({"max_iter": 0}, "max_iter must"),
        ({"features": ["word"]}, "must be a function"),
        ({"features": lambda words, t: []}, "no feature"),
        *(({"features": lambda words, t, bad=bad: bad}, "list of strings") for bad in (None, "a", [1], {"a": 2.0})),
    ],
)
def test_bad_training_input_is_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        CRF.train(**{"tagged": [[("a", "X")]]} | arguments)


def test_text_that_is_not_split_into_words_is_refused(small):
    with pytest.raises(TypeError, match="Split each sentence"):
        small.tag("Zoë ran")
