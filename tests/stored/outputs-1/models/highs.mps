NAME        
ROWS
 N  Obj     
 G  r0_weight
 L  r1      
 E  r2      
COLUMNS
    MARK0000  'MARKER'                 'INTORG'
    v0_x_a    Obj       -3
    v0_x_a    r0_weight  1
    v0_x_a    r1        1
    v0_x_a    r2        1
    v1_y      Obj       1
    v1_y      r0_weight  1
    v1_y      r2        1
    MARK0001  'MARKER'                 'INTEND'
    v2        Obj       9.9999999999999995e-08
    v2        r0_weight  1
    v2        r1        -2
    v3        Obj       0
RHS
    RHS_V     Obj       -7
    RHS_V     r0_weight  1
    RHS_V     r1        4
    RHS_V     r2        1
BOUNDS
 BV BOUND     v0_x_a  
 UI BOUND     v1_y      5
 FR BOUND     v2      
 FX BOUND     v3        2
ENDATA
