name: cvxpy
