# crlp solution, version 2
# Solution status: optimal
# Objective value = 0.6666666666666666
x 0.3333333333333333
y 0.3333333333333333
# exact objective 2/3
# exact x x 1/3
# exact x y 1/3
# exact col_duals x 0
# exact col_duals y 0
# exact row_duals a 1/3
