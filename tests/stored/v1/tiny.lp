Maximize
 profit: 3 x + 3 y
Subject To
 hours: x + y + 1e-13 z <= 4
 wide: 1 <= x + y <= 1e30
Bounds
 x <= 3
 y <= 3
End
