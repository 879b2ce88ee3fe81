name: nonsymmetric
