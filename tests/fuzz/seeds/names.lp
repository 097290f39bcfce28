

  min
 x + km/h + m² + log(z) + a,b
st
 c: x(1/2) + y/3 >= 1
general
 y/3 w
end
