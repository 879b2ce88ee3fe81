name: octahedron_state
