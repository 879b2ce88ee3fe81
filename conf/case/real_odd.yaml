name: real_odd
