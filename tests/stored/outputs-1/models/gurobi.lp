\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  - 3 v0_x_a + v1_y + 1e-07 v2 + 0 v3 + 7 Constant
Subject To
 r0_weight: v0_x_a + v1_y + v2 >= 1
 r1: v0_x_a - 2 v2 <= 4
 r2: v0_x_a + v1_y = 1
Bounds
\ Note: variable lower bounds are 0 unless specified otherwise
 v0_x_a <= 1
 v1_y <= 5
 v2 free
 v3 = 2
 Constant = 1
Generals
 v0_x_a v1_y
End
