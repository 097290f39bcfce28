\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  - 2 pick-up + 13dpg_c + 3 St + 4 12 +1 a\b
Subject To
 2c: pick-up + St - 12
   + 13dpg_c >= -5
 none: <= 3
Bounds
 St <= 3
 -infinity <= pick-up <= 4
 12 = 1
Binaries
 St
End
