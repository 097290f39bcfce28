NAME          SPACES
ROWS
 N  COST
 G  ROW 1
 L  Ré 2
COLUMNS
    MY X      COST               2.0   ROW 1              1.0
    MY Y      Ré 2               -.3   $ a note
RHS
              ROW 1              4.0
BOUNDS
 FR BND 1     MY Y
 FX BND 1     MY X                5.
ENDATA
