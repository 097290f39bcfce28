"""
A proof with a certificate
==========================

A secret is shared among the ten vertices of Petersen's graph. The two ends of any edge can recover
it, and a set of vertices without an edge learns nothing. How large must the largest share be,
relative to the secret? Shannon's inequalities give a lower bound, as a linear program.

With ``exact=True`` its optimum is a fraction. The *certificate* states the original model and the
proof, so that ``viprchk proof.vipr`` can verify both without trusting crlp.
"""

from pathlib import Path

import crlp

outer = [(k, (k + 1) % 5) for k in range(5)]
inner = [(5 + k, 5 + (k + 2) % 5) for k in range(5)]
spokes = [(k, 5 + k) for k in range(5)]
lp = crlp.instances.secret_sharing(outer + inner + spokes)

solution = crlp.solve(lp, exact=True)
rows, columns = solution.reduced_shape
print(f"{lp.num_rows:,} rows fold to {rows}, and {lp.num_cols:,} columns to {columns}")
print(f"{solution.status}: some share is at least {solution.exact.objective} times the secret")

crlp.write_certificate(lp, solution, "proof.vipr")
for line in Path("proof.vipr").read_text().splitlines():
    if line.startswith("RTP"):  # the relation to prove
        print("the certificate claims:", line)
