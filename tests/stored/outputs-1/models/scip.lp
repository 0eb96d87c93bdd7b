\ SCIP STATISTICS
\   Problem name     : model
\   Variables        : 4 (1 binary, 1 integer, 0 implicit integer, 2 continuous)
\   Constraints      : 3
Minimize
 Obj: -3 v0_x_a +1 v1_y +1e-07 v2 +7
Subject to
 r0_weight: +1 v0_x_a +1 v1_y +1 v2 >= +1
 r1: +1 v0_x_a -2 v2 <= +4
 r2: +1 v0_x_a +1 v1_y = +1
Bounds
 0 <= v0_x_a <= 1
 0 <= v1_y <= 5
 v2 free
 2 <= v3 <= 2
Binaries
 v0_x_a
Generals
 v1_y
End
