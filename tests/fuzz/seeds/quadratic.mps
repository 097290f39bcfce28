NAME quadratic
ROWS
 N obj
 L c1
COLUMNS
 x obj 3 c1 1
 y obj 3 c1 1
 z c1 1
RHS
 rhs c1 4
QMATRIX
 x x 2 y -1
 y x -1
QUADOBJ
 y y 5
 z y 0.5
QSECTION obj
 z z 1
ENDATA
