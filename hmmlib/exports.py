"""The public names that are imported only when asked for. To add one, add a line to the table."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any

from hmmlib.errors import YourExerciseError

_EXPORTS = {
    "corpus": "read_tagged",
    "models.floorplan": "FloorPlan",
    "algorithms.extras.markov": "path_weight to_markov_chain",
    "algorithms.support.sampling": "sample",
    "algorithms.support.random_models": "random_model",
    "algorithms.extras.enumeration": """joint_probability log_joint_probability enumerate_paths path_posteriors
        likelihood_by_enumeration best_path_by_enumeration posteriors_by_enumeration
        expected_counts_by_enumeration""",
    "algorithms.support.lattice": "log_sum_exp",
    "algorithms.likelihood": "forward backward scaled_forward",
    "algorithms.decoding": "greedy_decode posterior_decode",
    "algorithms.estimation": """predict_belief condition_belief update_belief
        filter_states smooth_states predict_states""",
    "algorithms.extras.diagnosis": "diagnose observation_probabilities to_controlled_model",
    "algorithms.support.counts": "Counts log_likelihood_from_counts m_step",
    "algorithms.supervised": "count_labelled fit_supervised",
    "algorithms.extras.grades": "grades_e_step grades_m_step grades_log_likelihood grades_em",
    "algorithms.expectation": "gamma xi",
    "algorithms.compiled.dispatch": "log_likelihood viterbi perplexity decode expected_counts",
    "algorithms.em": "Fit baum_welch baum_welch_restarts",
    "algorithms.fitting.fit": "fit load_model",
    "algorithms.extras.arcs": "to_arc_model expected_arc_counts arc_m_step arc_baum_welch",
    "algorithms.extras.robot": "motion_table sensor_table robot_model",
    "algorithms.extras.particles": "particle_filter systematic_resample",
    "algorithms.extras.kalman": "kalman_step",
    "algorithms.extras.profile": "ProfileHMM",
    "algorithms.compiled.threads": "set_threads",
    "algorithms.extras.crf": "CRF",
    "algorithms.extras.tagging": "Tagger",
}
HOME = {name: module for module, names in _EXPORTS.items() for name in names.split()}


def available(name: str) -> bool:
    """False for an algorithm that a student kit leaves out."""
    if not HOME[name].startswith("algorithms"):
        return True
    packages = ("hmmlib.algorithms", f"hmmlib.algorithms.{HOME[name].split('.')[1]}")
    return all(spec and spec.origin for spec in map(find_spec, packages))  # an emptied folder has a spec, but no origin


def load(name: str) -> Any:
    if not available(name):
        raise YourExerciseError(
            f"hmmlib.{name} is not in the student kit, because writing such algorithms is your exercise. "
            "Call your own function from the notebook."
        )
    return getattr(import_module(f"hmmlib.{HOME[name]}"), name)
