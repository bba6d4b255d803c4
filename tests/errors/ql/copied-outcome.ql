let b = meas (new |0>) in <b, b>
