* SCIP STATISTICS
*   Problem name     : model
*   Variables        : 4 (1 binary, 1 integer, 0 implicit integer, 2 continuous)
*   Constraints      : 3
NAME          model
OBJSENSE
  MIN
ROWS
 N  Obj 
 G  r0_weight 
 L  r1 
 E  r2 
COLUMNS
    INTSTART   'MARKER'                             'INTORG'                            
    v0_x_a     Obj                              -3  r1                                1 
    v0_x_a     r0_weight                         1  r2                                1 
    v1_y       Obj                               1  r0_weight                         1 
    v1_y       r2                                1 
    INTEND     'MARKER'                             'INTEND'                            
    v2         r1                               -2  r0_weight                         1 
    v2         Obj                           1e-07 
    v3         Obj                               0 
RHS
    RHS        r0_weight                         1  r1                                4 
    RHS        r2                                1  Obj                              -7 
BOUNDS
 BV Bound      v0_x_a                              
 UP Bound      v1_y                              5 
 FR Bound      v2                                  
 FX Bound      v3                                2 
ENDATA