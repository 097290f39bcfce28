\* Problem: seed *\
/* a block
   comment */
Maximise
 gain: 3 x + 2.5e-1 y[1,-2] - z + 7 + 0.5*gen + [ 0 x ^ 2 ] / 2
\* constant term = -2 *\
Subject To
 a: x + y[1,-2] + 1 ≤ 4 \ a note
 2b: -1e30 <= x-z + x <= 8
 3 >= gen + z
 gen - x => -5
 c: 0 >= -2
Lazy Constraints
 d: z = 1
User Cuts
 e: x + 0.1 < 9
Bounds
 -inf <= x <= 3
 z free
 2 >= gen
Generals
 x gen
Binary
 b
Semi-continuous
SOS
End
