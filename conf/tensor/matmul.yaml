name: matmul
