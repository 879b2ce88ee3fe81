name: qics
