# The norms, orders and lengths of each reference are those printed in J. Nie, "Symmetric Tensor
# Nuclear Norms". They are shown beside the results and play no part in computing them.
description: every example and both tables of the paper, beside the printed values
jobs:
  - {group: examples, label: "6.1(i)", tensor: example, id: "6.1i", field: real,
     reference: {printed: "sqrt(3)", norm: 1.7320508, k: 2, length: 3}}
  - {group: examples, label: "6.1(i)", tensor: example, id: "6.1i", field: complex,
     reference: {printed: "3/2", norm: 1.5, k: 2, length: 3}}
  - {group: examples, label: "6.1(ii)", tensor: example, id: "6.1ii", field: real,
     reference: {printed: "2", k: 2, length: 3}}
  - {group: examples, label: "6.1(ii)", tensor: example, id: "6.1ii", field: complex,
     reference: {printed: "sqrt(2)", norm: 1.4142136, k: 2, length: 2}}
  - {group: examples, label: "6.2(i)", tensor: example, id: "6.2i", field: real,
     reference: {printed: "12", k: 2, length: 4}}
  - {group: examples, label: "6.2(i)", tensor: example, id: "6.2i", field: complex,
     reference: {printed: "11.8960", k: 3, length: 9}}
  - {group: examples, label: "6.2(ii)", tensor: example, id: "6.2ii", field: real,
     reference: {printed: "12", k: 2, length: 3}}
  - {group: examples, label: "6.2(ii)", tensor: example, id: "6.2ii", field: complex,
     reference: {printed: "12", k: 2, length: 3}}
  - {group: examples, label: "6.2(iii)", tensor: example, id: "6.2iii", field: real,
     reference: {printed: "36", k: 2, length: 4}}
  - {group: examples, label: "6.2(iii)", tensor: example, id: "6.2iii", field: complex,
     reference: {printed: "36", k: 2, length: 4}}
  - {group: examples, label: "6.3(i)", tensor: example, id: "6.3i", field: complex,
     reference: {printed: "8.8759", k: 2, length: 5}}
  - {group: examples, label: "6.3(ii)", tensor: example, id: "6.3ii", field: complex,
     reference: {printed: "26.9569", k: 3, length: 7,
                 misprint: "The printed formula is not symmetric. It is evaluated at sorted
                            indices."}}
  - {group: examples, label: "6.3(iii)", tensor: example, id: "6.3iii", field: complex,
     reference: {printed: "49.5626", k: 2, length: 6,
                 misprint: "k=2 is printed, but the least k for order 5 is 3. The printed norm
                            should end in 5, and four terms reach it."}}
  - {group: examples, label: "6.3(iv)", tensor: example, id: "6.3iv", field: complex,
     reference: {printed: "686", k: 2, length: 2,
                 misprint: "k=2 is printed, but the least k for order 6 is 3."}}
  - {group: examples, label: "6.6(i)", tensor: example, id: "6.6i", field: real,
     reference: {printed: "sqrt(3)/2", norm: 0.8660254, k: 2, length: 4, style: powers}}
  - {group: examples, label: "6.6(i)", tensor: example, id: "6.6i", field: complex,
     reference: {printed: "sqrt(3)/2", norm: 0.8660254, k: 2, length: 4, style: powers}}
  - {group: examples, label: "6.6(ii)", tensor: example, id: "6.6ii", field: real,
     reference: {printed: "2/3", norm: 0.6666667, k: 2, length: 8, style: powers}}
  - {group: examples, label: "6.6(ii)", tensor: example, id: "6.6ii", field: complex,
     reference: {printed: "2/3", norm: 0.6666667, k: 2, length: 8, style: powers}}
  - {group: examples, label: "6.6(iii)", tensor: example, id: "6.6iii", field: real,
     reference: {printed: "1", k: 2, length: 4, style: powers}}
  - {group: examples, label: "6.6(iii)", tensor: example, id: "6.6iii", field: complex,
     reference: {printed: "2/3", norm: 0.6666667, k: 2, length: 4, style: powers}}
  - {group: examples, label: "6.6(iv)", tensor: example, id: "6.6iv", field: real,
     reference: {printed: "2", k: 2, length: 7, style: powers}}
  - {group: examples, label: "6.6(iv)", tensor: example, id: "6.6iv", field: complex,
     reference: {printed: "5/3", norm: 1.6666667, k: 2, length: 10, style: powers}}
  - {group: examples, label: "6.6(v)", tensor: example, id: "6.6v", field: real,
     reference: {printed: "5", k: 2, length: 7, style: powers}}
  - {group: examples, label: "6.6(v)", tensor: example, id: "6.6v", field: complex,
     reference: {printed: "5", k: 2, length: 7, style: powers}}
  - {group: examples, label: "6.7", tensor: example, id: "6.7", field: real,
     reference: {printed: "2.4190", length: 5}}
  - {group: examples, label: "6.7", tensor: example, id: "6.7", field: complex,
     reference: {printed: "2.2276", length: 8}}
  - {group: examples, label: "6.8", tensor: example, id: "6.8", field: real,
     reference: {printed: "120", length: 6}}
  - {group: examples, label: "6.8", tensor: example, id: "6.8", field: complex,
     reference: {printed: "120", length: 6}}
  - {group: examples, label: "7.1", tensor: example, id: "7.1", field: real,
     reference: {printed: "6.0000", length: 3}}
  - {group: index_sum, tensor: index_sum, n: 2, field: real,
     reference: {printed: "13.4164", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 2, field: complex,
     reference: {printed: "13.2114", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 3, field: real,
     reference: {printed: "33.6749", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 3, field: complex,
     reference: {printed: "32.9505", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 4, field: real,
     reference: {printed: "65.7267", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 4, field: complex,
     reference: {printed: "64.0886", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 5, field: real,
     reference: {printed: "111.2430", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 6, field: real,
     reference: {printed: "171.7091", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 7, field: real,
     reference: {printed: "248.4754", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 8, field: real,
     reference: {printed: "342.7886", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 9, field: real,
     reference: {printed: "455.8125", k: 2, length: 3}}
  - {group: index_sum, tensor: index_sum, n: 10, field: real,
     reference: {printed: "588.6425", k: 2, length: 3}}
  - {group: cos_family, tensor: cos_family, n: 2, field: real,
     reference: {printed: "4.9001", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 2, field: complex,
     reference: {printed: "3.9911", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 3, field: real,
     reference: {printed: "10.7246", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 3, field: complex,
     reference: {printed: "8.1627", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 4, field: real,
     reference: {printed: "18.0100", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 4, field: complex,
     reference: {printed: "13.1108", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 5, field: real,
     reference: {printed: "26.9770", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 6, field: real,
     reference: {printed: "37.8395", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 7, field: real,
     reference: {printed: "50.7373", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 8, field: real,
     reference: {printed: "65.7485", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 9, field: real,
     reference: {printed: "82.9121", k: 2, length: 4}}
  - {group: cos_family, tensor: cos_family, n: 10, field: real,
     reference: {printed: "102.2442", k: 2, length: 4}}
