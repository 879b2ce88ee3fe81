name: random_symmetric
