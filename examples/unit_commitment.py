"""
Unit commitment in Pyomo
========================

Which power plants should run in each hour? There are six identical plants of each of two kinds.
Whether a plant runs is an integer variable, and those cannot be averaged. So crlp first decides
how many of each kind run, in a far smaller model, and then looks for a schedule with those counts.
The one changed line is the name of the solver.
"""

import matplotlib.pyplot as plt
import pyomo.environ as pyo

import crlp.interfaces.pyomo  # noqa: F401  (this registers the solver "crlp")

demand = [520, 480, 500, 640, 830, 900, 860, 810, 880, 940, 790, 610]  # MW
least, most = {"coal": 60, "gas": 15}, {"coal": 110, "gas": 60}  # MW of a running plant
running_cost, fuel_cost = {"coal": 900, "gas": 250}, {"coal": 20, "gas": 45}
start_cost = {"coal": 2000, "gas": 200}
kinds, plants, hours = list(least), range(6), range(len(demand))

m = pyo.ConcreteModel()
m.runs = pyo.Var(kinds, plants, hours, domain=pyo.Binary)
m.starts = pyo.Var(kinds, plants, hours, bounds=(0, 1))
m.power = pyo.Var(kinds, plants, hours, domain=pyo.NonNegativeReals)
m.rules = pyo.ConstraintList()
costs = []
for kind, plant, hour in m.runs:
    runs, starts, power = (each[kind, plant, hour] for each in (m.runs, m.starts, m.power))
    m.rules.add(power >= least[kind] * runs)
    m.rules.add(power <= most[kind] * runs)
    m.rules.add(starts >= runs - (m.runs[kind, plant, hour - 1] if hour else 0))
    costs.append(running_cost[kind] * runs + start_cost[kind] * starts + fuel_cost[kind] * power)
for hour in hours:
    m.rules.add(sum(m.power[:, :, hour]) == demand[hour])
m.cost = pyo.Objective(expr=sum(costs))

results = pyo.SolverFactory("crlp").solve(m)
print(results.solver.message)
print(f"cost {pyo.value(m.cost):,.0f}")

below = [0.0] * len(hours)
for kind in kinds:
    output = [pyo.value(sum(m.power[kind, :, hour])) for hour in hours]
    counts = [round(pyo.value(sum(m.runs[kind, :, hour]))) for hour in hours]
    bars = plt.bar(hours, output, bottom=below, label=kind)
    plt.bar_label(bars, [count or "" for count in counts], label_type="center")
    below = [sum(pair) for pair in zip(below, output, strict=True)]
plt.title("Output, and the number of plants that run")
plt.xlabel("hour")
plt.ylabel("MW")
plt.legend()
plt.show()
