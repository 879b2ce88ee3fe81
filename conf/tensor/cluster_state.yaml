name: cluster_state
