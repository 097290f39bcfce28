\ model
\ Written by crlp, which alone reads the comments that start with ~
Maximize
 obj: +1 c0 -0 c1 +3 c2 +7 crlp_constant
Subject To
 r0lo: +1 c0 +2 c1 >= -0.7
\~range
 r0up: +1 c0 +2 c1 <= 0.9
\~  r1: +1e-300 c1 +1 c2 >= -inf
 r2: +1 c0 = 2
 r3: +0 c0 <= 1
Bounds
 -inf <= c1 <= 2
 c2 = -1
 crlp_constant = 1
End
