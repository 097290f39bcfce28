"""Benchmark models and bounds to prove. Nothing here needs the network.

`build` gives any of them by name. `APPENDIX` has the names of the paper's 57 instances, `STAND_INS`
those among them that were fitted to the paper's counts, and `FAMILIES` maps the name of each family
of linear programs to its generator.
"""

from crlp.instances.catalogue import APPENDIX, FAMILIES, STAND_INS, build
from crlp.instances.code_bounds import delsarte
from crlp.instances.codes import cod, codbt
from crlp.instances.colouring import edge_colouring
from crlp.instances.designs import bibd, cov
from crlp.instances.entropies import regenerating_code, secret_sharing
from crlp.instances.hierarchy import sherali_adams
from crlp.instances.markov_logic import friends_and_smokers, smokers_with_entropy
from crlp.instances.mdp import gridworld
from crlp.instances.orthogonal import ca, oa, pa
from crlp.instances.stable_sets import stable_set
from crlp.instances.steiner import sts
from crlp.instances.theta import theta

__all__ = [
    "APPENDIX",
    "FAMILIES",
    "STAND_INS",
    "bibd",
    "build",
    "ca",
    "cod",
    "codbt",
    "cov",
    "delsarte",
    "edge_colouring",
    "friends_and_smokers",
    "gridworld",
    "oa",
    "pa",
    "regenerating_code",
    "secret_sharing",
    "sherali_adams",
    "smokers_with_entropy",
    "stable_set",
    "sts",
    "theta",
]
