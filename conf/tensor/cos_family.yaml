name: cos_family
