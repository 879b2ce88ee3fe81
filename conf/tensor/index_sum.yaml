name: index_sum
