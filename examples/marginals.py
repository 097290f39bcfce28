"""
Marginals by maximum entropy
============================

How likely is each person to smoke, if friends tend to agree and smoking tends to cause cancer?
The probabilities of single facts are called *marginals*. Adding an entropy to the linear program of
the smokers estimates them, at the price of an exponential cone for each probability. People who
stand alike in the graph of friends get merged, and so do their cones.
"""

import matplotlib.pyplot as plt

import crlp

# On a grid, each person is a friend of those to the right and below.
n = 20
across = [(n * row + col, n * row + col + 1) for row in range(n) for col in range(n - 1)]
down = [(person, person + n) for person in range(n * n - n)]
model = crlp.instances.smokers_with_entropy(across + down, cancer_weight=0.3, friends_weight=0.4)
print(crlp.reduce(model))

solution = crlp.solve(model)
smokes = solution.x[1 : 2 * n * n : 2].reshape(n, n)
print(solution.status)
print(f"a person in a corner smokes with probability {smokes[0, 0]:.3f}")
print(f"one in the centre with {smokes[n // 2, n // 2]:.3f}")

plt.colorbar(plt.imshow(smokes))
plt.title("The probability that each person smokes")
plt.xticks([])
plt.yticks([])
plt.show()
