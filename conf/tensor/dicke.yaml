name: dicke
