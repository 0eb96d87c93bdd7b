\ File written by HiGHS .lp file handler
min
 obj: -3 v0_x_a +1 v1_y +9.9999999999999995e-08 v2  +7
st
 r0_weight: +1 v0_x_a +1 v1_y +1 v2 >= +1
 r1: +1 v0_x_a -2 v2 <= +4
 r2: +1 v0_x_a +1 v1_y = +1
bounds
 v0_x_a <= 1
 v1_y <= 5
 v2 free
 v3 = 2
bin
 v0_x_a
gen
 v1_y
semi
end
