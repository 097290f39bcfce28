Maximize
 obj: 3 x + y + [ - 2 x^2 + 2 x * y - 5 y ^ 2 + 0 z * x - z ^2 ] / 2 + 7 - [ x * x ]/2
Subject To
 c1: x + y + z + [ 0 x ^ 2 ] <= 4
End
