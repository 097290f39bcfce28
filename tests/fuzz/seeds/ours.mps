NAME          model
* Written by crlp, which alone reads the comments that start with ~
OBJSENSE
    MAX
ROWS
 N  Obj
 G  r0
 N  r1
 E  r2
 L  r3
COLUMNS
    c0        Obj       1
    c0        r0        1
    c0        r2        1
    c1        Obj       -0
    c1        r0        2
    c1        r1        1e-300
    c2        Obj       3
    c2        r1        1
RHS
    RHS_V     Obj       -7
    RHS_V     r0        -0.7
    RHS_V     r2        2
    RHS_V     r3        1
RANGES
    RANGE     r0        1.6
*~ r0 0.9
BOUNDS
 MI BOUND     c1
 UP BOUND     c1        2
 FX BOUND     c2        -1
ENDATA
