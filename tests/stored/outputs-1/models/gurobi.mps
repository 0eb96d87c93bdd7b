NAME 
ROWS
 N  OBJ
 G  r0_weight
 L  r1      
 E  r2      
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    v0_x_a    OBJ       -3
    v0_x_a    r0_weight  1
    v0_x_a    r1        1
    v0_x_a    r2        1
    v1_y      OBJ       1
    v1_y      r0_weight  1
    v1_y      r2        1
    MARKER    'MARKER'                 'INTEND'
    v2        OBJ       1e-07
    v2        r0_weight  1
    v2        r1        -2
    v3        OBJ       0
RHS
    RHS1      OBJ       -7
    RHS1      r0_weight  1
    RHS1      r1        4
    RHS1      r2        1
BOUNDS
* Note: variable lower bounds are 0 unless specified otherwise
 UP BND1      v0_x_a    1
 UP BND1      v1_y      5
 FR BND1      v2      
 FX BND1      v3        2
ENDATA
