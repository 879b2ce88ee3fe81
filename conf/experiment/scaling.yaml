# A reference is an interval that a separate, untuned implementation found for that tensor.
description: method=auto beside method=paper on hard tensors, and growth in n and m
jobs:

  - {<<: &small {group: small, time_limit: 120, method: [auto, paper]},
     tensor: random_symmetric, n: 5, m: 3, seed: 5, field: real,
     reference: {lower: 22.8334422, upper: 22.8334888}}
  - {<<: *small, tensor: random_symmetric, n: 4, m: 4, seed: 4, field: real,
     reference: {lower: 17.3971026, upper: 17.3971384}}
  - {<<: *small, tensor: random_symmetric, n: 5, m: 4, seed: 5, field: real,
     reference: {lower: 40.1431509, upper: 40.1432321}}
  - {<<: *small, tensor: random_symmetric, n: 6, m: 4, seed: 6, field: real,
     reference: {lower: 56.6136864, upper: 56.6138036}}
  - {<<: *small, tensor: random_symmetric, n: 4, m: 3, seed: 4, field: complex,
     reference: {lower: 11.6043414, upper: 11.6043656}}
  - {<<: *small, tensor: random_symmetric, n: 3, m: 4, seed: 3, field: complex,
     reference: {lower: 11.8850601, upper: 11.8850849}}
  - {<<: *small, tensor: random, shape: 3x4x5, seed: 1, field: real,
     reference: {lower: 17.5366215, upper: 17.5366575}}
  - {<<: *small, tensor: random, shape: 4x4x4, seed: 1, field: real,
     reference: {lower: 18.9046911, upper: 18.9047299}}
  - {<<: *small, tensor: random, shape: 3x3x3x3, seed: 1, field: real,
     reference: {lower: 24.2648527, upper: 24.2649033}}
  - {<<: *small, tensor: random, shape: 3x3x3, seed: 1, field: complex,
     reference: {lower: 13.5736354, upper: 13.5736636}}
  - {<<: *small, tensor: random, shape: 2x2x2x2, seed: 1, field: complex,
     reference: {lower: 9.7953122, upper: 9.7953328}}

  - {<<: &medium {group: medium, time_limit: 120, method: [auto, paper]},
     tensor: random_symmetric, n: 8, m: 3, seed: 8, field: real,
     reference: {lower: 46.005589, upper: 46.005719}}
  - {<<: *medium, tensor: random_symmetric, n: 8, m: 4, seed: 8, field: real,
     reference: {lower: 131.5959444, upper: 131.5963546}}
  - {<<: *medium, tensor: random_symmetric, n: 5, m: 3, seed: 5, field: complex,
     reference: {lower: 22.8826141, upper: 22.8908699}}
  - {<<: *medium, tensor: random_symmetric, n: 4, m: 4, seed: 4, field: complex,
     reference: {lower: 20.5134105, upper: 20.5314585}}
  - {<<: *medium, tensor: random, shape: 5x5x5, seed: 1, field: real,
     reference: {lower: 31.01011, upper: 31.010319}}
  - {<<: *medium, tensor: random, shape: 6x6x6, seed: 1, field: real,
     reference: {lower: 49.6797173, upper: 49.6816987}}
  - {<<: *medium, tensor: random, shape: 4x4x4, seed: 1, field: complex,
     reference: {lower: 24.4260436, upper: 24.4261084}}
  - {<<: *medium, tensor: random, shape: 2x2x2x2x2, seed: 1, field: complex,
     reference: {lower: 16.1318207, upper: 16.2502853}}

  - {<<: &large {group: large, time_limit: 60},
     tensor: random_symmetric, n: 10, m: 3, seed: 10, field: real,
     reference: {lower: 68.2950136, upper: 68.4420084}}
  - {<<: *large, tensor: random_symmetric, n: 15, m: 3, seed: 15, field: real,
     reference: {lower: 179.0374894, upper: 180.6044956}}
  - {<<: *large, tensor: random_symmetric, n: 20, m: 3, seed: 20, field: real,
     reference: {lower: 344.4751553, upper: 349.6600827}}
  - {<<: *large, tensor: random_symmetric, n: 10, m: 4, seed: 10, field: real,
     reference: {lower: 250.8575145, upper: 264.4990355}}
  - {<<: *large, tensor: random, shape: 10x10x10, seed: 1, field: real,
     reference: {lower: 170.9308066, upper: 175.3656544}}

  - {<<: &growth {group: growth, tensor: random_symmetric, time_limit: 20, method: [auto, paper]},
     m: 3, n: 2..8}
  - {<<: *growth, m: 4, n: 2..7}
  - {<<: *growth, n: 3, m: 5..8}

  # Each of these runs with and without compression, and by the paper's method, which has none.
  - {<<: &moderate {group: compression, tensor: [cos_family, index_sum], time_limit: 20},
     field: real, n: [4, 6, 8, 10], compress: [true, false]}
  - {<<: *moderate, field: complex, n: [3, 4], compress: [true, false]}
  - {<<: *moderate, field: real, n: [4, 6, 8, 10], compress: false, method: paper}
  - {<<: *moderate, field: complex, n: [3, 4], compress: false, method: paper}
  - {group: compression, tensor: cos_family, field: [real, complex], n: [25, 50, 75, 100],
     time_limit: 120}
  - {group: compression, tensor: index_sum, field: [real, complex], n: [75, 150, 225, 300],
     time_limit: 120}

  - {group: high_order, tensor: dicke, field: complex, m: 3..30, time_limit: 60}
