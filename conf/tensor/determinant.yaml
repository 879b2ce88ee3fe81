name: determinant
