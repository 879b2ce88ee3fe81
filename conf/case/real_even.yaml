name: real_even
