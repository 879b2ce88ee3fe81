from nucbench_example import ADMM

from nucbench.testing import check_solver


def test_contract():
    check_solver(ADMM, rho=2.0)
