Maximize
 4 x + 4 y + 1 + [ - 2 x ^2 + 2 x * y - 2 y ^2 ] / 2
Subject To
 hours: x + y <= 2.5
End
