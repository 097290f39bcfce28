*SENSE:Maximize
*<meta creator='lp_solve v5.5'>
NAME seed
OBJSENSE
    MIN
OBJNAME cost
ROWS
 N other
 N cost
 G RHS
 E b $ a note
LAZYCONS
 L c
USERCUTS
 L d
COLUMNS
 M 'MARKER' 'INTORG'
 x cost 1D1 RHS 1
 x d 2 $b 3
 M 'MARKER' 'INTEND'
 NAME b -.5 c 12345678901234567890123e-20
 z other 1
RHS
 RHS RHS 1 cost -3
 b 2
RANGES
 R b -1 c 1e30
BOUNDS
 UP BND x 4
 MI NAME
 BV BND z 1
 LI BND new 2
QUADOBJ
ENDATA
