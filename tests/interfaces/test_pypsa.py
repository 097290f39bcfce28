"""The manual's recipe for PyPSA, against `optimize`."""

import numpy as np
import pypsa
import pytest

from crlp.interfaces.linopy import solve

pytestmark = pytest.mark.filterwarnings("ignore")


def network(committable):
    """A ring of three towns with storage, and with two plants of each kind."""
    rng, n, towns = np.random.default_rng(0), pypsa.Network(), ["a", "b", "c"]
    n.set_snapshots(range(6))
    n.add("Bus", towns)
    n.add("Line", ["ab", "bc", "ca"], bus0=towns, bus1=np.roll(towns, -1), x=0.1, r=0.01, s_nom=30)
    n.add("Load", towns, bus=towns, p_set=rng.uniform(20, 90, (6, 3)))
    for twin in ("1", "2"):
        plants = {"p_nom": 50, "marginal_cost": [10, 23, 37], "committable": committable}
        n.add("Generator", [town + twin for town in towns], bus=towns, **plants)
    n.add(
        "Generator", "sun", bus="c", p_nom_extendable=True, capital_cost=70, p_max_pu=rng.random(6)
    )
    n.add("StorageUnit", "battery", bus="b", p_nom=5, efficiency_store=0.9, marginal_cost=0.3)
    return n


@pytest.mark.parametrize("committable", [False, True])
def test_five_calls_give_what_optimize_gives(committable):
    ours, theirs = network(committable), network(committable)
    theirs.optimize(solver_name="highs", include_objective_constant=False, mip_rel_gap=0)
    model = ours.optimize.create_model(include_objective_constant=False)
    assert solve(model, mip_rel_gap=0) == ("ok", "optimal")
    ours.optimize.assign_solution()
    ours.optimize.assign_duals()
    ours.optimize.post_processing()
    assert ours.objective == pytest.approx(theirs.objective)
    for table in (
        lambda n: n.generators.p_nom_opt,
        lambda n: n.generators_t.p.T.groupby(n.generators.bus).sum(),
        lambda n: n.lines_t.p0,
        lambda n: n.buses_t.marginal_price,
    ):
        assert table(ours).to_numpy() == pytest.approx(table(theirs).to_numpy(), abs=1e-5)
